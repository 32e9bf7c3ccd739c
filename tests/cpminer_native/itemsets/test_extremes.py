"""Families and cells beyond 64 bits, deep and wide trees, and real data at low support."""

import subprocess
import sys
from itertools import islice
from math import comb

import numpy as np
import pytest

import cpminer as cm
from cpminer.backends.interface import Control, Form, Rest
from cpminer.model.code import Cells
from tests.support.contract import drain, plan_of, rows

ECLAT = "native:eclat"


def one_basket(items, *constraints):
    return cm.Task(cm.Transactions([range(items)]), *constraints)


def test_a_count_goes_beyond_64_bits():
    assert cm.count(one_basket(70), ECLAT) == 2**70 - 1
    assert cm.count(one_basket(70, cm.Contains(5), cm.Excludes(6)), ECLAT) == 2**68
    assert cm.count(one_basket(90, cm.MinSize(30), cm.MaxSize(50)), ECLAT) == sum(comb(90, n) for n in range(30, 51))
    assert [len(pattern.symbols) for pattern in cm.mine(one_basket(70, cm.Closed()), ECLAT)] == [70]


def test_a_huge_family_is_a_few_rows():
    blocks = drain(plan_of(one_basket(70), ECLAT).search, Form.FAMILIES)
    assert sorted(spare for block in blocks for spare in block.spare.tolist()) == list(range(70))


def test_a_huge_family_is_streamed_and_handed_back():
    search = plan_of(one_basket(70, cm.MinSize(30)), ECLAT).search
    control, listed = Control(), 0
    for found in search.solve(None, control):
        if not isinstance(found, Rest):
            assert found.sizes.min(initial=30) >= 30
            listed += len(found)
            control.sharing = listed > 100_000
    left = sum(sum(search.solve(part, Control(Form.COUNT))) for part in found.parts)
    assert listed + left == sum(comb(70, size) for size in range(30, 71))


def test_patterns_fill_many_blocks_without_loss():
    patterns = cm.mine(one_basket(18), ECLAT, jobs=2)._block
    masks = np.add.reduceat(1 << patterns.tokens, patterns.offsets[:-1])
    assert np.array_equal(np.sort(masks), np.arange(1, 2**18))
    assert np.count_nonzero(np.diff(patterns.tokens) <= 0) < len(patterns)


def test_a_deep_tree_outgrows_its_first_stacks():
    data = cm.Transactions([[item for item in range(60) if item != gap] for gap in range(60)])
    task = cm.Task(data, cm.MinSize(58))
    assert {len(pattern.symbols) + pattern.support for pattern in cm.mine(task, ECLAT)} == {60}
    assert cm.count(task, ECLAT) == comb(60, 58) + comb(60, 59)


@pytest.fixture(scope="module")
def singletons():
    return cm.Transactions([item] for item in range(200_000))


@pytest.mark.parametrize(("support", "expected"), [(1, 200_000), (2, 0)])
@pytest.mark.parametrize("condensed", [(), (cm.Closed(),), (cm.Maximal(),), (cm.Free(),)])
def test_many_items_need_no_matrix(singletons, support, expected, condensed):
    assert cm.count(cm.Task(singletons, cm.MinSupport(support), *condensed), ECLAT) == expected


def test_the_best_patterns_come_before_a_huge_rare_family():
    data = cm.Transactions([range(70)] + [[0, 1]] * 5)
    assert [pattern.symbols for pattern in cm.mine(cm.Task(data, cm.TopK(3)), ECLAT)] == [(0,), (1,), (0, 1)]


@pytest.mark.parametrize(("items", "xors"), [(67, 64), (68, 65), (140, 137)])
def test_every_xor_of_a_large_cell_propagates(items, xors):
    plan = plan_of(one_basket(items), "native:eflexics", hashing=True)
    rng = np.random.default_rng(items)
    independent = np.eye(xors, items, dtype=bool) | np.triu(rng.random((3, xors, items)) < 0.5)
    cells = Cells(np.logical_xor.accumulate(independent, axis=1), rng.random((3, xors)) < 0.5)
    found, offsets = plan.search.solve_cells(cells, 100, Control())
    assert offsets.tolist() == [0, 8, 16, 24]
    assert len(set(found)) == 24
    for cell in range(3):
        assert cells.contains(cell, plan.encoded.code.of(found))[8 * cell : 8 * cell + 8].all()


def test_cells_overflow_a_batch_and_its_hits():
    search = plan_of(one_basket(7), "native:eflexics", hashing=True).search
    found, offsets = search.solve_cells(Cells(np.zeros((1100, 0, 7), bool), np.zeros((1100, 0), bool)), 500, Control())
    assert set(np.diff(offsets).tolist()) == {127}
    assert len(set(rows([found.take(slice(127))]))) == 127
    assert np.array_equal(found.tokens, np.tile(found.take(slice(127)).tokens, 1100))


def test_a_stopped_search_ends():
    search = plan_of(one_basket(70), ECLAT).search
    control = Control()
    blocks = search.solve(None, control)
    assert sum(map(len, islice(blocks, 3))) > 0
    control.stopped = True
    assert list(blocks) == []
    assert not len(search.solve_cells(Cells(np.zeros((1, 0, 70), bool), np.zeros((1, 0), bool)), 2**70, control)[0])


def test_too_many_classes_are_left_to_the_filter():
    data = cm.Transactions([[number % 2, 2] for number in range(40)], labels=range(40))
    patterns = cm.mine(cm.Task(data, cm.MinRatio(0.05, 1)), ECLAT)
    assert {pattern.symbols for pattern in patterns} == {(1,), (1, 2)}


def test_asking_what_is_encoded_loads_no_compiler():
    code = "import sys, cpminer_native.itemsets.engine; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize(
    ("name", "constraints", "expected"),
    [
        ("connect", [cm.MinSupport(12026)], 9_158_068_637),
        ("connect", [cm.MinSupport(12026), cm.Maximal()], 42_845),
        ("chess", [cm.MinSupport(1279), cm.Closed()], 1_361_157),
        ("retail", [cm.MinSupport(9)], 240_852),
        ("retail", [cm.MinSupport(9), cm.Closed()], 189_077),
        ("retail", [cm.MinSupport(9), cm.Maximal()], 75_200),
    ],
)
def test_counts_at_low_support_are_those_of_pyfim(reference, name, constraints, expected):
    data = cm.read_transactions(reference / "data" / "itemsets" / f"{name}.dat.gz")
    assert cm.count(cm.Task(data, *constraints), ECLAT, jobs=2) == expected
