from dataclasses import replace

import pytest

import cpminer as cm
from cpminer.cli.main import run
from cpminer.model.block import Block
from tests.support.plain_backend import PlainSearch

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


def test_the_command_exits_with_1_on_a_difference(plain, monkeypatch, tmp_path, capsys):
    sabotage(monkeypatch, lambda block: block.take(block.supports != 3))
    (tmp_path / "b.txt").write_text("a b\na b\nb\n")
    assert run(["compare", "itemsets", str(tmp_path / "b.txt"), "--backends", "asp,plain"]) == 1
    assert "plain:levelwise absent" in capsys.readouterr().out


def test_a_timeout_never_counts_as_agreement():
    comparison = cm.compare(TASK, timeout=0)
    assert not comparison.agree
    assert "(unfinished)" in repr(comparison)
    assert "agree" not in repr(comparison)
