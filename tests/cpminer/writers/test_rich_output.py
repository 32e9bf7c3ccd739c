"""What tables, files, pages and pictures show of utilities, counts and occurrences."""

import copy
import csv
import json
import pickle
import random
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import cpminer as cm
from cpminer.cli.main import run
from cpminer.model import matching
from cpminer.model.block import Block
from cpminer.model.matching import Matcher, without_records
from cpminer.solving.finishing import _foremost
from cpminer.writers.decimals import exactly
from cpminer.writers.matches import write_matches
from tests.support import pages

SALES = cm.Transactions(["ab", "a", "c"], "xyy", counts=[1, 10**11, 3], utilities=[[0.1, 0.2], [12347.01], [-0.05]])
START = datetime(2024, 3, 1, 9)
LOG = cm.Sequences(
    ["x" * 50 + "axb" + "x" * 50, "ab"],
    ids=["web 1", "db"],
    times=[[START + timedelta(minutes=at) for at in range(length)] for length in (103, 2)],
).occurrences()


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def mined(data, *constraints):
    return cm.mine(cm.Task(data, *constraints), "sat")


def written(result, to, **options):
    result.write("out", to, **options)
    return Path("out").read_text().splitlines()


def test_files_have_every_digit_of_a_utility():
    patterns = mined(SALES, cm.MinUtility(-1))
    assert written(patterns, "spmf") == [
        "a #SUP: 100000000001 #UTIL: 1234701000000000.1",
        "a b #SUP: 1 #UTIL: 0.3",
        "b #SUP: 1 #UTIL: 0.2",
        "c #SUP: 3 #UTIL: -0.15",
    ]
    expected = list(map(Decimal, ["1234701000000000.1", "0.3", "0.2", "-0.15"]))
    assert [json.loads(line, parse_float=Decimal)["utility"] for line in written(patterns, "jsonl")] == expected
    assert [Decimal(row["utility"]) for row in csv.DictReader(written(patterns, "csv"))] == expected
    for header, *rows in (written(patterns, "table"), repr(patterns).splitlines()[1:]):
        assert [row.split()[2] for row in rows] == ["1234701000000000.10", "0.30", "0.20", "-0.15"]
        assert {row.index("{") for row in rows} == {header.index("pattern")}
    assert patterns.to_pandas()["utility"].tolist() == list(map(float, expected))


@pytest.mark.parametrize(
    "units, scale, text",
    [(300, 1, "300"), (3000, 100, "30.0"), (0, 8, "0.0"), (-1, 8, "-0.125"), (1, 10**9, "0.000000001")],
)
def test_a_utility_takes_the_fewest_digits(units, scale, text):
    assert exactly(units, scale) == text


def test_thirds_are_written_as_floats():
    patterns = mined(cm.Transactions(["a"], utilities=[[Fraction(1, 3)]]))
    assert written(patterns, "spmf") == [f"a #SUP: 1 #UTIL: {1 / 3}"]
    assert written(patterns, "table")[1].split() == ["1", "0.3333", "{a}"]


def test_many_negative_utilities_are_not_taken_from_a_table_of_counts():
    block = Block(np.zeros(99, np.int32), np.arange(100), np.ones(99, np.int64), utilities=np.resize([-1, 2, 0], 99))
    patterns = cm.Patterns(block, Matcher(cm.Transactions(["a"], utilities=[[1]])), backend="")
    assert [line.split()[-1] for line in written(patterns, "spmf")] == ["-1", "2", "0"] * 33


def test_a_pattern_knows_its_utility_without_its_records():
    patterns = mined(SALES, cm.MinUtility(-1))[1:]
    lean = pickle.loads(pickle.dumps(cm.Patterns(*without_records(patterns._block, patterns._matcher), backend="")))
    for rows in (patterns, lean, pickle.loads(pickle.dumps(list(lean))), list(map(copy.copy, lean))):
        assert [pattern.utility for pattern in rows] == [rows[row].measure("utility") for row in range(3)]
        assert [pattern.utility for pattern in rows] == [0.3, 0.2, -0.15]
    assert written(lean, "spmf") == written(patterns, "spmf")
    assert [pattern.utility for pattern in patterns.on(cm.Transactions(["ab"], utilities=[[1, 2]]))] == [3, 2, 0]
    assert [pattern.utility for pattern in patterns.on(cm.Transactions(["ab"]))] == [None] * 3


@pytest.mark.parametrize("kind", [cm.Transactions, cm.Sequences, cm.EventSequences])
def test_patterns_made_together_are_those_made_one_by_one(kind, monkeypatch):
    monkeypatch.setattr(matching, "_ROWS_AT_ONCE", 3)
    patterns = mined(kind([[(1, 2, 3), (2,), (1, 3)], [(2,), (1, 3)]]))
    for row, pattern in enumerate(patterns):
        alone = patterns[row]
        assert (pattern, hash(pattern), pattern._tokens) == (alone, hash(alone), patterns._block[row])
    assert row == len(patterns) - 1 > 3


def test_a_higher_ranking_constraint_keeps_its_order():
    data = cm.Transactions(["a", "a", "b"], utilities=[[1], [1], [5]])
    assert [pattern[0] for pattern in mined(data, cm.MinScore("utility", 1))] == ["b", "a"]
    assert [pattern[0] for pattern in mined(data, cm.MinUtility(1), cm.TopK(2))] == ["a", "b"]


