"""The public data sets, against the counts and checksums that the manual states."""

import gzip
import hashlib
import re
from pathlib import Path

import numpy as np
import pytest

import cpminer as cm

pytestmark = pytest.mark.filterwarnings("ignore::cpminer.errors.MiningWarning")
PAGE = (Path(__file__).parents[3] / "docs/reference-data.md").read_text()
ROWS = re.findall(r"\| `(.+?)` \| (.+?)" + r" \| ([\d,]+)" * 4, PAGE)
CHECKSUMS = {name: digest for digest, name in re.findall(r"^([0-9a-f]{64})  (.+)", PAGE, re.MULTILINE)}


def read(path, form):
    if form == "long csv":  # the stated counts include items that repeat within a basket
        return cm.read_sequences(path, id=["Member_number", "Date"], symbol="itemDescription")
    if path.parent.name == "sequences":
        return cm.read_sequences(path)
    if form in ("spmf", "cspade"):
        return cm.read_events(path)
    return cm.read_transactions(path, "labelled" if form == "labelled" else None)


def test_every_listed_file_has_a_checksum():
    assert [name for name, *_ in ROWS] == list(CHECKSUMS) != []


def test_the_folder_holds_exactly_the_listed_files(reference):
    found = {}
    for path in reference.glob("data/*/*"):
        content = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
        found[f"{path.parent.name}/{path.name}"] = hashlib.sha256(content).hexdigest()
    assert found == CHECKSUMS


def test_the_known_answers_have_the_listed_columns(reference):
    header = (reference / "known-answers.csv").read_text().splitlines()[0]
    assert header.split(",") == re.findall(r"^\| `(\w+)` \|", PAGE.partition("## Known answers")[2], re.MULTILINE)


def test_every_file_has_its_stated_counts(reference):
    assert len(ROWS) == len(list(reference.glob("data/*/*")))
    for name, form, *counts in ROWS:
        data = read(reference / "data" / name, form)
        found = [len(data), len(data.vocabulary), len(data.symbols), np.diff(data.offsets).max()]
        assert found == [int(count.replace(",", "")) for count in counts], name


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
