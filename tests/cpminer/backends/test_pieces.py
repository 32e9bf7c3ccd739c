"""What both solver back ends owe to the shared splitting, with budgets so small that tiny tasks are cut up."""

import threading
from itertools import combinations, product

import numpy as np
import pytest

import cpminer as cm
from cpminer.backends.interface import Control, Rest
from cpminer.backends.pieces import search
from cpminer.model.block import Block
from cpminer.model.code import Cells
from tests.support.cases import random_case
from tests.support.contract import as_dict, check_search, check_solutions, drain, plan_of
from tests.support.pieces import KINDS, cut_finely

SOLVERS = pytest.mark.parametrize("backend", ["sat", "asp"])
LOCAL = ("pattern", "cover", "embedding", "condensed")


@SOLVERS
@pytest.mark.parametrize("kind", KINDS)
def test_fine_splitting_keeps_the_solutions(kind, backend, monkeypatch):
    cut_finely(monkeypatch)
    for seed in range(100, 140 if backend == "sat" else 115):
        check_solutions(random_case(kind, seed, LOCAL), backend)
    for seed in range(3):
        check_search(random_case(kind, seed, LOCAL), backend)


@SOLVERS
def test_a_stage_with_too_many_models_is_handed_back(backend, monkeypatch):
    cut_finely(monkeypatch)
    monkeypatch.setattr(search, "_STAGE_MODELS", 1)
    records = ["abcabc", "cbacba"]
    expected = {pattern for record in records for size in range(1, 7) for pattern in combinations(record, size)}
    assert set(as_dict(cm.mine(cm.Task(cm.Sequences(records)), backend, jobs=1))) == expected


@SOLVERS
def test_one_part_of_a_huge_task_is_small(backend):
    task = cm.Task(cm.Transactions([range(70)]))
    found = list(plan_of(task, backend).search.solve(None, Control()))
    assert 0 < sum(len(item) for item in found if isinstance(item, Block)) < 20_000
    assert isinstance(found[-1], Rest)
    assert len(cm.mine(task, backend, limit=10, jobs=1)) == 10


@SOLVERS
@pytest.mark.parametrize(
    "constraint, count",
    [(cm.Closed(), 1), (cm.Maximal(), 1), (cm.Free(), 0), (cm.MinSize(69), 71), (cm.MaxSize(1), 70)],
    ids=repr,
)
def test_conditions_prune_a_huge_task(constraint, count, backend):
    assert cm.count(cm.Task(cm.Transactions([range(70)]), constraint), backend, jobs=1) == count


@SOLVERS
def test_a_regular_expression_prunes_a_huge_task(backend):
    task = cm.Task(cm.Sequences(["abcd" * 30]), cm.Regex("(ab){10}[cd]"))
    assert set(as_dict(cm.mine(task, backend, jobs=1))) == {(*"ab" * 10, last) for last in "cd"}


@SOLVERS
@pytest.mark.parametrize("dataset", [cm.Transactions, cm.Sequences, cm.EventSequences])
@pytest.mark.parametrize("records", [[], [[]], ["a"]])
def test_tasks_without_a_frequent_symbol(dataset, records, backend):
    prepared = plan_of(cm.Task(dataset(records), cm.MinSupport(2)), backend, hashing=True).search
    assert not len(Block.join(drain(prepared)))
    found, offsets = prepared.solve_cells(Cells(np.zeros((1, 0, 0), bool), np.zeros((1, 0), bool)), 5, Control())
    assert (len(found), offsets.tolist()) == (0, [0, 0])


@SOLVERS
def test_too_large_an_encoding_is_refused(backend, monkeypatch):
    monkeypatch.setenv("CPMINER_MAX_ENCODING_SIZE", "10")
    for data in (cm.Transactions(["abcd", "bcde", "ae"]), cm.Sequences(["abcd", "bcde"])):
        with pytest.raises(cm.LimitError, match="encoding_size"):
            cm.count(cm.Task(data), backend, jobs=1)


@SOLVERS
def test_a_search_yields_while_it_works_and_stops_when_closed(backend):
    """Thirteen pigeons do not fit twelve holes, but no solver shows that soon."""
    pigeons, holes = range(13), range(12)

    def clauses(variables):
        sits = {place: variables.new() for place in product(pigeons, holes)}
        yield from ([sits[pigeon, hole] for hole in holes] for pigeon in pigeons)
        yield from ([-sits[p, hole], -sits[q, hole]] for p, q in combinations(pigeons, 2) for hole in holes)

    rules = "1 { sits(P,1..12) } :- P = 1..13. :- sits(P,H), sits(Q,H), P < Q."
    task = cm.Task(cm.Transactions(["ab"]), cm.Clauses(clauses) if backend == "sat" else cm.AspRules(rules))
    prepared, before = plan_of(task, backend).search, set(threading.enumerate())
    running = prepared.solve(None, Control())
    assert [len(next(running)) for _ in range(2)] == [0, 0]
    running.close()
    assert set(threading.enumerate()) <= before


@pytest.mark.parametrize("backend, sizes", [("sat", "formulas variables clauses"), ("asp", "programs atoms rules")])
def test_sizes_are_reported(backend, sizes):
    statistics = cm.mine(cm.Task(cm.Transactions(["ab", "bc", "abc"]), cm.MinSupport(2)), backend).statistics
    assert all(statistics[name] > 0 for name in sizes.split())
