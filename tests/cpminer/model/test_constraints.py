import random
from datetime import timedelta
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

import cpminer as cm
from cpminer.model.quantities import round_up
from tests.support.brute import World
from tests.support.cases import random_case
from tests.support.contract import as_dict

pytestmark = pytest.mark.quick
BASKETS = cm.Transactions([["bread", "milk"], ["bread"]], "+-")


@pytest.mark.parametrize(
    "make, cause",
    [
        *(
            (lambda value=value: cm.MinSupport(value), "MinSupport")
            for value in (0, -1, 1.5, "5", "0%", "x%", True, None)
        ),
        (lambda: cm.MinSize(1.5), "whole number"),
        (lambda: cm.MaxGap(-1), "negative"),
        (lambda: cm.MaxSpan(0), "at least 1"),
        (lambda: cm.MaxDelay("3 fortnights"), "duration"),
        (lambda: cm.MinDelay(-1), "negative"),
        (lambda: cm.Contains(["a"]), "one symbol"),
        (lambda: cm.Contains("a", 2, 1), "at_most"),
        (lambda: cm.MinCost({"a": float("nan")}, 1), "finite"),
        (lambda: cm.MinScore("lift", 1), "unknown measure"),
        (lambda: cm.Closed("some"), "among"),
        (lambda: cm.DeltaClosed(1), "share"),
        (lambda: cm.Connected([1, 2]), "pairs"),
        (lambda: cm.NoOverlap(False, False), "not both"),
        (lambda: cm.MinSize(1) | cm.Closed(), "Closed is not one"),
        (lambda: ~cm.MinSupport(1), "MinSupport is not one"),
        (lambda: cm.MinSize(1) or cm.MinSize(2), "not with `and`"),
        (lambda: cm.Task([["a"]]), "starts with a dataset"),
        (lambda: cm.Task(BASKETS, cm.Closed), r"write Closed\(...\)"),
        (lambda: cm.Task(BASKETS, cm.MaxGap(1)), "MaxGap applies to sequences and events, not to itemsets"),
        (lambda: cm.Task(BASKETS, ~cm.Regex("a")), "Regex applies to sequences"),
        (lambda: cm.Task(BASKETS, cm.NoOverlap()), "applies to pattern sets"),
        (lambda: cm.Task(BASKETS, cm.MinRatio(2, "x")), r"unknown label 'x'.*'\+', '-'"),
        (lambda: cm.Task(BASKETS, cm.TopK(2, "wracc")), "needs a label"),
        (lambda: cm.Task(BASKETS, cm.TopK(2), cm.TopK(3)), "one TopK"),
        (lambda: cm.Task(cm.Sequences(["a"]), cm.MinScore("purity", 1)), "labelled records"),
        (lambda: cm.Task(cm.Sequences(["a"]), cm.MaxDelay(1)), "timestamps"),
        (lambda: cm.Task(BASKETS, cm.ReifiedMatrix("item", "->", ">=", 1, weights=[1])), "one per record"),
        (lambda: cm.PatternSets(cm.Task(BASKETS), 0), "at least 1"),
    ],
)
def test_a_bad_constraint_names_its_cause(make, cause):
    with pytest.raises(cm.TaskError, match=cause):
        make()


def test_an_absent_symbol_earns_a_warning_with_near_matches():
    with pytest.warns(cm.MiningWarning, match="'Bred' does not occur.*did you mean 'bread'"):
        task = cm.Task(BASKETS, cm.Contains("Bred"))
    assert cm.count(task) == 0


def test_a_maximum_share_rounds_down():
    data = cm.Transactions(["a"] * 29 + ["b"] * 30 + [""] * 41)
    for share in (0.29, "29.9%"):
        assert as_dict(cm.mine(cm.Task(data, cm.MaxSupport(share)))) == {("a",): 29}