def test_the_command_shows_the_richest_first(capsys):
    Path("in.csv").write_text("basket,item,price\n1,a,1\n2,a,1\n3,b,5\n4,c,3\n")
    flags = "--id basket --symbol item --utility price --min-utility 1 --backend sat"
    command = ["mine", "itemsets", "in.csv", *flags.split()]
    assert run(command) == 0
    assert [line.split()[-1] for line in capsys.readouterr().out.splitlines()] == ["pattern", "{b}", "{c}", "{a}"]
    assert run([*command, "--sort", "--to", "spmf"]) == 0
    assert [line[0] for line in capsys.readouterr().out.splitlines()] == ["b", "c", "a"]
    assert run([*command, "-o", "page.html"]) == 0
    assert pages.numbers(pages.content("page.html"), "utility") == [5, 3, 2]


def test_the_foremost_patterns_are_found_among_huge_supports():
    rng = random.Random(0)
    supports = [[rng.choice([1, 2, 3, 10**14 + rng.randrange(3)]) for _ in range(7)] for _ in range(9)]
    blocks = [Block.of([[0]] * 7, some) for some in supports]
    for most in (1, 5, 30, 100):
        chosen = _foremost(blocks, lambda block: -block.supports, most)
        assert chosen.supports.tolist() == sorted(np.ravel(supports).tolist(), reverse=True)[:most]


def test_shares_and_captions_refer_to_the_counts():
    patterns, total = mined(SALES).sorted(), 10**11 + 4
    assert patterns.measure("share").tolist() == [support / total for support in (10**11 + 1, 3, 1, 1)]
    assert patterns.measure("class_counts")[0].tolist() == [1, 10**11]
    patterns.write("page.html", examples=3)
    page = pages.content("page.html")
    assert (page["records"], dict(page["facts"])["Classes"]) == (total, "y (100,000,000,003), x (1)")
    assert [page["examples"]["records"][str(at)]["count"] for at, _ in page["examples"]["rows"]["0"]] == [1, 10**11]
    figure = patterns.plot()
    assert figure.get_suptitle() == f"4 patterns in {total:,} records"
    assert figure.axes[0].texts[1].get_text() == "3, utility -0.15"
    assert patterns.plot("tilings").axes[0].get_ylim() == (total, 0)


def test_matches_name_the_sequence_the_positions_and_the_times():
    patterns = mined(LOG, cm.Regex("a b"), cm.MaxGap(1))
    for name in ("m.jsonl", "m.csv", "m.spmf", "m.parquet"):
        assert write_matches([patterns._block], patterns._matcher, name) == 1
        assert [pattern.symbols for pattern in cm.read_patterns(name, LOG)] == [("a", "b")]
    times = [[START + timedelta(minutes=at) for at in row] for row in ([50, 52], [0, 1])]
    assert patterns[0].times == {("web 1", 50): tuple(times[0]), ("db", 0): tuple(times[1])}
    row = {"pattern": ["a", "b"], "support": 2, "embeddings": [[0, 2], [0, 1]], "positions": [[50, 52], [0, 1]]}
    as_json = row | {"cover": [["web 1", 50], ["db", 0]], "times": [[at.isoformat() for at in two] for two in times]}
    assert json.loads(Path("m.jsonl").read_text()) == as_json
    [cells] = csv.DictReader(Path("m.csv").read_text().splitlines())
    assert {name: json.loads(cell) for name, cell in cells.items()} == as_json
    assert Path("m.spmf").read_text() == 'a -1 b -1 #SUP: 2 #SID: "web\\u00201":50 db:0\n'
    parquet, cover = (
        pytest.importorskip("pyarrow.parquet"),
        [{"id": "web 1", "position": 50}, {"id": "db", "position": 0}],
    )
    assert parquet.read_table("m.parquet").to_pylist() == [row | {"cover": cover, "times": times}]
    assert write_matches([], patterns._matcher, "none.parquet") == 0
    assert parquet.read_schema("none.parquet") == parquet.read_schema("m.parquet")


@pytest.mark.parametrize(
    "times, shown", [([1, 2], (1, 2)), ([0.1, 2], (0.1, 2)), ([timedelta(0), timedelta(1)], (0, 86400))]
)
def test_times_that_are_no_dates_stay_numbers(times, shown):
    assert mined(cm.Sequences(["ab"], times=[times]), cm.MinSize(2))[0].times == {0: shown}


def test_times_need_a_clock():
    with pytest.raises(cm.TaskError, match="no times"):
        assert mined(cm.Sequences(["a"]))[0].times


def test_a_page_shows_an_occurrence_in_a_stretch_of_its_sequence():
    mined(LOG, cm.Regex("a b"), cm.MaxGap(1)).write("page.html", examples=2)
    page = pages.content("page.html")
    assert (page["unit"], page["records"]) == ("position", 105)
    assert page["examples"]["rows"] == {"0": [[0, [[50, 0, 0], [52, 1, 0]]], [1, [[0, 0, 0], [1, 1, 0]]]]}
    web = page["examples"]["records"]["0"]
    assert (web["id"], web["length"], sorted(map(int, web["events"]))) == ("web 1", 103, list(range(47, 56)))
    assert web["times"] == {"50": "2024-03-01 09:50:00", "52": "2024-03-01 09:52:00"}


@pytest.mark.parametrize("bound", [cm.MinGap(2), cm.MaxGap(2), cm.MaxSpan(5)])
def test_examples_are_the_first_occurrences_however_far_they_reach(bound):
    data = cm.Sequences(["aaaxxbaaabaabb"]).occurrences()
    patterns = mined(data, bound, cm.MaxSize(3))
    patterns.write("page.html", examples=1)
    for row, [(_, marks)] in pages.content("page.html")["examples"]["rows"].items():
        (_, start), embedding = next(iter(patterns[int(row)].embeddings.items()))
        assert [at for at, _, _ in marks] == [start + at for at in embedding]
