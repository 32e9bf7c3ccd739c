from itertools import pairwise

import pytest

import cpminer as cm
from tests.support.brute import solutions, weight
from tests.support.cases import random_case, rich_case
from tests.support.contract import as_dict
from tests.support.pieces import check_custom, cut_finely

BASKETS = cm.Transactions(["abcde", "acdf", "bef"])


@pytest.fixture(params=["whole", "split"], autouse=True)
def splitting(request, monkeypatch):
    if request.param == "split":
        cut_finely(monkeypatch)


def test_clauses_over_items():
    clauses = cm.Clauses(lambda v: [[-v.has("a"), v.has("e")], [v.has("b"), v.has("f")]])
    check_custom(BASKETS, clauses, lambda p: ("a" not in p or "e" in p) and ("b" in p or "f" in p), "sat")


def test_helper_variables_repeat_no_pattern():
    def either(v):
        first, second = v.new(), v.new()
        return [[first, second], [-first, v.has("a")], [-second, v.has("c")]]

    check_custom(BASKETS, cm.Clauses(either), lambda p: "a" in p or "c" in p, "sat:cryptominisat")


def test_clauses_see_the_whole_sequence():
    def clauses(v):
        yield [v.at(4, "c"), v.at(0, "b")]
        yield from ([-v.at(p, s), -v.at(p + 1, s)] for p in range(v.max_size) for s in v.symbols)

    def predicate(p):
        return (p[4:5] == ("c",) or p[0] == "b") and all(a != b for a, b in pairwise(p))

    check_custom(cm.Sequences(["ababccb", "bca"]), cm.Clauses(clauses), predicate, "sat")


def test_positions_in_event_sequences_are_elements():
    data = cm.EventSequences([["ab", "abc", "bc"], ["c", "ab"]])
    clauses = cm.Clauses(lambda v: [[v.at(1, "c")], [-v.at(2, "b")], [v.has("a")]])

    def predicate(p):
        first, second, third, *_ = (*p, (), ())
        return "c" in second and "b" not in third and "a" in first + second + third

    check_custom(data, clauses, predicate, "sat")


def test_an_absent_symbol_is_false_and_earns_a_warning():
    with pytest.warns(cm.MiningWarning, match="'z' does not occur"):
        assert cm.count(cm.Task(BASKETS, cm.Clauses(lambda v: [[v.has("z")]])), jobs=1) == 0


@pytest.mark.parametrize(
    "function, message",
    [
        (lambda v: None, "must return a list"),
        (lambda v: [v.has("a")], "a clause must be a list"),
        (lambda v: [[9999]], "9999 is no literal"),
        (lambda v: [[not v.has("a")]], "False is no literal"),
        (lambda v: [[v.at(0, "a")]], "no positions"),
        (lambda v: [[v.at(-1, "a")]], "whole number"),
    ],
)
def test_bad_clauses_are_refused(function, message):
    with pytest.raises(cm.TaskError, match=message):
        cm.count(cm.Task(BASKETS, cm.Clauses(function)), jobs=1)


@pytest.mark.parametrize("kind", ["itemsets", "sequences", "events"])
@pytest.mark.parametrize("backend", ["sat", "sat:lazy"])
def test_clauses_see_the_cover(backend, kind):
    clauses = cm.Clauses(lambda v: [[-v.covers(0), v.covers(v.records[-1])], [v.covers(1), v.covers(2)]])
    for seed in range(12):
        case = (random_case if seed < 6 else rich_case)(kind, seed, groups=("embedding", "pattern"))
        data = case.task.data
        expected = {
            symbols: weight(cover, data)
            for symbols, cover in solutions(case.task, case.times).items()
            if (0 not in cover or len(data) - 1 in cover) and cover & {1, 2}
        }
        assert as_dict(cm.mine(cm.Task(data, *case.task.constraints, clauses), backend, jobs=1)) == expected, case


@pytest.mark.parametrize("record", [-1, 3, "0", True])
def test_a_record_that_is_not_there_is_refused(record):
    with pytest.raises(cm.TaskError, match="a record is a number from 0 to 2"):
        cm.count(cm.Task(cm.Transactions(["a", "b", "c"]), cm.Clauses(lambda v: [[v.covers(record)]])), jobs=1)