@pytest.mark.parametrize("backend", ["native", "sat", "asp"])
@pytest.mark.parametrize("big", [2**31, 2**40, 10**30])
@pytest.mark.parametrize("kind", [cm.Transactions, cm.Sequences])
def test_large_costs_are_exact(kind, big, backend):
    task = cm.Task(kind(["abc"]), cm.MinCost({"a": big, "b": big + 1, "c": 1}, 2 * big + 1))
    assert set(as_dict(cm.mine(task, backend))) == {("a", "b"), ("a", "b", "c")}


def test_rounding_a_threshold_up_changes_no_comparison():
    rng = random.Random(0)
    for value in (Fraction(rng.randrange(9 * 10**6), 10**6) for _ in range(200)):
        rounded = round_up(value, 9)
        assert max(rounded.numerator, rounded.denominator) <= 9
        assert all((p >= value * n) == (p >= rounded * n) for p, n in product(range(10), repeat=2))


@pytest.mark.parametrize("kind", ["sequences", "events"])
def test_covers_and_embeddings_meet_the_constraints(kind):
    for seed in range(40):
        task, _, times = random_case(kind, seed, ("embedding", "python"))
        world = World(task, times)
        for pattern in cm.mine(task)[:25]:
            elements = pattern.symbols if kind == "events" else tuple((symbol,) for symbol in pattern)
            assert set(pattern.cover) == set(pattern.embeddings) == world.covers[elements]
            for record, positions in pattern.embeddings.items():
                assert list(positions) == sorted(set(positions))
                assert all(set(e) <= set(task.data[record][p]) for e, p in zip(elements, positions, strict=True))
                assert all(world._embeds(constraint, record, positions) for constraint in task.constraints)


@pytest.mark.parametrize("bound", [cm.MinDelay, cm.MaxDelay, cm.MaxDuration])
@pytest.mark.parametrize("times, delay", [([0, 2 / 3], 2 / 3), ([1 / 3, 2 / 3], 1 / 3), ([0, 1 / 3], 1 / 3)])
def test_a_delay_at_its_bound_counts_however_it_is_rounded(bound, times, delay):
    data = cm.Sequences(["ab"], times=[times])
    missed = delay + (1e-6 if bound is cm.MinDelay else -1e-6)
    assert [cm.count(cm.Task(data, cm.MinSize(2), bound(time))) for time in (delay, missed)] == [1, 0]


@pytest.mark.parametrize(
    "times, delay",
    [(np.array([0, 500], "M8[ns]"), np.timedelta64(500, "ns")), ([timedelta(0), timedelta(2)], timedelta(2))],
)
def test_nanoseconds_and_timedeltas_are_times(times, delay):
    data = cm.Sequences(["ab"], times=[times])
    assert [cm.count(cm.Task(data, cm.MinSize(2), cm.MaxDelay(time))) for time in (delay, delay // 2)] == [1, 0]


def test_one_record_is_not_all_records():
    assert len({cm.MinSupport(1), cm.MinSupport(1.0), cm.MinSupport(1), cm.MaxSupport(1), cm.MaxSupport(1.0)}) == 4


@pytest.mark.parametrize(
    "mistake, hint",
    [
        (lambda: cm.MaxDelay("1M"), "units"),
        (lambda: cm.Contains("a", at_most=0), "Excludes"),
        (lambda: cm.AspRules("rules.lp"), "Path"),
        (lambda: cm.PatternSets(cm.Task(cm.Transactions(["a"])), 2, cm.MinSupport(3)), "MinCovered"),
        (lambda: cm.Sequences(["a"], times=[[0]]).against(cm.Sequences(["a"], times=[[timedelta(0)]])), "dates"),
        (lambda: cm.rules(cm.Task(cm.Transactions(["a"])), confidence=0.5), "min_confidence"),
    ],
)
def test_a_natural_guess_gets_a_hint(mistake, hint):
    with pytest.raises(cm.MiningError, match=hint):
        mistake()
