"""What symbols are worth: in SPMF's files, and in the columns of tables."""

import random
from collections import defaultdict
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from pyarrow import parquet
from scipy import sparse

import cpminer as cm

pytestmark = pytest.mark.filterwarnings("error")
SALES = {"id": "id", "symbol": "item", "utility": "qty,price"}


def worths(data):
    """For each record, its events as mappings from symbols to utilities."""
    units, scale = data._utilities
    pairs = [(data.vocabulary[id_], Fraction(int(each), scale)) for id_, each in zip(data.symbols, units, strict=True)]
    events = [dict(pairs[start:stop]) for start, stop in pairwise(data.event_offsets)]
    return [events[start:stop] for start, stop in pairwise(data.record_events)]


def test_transactions_of_spmf(save):
    data = cm.read_transactions(save("@ITEM=7=tea\n7 2 7:1.6:4 -2.5 0.1\n2 3 : 3 : 3 -1\n"))
    assert worths(data) == [[{"tea": Fraction("4.1"), "2": -2.5}], [{"2": 3, "3": -1}]]


def test_sequences_of_spmf(save):
    data = cm.read_events(save("# [a]\n7[4] 2[1] -1 2[-6] -1 -2  SUtility:-1\n-2 SUtility: 0\n2[.5] -1 -2\n"))
    assert worths(data) == [[{"7": 4, "2": 1}, {"2": -6}], [], [{"2": 0.5}]]


@pytest.mark.parametrize("text", ["1:4:4\n1 2:8:4 5\n", "1[4] -1 -2\n1[4] -1 2[5] -1 -2 SUtility:8\n"])
def test_a_wrong_total_is_pointed_out(save, text):
    with pytest.warns(cm.MiningWarning, match="line 2: the total is 8, but the utilities add up to 9"):
        assert worths(cm.read_sequences(save(text)))[1] == [{"1": 4}, {"2": 5}]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2:9:4 5\n1 2:9:4\n", "expected items, a colon"),
        ("1 2:9:4 5\n1 2\n", "expected items, a colon"),
        ("1 2:9:4 5\n1:9:x\n", '"x" is not a number'),
        ("1[5] -1 -2 SUtility:5\n1 -1 -2\n", r'"1" is not of the form item\[utility\]'),
        ("1[5] -1 -2\n1[x] -1 -2\n", r'"\[x\]" is not a number'),
        ("1[5] -1 -2\n1[5 -1 -2\n", r'"\[5" is not a number'),
        ("1[5] -1 -2\n-1[5] -1 -2\n", "the utility .* follows no item"),
        ("1[5] -1 -2 SUtility:5\n[5] -1 -2\n", "the utility .* follows no item"),
        ("1[5] -1 -2\n1[5] -1 -2 SUtility:x\n", 'the total "x" is not a number'),
    ],
)
def test_a_bad_line_of_spmf_is_located(save, text, message):
    with pytest.raises(cm.DataError, match=f"line 2: {message}"):
        cm.read_events(save(text))


@pytest.mark.parametrize("seed", range(60))
def test_utilities_follow_their_rows_into_sessions_and_runs(save, seed):
    rng = random.Random(seed)
    reader, collapses = [cm.read_transactions, cm.read_sequences, cm.read_events][seed % 3], seed % 6 > 3
    rows = [
        (rng.choice("uv"), rng.randrange(12), rng.choice("aab"), rng.randint(-2, 3), Decimal(rng.randrange(999)) / 100)
        for _ in range(rng.randint(1, 25))
    ]
    records, last = [], (None, 0)
    for user, time, item, quantity, price in sorted(rows, key=lambda row: row[:2]):
        if user != last[0] or time - last[1] > 2:
            records.append([defaultdict(Fraction)])
        elif reader is cm.read_sequences or (reader is cm.read_events and time != last[1]):
            records[-1].append(defaultdict(Fraction))
        records[-1][-1][item] += Fraction(quantity * price)
        last = user, time
    for record in records if collapses else ():
        for place in reversed(range(1, len(record))):
            if record[place].keys() == record[place - 1].keys():
                for item, worth in record.pop(place).items():
                    record[place - 1][item] += worth
    path = save("id,t,item,qty,price\n" + "".join(",".join(map(str, row)) + "\n" for row in rows))
    assert worths(reader(path, time="t", session_gap=2, collapse_repeats=collapses, **SALES)) == records


def test_text_does_not_pass_through_floats(save):
    data = cm.read_transactions(save("id;item;qty;price\n1;a;-1;1.234.567.890.123.456,7\n"), **SALES)
    assert worths(data) == [[{"a": -Fraction("1234567890123456.7")}]]


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("$2", r'the utility "\$2" in column "price" is not a number'),
        ("1e999", 'the utility "1e999" in column "price" is not a number'),
        ("", 'column "price" has no utility'),
        ('"1,234"', 'the number "1,234" in column "price" is ambiguous; give --decimal'),
    ],
)
def test_a_bad_utility_is_located(save, cell, message):
    with pytest.raises(cm.DataError, match=f"data.txt, line 3: {message}"):
        cm.read_transactions(save(f"id,item,qty,price\n1,a,1,2\n1,b,1,{cell}\n"), **SALES)


