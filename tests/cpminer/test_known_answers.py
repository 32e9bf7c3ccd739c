"""Real data against an independent miner's counts, through the command."""

import csv
import json
import os
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest

import cpminer as cm
from cpminer.cli.main import run


def rows():
    folder = os.environ.get("CPMINER_REFERENCE")
    if not folder:
        return [pytest.param(None, None, marks=pytest.mark.skip("CPMINER_REFERENCE is not set"))]
    with (Path(folder) / "known-answers.csv").open() as file:
        return [
            pytest.param(row, backend, id=f"{backend} {Path(row['file']).name} {row['flags']}")
            for row in csv.DictReader(file)
            for backend in backends_for(row)
        ]


def backends_for(row):
    name = Path(row["file"]).name
    if row["kind"] == "itemsets":
        return ["native", "native:matrix", *(["sat", "asp"] if name.startswith(("vote", "mushroom", "chess")) else [])]
    is_small = int(row["patterns"]) <= 1000 and name.startswith(("unix-users-pos", "iprg-neg", "jmlr"))
    return ["native", *(["sat", "asp"] if is_small else [])]


@pytest.mark.parametrize("row, backend", rows())
def test_the_count_and_the_sum_of_supports(row, backend, reference, capsys):
    path = str(reference / "data" / row["file"])
    assert run(["mine", row["kind"], path, *row["flags"].split(), "--backend", backend, "--to", "jsonl"]) == 0
    found = [json.loads(line) for line in capsys.readouterr().out.splitlines()]
    assert len({tuple(line["pattern"]) for line in found}) == len(found) == int(row["patterns"])
    assert sum(line["support"] for line in found) == int(row["support_sum"])


@pytest.mark.parametrize(
    "arguments, count",
    [
        ("sequences sequences/fifa.txt.gz --min-support 10%", 40_642),
        ("itemsets itemsets/connect.dat.gz --min-support 12026", 9_158_068_637),
        *(
            (f"events formats/context-prefixspan.txt --min-support 2 --backend {name}", 53)
            for name in ("native", "sat", "asp")
        ),
    ],
)
def test_counts(arguments, count, reference, capsys, monkeypatch):
    monkeypatch.chdir(reference / "data")
    assert run(["count", *arguments.split()]) == 0
    assert capsys.readouterr().out == f"{count}\n"


LEVIATHAN = "more-data/utility/leviathan-sequence-utility.txt.gz"


def more_rows():
    folder = os.environ.get("CPMINER_REFERENCE")
    if not folder:
        return [pytest.param(None, marks=pytest.mark.skip("CPMINER_REFERENCE is not set"))]
    with (Path(folder) / "more-answers.csv").open() as file:
        return [
            pytest.param(row, id=f"{Path(row['file']).name} {row['flags']}")
            for row in csv.DictReader(file)
            if ("--min-utility" in row["flags"] or "--occurrences" in row["flags"]) and row["file"] != LEVIATHAN
        ]


@pytest.mark.parametrize("row", more_rows())
def test_utilities_and_occurrences(row, reference, tmp_path):
    output = tmp_path / "found.csv"
    flags = [*row["flags"].split(), *["--measure", "utility"] * bool(row["utility_sum"]), "--output", str(output)]
    assert run([row["command"], row["kind"], str(reference / row["file"]), *flags]) == 0
    with output.open() as file:
        names, *found = csv.reader(file)
    columns = dict(zip(names, zip(*found, strict=True), strict=True))
    assert len(set(columns["pattern"])) == len(found) == int(row["rows"])
    for name in ("support", "utility"):
        if expected := row[f"{name}_sum"]:
            assert sum(map(Decimal, columns[name])) == Decimal(expected)


def test_leviathan_has_more_rich_sequences_than_husp_sp_lists(reference):
    """The table has HUSP-SP's 15,436. Here are 17 more, and each reaches the minimum by the plain definition."""
    found = cm.mine(cm.Task(cm.read_sequences(reference / LEVIATHAN), cm.MinUtility(5995)))
    assert len(set(found)) == len(found) == 15_453
    by_prefix = np.array(sorted(range(len(found)), key=list(found._block).__getitem__))  # shared ones are matched once
    block = replace(found._block.take(by_prefix), utilities=None)
    assert found._matcher.utilities(block).min() == 5995
