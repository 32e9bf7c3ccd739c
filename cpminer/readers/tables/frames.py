"""Tables in memory: pandas, Polars and Arrow through Narwhals, NumPy arrays and SciPy's sparse matrices."""

from collections.abc import Hashable
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from cpminer.model.amounts import Amounts
from cpminer.model.arrays import Array
from cpminer.readers.options import Options
from cpminer.readers.origin import Origin, quoted
from cpminer.readers.records import Records
from cpminer.readers.rows import Numbering, Rows
from cpminer.readers.tables.columns import Column, is_missing
from cpminer.readers.tables.table import Table, folded, wanted_columns

_KEPT_COLUMNS = 4  # those of a log, which are asked for to guess the layout and again to read it


def memory_table(source: Any, origin: Origin, options: Options) -> Table:
    """The table of a frame, a series or an array."""
    if isinstance(source, np.ndarray):
        return _array_table(source, origin)
    return frame_table(_with_index_columns(source, options), origin)


def frame_table(source: Any, origin: Origin) -> Table:
    """The labels of a pandas index, if they are distinct, become the ids of the rows."""
    import narwhals as nw

    frame = _eager_frame(source, origin)
    names = list(frame.columns)

    @lru_cache(maxsize=_KEPT_COLUMNS)
    def column(position: int) -> Column:
        series = frame.get_column(names[position])
        known = ~series.is_null()
        rows = np.flatnonzero(np.asarray(known.to_numpy()))
        series = series if len(rows) == len(frame) else series.filter(known)
        made = _column(names[position], rows, _cells(series))
        made.is_nominal = series.implementation.is_pandas_like() and series.dtype in (nw.Categorical, nw.Enum)
        return made

    def nonzero(position: int) -> Column:
        array = getattr(frame.get_column(names[position]).to_native(), "array", None)
        if array is not None and hasattr(array, "sp_index") and (is_missing(array.fill_value) or not array.fill_value):
            stored = _column(names[position], array.sp_index.to_int_index().indices, array.sp_values)
            return Column(stored.name, stored.rows, stored.cells, omits_zeros=not is_missing(array.fill_value))
        return column(position)

    index = nw.maybe_get_index(frame)
    has_ids = index is not None and index.is_unique and not np.array_equal(index, np.arange(len(frame)))
    row_ids = index.tolist() if index is not None and has_ids else None
    return Table(origin, names, np.arange(len(frame)), column, nonzero, row_ids, in_memory=True)


def sparse_records(matrix: Any, origin: Origin, has_utilities: bool) -> Records:
    """Each row holds the numbers of its columns that are above zero; or, if the cells are utilities, not zero."""
    if matrix.ndim != 2 or matrix.dtype.kind not in "biuf":
        raise origin.error("a sparse matrix must have two dimensions and hold real numbers")
    matrix = matrix.tocsr(copy=True)
    matrix.sum_duplicates()
    columns, codes = np.unique(matrix.indices, return_inverse=True)
    rows = Rows(origin, codes, columns.tolist(), matrix.indptr, np.arange(matrix.shape[0]))
    if not has_utilities:
        return Records(rows.keep_words(matrix.data > 0), ordered=False)
    is_held = (matrix.data != 0) & ~np.isnan(matrix.data)
    rows, cells = rows.keep_words(is_held), matrix.data[is_held]
    rows.refuse_words(np.isinf(cells), "the quantity in column {} is not a number")
    utilities = Amounts.of(cells.astype(np.int64) if cells.dtype == bool else cells, str)
    return Records(replace(rows, utilities=utilities), ordered=False)


def _cells(series: Any) -> Array:
    import narwhals as nw

    dtype = series.dtype
    if series.implementation.is_polars() and dtype in (nw.Date, nw.Datetime, nw.Duration):
        # Early versions of Polars crash when they make NumPy's dates themselves.
        ticks = np.asarray(series.to_native().to_physical().to_numpy(), np.int64)
        return ticks.view(f"{'m' if dtype == nw.Duration else 'M'}8[{getattr(dtype, 'time_unit', 'D')}]")
    # Within lists, NumPy would make floats of integers that stand beside a null.
    if dtype.is_nested() or (cells := np.asarray(series.to_numpy())).ndim != 1:
        return np.fromiter(series.to_list(), object)
    return cells


def _with_index_columns(source: Any, options: Options) -> Any:
    """The levels of a pandas index that the options name become columns."""
    levels = getattr(getattr(source, "index", None), "names", ())
    wanted = wanted_columns(options).difference(map(folded, getattr(source, "columns", ()))) if levels else set()
    named = [level for level in levels if level is not None and folded(level) in wanted]
    return source.reset_index(named, allow_duplicates=True) if named else source


def _eager_frame(source: Any, origin: Origin) -> Any:
    import narwhals as nw

    if hasattr(source, "to_frame") and getattr(source, "ndim", None) == 1:
        source = source.to_frame()  # a pandas series may have no name
    if (arrow := nw.dependencies.get_pyarrow()) and isinstance(source, arrow.RecordBatch | arrow.Array):
        source = arrow.table(source) if isinstance(source, arrow.RecordBatch) else arrow.chunked_array([source])
    try:
        frame = nw.from_native(source, allow_series=True)
    except TypeError:
        raise origin.error(
            f"expected a path, an open file or a table, not {quoted(type(source).__name__)}; "
            "lists of records go to cm.Transactions, cm.Sequences or cm.EventSequences"
        ) from None
    except nw.exceptions.DuplicateError:
        raise origin.error("two columns have the same name") from None
    return frame.to_frame() if isinstance(frame, nw.Series) else frame.collect() if hasattr(frame, "collect") else frame


def _array_table(array: Array, origin: Origin) -> Table:
    fields = array.dtype.names
    if array.ndim != 2 and not (array.ndim == 1 and (fields or array.dtype.kind == "O")):
        raise origin.error(f"an array needs one row for each record, but its shape is {array.shape}")
    names: list[Any] = list(fields or range(array.shape[1] if array.ndim == 2 else 1))

    def column(position: int) -> Column:
        cells = array[names[position]] if fields else array[:, position] if array.ndim == 2 else array
        rows = np.flatnonzero(~np.ma.getmaskarray(cells))
        return _column(names[position], rows, np.asarray(cells).ravel()[rows])

    return Table(origin, names, np.arange(len(array)), column, in_memory=True)


def _column(name: Hashable, rows: Array, cells: Array) -> Column:
    if cells.dtype.kind in "biu":
        return Column(name, rows, cells)
    if cells.dtype.kind in "fMm":
        known = ~np.isnan(cells)
    else:
        cells = cells.astype(object, copy=False)
        if len(cells) and isinstance(cells[0], str) and (keyed := _keyed_column(name, rows, cells)):
            return keyed
        known = ~np.fromiter(map(is_missing, cells), bool, len(cells))
    return Column(name, rows[known], cells[known])


def _keyed_column(name: Hashable, rows: Array, cells: Array) -> Column | None:
    """Each distinct value is checked only once. None if a cell cannot be hashed."""
    numbering = Numbering()
    try:
        keys = numbering.codes(cells)
    except TypeError:
        return None
    known = ~np.fromiter(map(is_missing, numbering.names), bool)[keys]
    return Column(name, rows[known], cells[known], keys[known])
