"""Every variant against brute force, and against the contract of a search."""

import random

import pytest

import cpminer as cm
from cpminer_native.backend import NativeBackend
from tests.support.brute import brute_force
from tests.support.cases import Case, random_case, random_data, rich_case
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
def test_condensed_patterns_under_a_maximum_step(kind):
    rng = random.Random(kind)
    for _ in range(120):
        data, times = random_data(rng, kind)
        step = rng.choice([cm.MaxGap(0), cm.MaxGap(1), cm.MaxGap(2), cm.MaxDelay(2)])
        window = rng.choice([cm.MinGap(0), cm.MinGap(0), cm.MinGap(1), cm.MaxSpan(4)])
        condensed = rng.sample([cm.Closed(), cm.Maximal(), cm.Free(), cm.Closed("solutions")], rng.choice([1, 1, 2]))
        task = cm.Task(data, cm.MinSupport(rng.randint(1, 2)), step, window, *condensed)
        check_solutions(Case(task, brute_force(task, times), times), "native")


@pytest.mark.parametrize("kind", KINDS)
def test_cells(kind):
    for seed in range(15):
        check_cells(random_case(kind, seed), "native")


@pytest.mark.parametrize("kind", KINDS)
def test_counts_utilities_and_occurrences_keep_the_contract(kind):
    for seed in range(40):
        check_search(rich_case(kind, seed), "native")
    for seed in range(8):
        check_cells(rich_case(kind, seed), "native")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("features", [("counts",), ("utilities",), ("occurrences",)], ids="".join)
def test_a_papers_projection_takes_them_too(features, kind):
    for seed in range(30):
        check_solutions(rich_case(kind, seed, features, ("pattern", "cover", "embedding", "selection")), "native:ppdc")
