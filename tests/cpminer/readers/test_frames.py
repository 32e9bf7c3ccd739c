"""Tables in memory."""

import tracemalloc
from datetime import date, datetime, timedelta

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse

import cpminer as cm

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(params=[pd.DataFrame, pl.DataFrame, pl.LazyFrame, pa.table])
def frame(request):
    return request.param


@pytest.mark.parametrize("missing", [np.nan, None, pd.NA, ""])
def test_a_missing_value_is_never_an_item(missing):
    assert list(cm.read_transactions(pd.DataFrame([["a", missing], ["a", "b"]]))) == [("a",), ("a", "b")]


def test_padded_baskets_under_any_names(frame):
    assert list(cm.read_transactions(frame({"x": ["a", "a"], "y": [None, "b"]}))) == [("a",), ("a", "b")]


@pytest.mark.parametrize("dtype", [bool, int, float, "boolean", "Sparse[bool]", "Sparse[int]", "Sparse[float]"])
def test_onehot_columns_keep_their_names(dtype):
    data = cm.read_transactions(pd.DataFrame({10: [1, 0, 0], 20: [1, 1, 0]}).astype(dtype))
    assert list(data) == [(10, 20), (20,), ()]


def test_present_means_above_zero(frame):
    assert list(cm.read_transactions(frame({"a": [3, 0], "b": [1, 1]}))) == [("a", "b"), ("b",)]
    assert list(cm.read_transactions(frame({"a": [0.5, None], "b": [-1, 1]}), "onehot")) == [("a",), ("b",)]


@pytest.mark.parametrize("matrix", [np.array, sparse.csr_array, sparse.csc_matrix, sparse.coo_array])
def test_matrices(matrix):
    assert list(cm.read_transactions(matrix([[3, 0, 1], [0, 0, 0], [0, -1, 2]]))) == [(0, 2), (), (2,)]


def test_padded_item_ids_are_no_quantities():
    assert list(cm.read_transactions(pd.DataFrame([[5, 6, 7], [6, None, None]]))) == [(5, 6, 7), (6,)]


def test_sparse_quantities_under_numbered_columns():
    table = pd.DataFrame([[3, 0], [0, 2]]).astype(pd.SparseDtype(int, 0))
    assert list(cm.read_transactions(table)) == [(0,), (1,)]


def test_sparse_tables_stay_sparse():
    size = 50_000
    wide = pd.DataFrame.sparse.from_spmatrix(sparse.eye(size, 300, dtype=bool, format="csc"))
    tracemalloc.start()
    try:
        sizes = [len(cm.read_transactions(table).symbols) for table in (sparse.eye_array(size), wide)]
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert sizes == [size, 300]
    assert peak < size * 300


def test_the_rows_of_an_array_are_sequences():
    assert list(cm.read_sequences(np.array([[0, 1, 0], [2, 2, 1]]))) == [(0, 1, 0), (2, 2, 1)]
    assert list(cm.read_sequences(np.ma.masked_equal([[5, 9], [6, 7]], 9))) == [(5,), (6, 7)]


@pytest.mark.parametrize(
    ("times", "step"),
    [
        ([10, 1, 9], 1),
        ([date(2024, 1, day) for day in (10, 1, 9)], 86400),
        ([datetime(2024, 1, 1, hour) for hour in (10, 1, 9)], 3600),
        ([timedelta(minutes=minutes) for minutes in (10, 1, 9)], 60),
        (["10 Jan 2024", "1 Jan 2024", "9 Jan 2024"], 86400),
    ],
)
def test_logs(frame, times, step):
    log = frame({"id": ["b", "A", "b"], "time": times, "page": [2, 1, 1], "won": [True, False, True]})
    data = cm.read_sequences(log, id="id", time="time", symbol="page", label_column="won")
    assert (list(data), data.ids, data.labels) == ([(1,), (1, 2)], ("A", "b"), (False, True))
    assert data.clock.ticks[2] - data.clock.ticks[1] == step * data.clock.ticks_per_unit


def test_lists(frame):
    table = frame({"items": [[2, None, 1], None, []], "events": [[["b", "a"], ["c"]], [], [["a"]]]})
    assert list(cm.read_sequences(table, symbol="items")) == [(2, 1), (), ()]
    assert list(cm.read_events(table, symbol="events")) == [(("a", "b"), ("c",)), (), (("a",),)]
    with pytest.raises(cm.DataError, match=r"row 0: .*read_events"):
        cm.read_sequences(table, symbol="events")


