"""Counts, utilities and occurrences as Python programs give them."""

import pickle
import re
import tracemalloc
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import cpminer as cm

pytestmark = pytest.mark.quick


def utilities(data, *constraints):
    found = cm.mine(cm.Task(data, *constraints), "sat", jobs=1)
    return dict(zip(("".join(map("".join, p)) for p in found), found.measure("utility").tolist(), strict=True))


@pytest.mark.parametrize(
    "given, message",
    [
        ({"counts": [1, -2]}, "record 'y': the count -2 is negative"),
        ({"counts": np.array([1, -2])}, "record 'y': the count -2 is negative"),
        ({"counts": [1.5, 1]}, "record 'x': the count 1.5 is not whole"),
        ({"counts": [1, float("inf")]}, "the count inf is not whole"),
        ({"counts": [1, float("nan")]}, "the count nan is not a number"),
        ({"counts": [1, "2"]}, "the count '2' is not a number"),
        ({"counts": [True, 1]}, "the count True is not a number"),
        ({"counts": [1]}, "there are 1 counts for 2 records"),
        ({"counts": {"x": 1, "y": 2}}, "a list with a number for each record"),
        ({"counts": 3}, "a list with a number for each record"),
        ({"counts": [1, 10**30]}, "more than 10**15"),
        ({"utilities": [[1, 2]]}, "the dataset has 2 records, but utilities for 1"),
        ({"utilities": [[1], [2]]}, "record 0 has 2 symbols, but utilities for 1"),
        ({"utilities": [[1, "2"], [3]]}, "record 0, symbol 'b': the utility '2' is not a finite number"),
        ({"utilities": [[1, 2], [None]]}, "record 1, symbol 'c': the utility None is not"),
        ({"utilities": [[1.0, float("nan")], [3.0]]}, "record 0, symbol 'b': the utility nan is not"),
        ({"utilities": [[1, [2]], [3]]}, "the utility [2] is not"),
        ({"utilities": [{"a": 1}, {"c": 1}]}, "record 0 has no utility for 'b'"),
        ({"utilities": [[1, 2], {"c": 1, "d": 2}]}, "record 1 has no symbol 'd'"),
        ({"utilities": {"a": 1, "b": 2, "c": 3}}, "from a price list"),
        ({"utilities": [[1, 2**61], [3]]}, "give them in larger units"),
        ({"utilities": [[1, 2], [10**12]], "counts": [1, 10**9]}, "give them in larger units"),
    ],
)
@pytest.mark.parametrize("kind", [cm.Transactions, cm.Sequences])
def test_bad_input_is_named(kind, given, message):
    with pytest.raises(cm.DataError, match=re.escape(message)):
        kind(["ab", "c"], ids="xy", **given)


def test_the_shape_of_events_and_sets_is_checked():
    with pytest.raises(cm.DataError, match="record 0, event 1 has 1 symbol, but utilities for 2"):
        cm.EventSequences([["ab", "c"]], utilities=[[[1, 2], [3, 4]]])
    with pytest.raises(cm.DataError, match="record 0 is a set, which has no order"):
        cm.Transactions([{"a", "b"}], utilities=[[1, 2]])
    assert utilities(cm.Transactions([{"a", "b"}], utilities=[{"b": 2, "a": 1}])) == {"a": 1, "b": 2, "ab": 3}


def test_a_record_with_a_count_of_0_is_not_there():
    data = cm.Sequences(
        ["ab", "z", "b"], "+?-", times=[[1, 2], [0], [5]], counts=[2, 0, 3.0], utilities=[[1, 2], [9], [4]]
    )
    assert (list(data), data.ids, data.labels, data.vocabulary) == (
        [("a", "b"), ("b",)],
        (0, 2),
        ("+", "-"),
        ("a", "b"),
    )
    assert utilities(data, cm.MaxDelay(1)) == {"a": 2, "b": 16, "ab": 6}


def test_utilities_follow_their_symbols():
    assert utilities(cm.Transactions([["b", None, "a", "b"]], utilities=[[1, None, 10, 100]]))["b"] == 101
    assert utilities(cm.Sequences([["b", None, "a"]], utilities=[[1, 5, 10]])) == {"b": 1, "a": 10, "ba": 11}
    assert utilities(cm.EventSequences([[["b", "a", "b"], ["a"]]], utilities=[[[1, 10, 100], [5]]]))["aba"] == 116
    both = cm.Transactions(["a"], utilities=[[0.5]]).against(cm.Transactions(["ab"], counts=[3], utilities=[[0.2, 1]]))
    assert (utilities(both)["a"], both.class_sizes.tolist()) == (1.1, [3, 1])


@pytest.mark.parametrize("tenth", [0.1, np.float32(0.1), Decimal("0.1"), Fraction(1, 10), 1 - 0.9 + 2e-17])
def test_sums_are_exact(tenth):
    data = cm.Transactions(["a"] * 3, utilities=[[tenth]] * 3)
    assert utilities(data, cm.MinUtility(0.3)) == {"a": 0.3}
    assert utilities(data, cm.MinUtility(0.30000000001)) == {}


def test_sums_beyond_the_floats_are_told_apart():
    data = cm.Transactions(["a", "b"], utilities=[[2**58], [2**58 + 1]])
    for constraint in (cm.MinUtility(2**58 + 1), cm.TopK(1, "utility"), cm.Skyline("utility", "size", "support")):
        assert utilities(data, constraint) == {"b": 2**58 + 1}


def test_digits_that_no_sum_can_hold_are_rounded_with_a_warning():
    with pytest.warns(cm.MiningWarning, match="rounded to 8 decimals"):
        data = cm.Transactions(["a", "b"], utilities=[[1 / 3], [10**10]])
    assert utilities(data) == {"a": 0.33333333, "b": 10**10}


def test_utility_needs_utilities():
    with pytest.raises(cm.TaskError, match="give utilities="):
        cm.Task(cm.Transactions(["a"]), cm.MinUtility(1))


def test_occurrences_are_records_with_their_sequences_labels_and_counts():
    log = cm.EventSequences([["ab", "c"], [], ["a"]], "+?-", "xyz", counts=[2, 1, 5]).occurrences()
    for data in (log, pickle.loads(pickle.dumps(log)), log.occurrences()):
        assert list(data) == [(("a", "b"), ("c",)), (("c",),), (("a",),)]
        assert (list(data.ids), data.labels, data.total_count) == ([("x", 0), ("x", 1), ("z", 0)], ("+", "+", "-"), 9)
    with pytest.raises(cm.DataError, match="a transaction has no positions"):
        cm.Transactions(["ab"]).occurrences()


def test_one_long_record_points_to_occurrences():
    with pytest.warns(cm.MiningWarning, match=r"one long record.*occurrences\(\)"):
        cm.Task(cm.Sequences(["abab"]), cm.MinSupport(2))


def test_the_memory_for_occurrences_does_not_grow_with_the_window():
    log = cm.Sequences([np.random.default_rng(0).integers(5, size=20_000).tolist()]).occurrences()

    def peak(span):
        tracemalloc.start()
        assert cm.count(cm.Task(log, cm.MinSupport(100), cm.MaxSpan(span), cm.MaxSize(3)), jobs=1) == 155
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    peak(10)  # this one loads the engine
    assert peak(10_000) < 1.2 * peak(10)
