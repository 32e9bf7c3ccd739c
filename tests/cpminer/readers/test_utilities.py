"""What symbols are worth: in SPMF's files, and in the columns of tables."""

import random
from collections import defaultdict
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

import pytest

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
