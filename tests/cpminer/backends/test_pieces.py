"""What both solver back ends owe to the shared splitting, with budgets so small that tiny tasks are cut up."""

import random
import threading
from itertools import combinations, product

import numpy as np
import pytest

import cpminer as cm
from cpminer.backends.interface import Control, Rest
from cpminer.backends.pieces import search
from cpminer.model.block import Block
from cpminer.model.code import Cells
from tests.support.brute import brute_force
from tests.support.cases import random_case, random_data, reified_tasks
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


@pytest.mark.parametrize("backend", ["native", "sat", "asp", "sat:whole", "asp:whole"])
def test_the_time_inside_the_solver_is_a_part_of_the_whole(backend):
    rng = random.Random(0)
    task = cm.Task(cm.Transactions([rng.sample(range(9), 5) for _ in range(40)]), cm.MinSupport(5))
    statistics = cm.mine(task, backend, jobs=1).statistics
    assert 0 < statistics["solver_seconds"] < statistics["seconds"] - statistics["encode_seconds"]
    assert backend == "native" or min(statistics["conflicts"], statistics["decisions"]) > 0


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("backend", ["sat:whole", "sat:glucose:totalizer:whole", "asp:whole", "asp:choice:whole"])
def test_the_whole_model_agrees_with_brute_force(backend, kind):
    for seed in range(len(backend), len(backend) + 10):
        check_solutions(random_case(kind, seed), backend)
    check_search(random_case(kind, 1, LOCAL), backend)


@pytest.mark.parametrize(
    "backend, name, unit",
    [("sat:whole", "sat:minicard:whole", "formulas"), ("asp:whole", "asp:fill-gaps:whole", "programs")],
)
def test_the_whole_model_is_one_and_streams(backend, name, unit, monkeypatch):
    cut_finely(monkeypatch)
    task = cm.Task(cm.Sequences(["abcabc", "cbacba"]))
    whole, split = (cm.mine(task, choice, jobs=1) for choice in (backend, backend[:3]))
    assert (whole.backend, whole.statistics[unit]) == (name, 1)
    assert split.statistics[unit] > 1
    assert len(cm.mine(cm.Task(cm.Transactions([range(70)])), backend, limit=10, jobs=1)) == 10


@pytest.mark.parametrize(
    "backend", ["sat:lazy:whole", "sat:whole:whole", "asp:whole:whole", "native:whole", "sat:whole:glucose"]
)
def test_misplaced_suffixes_are_refused(backend):
    with pytest.raises(cm.BackendError):
        cm.mine(cm.Task(cm.Sequences(["ab"])), backend)


@pytest.mark.parametrize("kind", ["sequences", "events"])
@pytest.mark.parametrize("backend", ["sat", "asp", "sat:whole", "asp:skip-gaps:whole"])
def test_the_solvers_decide_closed_maximal_and_free_sequences(backend, kind, monkeypatch):
    cut_finely(monkeypatch)
    rng = random.Random(backend + kind)
    for condensed, _ in product([cm.Closed(), cm.Maximal(), cm.Free()], range(5)):
        data, times = random_data(rng, kind)
        other = rng.choice(
            [cm.MinSize(1), cm.MinSize(1), cm.MinGap(1), cm.MinDelay(1), cm.MaxSize(3), cm.Excludes("a")]
        )
        task = cm.Task(data, cm.MinSupport(rng.randint(2, 3)), condensed, other)
        assert not plan_of(task, backend).filters
        assert as_dict(cm.mine(task, backend, jobs=1)) == brute_force(task, times), (task, list(data))


@pytest.mark.parametrize("backend", ["sat", "asp", "sat:whole", "sat:lazy"])
def test_the_solvers_decide_reified_matrix_constraints(backend, monkeypatch):
    cut_finely(monkeypatch)
    for task in reified_tasks():
        assert not plan_of(task, backend).filters
        assert as_dict(cm.mine(task, backend, jobs=1)) == as_dict(cm.mine(task, "native", jobs=1)), task


@SOLVERS
def test_two_slots_over_many_rows(backend):
    rng = random.Random(1)
    records = [rng.choices("abcdefg", k=rng.randint(0, 7)) for _ in range(250)]
    data = cm.Sequences(records, rng.choices("+-", k=len(records)))
    for extra in (cm.MinSize(1), cm.MinGap(1), cm.Regex("a.*[bc]"), cm.MinScore("chi2", 1, "+")):
        task = cm.Task(data, cm.MinSupport(9), extra)
        assert as_dict(cm.mine(task, backend, jobs=1)) == brute_force(task)


@SOLVERS
def test_sparse_transactions_are_projected_as_lists(backend):
    rng = random.Random(2)
    data = cm.Transactions([rng.sample(range(40), 3) for _ in range(200)])
    for extra in (cm.MinSize(2), cm.Closed(), cm.Free()):
        task = cm.Task(data, cm.MinSupport(2), extra)
        assert as_dict(cm.mine(task, backend, jobs=1)) == brute_force(task)
