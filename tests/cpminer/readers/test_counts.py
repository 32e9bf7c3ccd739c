"""A column that says how many records each stands for."""

import pandas as pd
import pytest

import cpminer as cm

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("id,item,n\n2,b,1\n1,a,3\n3,c,0\n1,b,3.0\n", {"id": "id"}),
        ("n,Item1,Item2\n3,a,b\n1,b\n0,c\n", {}),
        ("a,b,c,n\n1,1,0,3\n0,1,0,1\n0,0,1,0\n", {}),
        ("n,items\n3,a b\n1,b\n0,c\n", {"format": "lists"}),
        ("n,Jan,Feb\n3,a,b\n1,b,b\n0,c,c\n", {"format": "states"}),
        ('{"items": ["a", "b"], "n": 3}\n{"items": ["b"], "n": 1e0}\n', {}),
    ],
)
def test_every_layout_takes_counts(save, text, options):
    data = cm.read_transactions(save(text), count_column="n", **options)
    assert (list(data), data.counts.tolist()) == ([("a", "b"), ("b",)], [3, 1])


def test_the_counts_of_a_frame_are_not_repeated_rows():
    frame = pd.DataFrame({"sex": ["f", "m"], "n": [10.0**12, 2.0]})
    data = cm.read_transactions(frame, "categorical", count_column="n")
    assert (list(data), data.total_count) == ([("sex=f",), ("sex=m",)], 10**12 + 2)


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("-2", 'the count "-2" in column "n" is negative'),
        ("2.5", 'the count "2.5" in column "n" is not whole'),
        ("1e-30", 'the count "1e-30" in column "n" is not whole'),
        ("1e30", 'the count "1e30" in column "n" is above 10'),
        ("many", 'the count "many" in column "n" is not a number'),
        ("", 'column "n" has no count'),
        ("3", 'the count 3 in column "n" differs from 2 on line 2, which is of the same record'),
    ],
)
def test_a_bad_count_is_located(save, cell, message):
    with pytest.raises(cm.DataError, match=f"data.txt, line 4: {message}"):
        cm.read_sequences(save(f"id,item,n\n1,a,2\n2,a,1\n1,b,{cell}\n"), id="id", count_column="n")


def test_counts_that_are_too_large_in_all_name_the_file(save):
    with pytest.raises(cm.DataError, match=r"data\.txt: the counts add up to more"):
        cm.read_transactions(save("id,item,n\n1,a,1e15\n2,a,1\n"), id="id", count_column="n")


def test_a_share_is_one_of_the_counts(save, command):
    path = save("id,item,n\n1,a,95\n2,b,4\n3,c,1\n")
    flags = "--id id --count-column n --min-support 4% --sort --to spmf"
    assert command("mine", "itemsets", path, *flags.split()).lines == ["a #SUP: 95", "b #SUP: 4"]
