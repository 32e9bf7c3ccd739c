"""Data that is large enough for occurrence lists, merged rows, growing stacks and pauses.

The oracle is a plain recursive miner, with the definition of each condition applied afterwards.
"""

import random
from collections import Counter
from functools import cache

import numpy as np
import pytest

import cpminer as cm
from cpminer.backends.interface import Control, Form, Rest
from cpminer.model.block import Block
from cpminer.model.code import Cells
from cpminer.model.measures import Floor
from cpminer_native.itemsets.families import COUNT
from cpminer_native.itemsets.root import root_of
from cpminer_native.itemsets.settings import settings_of
from cpminer_native.itemsets.walker import Walker
from tests.support.contract import drain, plan_of, rows

SHAPES = {"sparse": 3, "dense": 1400}  # with their minimum supports


@cache
def dataset(shape):
    rng = random.Random(shape)
    if shape == "sparse":
        weights = [1 / (rank + 8) for rank in range(700)]
        records = [rng.choices(range(700), weights, k=rng.choice([0, 1, 3, 6, 9])) for _ in range(1500)]
        records = [[*record, 700, 701] if 3 in record else record for record in records]
        records += [[702, *rng.sample(range(100, 400), 6)] for _ in range(250)]
    else:
        rates = [rng.uniform(0.6, 0.95) for _ in range(16)]
        kinds = [[item for item, rate in enumerate(rates) if rng.random() < rate] for _ in range(400)]
        records = [[*record, 16] if 3 in record else record for record in rng.choices(kinds, range(400), k=5000)]
    return cm.Transactions(records, [rng.choice("++-o") if 2 in record else rng.choice("+-o") for record in records])


@cache
def frequent(shape):
    """{items: cover} of every frequent itemset and of the empty one, and the cover of each item, as bits."""
    data, holders = dataset(shape), Counter()
    for number, record in enumerate(data):
        holders.update(dict.fromkeys(record, 1 << number))
    covers = {}

    def grow(items, cover, later):
        covers[items] = cover
        later = [item for item in later if (cover & holders[item]).bit_count() >= SHAPES[shape]]
        for index, item in enumerate(later):
            grow((*items, item), cover & holders[item], later[index + 1 :])

    grow((), (1 << len(data)) - 1, sorted(holders))
    return covers, holders


@cache
def best_extensions(shape):
    covers, holders = frequent(shape)
    return {
        items: max(((cover & held).bit_count() for item, held in holders.items() if item not in items), default=0)
        for items, cover in covers.items()
    }


def is_free(shape, items, cover):
    return all(frequent(shape)[0][items[:at] + items[at + 1 :]] != cover for at in range(len(items)))


@cache
def positives(shape):
    return sum(1 << number for number, label in enumerate(dataset(shape).labels) if label == "+")


COSTS = {item: item % 5 - 1 for item in range(16)}
CONDITIONS = {
    "closed": (cm.Closed(), lambda shape, items, cover: best_extensions(shape)[items] < cover.bit_count()),
    "delta": (
        cm.DeltaClosed(0.4),
        lambda shape, items, cover: 5 * best_extensions(shape)[items] < 3 * cover.bit_count(),
    ),
    "nearly": (
        cm.DeltaClosed(0.05),
        lambda shape, items, cover: 20 * best_extensions(shape)[items] < 19 * cover.bit_count(),
    ),
    "maximal": (cm.Maximal(), lambda shape, items, cover: best_extensions(shape)[items] < SHAPES[shape]),
    "free": (cm.Free(), is_free),
    "long": (cm.MinSize(3), lambda shape, items, cover: len(items) >= 3),
    "short": (cm.MaxSize(3), lambda shape, items, cover: len(items) <= 3),
    "either": (cm.Contains(3) | cm.Contains(7), lambda shape, items, cover: 3 in items or 7 in items),
    "without": (cm.Excludes(3), lambda shape, items, cover: 3 not in items),
    "cheap": (cm.MaxCost(COSTS, 3), lambda shape, items, cover: sum(COSTS.get(item, 0) for item in items) <= 3),
    "ratio": (
        cm.MinRatio(0.75, "+"),
        lambda shape, items, cover: 7 * (cover & positives(shape)).bit_count() >= 3 * cover.bit_count(),
    ),
}
MIXES = [
    "",
    "closed",
    "nearly",
    "maximal",
    "free",
    "long short",
    "either cheap",
    "ratio",
    "closed without long",
    "closed ratio short",
    "maximal without ratio",
    "maximal nearly",
    "free closed",
    "free either ratio",
]
TASKS = [("sparse", "delta"), *((shape, mix) for shape in SHAPES for mix in MIXES)]


def task_of(shape, mix):
    return cm.Task(dataset(shape), cm.MinSupport(SHAPES[shape]), *(CONDITIONS[name][0] for name in mix.split()))


