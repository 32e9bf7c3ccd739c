"""--occurrences and --min-utility, through the commands."""

import json
from pathlib import Path

import pytest

from cpminer.cli.main import run

PAIRS = "sequences log.txt --occurrences --min-support 2 --max-gap 0 --min-size 2"


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("log.txt").write_text("a b a b a c\n")
    Path("other.txt").write_text("b a b\n")
    Path("sales.txt").write_text("1 2:9:4 5\n1:1:1\n1:1:1\n3:7:7\n")

    def outcome(line, status=0):
        assert run(line.split()) == status
        return capsys.readouterr()

    return outcome


def supports(outcome):
    return {"".join(row["pattern"]): row["support"] for row in map(json.loads, outcome.out.splitlines())}


def test_mine_count_sample_and_apply(command):
    expected = {"ab": 2, "ba": 2, "aba": 2}
    mined = command(f"mine {PAIRS} --to jsonl")
    assert supports(mined) == supports(command(f"sample {PAIRS} -n 60 --seed 1 --to jsonl")) == expected
    assert command(f"count {PAIRS}").out == "3\n"
    Path("saved.jsonl").write_text(mined.out)
    applied = command("apply sequences other.txt --occurrences --max-gap 0 --patterns saved.jsonl --to jsonl")
    assert supports(applied) == {"ab": 1, "ba": 1, "aba": 0}


def test_against_counts_the_occurrences_of_both(command):
    assert supports(command(f"mine {PAIRS} --against other.txt --max-size 2 --to jsonl")) == {"ab": 3, "ba": 3}


def test_rules(command):
    rules = map(json.loads, command(f"rules {PAIRS} --max-size 2 --min-confidence 0.5 --to jsonl").out.splitlines())
    assert [rule["confidence"] for rule in rules] == pytest.approx([1, 2 / 3], abs=1e-4)


def test_transactions_have_none(command):
    assert "applies to sequences and events" in command("mine itemsets log.txt --occurrences", 2).err


@pytest.mark.parametrize("name", ["mine", "count", "rules"])
def test_one_long_record_points_to_occurrences_once(command, name):
    assert command(f"{name} sequences log.txt --min-support 2").err.count("--occurrences") == 1


def test_info(command):
    assert "--occurrences" in command("info log.txt").out
    shown = " ".join(command("info log.txt --occurrences").out.split())
    assert all(fact in shown for fact in ("records 1 ", "longest record 6", "positions 6", "3 50.0% a"))
    assert "--occurrences" not in shown


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("--min-utility 7", {"12": 1, "3": 1}),
        ("--top-k 1 --by utility", {"12": 1}),
        ("--skyline utility,support", {"12": 1, "1": 3}),
    ],
)
def test_utility_needs_no_minimum_support(command, flags, expected):
    outcome = command(f"mine itemsets sales.txt {flags} --to jsonl")
    assert (supports(outcome), outcome.err) == (expected, "")