def test_lists_with_ids_and_times_are_events(frame):
    table = frame({"u": [1, 1], "t": [2, 1], "items": [["a", "b"], ["c"]]})
    assert list(cm.read_events(table, id="u", time="t")) == [(("c",), ("a", "b"))]


@pytest.mark.parametrize("series", [pd.Series, pl.Series, pa.array, lambda lists: pa.record_batch({"items": lists})])
def test_a_series_of_lists(series):
    assert list(cm.read_sequences(series([[2, 1], [2]]))) == [(2, 1), (2,)]


def test_tables_without_an_order_are_no_sequences():
    with pytest.raises(cm.DataError, match="no order"):
        cm.read_sequences(np.eye(2, dtype=bool))
    with pytest.raises(cm.DataError, match="cannot tell"):
        cm.read_sequences(np.array([[f"u{row % 3}", "ab"[row % 2]] for row in range(9)]))


def test_a_struct_is_no_symbol():
    with pytest.raises(cm.DataError, match=r"row 0: .*no single value"):
        cm.read_transactions(pl.DataFrame({"a": [{"x": 1}]}), "baskets")


def test_a_pandas_index_names_the_records():
    data = cm.read_transactions(pd.Series([{"a", "b"}, {"b"}], index=["x", "y"]))
    assert (list(data), data.ids) == ([("a", "b"), ("b",)], ("x", "y"))


def test_categorical(frame):
    table = frame({"sky": ["sun", None], "wind": [1, None]})
    assert list(cm.read_transactions(table, "categorical")) == [("sky=sun", "wind=1"), ()]


@pytest.mark.parametrize(
    "columns",
    [
        {"user": [1, 1, 2], "item": [0, 5, 5]},
        {"age": [30, 40, 30], "size": [5, 5, 7], "kids": [0, 2, 1]},
        {"k": [7, 8, 9], "a": [0, 1, 1]},
        {"sky": ["sun", "rain"], "wind": ["low", "low"]},
    ],
)
def test_doubtful_frames_are_refused(frame, columns):
    with pytest.raises(cm.DataError, match="cannot tell"):
        cm.read_transactions(frame(columns))


def test_a_series_of_joined_symbols_is_not_read_as_single_symbols():
    with pytest.raises(cm.DataError, match="--format lists"):
        cm.read_transactions(pd.Series(["a,b", "b"]))
    assert list(cm.read_transactions(pd.Series(["a,b", "b"]), "lists")) == [("a", "b"), ("b",)]


@pytest.mark.parametrize("dtype", ["string", "category"])
def test_the_arrays_of_groupby_unique_are_lists(dtype):
    log = pd.DataFrame({"u": [1, 1, 2], "s": pd.Series(["b", "a", "b"], dtype=dtype)})
    assert list(cm.read_sequences(log.groupby("u")["s"].unique())) == [("b", "a"), ("b",)]


@pytest.mark.parametrize("index", ["t", "u", ["u", "t"], ["u", "t", "s"]])
def test_options_may_name_the_levels_of_an_index(index):
    log = pd.DataFrame({"u": [2, 1, 2], "t": [3, 1, 2], "s": ["y", "x", "x"]}).set_index(index)
    data = cm.read_sequences(log, id="u", time="t", symbol="s")
    assert (list(data), data.ids) == ([("x",), ("x", "y")], (1, 2))


@pytest.mark.filterwarnings("ignore:Extension type")
def test_an_interval_in_polars_is_no_symbol():
    log = pl.from_pandas(pd.DataFrame({"u": 1, "s": pd.cut([1, 5, 9], 2)}))
    with pytest.raises(cm.DataError, match=r"row 0: .*no single value"):
        cm.read_sequences(log, id="u")


def test_a_period_stands_for_its_start():
    log = pd.DataFrame({"u": 1, "t": pd.PeriodIndex(["1970Q2", "1970Q1"], freq="Q"), "s": ["b", "a"]})
    data = cm.read_sequences(log, id="u", time="t")
    assert (list(data), (data.clock.ticks / data.clock.ticks_per_unit).tolist()) == ([("a", "b")], [0, 90 * 86400])
