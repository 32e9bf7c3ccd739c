"""The checks that every back end must pass, on small random tasks."""

import pytest

from tests.support.cases import random_case
from tests.support.contract import check_cells, check_search, check_solutions


@pytest.mark.parametrize("seed", range(400))
def test_solutions_are_those_of_brute_force(seed):
    check_solutions(random_case("itemsets", seed), ("native:eclat", "native:eflexics")[seed % 2])


@pytest.mark.parametrize("seed", range(200))
def test_forms_parts_and_floors_agree(seed):
    check_search(random_case("itemsets", seed), "native:eclat")


@pytest.mark.parametrize("seed", range(150))
def test_cells_hold_the_solutions_that_meet_their_xors(seed):
    check_cells(random_case("itemsets", seed), ("native:eflexics", "native:eclat")[seed % 2])
