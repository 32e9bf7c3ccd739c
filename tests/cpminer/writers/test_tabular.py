import sys
from xml.etree import ElementTree

import polars as pl
import pytest

import cpminer as cm
from cpminer.writers.text import printable, spell
from tests.support.cases import random_case
from tests.support.results import AWKWARD_SYMBOLS, nested_lists, singletons, solved

pytestmark = pytest.mark.quick


@pytest.mark.parametrize("kind", ["itemsets", "sequences", "events", "sets"])
def test_frames_hold_the_patterns_and_their_measures(kind):
    for seed in range(12):
        case = random_case(kind, seed)
        patterns = solved(case.task, case.times)
        rows = [
            {"pattern": p.symbols, "support": p.support, "size": p.size, "chi2": p.measure("chi2", "+")}
            for p in patterns
        ]
        options = {"measures": ["size", "support", "chi2"], "label": "+"}
        assert patterns.to_pandas(**options).to_dict("records") == rows
        listed = [row | {"pattern": nested_lists(row["pattern"])} for row in rows]
        assert patterns.to_polars(**options).to_dicts() == listed
        assert patterns.to_arrow(**options).to_pylist() == listed


@pytest.mark.parametrize("dataset", [cm.Transactions, cm.Sequences, cm.EventSequences])
def test_empty_frames_have_their_columns_and_types(dataset):
    empty, full = solved(cm.Task(dataset([]))), solved(cm.Task(dataset(["a"])))
    assert list(empty.to_pandas().columns) == ["pattern", "support"]
    assert empty.to_pandas().dtypes.equals(full.to_pandas().dtypes)
    assert empty.to_polars().schema == full.to_polars().schema
    assert empty.to_arrow().schema == full.to_arrow().schema


@pytest.mark.parametrize(
    ("symbols", "typed"),
    [
        ([10, 20], [10, 20]),
        (["007", "NA"], ["007", "NA"]),
        ([1, "b"], ["1", "b"]),
        ([1, "1"], ["1", "'1'"]),
        ([2**70], [str(2**70)]),
        ([(1, 2), (3, 4)], ["(1, 2)", "(3, 4)"]),
        (["\ud800"], ["\\ud800"]),
    ],
)
def test_pandas_keeps_any_symbol_and_typed_columns_fall_back_to_text(symbols, typed):
    patterns = singletons(symbols)
    assert patterns.to_pandas()["pattern"].tolist() == [(symbol,) for symbol in symbols]
    assert patterns.to_polars()["pattern"].to_list() == [[symbol] for symbol in typed]
    assert patterns.to_arrow()["pattern"].to_pylist() == [[symbol] for symbol in typed]


def test_changing_a_frame_leaves_the_result_alone():
    patterns = singletons("a")
    frame = patterns.to_pandas()
    frame.loc[0, "support"] = 9
    assert patterns[0].support == 1


def test_a_missing_library_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(cm.MissingExtraError, match=r'pyarrow.*"arrow" extra'):
        singletons("a").to_arrow()
    assert singletons("a").to_polars().schema["pattern"] == pl.List(pl.String)


def test_repr():
    patterns = solved(cm.Task(cm.Sequences(["ab", "b"])))
    assert repr(patterns).splitlines() == [
        "3 patterns from brute",
        "support  pattern",
        "      2  b",
        "      1  a",
        "      1  a -> b",
    ]
    assert repr(patterns[:0]) == "0 patterns from brute\nsupport  pattern"
    assert repr(singletons(range(1010))).endswith("\n      1  {9}\n... and 1,000 more")


def test_an_incomplete_result_says_so():
    task = cm.Task(cm.Transactions(["a"]))
    cut, whole = solved(task, stopped_by="timeout"), solved(task)
    assert all("incomplete: timed out" in text for text in (repr(cut), cut._repr_html_()))
    assert "incomplete" not in repr(whole) + whole._repr_html_()
    assert [result.to_pandas().attrs["complete"] for result in (cut, whole)] == [False, True]
    assert [result.to_arrow().schema.metadata[b"complete"] for result in (cut, whole)] == [b"false", b"true"]


@pytest.mark.parametrize("symbol", [symbol for symbol in AWKWARD_SYMBOLS if len(symbol) < 50], ids=ascii)
def test_symbols_stay_text_at_a_prompt_and_in_html(symbol):
    patterns = singletons([symbol])
    lines = repr(patterns).split("\n")
    assert list(map(printable, lines)) == lines
    assert len(lines) == 3
    page = ElementTree.fromstring(patterns._repr_html_())
    assert ["".join(cell.itertext()) for cell in page.iter("td")] == ["1", spell(patterns[0])]
    assert not [text for text in page.itertext() if text.count("$") > 1]
