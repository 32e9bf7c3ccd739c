import subprocess
import sys

import pytest

import cpminer as cm
from pysat_backend.variants import ENCODINGS, SOLVERS
from tests.support.cases import random_case
from tests.support.contract import as_dict, check_cells, check_search, check_solutions, plan_of
from tests.support.pieces import KINDS


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("kind", KINDS)
def test_every_solver_agrees_with_brute_force(kind, solver):
    start = 20 * list(SOLVERS).index(solver)
    for seed in range(start, start + 20):
        check_solutions(random_case(kind, seed), f"sat:{solver}")
    for seed in range(start, start + 3):
        check_search(random_case(kind, seed), f"sat:{solver}")
        check_cells(random_case(kind, seed), f"sat:{solver}", cells=2)


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_every_cardinality_encoding_agrees_with_brute_force(encoding):
    for seed in range(12):
        check_solutions(random_case("itemsets", seed, ("cover", "condensed")), f"sat:glucose:{encoding}")


def test_the_chosen_encoding_is_the_one_that_runs():
    task = cm.Task(cm.Transactions([[i for i in range(5) if row >> i & 1] for row in range(32)]), cm.MinSupport(7))
    results = [cm.mine(task, f"sat:glucose:{name}") for name in ("totalizer", "seqcounter", "sortnetwrk", "adder")]
    assert len({result.statistics["clauses"] for result in results}) == 4
    assert results[0].backend == "sat:glucose:totalizer"


def test_hashing_defaults_to_native_xors():
    task = cm.Task(cm.Transactions(["ab"]))
    assert (plan_of(task, "sat").variant, plan_of(task, "sat", hashing=True).variant) == ("minicard", "lazy")


@pytest.mark.parametrize("backend, hint", [("sat:kissat", "minicard"), ("sat:glucose:magic", "kmtotalizer")])
def test_unknown_variants_are_refused(backend, hint):
    with pytest.raises(cm.BackendError, match=hint):
        cm.mine(cm.Task(cm.Transactions(["ab"])), backend)


def test_huge_costs_are_encoded_exactly():
    task = cm.Task(cm.Transactions(["abc"]), cm.MinCost({"a": 2**50, "b": 2**50 + 1, "c": 2}, 2**50 + 3))
    assert not plan_of(task, "sat").filters
    assert set(as_dict(cm.mine(task, "sat"))) == {("a", "b"), ("b", "c"), ("a", "b", "c")}


def test_the_back_end_loads_no_solver_by_itself():
    code = "import sys, pysat_backend.backend; sys.exit(bool({'pysat', 'pycryptosat'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
