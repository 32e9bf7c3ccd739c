"""The small files in cases/, each of which stands for a kind of misreading."""

from pathlib import Path

import pytest

import cpminer as cm

pytestmark = [pytest.mark.quick, pytest.mark.filterwarnings("error")]
CASES = Path(__file__).parent / "cases"


def supports(data, *constraints):
    return {tuple(pattern): pattern.support for pattern in cm.mine(cm.Task(data, *constraints), backend="sat")}


def test_measurements_are_no_items():
    with pytest.raises(cm.DataError, match=r'measurements, such as "age".*--bins 4 --label-column target'):
        cm.read_transactions(CASES / "measurements.csv")
    data = cm.read_transactions(CASES / "measurements.csv", symbol="age,chol", bins=2)
    assert data[1] == ("age=37..57", "chol=250..354")


def test_numeric_attributes_become_intervals():
    with pytest.warns(cm.MiningWarning, match="number in glucose .*--bins"):
        cm.read_transactions(CASES / "numeric.arff")
    data = cm.read_transactions(CASES / "numeric.arff", bins=2)
    assert list(data) == [("class=sick", "glucose=166..181")] * 3 + [("class=well", "glucose=85..92")] * 3


def test_utility_files_are_read_with_their_utilities():
    baskets, orders = cm.read_transactions(CASES / "utility.txt"), cm.read_events(CASES / "utility-seq.txt")
    assert list(baskets) == [("1", "2"), ("1", "2"), ("2", "3")]
    assert list(orders) == [(("1",), ("2",)), (("1",), ("2", "3"))]
    assert [data._utilities.units.tolist() for data in (baskets, orders)] == [[4, 5, 5, 7, 5, 1], [5, 3, 2, 1, 4]]


@pytest.mark.parametrize("kind", [cm.Transactions, cm.Sequences])
@pytest.mark.parametrize("form", [None, "spmf"])
def test_a_result_in_the_format_of_spmf_is_no_input(tmp_path, kind, form):
    cm.mine(cm.Task(kind([[1, 2], [2]])), backend="sat").write(tmp_path / "found.txt", "spmf")
    with pytest.raises(cm.DataError, match=r"#SUP: marks a mined pattern.*--format plain"):
        cm.read_sequences(tmp_path / "found.txt", form)


@pytest.mark.parametrize(
    ("name", "options", "id_", "record"),
    [
        ("log.xes", {}, "c1", ("open", "close")),
        ("events.jsonl", {"id": "user", "time": "ts"}, "a", ("home", "cart")),
        ("access.log", {}, "192.0.2.1", ("/b", "/a")),
        ("syslog-times.csv", {"id": "pid", "time": "when"}, "1", ("a", "b")),
        ("wrong-line.csv", {"id": "id", "time": "t", "time_format": "%Y%m%d-%H:%M:%S:%f"}, "1", ("a", "b")),
    ],
)
def test_logs(name, options, id_, record):
    data = cm.read_sequences(CASES / name, **options)
    assert (data.ids, list(data)) == ((id_,), [record])


def test_the_line_that_cannot_be_read_is_named():
    with pytest.raises(cm.DataError, match=r'line 3: the time "20171224-0:0:0:215".*--time-format %Y%m%d-%H:%M:%S:%f'):
        cm.read_sequences(CASES / "wrong-line.csv", id="id", time="t")


def test_epoch_milliseconds():
    data = cm.read_sequences(CASES / "epoch-ms.csv", id="user", time="ts", time_unit="ms")
    assert supports(data, cm.MaxDelay("1min"), cm.MinSize(2)) == {("home", "cart"): 2}
    assert supports(data, cm.MaxDelay("5s"), cm.MinSize(2)) == {("home", "cart"): 1}
    with pytest.warns(cm.MiningWarning, match="milliseconds since 1970; --time-unit ms"):
        assert cm.read_sequences(CASES / "epoch-ms.csv", id="user", time="ts").clock.ticks[0] == 1541290555796


def test_the_metadata_of_orange_is_no_record():
    data = cm.read_transactions(CASES / "orange.tab")
    assert (list(data), data.labels) == ([("sex=male",), ("sex=female",), ("sex=male",)], ("no", "yes", "no"))


def test_row_numbers_beside_baskets_are_no_items():
    assert cm.read_transactions(CASES / "indexed-baskets.csv").vocabulary == ("jam", "milk", "tea")


def test_a_first_basket_in_capitals_is_no_header():
    data = cm.read_transactions(CASES / "capital-first-basket.csv")
    assert (len(data), data[0]) == (5, ("Burgers", "Eggs", "Meatballs"))


def test_a_blank_cell_is_a_position():
    with pytest.warns(cm.MiningWarning, match="line 2: blank cells between states"):
        data = cm.read_sequences(CASES / "blank-cell.csv", id="id")
    assert supports(data, cm.MaxGap(0))["school", "work"] == 1
    events = cm.read_events(CASES / "blank-cell.csv", id="id")
    assert events[0] == (("school",), (), ("work",))
    assert supports(events, cm.MaxGap(0))[("school",), ("work",)] == 1


def test_states(command):
    data = cm.read_sequences(CASES / "states.csv", id="id")
    assert list(data) == [("school", "school", "work", "work"), ("school", "work", "work", "work")]
    assert {"layout states", "total symbols 8"} <= set(command("info", CASES / "states.csv", "--id", "id").lines)


def test_a_sparse_row_equals_its_dense_twin_and_a_weight_is_a_count():
    first, last = ("a=x", "b=p", "class=no"), ("a=y", "b=q", "class=yes")
    data = cm.read_transactions(CASES / "sparse.arff")
    assert (list(data), data.counts.tolist()) == ([first, first, ("a=y", "b=p", "class=yes"), last], [1, 1, 1, 5])


@pytest.mark.parametrize(
    ("name", "facts"),
    [
        ("id-and-items.csv", {"id Transaction", "records 3", "total symbols 8"}),
        ("pm4py.csv", {"id case:concept:name", "symbol concept:name", "time time:timestamp", "records 2"}),
        ("lineid.csv", {"id Pid", "symbol EventId", "time Date", "records 2"}),
    ],
)
def test_info_finds_the_columns(command, name, facts):
    outcome = command("info", CASES / name)
    assert facts <= set((command(*outcome.advice[0]) if outcome.status else outcome).lines)


def test_info_points_out_symbols_that_differ_in_case(command):
    advised = command(*command("info", CASES / "case-twins.csv").advice[0])
    assert any(line.startswith('"Coffee" and "coffee" differ only in case') for line in advised.lines)


def test_a_header_alone_has_no_rows(command):
    arguments = "--id", "customer", "--time", "date", "--max-delay", "1h", "--backend", "sat"
    outcome = command("count", "sequences", CASES / "header-only.csv", *arguments)
    assert (outcome.status, outcome.lines) == (0, ["0"])
    assert outcome.message.partition("\n")[0].endswith("has no rows below its header")


def test_a_time_of_cspade_may_have_an_exponent(save):
    data = cm.read_sequences(save("1 99999 1 A\n1 1e+05 1 B\n1e+05 2.5e+05 1 A\n"))
    assert (list(data), data.clock.ticks.tolist()) == ([("A", "B"), ("A",)], [99_999, 100_000, 250_000])


def test_an_attribute_of_cases_is_no_id():
    with pytest.warns(cm.MiningWarning, match="were joined into one record; --id case:concept:name"):
        assert len(cm.read_sequences(CASES / "pm4py.csv", id="case:channel")) == 1
