import subprocess
import sys
from pathlib import Path

import clingo
import pytest

import cpminer as cm
from tests.support.cases import random_case
from tests.support.contract import as_dict, check_cells, check_search, check_solutions, plan_of

VARIANTS = ["fill-gaps", "skip-gaps", "choice"]
ENCODINGS = Path(__file__).parents[2] / "encodings"


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("kind", ["itemsets", "sequences", "events", "sets"])
def test_every_variant_agrees_with_brute_force(kind, variant):
    start = 20 * VARIANTS.index(variant)
    for seed in range(start, start + 20):
        check_solutions(random_case(kind, seed), f"asp:{variant}")
    for seed in range(start, start + 2):
        check_search(random_case(kind, seed), f"asp:{variant}")
        check_cells(random_case(kind, seed), f"asp:{variant}", cells=2)


def test_chosen_embeddings_give_exact_supports_and_upper_bounds():
    task = cm.Task(cm.Sequences(["aabb", "abab", "ba"]), cm.MaxSupport(2), cm.MaxSize(2))
    assert not plan_of(task, "asp:choice").filters
    assert as_dict(cm.mine(task, "asp:choice")) == {("a", "a"): 2, ("a", "b"): 2, ("b", "a"): 2, ("b", "b"): 2}


def test_the_variants_are_different_programs():
    task = cm.Task(cm.Sequences(["abcabcabc", "cbacba"]), cm.MaxSize(3))
    assert len({cm.mine(task, f"asp:{variant}").statistics["rules"] for variant in VARIANTS}) == 3


@pytest.mark.parametrize("dataset", [cm.Transactions, cm.Sequences])
@pytest.mark.parametrize("cost", [2**25, 2**30, 2**32, 2**50])
def test_large_costs_are_never_wrapped(dataset, cost):
    task = cm.Task(dataset(["abc"]), cm.MinCost({"a": cost, "b": cost + 1, "c": 2}, cost + 3) | cm.MinSize(9))
    assert bool(plan_of(task, "asp").filters) == (cost > 2**25)
    assert set(as_dict(cm.mine(task, "asp"))) == {("a", "b"), ("b", "c"), ("a", "b", "c")}


@pytest.mark.parametrize("backend", ["asp:gaps", "asp:itemsets"])
def test_unsuitable_variants_are_refused(backend):
    with pytest.raises(cm.BackendError, match=backend):
        cm.mine(cm.Task(cm.Sequences(["ab"])), backend)


@pytest.mark.parametrize("path", sorted(ENCODINGS.iterdir()), ids=lambda path: path.name)
def test_each_encoding_runs_in_plain_clingo(path):
    control = clingo.Control(["--warn=none"])
    control.load(str(path))
    control.ground()
    assert not control.solve().unknown


def test_the_back_end_loads_no_solver_by_itself():
    assert (
        subprocess.run([sys.executable, "-c", "import sys, asp.backend; sys.exit('clingo' in sys.modules)"]).returncode
        == 0
    )