def test_a_row_without_a_symbol_needs_no_utility(save):
    with pytest.warns(cm.MiningWarning, match="no symbol here"):
        data = cm.read_transactions(save("id,item,qty,price\n1,,,n/a\n1,b,3,2\n"), **SALES)
    assert worths(data) == [[{"b": 6}]]


@pytest.mark.parametrize("layout", ["baskets", "states", "onehot", "categorical"])
def test_a_layout_without_utilities_says_so(save, layout):
    with pytest.raises(cm.DataError, match=f"the {layout} layout has none"):
        cm.read_transactions(save("a,b,price\n1,0,2\n0,1,3\n"), layout, utility="price")


COLUMNS = {"id": [1, 2, 1, 1], "item": list("abba"), "qty": [6, -1, 0, 1], "price": [2.55, 0.1, 7.0, 0.2]}
WORTHS = [[{"a": Fraction("15.5"), "b": 0}], [{"b": Fraction("-0.1")}]]


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame, pa.table])
@pytest.mark.parametrize("number", [float, str, lambda price: Decimal(str(price))])
def test_frames(frame, number):
    assert (
        worths(cm.read_transactions(frame(COLUMNS | {"price": list(map(number, COLUMNS["price"]))}), **SALES)) == WORTHS
    )


def test_files_that_have_types(save, tmp_path):
    frame, book = pd.DataFrame(COLUMNS), openpyxl.Workbook()
    parquet.write_table(pa.table(frame.astype({"price": "float32"})), tmp_path / "t.parquet")
    for row in [list(frame), *frame.assign(price=np.nextafter(frame.price, 9)).values.tolist()]:
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    for path in (tmp_path / "t.parquet", tmp_path / "t.xlsx", save(frame.to_json(orient="records", lines=True))):
        assert worths(cm.read_transactions(path, **SALES)) == WORTHS


def test_xes(save):
    event = '<event><string key="concept:name" value="{}"/><float key="cost" value="{}"/></event>'.format
    traces = f'<trace><int key="n" value="4"/>{event("a", 1.1)}{event("b", -2)}</trace>'
    path = save(f'<log>{traces}<trace><int key="n" value="2"/></trace></log>')
    with pytest.warns(cm.MiningWarning, match="no symbol here"):
        data = cm.read_sequences(path, utility="cost", count_column="case:n")
    assert (worths(data), data.counts.tolist()) == ([[{"a": Fraction("1.1")}, {"b": -2}], []], [4, 2])


@pytest.mark.parametrize(
    "text",
    [
        '{"item": ["a", null, "b"], "qty": [2, null, -1], "price": [0.1, null, 3]}\n{"item": []}\n',
        'item,qty,price,note\n"a,b","2,-1","0.1,3"\n,,,x\n',
        "item;qty;price;note\na b;2 -1;0,1 3\n;;;x\n",
    ],
)
def test_lists_beside_lists(save, text):
    data = cm.read_sequences(save(text), "lists", symbol="item", utility="qty,price")
    assert worths(data) == [[{"a": Fraction("0.2")}, {"b": -3}], []]


def test_lists_of_events_must_have_one_shape():
    def read(items, prices):
        return cm.read_events(pd.DataFrame({"items": [items], "price": [prices]}), utility="price")

    assert worths(read([["b", "a"], "c"], [[1, 2], 3])) == [[{"a": 2, "b": 1}, {"c": 3}]]
    with pytest.raises(cm.DataError, match=r'row 0: column "price" needs a number .* has 1 \+ 2 for 2 \+ 1'):
        read([["b", "a"], "c"], [[1], [2, 3]])
    with pytest.raises(cm.DataError, match="a set has no order"):
        read([{"b", "a"}], [[1, 2]])


@pytest.mark.parametrize(
    "form",
    [np.array, pd.DataFrame, sparse.csr_array, lambda cells: pd.DataFrame(cells).astype(pd.SparseDtype(float, 0))],
)
def test_a_table_of_quantities_keeps_its_returns(form):
    data = cm.read_transactions(form([[0, 0.1, -2], [3, np.nan, 0.25]]), "quantities")
    assert worths(data) == [[{1: Fraction("0.1"), 2: -2}], [{0: 3, 2: 0.25}]]


def test_the_quantities_of_one_id_add_up(save):
    data = cm.read_transactions(save("id,tea,jam\nx,1,NA\ny,0,2\nx,-3,0.5\n"), "quantities", id="id")
    assert worths(data) == [[{"tea": -2, "jam": 0.5}], [{"jam": 2}]]


def test_a_file_of_spmf_needs_no_flag(save):
    with pytest.raises(cm.DataError, match="read without --utility"):
        cm.read_transactions(save("1 2:9:4 5\n"), utility="price")


def test_info_advises_utilities_and_sums_them(save, command):
    arguments = "info", save("id,item,Qty,UnitPrice,n\n1,a,3,0.1,10\n1,b,-1,2,10\n"), "--id", "id", "--symbol", "item"
    assert any("give --utility Qty,UnitPrice with" in line for line in command(*arguments).lines)
    shown = command(*arguments, "--utility", "Qty,UnitPrice", "--count-column", "n").lines
    assert {"total utility -17", "negative utilities 1, which add up to -20"} <= set(shown)
    assert "worth a look" not in shown
