"""Titles above the records, and totals below them."""

import pytest

import cpminer as cm

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("title", "body", "name", "form"),
    [
        ("Sales report\n", "tea,jam\njam\ntea,jam,egg\n" * 7, "b.csv", None),
        ("Sales,,\nMarch,,2024\n", "tea,,jam\njam\ntea,jam,egg\n" * 7, "b.csv", None),
        ("Sales report\n", "tea jam\njam\n" * 10, "b.txt", None),
        ("Store 2\n", "1 2\n2 3 4\n", "b.dat", None),
        ("Store 2\n", "1 2 0\n2 1\n", "b.txt", "labelled"),
    ],
)
def test_a_title_directly_above_records_is_told(save, title, body, name, form):
    path, lines = save(title + body, name), title.count("\n")
    with pytest.warns(cm.MiningWarning, match=f"line {lines}: .*--skip {lines}"):
        kept = list(cm.read_transactions(path, form))
    assert list(cm.read_transactions(path, form, skip=0)) == kept
    assert list(cm.read_transactions(path, form, skip=lines)) == kept[lines:]


def test_a_rare_first_record_among_rare_records_is_no_title(save):
    assert len(cm.read_transactions(save("".join(f"rare{row}\ntea jam\n" for row in range(20))))) == 40


def test_a_header_does_not_turn_cspade_events_into_records(save):
    path = save("sid eid size items\n1 1 1 A\n1 2 2 A B\n2 1 1 B\n2 5 1 C\n")
    with pytest.raises(cm.DataError, match=r"line 1: .*cSPADE.*--skip 1"):
        cm.read_events(path)
    assert list(cm.read_events(path, skip=1)) == [(("A",), ("A", "B")), (("B",), ("C",))]


def test_a_row_of_totals_is_told(save):
    with pytest.warns(cm.MiningWarning, match='line 4: "Total" was read as data'):
        cm.read_transactions(save("id,a,b\nx,1,0\ny,0,1\nTotal,1,1\n", "t.csv"), id="id")
    assert list(cm.read_sequences(save("s,u\nsum,1\nsum,1\n", "t.csv"), id="u")) == [("sum", "sum")]
