"""The text formats of mining tools."""

import re

import pytest

import cpminer as cm

pytestmark = [pytest.mark.quick, pytest.mark.filterwarnings("error")]
CP4IM = "@relation r\n\n@0:\tsize = big\n@1:\tred\n@2:\tnever\n@class:\t1='a'\t 0={'b'}\n@data\n\n0 1 1\n1 0\n"
CSPADE = "2 15 2 A B\n1 20 1 C\n1 10 2 D C\n"


def test_symbols_stay_text(save):
    assert list(cm.read_sequences(save("007 7 NA 7\n\n#tag nan\n"))) == [("007", "7", "NA", "7"), ("#tag", "nan")]


def test_an_item_repeated_in_a_transaction_counts_once(save):
    assert list(cm.read_transactions(save("a a b\nb\n"))) == [("a", "b"), ("b",)]


def test_an_empty_file_has_no_records(save):
    assert [len(read(save(""))) for read in (cm.read_transactions, cm.read_sequences, cm.read_events)] == [0, 0, 0]


def test_many_distinct_words_keep_their_spelling(save):
    records = [tuple(f"{number * 7919 % 50021:x}" for number in range(row, row + 40)) for row in range(0, 150000, 40)]
    records[2000] += ("longer-than-eight-bytes",)
    assert list(cm.read_sequences(save("\n".join(map(" ".join, records))))) == records


def test_comments_among_item_ids_are_skipped(save):
    assert list(cm.read_transactions(save("# made by hand\n1 2\n% more\n3\n"))) == [("1", "2"), ("3",)]


def test_tags_are_not_taken_for_comments(save):
    assert list(cm.read_sequences(save("#a b\n@c d\n2024\n"))) == [("#a", "b"), ("@c", "d"), ("2024",)]


def test_cp4im_has_names_and_labels(save):
    data = cm.read_transactions(save(CP4IM))
    assert (list(data), data.labels) == ([("red", "size = big"), ("red",)], ("1", "0"))


def test_labelled_ends_in_the_label(save):
    data = cm.read_transactions(save("0 3 1\n0\n"), "labelled")
    assert (list(data), data.labels) == ([("0", "3"), ()], ("1", "0"))


def test_a_matrix_is_not_taken_for_item_ids(save):
    path = save("1 0 1 1\n0 1 0 0\n")
    with pytest.warns(cm.MiningWarning, match="first column is a label"):
        data = cm.read_transactions(path)
    assert (list(data), data.labels) == ([("1", "2"), ("0",)], ("1", "0"))
    assert list(cm.read_transactions(path, "onehot", header=False)) == [("1", "3", "4"), ("2",)]
    assert cm.read_sequences(path, "plain")[1] == ("0", "1", "0", "0")


def test_ids_that_share_a_name_stay_apart(save):
    data = cm.read_sequences(save("@ITEM=1=a\n@ITEM=2=a\n@ITEM=3=4\n@ITEM=5=x=y z\n1 -1 2 -1 3 -1 4 -1 5 -1 -2\n"))
    assert data[0] == ("a#1", "a#2", "4#3", "4#4", "x=y z")


def test_spmf_events_and_times(save):
    data = cm.read_events(save("<0> 1 -1 <5> 3 2 -1 -2\n-2\n<2> 1 -1 -2"))
    assert list(data) == [(("1",), ("2", "3")), (), (("1",),)]
    assert data.clock.ticks.tolist() == [0, 5, 2]


def test_spmf_sequences_keep_their_times(save):
    data = cm.read_sequences(save("<0> 1 -1 <5> 3 -1 -2\n"))
    assert (list(data), data.clock.ticks.tolist()) == ([("1", "3")], [0, 5])


@pytest.mark.parametrize("read", [cm.read_sequences, cm.read_transactions])
def test_events_are_never_flattened(save, read):
    with pytest.raises(cm.DataError, match=r"data.txt, line 2: .*several items.*cm.read_events"):
        read(save("1 -1 -2\n1 2 -1 -2\n"))


@pytest.mark.parametrize("gap", [" ", "\t"])
def test_cspade_lines_come_in_any_order(save, gap):
    data = cm.read_events(save(CSPADE.replace(" ", gap)))
    assert list(data) == [(("C", "D"), ("C",)), (("A", "B"),)]
    assert (data.ids, data.clock.ticks.tolist()) == (("1", "2"), [10, 20, 15])


def test_plain_symbols_are_events_of_one(save):
    assert list(cm.read_events(save("a b\n"))) == [(("a",), ("b",))]


def test_fasta(save):
    data = cm.read_sequences(save(">s1 first, of two\nAC\nG\n;note\n>s2\n\nTT\n"))
    assert (list(data), data.ids) == ([("A", "C", "G"), ("T", "T")], ("s1", "s2"))


