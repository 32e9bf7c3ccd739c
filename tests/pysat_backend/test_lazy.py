import random
from itertools import islice, product

import numpy as np
import pytest

import cpminer as cm
from cpminer.backends.interface import Control
from cpminer.model.code import random_cells
from pysat_backend.lazy import search, sequences
from tests.support.cases import random_case
from tests.support.contract import check_cells, check_search, check_solutions, plan_of, rows
from tests.support.pieces import KINDS, check_custom

LOCAL = ("pattern", "cover", "embedding", "condensed")


@pytest.mark.parametrize("kind", KINDS)
def test_solutions_and_cells_agree_with_brute_force(kind, monkeypatch):
    monkeypatch.setattr(sequences, "_FIRST_DEPTH", 1)
    for seed in range(30):
        check_solutions(random_case(kind, seed), "sat:lazy")
    for seed, groups in product(range(20), [LOCAL, ("cover", "condensed")]):
        check_solutions(random_case(kind, seed, groups), "sat:lazy")
        check_cells(random_case(kind, seed, groups), "sat:lazy", cells=1)


@pytest.mark.parametrize("kind", KINDS)
def test_small_parts_and_forgotten_lemmas_lose_nothing(kind, monkeypatch):
    monkeypatch.setattr(search, "_MODELS_PER_PART", 3)
    monkeypatch.setattr(search, "_MOST_LITERALS_KEPT", 20)
    cases = (random_case(kind, seed, ("pattern", "cover")) for seed in range(100))
    for case in islice((case for case in cases if 5 < len(case.expected) < 40), 3):
        check_solutions(case, "sat:lazy")
        check_search(case, "sat:lazy")


def test_users_clauses_see_the_whole_of_a_long_sequence():
    clauses = cm.Clauses(lambda variables: [[variables.at(5, "b")]])
    check_custom(cm.Sequences(["abcabbca"]), clauses, lambda symbols: symbols[5:6] == ("b",), "sat:lazy")


def dense(dataset, *constraints):
    rng = random.Random(3)
    records = [rng.sample(range(11), 8) if dataset is cm.Transactions else rng.choices("abcd", k=9) for _ in range(14)]
    return cm.Task(dataset(records, "+-" * 7), *constraints)


@pytest.mark.parametrize(
    "task",
    [
        dense(cm.Transactions, cm.MinSupport(4)),
        dense(cm.Transactions, cm.Closed()),
        dense(cm.Transactions, cm.Free()),
        dense(cm.Transactions, cm.MinSupport(2), cm.Maximal()),
        dense(cm.Transactions, cm.MaxSupport(2)),
        dense(cm.Transactions, cm.MinRatio(2, "+")),
        dense(cm.Transactions, cm.DeltaClosed(0.3)),
        dense(cm.Sequences, cm.MinSupport(4)),
        dense(cm.Sequences, cm.MinSupport(3), cm.MaxGap(1)),
        dense(cm.Sequences, cm.MinSupport(4), cm.MaxSupport(5)),
        dense(cm.Sequences, cm.MinSupport(4), cm.Maximal()),
        cm.PatternSets(dense(cm.Transactions, cm.MinSupport(7)), 2, cm.NoOverlap(records=False)),
        cm.PatternSets(dense(cm.Transactions, cm.MinSupport(7)), 2, cm.MinCovered(14)),
    ],
    ids=lambda task: repr(task.constraints),
)
def test_later_cells_keep_the_lemmas(task):
    """Once a cell has been solved, the solver proposes its solutions and nothing else."""
    lazy = plan_of(task, "sat", hashing=True).search
    cell = random_cells(np.random.default_rng(0), 1, 0, lazy.code.bits)
    first, second = Control(), Control()
    found, again = (lazy.solve_cells(cell, 10**6, control)[0] for control in (first, second))
    assert rows([found]) == rows([again])
    assert first.statistics["candidates"] > second.statistics["candidates"] == len(found) > 0


@pytest.mark.parametrize("weight, tilt", [("uniform", None), ("area", None), (len, 8)])
def test_a_seed_gives_the_same_samples_whatever_was_learnt(weight, tilt, monkeypatch):
    task = dense(cm.Transactions, cm.MinSupport(2))
    first = cm.sample(task, 25, weight, "hashing", "sat", seed=4, tilt=tilt, jobs=1)
    assert (first.method, first.backend) == ("hashing", "sat:lazy")
    monkeypatch.setattr(search, "_MOST_LITERALS_KEPT", 30)
    monkeypatch.setitem(search._OPTIONS, "polar", "false" if tilt is None else "true")
    assert list(cm.sample(task, 25, weight, "hashing", "sat", seed=4, tilt=tilt, jobs=1)) == list(first)


def test_a_seed_gives_the_same_samples_on_several_processes(reference):
    task = cm.Task(cm.read_transactions(reference / "data/itemsets/vote-cp4im.txt"), cm.MinSupport(40))
    alone, together = (cm.sample(task, 250, "purity", "hashing", "sat", seed=2, jobs=jobs) for jobs in (1, 2))
    assert list(alone) == list(together)
    assert together.statistics["remote_steps"] > 0


@pytest.mark.parametrize("backend, name", [("sat", "sat:lazy"), ("sat:glucose", "sat:glucose"), ("asp", "asp:sets")])
def test_samples_of_pattern_sets_name_the_solver_of_their_cells(backend, name):
    task = cm.PatternSets(cm.Task(cm.Transactions(["abcde"])), 2)
    assert cm.sample(task, 2, method="hashing", backend=backend, seed=1, jobs=1).backend == name


def test_there_is_no_lazy_formula_to_export(tmp_path):
    with pytest.raises(cm.BackendError, match="use plain sat"):
        cm.export(cm.Task(cm.Transactions(["ab"])), tmp_path / "task.cnf", "sat:lazy")
