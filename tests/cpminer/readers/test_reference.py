"""The public data sets, against the counts that their README states."""

import re

import numpy as np
import pytest

import cpminer as cm

pytestmark = pytest.mark.filterwarnings("ignore::cpminer.errors.MiningWarning")
ROW = re.compile(r"\| `(.+?)` \| (.+?) \| (\d+) \| (\d+) \| (\d+) \| (\d+) \|")


def read(path, form):
    if form == "long csv":  # the stated counts include items that repeat within a basket
        return cm.read_sequences(path, id=["Member_number", "Date"], symbol="itemDescription")
    if path.parent.name == "sequences":
        return cm.read_sequences(path)
    if form in ("spmf", "cspade"):
        return cm.read_events(path)
    return cm.read_transactions(path, "labelled" if form == "labelled" else None)


def test_every_file_has_its_stated_counts(reference):
    rows = ROW.findall((reference / "data/README.md").read_text())
    assert len(rows) == len(list(reference.glob("data/*/*")))
    for name, form, *counts in rows:
        data = read(reference / "data" / name, form)
        found = [len(data), len(data.vocabulary), len(data.symbols), np.diff(data.offsets).max()]
        assert found == list(map(int, counts)), name


def test_a_matrix_equals_its_labelled_twin(reference):
    matrix = cm.read_transactions(reference / "data/itemsets/hepatitis-matrix.txt")
    twin = cm.read_transactions(reference / "data/itemsets/hepatitis-labelled.txt", "labelled")
    assert (list(matrix), matrix.labels) == (list(twin), twin.labels)


def test_long_groceries(reference):
    path = reference / "data/itemsets/groceries-long.csv.gz"
    data = cm.read_transactions(path, id="Member_number,Date", symbol="itemDescription")
    assert (len(data), len(data.vocabulary)) == (14963, 167)
    assert "tropical fruit" in data[data.ids.index(("1808", "21-07-2015"))]
    assert len(cm.read_events(path, id="Member_number", time="Date").clock.ticks) == 14963
    with pytest.raises(cm.DataError, match=r"--id Member_number .*--id Date.* --symbol itemDescription"):
        cm.read_transactions(path)