def test_arff(save):
    path = save(
        "% note\n@RELATION r\n@attribute 'a b' {x, 'y, %z'}\n@attribute n numeric % note\n@attribute c {p,q}\n"
        "@data\nx, 1, p\n'y, %z',?,q % note\n{1 5, 2 p}\n"
    )
    data = cm.read_transactions(path, label_column="c")
    assert (list(data), data.labels) == ([("a b=x", "n=1"), ("a b=y, %z",), ("a b=x", "n=5")], ("p", "q", "p"))


@pytest.mark.parametrize(
    ("text", "form", "message"),
    [
        ("1 2\n\n3 x\n", "fimi", 'line 3: "x" is not an item id'),
        (CP4IM + "7 1\n", None, 'line 11: the header declares no item "7"'),
        ("1 0 1\n1 0\n", "matrix", "line 2: .* 3 columns"),
        ("1 0 1\n1 0 2\n", "matrix", 'line 2: .*"2", not 0 or 1'),
        ("1 -1 -2\n1 -1 2\n", None, "line 2: the sequence does not end with -2"),
        ("1 -1 -2 2 -1 -2\n", None, "line 1: -2 ends a sequence"),
        ("1 -1 -3 -1 -2\n", None, 'line 1: "-3" is neither'),
        ("<1> 1 -1 2 -1 -2\n", None, "line 1: an event has no <time>"),
        ("<1> 1 <2> 2 -1 -2\n", None, "line 1: .*not at the start of an event"),
        ("<3> 1 -1 -2\n<2> 1 -1 <1> 2 -1 -2\n", None, "line 2: the times go backwards"),
        ("@ITEM=1=a\n@ITEM=1=b\n1\n", None, "line 2: item 1 is given a second name"),
        (CSPADE + "3 1 2 A\n", "cspade", "line 4: expected a sequence id"),
        ("1 noon 1 A\n", "cspade", 'line 1: the time "noon"'),
        ("1 1 1 5\n1 2 1 6\n2 1 1 5\n2 3 1 7\n", None, "--format cspade or --format plain"),
        ("a b c\n0 1 1\n1 0 0\n", None, "--format onehot"),
        (">a\nAC\nA1\n", None, 'line 3: "1" is not a letter'),
        ("@attribute a {x}\n@data\nx,x\n", None, "line 3: there are 2 values for 1 attributes"),
        ("@attribute a {x}\n@data\n'x\n", None, "line 3: a quote is not closed"),
        ('["a", "b"]\n', None, "JSON"),
    ],
)
def test_errors_name_the_file_line_and_cause(save, text, form, message):
    with pytest.raises(cm.DataError, match=f"data.txt.*{message}"):
        cm.read_transactions(save(text), form)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a b,c\nd e\nf g\n", "--format baskets splits it"),
        ("whole milk,tea\ntea\n", "--format plain splits it"),
        ("user page\n" + "u1 home\n" * 8, "line 1: .*--skip"),
    ],
)
def test_a_doubtful_reading_is_told(save, text, message):
    with pytest.warns(cm.MiningWarning, match=message):
        cm.read_sequences(save(text))


def test_options_that_do_not_apply_are_refused(save):
    with pytest.raises(cm.DataError, match="--id applies to tables"):
        cm.read_sequences(save("a b\n"), "plain", id="user")
    with pytest.raises(cm.DataError, match="--format must be one of"):
        cm.read_sequences(save("a b\n"), "plane")
    with pytest.raises(cm.DataError, match="no order"):
        cm.read_sequences(save("1 0 1\n"), "matrix")


def test_lines_that_all_end_in_a_bit_earn_a_warning(save):
    with pytest.warns(cm.MiningWarning, match="--format labelled"):
        assert cm.read_transactions(save("2 5 0\n3 1\n" * 5)).labels is None


def test_episodes_are_one_sequence(save):
    timed = cm.read_events(save("@ITEM=1=tea\n2 3|5\n1|1\n4 |5\n1| 9\n"), "episodes")
    assert (list(timed), timed.clock.ticks.tolist()) == ([(("tea",), ("2", "3", "4"), ("tea",))], [1, 5, 9])
    assert list(cm.read_sequences(save("1\n2\n1\n"), "episodes")) == [("1", "2", "1")]
    for line, cause in [("2", "expected items, a | and"), ("2|3|4", "expected items"), ("2|noon", 'the time "noon"')]:
        with pytest.raises(cm.DataError, match=f"line 2: {re.escape(cause)}"):
            cm.read_events(save(f"1|1\n{line}\n"), "episodes")
    with pytest.warns(cm.MiningWarning, match="rise like times.*--format episodes"):
        cm.read_sequences(save("1|1\n1|2\n2 3|3\n1|6\n2|8\n"))
