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


def test_a_count_is_not_taken_for_the_name_of_its_column(save):
    path = save("1,a,b\n5,a,c\n2,b\n")
    with pytest.raises(cm.DataError, match=r"line 1: this may be a header or data.*--no-header"):
        cm.read_transactions(path, count_column=1)
    assert cm.read_transactions(path, count_column=1, header=False).counts.tolist() == [1, 5, 2]


@pytest.mark.parametrize("option", ["bins", "cuts"])
def test_ranges_are_those_of_the_repeated_rows(option):
    frame = pd.DataFrame({"age": [1, 2, 3, 4, 5, 6, 7, None, 99], "n": [1, 1, 1, 1, 9, 9, 9, 50, 0]})
    counted = cm.read_transactions(frame, count_column="n", **{option: 2})
    repeated = cm.read_transactions(frame.loc[frame.index.repeat(frame.n)], ignore="n", **{option: 2})
    assert counted.vocabulary == repeated.vocabulary
    assert counted.symbol_supports.tolist() == repeated.symbol_supports.tolist()


def test_a_table_of_frequencies_is_advised_its_count_column(save, command):
    refusal = command("info", save("sex,deck,Freq\nf,top,30\nm,top,10\nf,low,0\nm,low,60\n"))
    shown = command(*refusal.advice[0]).lines
    assert {"count column Freq", "records 3", "total count 100", "70 70.0% sex=m"} <= set(shown)


@pytest.mark.parametrize(
    ("text", "flags", "is_advised"),
    [
        ("a,b,n\n1,0,7\n1,1,2\n", "--format onehot", True),
        ("a,b,n\n1,0,7\n1,0,2\n", "--format onehot", False),
        ("id,item,n\n1,a,7\n1,b,7\n2,a,3\n", "--id id --symbol item", True),
        ("id,item,n\n1,a,7\n1,b,2\n2,a,3\n", "--id id --symbol item", False),
        ("height,weight\n170,70\n180,85\n160,52\n", "--bins 2", False),
    ],
)
def test_info_points_to_a_column_of_counts(save, command, text, flags, is_advised):
    outcome = command("info", "itemsets", save(text), *flags.split())
    assert (outcome.status, any("--count-column" in line for line in outcome.lines)) == (0, is_advised)