@pytest.mark.parametrize(("shape", "mix"), TASKS)
def test_solutions_match_a_plain_miner(shape, mix):
    expected = {
        items: cover.bit_count()
        for items, cover in frequent(shape)[0].items()
        if items and all(CONDITIONS[name][1](shape, items, cover) for name in mix.split())
    }
    plan = plan_of(task_of(shape, mix), "native:eclat")
    assert len(plan.encoded.conditions) == len(mix.split())
    blocks = drain(plan.search)
    listed, spell = rows(blocks), dataset(shape).vocabulary
    assert len(listed) == len(expected) > 0
    assert {tuple(spell[token] for token in tokens): support for tokens, support in listed} == expected
    assert rows(drain(plan.search, sharing=True)) == listed
    assert Counter(rows(drain(plan.search, Form.FAMILIES, sharing=True))) == Counter(listed)
    assert sum(drain(plan.search, Form.COUNT, sharing=True)) == len(listed)
    if "ratio" in mix:
        found = Block.join(blocks)
        recounted = plan.encoded.matcher.class_counts(Block(found.tokens, found.offsets, found.supports))
        assert np.array_equal(found.class_counts, recounted)


@pytest.mark.parametrize(("shape", "mix"), TASKS[::2])
def test_cells_hold_the_first_solutions_that_meet_their_xors(shape, mix):
    plan = plan_of(task_of(shape, mix), "native:eflexics", hashing=True)
    code, everything = plan.encoded.code, Block.join(drain(plan.search))
    codes, rng = code.of(everything), np.random.default_rng(1)
    xors = max(0, len(everything).bit_length() - 5)
    cells = Cells(rng.random((5, xors, code.bits)) < 0.5, rng.random((5, xors)) < 0.5)
    found, offsets = plan.search.solve_cells(cells, len(everything), Control())
    first, first_offsets = plan.search.solve_cells(Cells(cells.rows[::-1], cells.parities[::-1]), 3, Control())
    for cell in range(5):
        listed = rows([found.take(slice(*offsets[cell : cell + 2]))])
        assert sorted(listed) == sorted(rows([everything.take(cells.contains(cell, codes))]))
        assert rows([first.take(slice(*first_offsets[4 - cell : 6 - cell]))]) == listed[:3]


@pytest.mark.parametrize("mix", ["", "closed", "long short"])
@pytest.mark.parametrize("shape", SHAPES)
def test_a_part_means_the_same_in_every_form_and_under_any_floor(shape, mix):
    search = plan_of(task_of(shape, mix), "native:eclat").search
    rng, parts, floor = random.Random(1), [None], Floor(SHAPES[shape] * 4 // 3)
    for _ in range(25):
        part = parts.pop(rng.randrange(len(parts)))
        whole = rows(search.solve(part, Control()))
        assert sum(search.solve(part, Control(Form.COUNT))) == len(whole)
        assert Counter(rows(search.solve(part, Control(Form.FAMILIES)))) == Counter(whole)
        assert rows(search.solve(part, Control(floor=floor))) == [row for row in whole if row[1] >= floor.support]
        *_, last = search.solve(part, Control(rng.choice(list(Form)), sharing=True))
        parts += last.parts if isinstance(last, Rest) else [None]


@pytest.mark.parametrize("counted", [False, True])
@pytest.mark.parametrize("sizes", [(), (cm.MinSize(4),), (cm.MaxSize(9),)], ids=repr)
def test_a_table_counts_what_the_branches_list(sizes, counted):
    records = list(dataset("dense"))[:700]
    data = cm.Transactions(records, counts=[1 + number % 5 for number in range(700)] if counted else None)
    search = plan_of(cm.Task(data, cm.MinSupport(0.1), *sizes), "native:eclat").search
    listing, counting = Control(), Control(Form.COUNT)
    assert sum(search.solve(None, counting)) == sum(map(len, search.solve(None, listing)))
    assert counting.statistics["nodes"] < listing.statistics["nodes"]


def widths_of_inner_nodes(shape):
    """The words in a bit vector, or 0 for lists, at the root and at each node below it that has a choice."""
    problem = plan_of(task_of(shape, "closed"), "native:eclat").encoded
    settings = settings_of(problem, classes=0)
    walker = Walker(problem, root_of(problem, settings), settings)
    walker.set_floor(Floor())
    widths = set()
    while walker.advance(COUNT, 2000):
        frames = walker.tree.frames[1 : walker.tree.cursor.depth + 1]
        widths.update(frames["width"][frames["candidates"] > 1].tolist())
    return walker.root.frame["width"][0], widths


def test_sparse_data_starts_with_lists_and_changes_to_vectors():
    at_root, below = widths_of_inner_nodes("sparse")
    assert at_root == 0
    assert {0, 1} <= below


def test_dense_data_has_its_rows_merged():
    at_root, below = widths_of_inner_nodes("dense")
    assert 0 < 3 * min(below) < at_root
