"""Comparisons on counts, utilities and occurrences."""

from pathlib import Path

import pytest

import cpminer as cm
from cpminer.cli.main import run
from cpminer.comparison.fingerprint import Fingerprints


def datasets():
    options = [{}, {"counts": [1, 2]}, {"counts": [2, 1]}, *({"utilities": [[x, 0], [0]]} for x in (1, 2, 0.5))]
    plain = [cm.Sequences(["ab", "b"], **each) for each in options]
    return plain + [data.occurrences() for data in plain]


def test_fingerprints_tell_them_apart():
    def fingerprints(listed):
        return [Fingerprints().of(cm.Task(data)) for data in listed]

    used = datasets()
    for data in used:
        cm.count(cm.Task(data), "plain")
    assert fingerprints(used) == fingerprints(datasets())
    assert len(set(fingerprints(used))) == len(used)


def test_a_journal_refuses_other_utilities():
    first, second = datasets()[3:5]
    cm.compare({"a": cm.Task(first)}, "plain", save="runs.jsonl", timeout=0)
    with pytest.raises(cm.DataError, match="other data"):
        cm.compare({"a": cm.Task(second)}, "plain", save="runs.jsonl", timeout=0)


def test_the_command_agrees_on_all_three(capsys):
    Path("log.csv").write_text("id,item,price,n\n1,a,1.5,3\n1,b,-1,3\n1,a,2,3\n2,b,4,1\n")
    flags = "--id id --utility price --count-column n --occurrences --min-utility 3 --backends plain,sat"
    assert run(["compare", "sequences", "log.csv", *flags.split()]) == 0
    assert "agree on all 4 patterns" in capsys.readouterr().out


def test_wrong_utilities_are_a_disagreement(capsys):
    Path("sales.txt").write_text("1:4:4\n1:5:5\n2:0:0\n")
    assert run(["compare", "itemsets", "sales.txt", "--backends", "plain,faulty:misprices"]) == 1
    output = capsys.readouterr().out
    assert "differ on 1 patterns" in output
    assert "with different utilities" in output
