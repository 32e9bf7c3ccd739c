"""Counts and utilities, on data that is large enough for every form of cover. The oracle is a plain miner."""

import random
from functools import cache

import numpy as np
import pytest

import cpminer as cm
from cpminer.backends.interface import Control, Form, Rest
from cpminer.model.block import Block
from cpminer.model.measures import Floor
from tests.support.cases import rich_case
from tests.support.contract import check_cells, check_search, check_solutions, drain, plan_of, rows

ECLAT = "native:eclat"
COUNTS = {"none": [1], "small": [1, 1, 2, 3, 7], "huge": [10**11, 10**11 + 1, 2 * 10**11, 2**36]}


@pytest.mark.parametrize("seed", range(40))
def test_random_mixes_keep_the_contract(seed):
    case = rich_case("itemsets", seed)
    assert not plan_of(case.task, ECLAT).recounts
    check_solutions(case, ECLAT)
    check_search(case, ECLAT)
    check_cells(case, "native:eflexics")


@cache
def dataset(shape, counted, priced):
    rng = random.Random(shape)
    if shape == "sparse":
        weights = [1 / (rank + 8) for rank in range(500)]
        records = [{*rng.choices(range(500), weights, k=rng.choice([0, 1, 3, 6]))} for _ in range(500)]
    else:
        rates = [rng.uniform(0.4, 0.95) for _ in range(9)]
        records = [{item for item, rate in enumerate(rates) if rng.random() < rate} for _ in range(1200)]
    records = [[*record, *[600, 601] * (3 in record)] for record in records]
    utilities = [[rng.randint(-4, 9) - 6 * (item == 2) for item in record] for record in records]
    counts = None if counted == "none" else rng.choices(COUNTS[counted], k=len(records))
    labels = rng.choices("+-", k=len(records))
    return cm.Transactions(records, labels, counts=counts, utilities=utilities if priced else None)


def least_support(shape, counted):
    return {"sparse": 2, "dense": 100}[shape] * COUNTS[counted][-2 % len(COUNTS[counted])]


@cache
def frequent(shape, counted):
    """{tokens: (support, positives, utility, support of the best extension)}, with the empty itemset."""
    data = dataset(shape, counted, True)
    counts = np.ones(len(data), np.int64) if data.counts is None else data.counts
    holds, gains = np.zeros((2, len(data), len(data.vocabulary)), np.int64)
    places = np.arange(len(data)).repeat(np.diff(data.offsets)), data.symbols
    holds[places], gains[places] = 1, data._utilities.units
    found = {}

    def grow(items, cover):
        weights = counts[cover]
        longer = weights @ holds[cover]
        longer[list(items)] = 0
        utility = weights @ gains[np.ix_(cover, items)].sum(axis=1) if items else 0
        found[items] = weights.sum(), weights @ (data.classes[cover] == 0), utility, longer.max()
        for item in np.flatnonzero(longer >= least_support(shape, counted)).tolist():
            if not items or item > items[-1]:
                grow((*items, item), cover[holds[cover, item] > 0])

    grow((), np.arange(len(data)))
    return found


def meets(name, items, found, least):
    support, positives, _, best = found[items]
    return {
        "all": True,
        "closed": best < support,
        "nearly": 10 * best < 9 * support,
        "maximal": best < least,
        "free": all(found[items[:at] + items[at + 1 :]][0] > support for at in range(len(items))),
        "ratio": 2 * positives >= support,
    }[name]


CONSTRAINTS = {
    "all": cm.MinSize(1),
    "closed": cm.Closed(),
    "nearly": cm.DeltaClosed(0.1),
    "maximal": cm.Maximal(),
    "free": cm.Free(),
    "ratio": cm.MinRatio(1, "+"),
}


@pytest.mark.parametrize("name", CONSTRAINTS)
@pytest.mark.parametrize("counted, priced", [("small", False), ("huge", False), ("none", True), ("huge", True)])
@pytest.mark.parametrize("shape", ["sparse", "dense"])
def test_solutions_match_a_plain_miner(shape, counted, priced, name):
    found, least = frequent(shape, counted), least_support(shape, counted)
    expected = {items: row for items, row in found.items() if items and meets(name, items, found, least)}
    constraints = [cm.MinSupport(least), CONSTRAINTS[name]]
    if priced:
        middle = int(np.median([row[2] for row in expected.values()]))
        expected = {items: row for items, row in expected.items() if row[2] >= middle}
        constraints.append(cm.MinUtility(middle))
    assert expected
    for backend in (ECLAT, "native:matrix"):
        plan = plan_of(cm.Task(dataset(shape, counted, priced), *constraints), backend)
        assert not plan.filters and not plan.recounts
        blocks = drain(plan.search)
        assert sorted(rows(blocks)) == sorted((items, row[0]) for items, row in expected.items())
        assert rows(drain(plan.search, sharing=True)) == rows(blocks)
        assert sum(drain(plan.search, Form.COUNT)) == len(expected)
        block = Block.join(blocks)
        if priced:
            assert block.utilities.tolist() == [expected[items][2] for items in block]
        if block.class_counts is not None:
            assert block.class_counts[:, 0].tolist() == [expected[items][1] for items in block]


@pytest.mark.parametrize("name", ["all", "closed"])
def test_a_part_means_the_same_under_any_floor(name):
    """Each is cut under one floor, and solved under a higher one. The commonest item is the first to be dropped."""
    rng = random.Random(name)
    records = [[item for item in range(9) if rng.random() < (0.6 if item else 0.8)] for _ in range(1200)]
    data = cm.Transactions(records, utilities=[[1 if 0 in record else 100] * len(record) for record in records])
    search = plan_of(cm.Task(data, CONSTRAINTS[name], cm.MinUtility(1)), ECLAT).search
    everything = Block.join(drain(search))
    for _ in range(20):
        low, high = sorted(rng.sample(everything.utilities.tolist(), 2))
        floor, parts, listed = Floor(utility=low), [None], []
        for _ in range(rng.randint(1, 30)):
            found = list(search.solve(parts.pop(0), Control(floor=floor, sharing=True))) if parts else []
            parts[:0] = found.pop().parts if found and isinstance(found[-1], Rest) else []
            listed += found
        for part in parts:
            listed += search.solve(part, Control(floor=Floor(support=10, utility=high)))
        wanted, block = (
            list(some.take((some.utilities >= high) & (some.supports >= 10))) if len(some) else []
            for some in (everything, Block.join(listed))
        )
        assert block == wanted


def test_the_bounds_spare_a_huge_family():
    data = cm.Transactions([range(70)] * 2, utilities=[[1] * 69 + [-1], [2] * 69 + [0]])
    patterns = cm.mine(cm.Task(data, cm.MinUtility(204)), ECLAT, timeout=60)
    assert sorted(patterns.measure("utility").tolist()) == [204] * 69 + [206, 207]


def test_long_rows_outgrow_the_first_stacks():
    records = [[item for item in range(80) if item != gap] for gap in range(80)]
    data = cm.Transactions(records, counts=[10**11] * 80, utilities=[[1] * 79] * 80)
    patterns = cm.mine(cm.Task(data, cm.MinSize(78)), ECLAT)
    assert len(patterns) == 80 + 80 * 79 // 2
    assert set(patterns.measure("utility").tolist()) == {79 * 10**11, 2 * 78 * 10**11}
