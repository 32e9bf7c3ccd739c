"""Every variant against brute force, and against the contract of a search."""

import pytest

from cpminer_native.backend import NativeBackend
from tests.support.cases import random_case
from tests.support.contract import check_cells, check_search, check_solutions

VARIANTS = [name for name, line in NativeBackend.variants.items() if line.startswith("sequences")]
KINDS = ["sequences", "events"]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("variant", VARIANTS)
def test_random_tasks(variant, kind):
    for seed in range(40):
        check_solutions(random_case(kind, seed), f"native:{variant}")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("variant", VARIANTS)
def test_sharing_forms_and_floors(variant, kind):
    for seed in range(12):
        check_search(random_case(kind, seed), f"native:{variant}")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("groups", [("pattern",), ("cover",), ("condensed",), ("embedding", "condensed")], ids="+".join)
def test_pruning_loses_nothing(groups, kind):
    for seed in range(100):
        check_solutions(random_case(kind, seed, groups), "native")


@pytest.mark.parametrize("kind", KINDS)
def test_cells(kind):
    for seed in range(15):
        check_cells(random_case(kind, seed), "native")
