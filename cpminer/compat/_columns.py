"""The tables that scikit-learn passes on, and the items that `bins` and `cuts` make of their columns."""

import numbers
import warnings
from collections.abc import Hashable, Iterator, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from cpminer.errors import DataError, MiningWarning
from cpminer.model.arrays import Array
from cpminer.model.data import Transactions
from cpminer.model.dataset import Dataset
from cpminer.model.intervals import Bins, Cuts
from cpminer.model.nesting import is_one_hot
from cpminer.model.vocabulary import MISSING, encode, is_missing

Names = list[Any] | range
"""The names of a frame's columns, or the range of an array's."""

Fitted = tuple[str, dict[str, Any]] | None
"""The kind and the fields of a column's intervals, as plain values that can be stored. None for categories."""

_KINDS: dict[str, Any] = {"bins": Bins, "cuts": Cuts}
_FLAGS = Bins((0, 1), (0, 1))
_NUMBERS = (numbers.Real, Decimal, np.bool_)


def names_of(X: Any) -> Names | None:
    """None if `X` is no table."""
    if hasattr(X, "columns"):
        return list(getattr(X, "column_names", X.columns))
    is_matrix = hasattr(X, "tocsc") or (isinstance(X, np.ndarray) and X.ndim == 2 and X.dtype.kind in "biuf")
    return range(X.shape[1]) if is_matrix else None


def as_matrix(rows: Sequence[Any], fitted: Names | None) -> Array | None:
    """The rows as a matrix, if they are a table's and no lists of items. `fitted` are the columns seen before."""
    if not all(isinstance(row, list | tuple | np.ndarray) for row in rows) or not len(rows):
        return None
    is_table = is_one_hot(rows)
    if fitted is not None and not is_table and all(len(row) == len(fitted) for row in rows):
        is_table = all(isinstance(cell, _NUMBERS) or is_missing(cell) for row in rows for cell in row)
        if is_table and len(fitted) > 2 and all(set(row) == set(fitted) for row in rows):
            message = "each row is read as a list of all the items; if it holds their quantities, pass an array"
            warnings.warn(message, MiningWarning, stacklevel=4)
            return None
    return np.array([[np.nan if is_missing(c) else c for c in row] for row in rows], float) if is_table else None


def cells_of(X: Any) -> tuple[Names, Iterator[Array]]:
    """The names of a table's columns, and the cells of one after another."""
    if hasattr(X, "columns"):
        import narwhals as nw

        frame = nw.from_native(X, eager_only=True)
        return list(frame.columns), (_cells(frame.get_column(name)) for name in frame.columns)
    if hasattr(X, "tocsc"):
        matrix = X.tocsc()
        return range(X.shape[1]), (matrix[:, [column]].toarray().ravel() for column in range(X.shape[1]))
    matrix = X if isinstance(X, np.ndarray) else np.array(X, object)
    if matrix.ndim != 2:
        raise DataError("bins and cuts need a table: a frame, a matrix, or rows of one length")
    return range(matrix.shape[1]), iter(matrix.T)


def _cells(series: Any) -> Array:
    is_plain = series.dtype.is_float() or series.dtype.is_temporal() or not series.null_count()
    return np.asarray(series.to_numpy()) if is_plain else np.fromiter(series.to_list(), object)


def fit_columns(X: Any, kind: str, count: int) -> tuple[Names, list[Fitted]]:
    """The "bins" or "cuts" of each numeric column."""
    names, columns = cells_of(X)
    fitted: list[Fitted] = []
    for name, cells in zip(names, columns, strict=True):
        if cells.dtype.kind in "Mm":
            raise DataError(f"column {name!r} holds times; make them numbers, such as the hour, or leave it out")
        if cells.dtype.kind in "iuf" or (cells.dtype == object and _first_other(cells, bool | np.bool_) is None):
            intervals = _KINDS[kind].fit(_numbers(name, cells), count)
            if kind == "bins" and intervals != _FLAGS:
                intervals = intervals.widened()
            fitted.append((kind, dict(vars(intervals))))
        else:
            _warn_of_numbers_as_text(name, cells, count)
            fitted.append(None)
    return names, fitted


def itemised(X: Any, names: Names, fitted: list[Fitted]) -> Transactions:
    """Each row as its items: intervals for numbers, and `column=value` for the rest."""
    given, columns = cells_of(X)
    by_name = dict(zip(names if matches_by_position(names, given) else given, columns, strict=True))
    codes, items = [], list[Hashable]([None])  # code 0 is a missing value
    for name, fields in zip(names, fitted, strict=True):
        if name not in by_name:
            raise DataError(f"X has no column {name!r}, which the patterns were found in")
        label = f"x{name}" if isinstance(names, range) else name
        if fields is None:
            column, values = encode(by_name[name].tolist(), f"value in column {name!r}")
            column, added = column[:, None], [None if is_missing(value) else f"{label}={value}" for value in values]
        else:
            intervals = _KINDS[fields[0]](**fields[1])
            column, added = intervals.codes(_numbers(name, by_name[name])), intervals.names(label)
        codes.append(np.where(column == MISSING, 0, column + len(items)))
        items += added
    matrix = np.hstack(codes)
    return Transactions._from_codes(matrix.ravel(), items, np.arange(len(matrix) + 1) * matrix.shape[1])


def matches_by_position(fitted: Names, given: Names) -> bool:
    """Two frames are matched by their column names. If either table is an array, they are matched by position."""
    if range not in (type(fitted), type(given)):
        return False
    if len(given) != len(fitted):
        raise DataError(
            f"X has {len(given)} features, but PatternFeatures is expecting {len(fitted)} features as input: "
            f"the patterns were found in {len(fitted):,} columns, not in {len(given):,} columns"
        )
    return True


def warn_of_measurements(X: Any, data: Dataset) -> None:
    """Read as one-hot, a column of measurements is an item of nearly every row."""
    common = {data.vocabulary[item] for item in np.flatnonzero(data.symbol_supports == len(data)).tolist()}
    if common and not hasattr(X, "tocsc"):
        for name, cells in zip(*cells_of(X), strict=True):
            if name in common and len(set(cells.tolist())) > 2:
                warnings.warn(
                    f"column {name!r} is read as an item, which every row has since its values are all above zero; "
                    "for a table of measurements, pass bins= or cuts=",
                    MiningWarning,
                    stacklevel=3,
                )
                return


def _first_other(cells: Array, excluded: Any = ()) -> Any:
    """The first cell that is neither a number nor missing."""
    others = (cell for cell in cells if not isinstance(cell, _NUMBERS) or isinstance(cell, excluded))
    return next((cell for cell in others if not is_missing(cell)), None)


def _numbers(name: object, cells: Array) -> Array:
    if cells.dtype.kind in "biuf":
        return cells
    if (other := _first_other(cells)) is not None:
        raise DataError(f"column {name!r} held numbers when the patterns were found, but now has {other!r}")
    return np.array([np.nan if is_missing(cell) else cell for cell in cells], float)


def _warn_of_numbers_as_text(name: object, cells: Array, count: int) -> None:
    def spells_number(value: Any) -> bool:
        return str(value).strip().lstrip("+-").replace(".", "", 1).replace(",", "", 1).isdigit()

    values = encode(cells.tolist(), f"value in column {name!r}")[1]
    if sum(map(spells_number, values)) > max(count + 1, len(values) / 2):
        warnings.warn(
            f"column {name!r} holds text, so each of its {len(values):,} values is an item; "
            "if it is meant to hold numbers, convert it, as with pandas.to_numeric(column, errors='coerce')",
            MiningWarning,
            stacklevel=4,
        )
