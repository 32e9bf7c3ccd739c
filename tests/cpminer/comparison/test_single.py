from dataclasses import replace

import pytest

import cpminer as cm
from cpminer.model.block import Block
from cpminer.solving.run import Run
from tests.support.plain_backend import PlainSearch

pytestmark = pytest.mark.quick
TASK = cm.Task(cm.Transactions(["ab", "ab", "b"]))


def sabotage(monkeypatch, change):
    solve = PlainSearch.solve
    monkeypatch.setattr(
        PlainSearch,
        "solve",
        lambda *call: (change(found) if isinstance(found, Block) else found for found in solve(*call)),
    )


@pytest.mark.parametrize("task", [TASK, cm.PatternSets(TASK, 2)], ids=["itemsets", "sets"])
def test_the_three_back_ends_agree(task):
    comparison = cm.compare(task)
    assert comparison.agree
    assert [len(run.patterns) for run in comparison.runs] == [3, 3, 3]
    assert comparison.runs[1].size["clauses"] > 0
    assert "agree on all 3 patterns" in repr(comparison)


@pytest.mark.parametrize(
    "change, supports",
    [
        (lambda block: block.take(block.supports != 3), []),
        (lambda block: replace(block, supports=block.supports + (block.supports == 3)), [4]),
        (lambda block: Block.join([block, block.take(block.supports == 3)]), [3, 3]),
    ],
    ids=["missing", "wrong support", "repeated"],
)
def test_a_difference_is_listed(change, supports, plain, monkeypatch):
    sabotage(monkeypatch, change)
    comparison = cm.compare(TASK, ["native", plain])
    assert not comparison.agree
    assert [(symbols, list(found.values())) for symbols, found in comparison.differences] == [(("b",), [[3], supports])]


def test_a_timeout_never_counts_as_agreement():
    comparison = cm.compare(TASK, timeout=0)
    assert not comparison.agree
    assert "(unfinished)" in repr(comparison)
    assert "agree" not in repr(comparison)


def test_times_are_not_sizes(monkeypatch):
    statistics = {"seconds": 3.0, "encode_seconds": 1.0, "solver_seconds": 1.5, "other_seconds": 1.0, "conflicts": 7}
    monkeypatch.setattr(Run, "statistics", statistics)
    comparison = cm.compare(TASK, ["plain"])
    [run] = comparison.runs
    assert (run.seconds, run.solve_seconds, run.solver_seconds, run.size) == (3, 2, 1.5, {"conflicts": 7})
    assert run.peak_mb > 10
    assert repr(comparison).splitlines()[1].split()[2:6] == ["1.000", "2.000", "1.500", "3.000"]
