import pytest

from tests.support.cases import random_case
from tests.support.contract import check_cells, check_solutions


@pytest.mark.parametrize("kind", ["itemsets", "sequences", "events"])
def test_every_constraint_runs_on_a_back_end_that_encodes_nothing(kind, plain):
    for seed in range(150):
        check_solutions(random_case(kind, seed), plain)


@pytest.mark.parametrize("kind", ["itemsets", "sequences", "events"])
def test_cells_need_no_support_from_the_back_end(kind, plain):
    for seed in range(5):
        check_cells(random_case(kind, seed), plain)
