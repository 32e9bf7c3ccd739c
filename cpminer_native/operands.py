"""The arguments of a kernel, as the interpreter sees them.

NumPy's scalars are slow, and its arithmetic stays within 32 bits where Numba's widens to 64. So integers are read as
Python's, and are cut to size when stored. Only words (uint64) and floats stay NumPy's.

Every read spends of an allowance, which so bounds any loop; every write is logged, so that a call can be undone.
"""

from collections.abc import MutableSequence
from functools import cache
from typing import Any

import numpy as np

from cpminer.model.arrays import Array

Log = MutableSequence[Any]
"""For each write: an array, an index, and what was there before. As tuples they would keep the collector busy."""

_READS_PER_VIEW = 3  # in the time that it takes to make one


class Spent(Exception):
    """The allowance has run out."""


class Allowance:
    """How many reads the interpreter has left. Threads may lose each other's updates, which does no harm."""

    __slots__ = ("reads",)

    def __init__(self, reads: float) -> None:
        self.reads = reads


def operand(value: Any, allowance: Allowance, log: Log) -> Any:
    """A stand-in that shares the memory of the value."""
    if isinstance(value, np.ndarray):
        allowance.reads -= _READS_PER_VIEW
        if value.ndim == 1 and (names := value.dtype.names):
            columns = [operand(np.asarray(value)[name], allowance, log) for name in names]
            return _Records(_record_class(names), columns, range(len(value)))
        return (_Vector if value.ndim == 1 and value.flags.aligned else _Array)(value, allowance, log)
    if isinstance(value, np.void):
        return operand(np.asarray(value).reshape(1), allowance, log)[0]
    if isinstance(value, np.generic):
        return value.item() if _is_read_as_python(value.dtype) else value
    if isinstance(value, tuple):
        return tuple.__new__(type(value), [operand(field, allowance, log) for field in value])
    return value


def undo(log: Log) -> None:
    """Take back the writes."""
    backwards = reversed(log)
    for before, index, array in zip(backwards, backwards, backwards, strict=True):
        array[index] = before


@cache
def _is_read_as_python(dtype: np.dtype[Any]) -> bool:
    return dtype.kind in "biu" and dtype != np.uint64


class _Array:
    """An array of any shape."""

    __slots__ = ("_allowance", "_array", "_log")

    def __init__(self, array: Array, allowance: Allowance, log: Log) -> None:
        self._array, self._allowance, self._log = array, allowance, log

    shape = property(lambda self: self._array.shape)
    size = property(lambda self: self._array.size)

    def __len__(self) -> int:
        return len(self._array)

    def __getitem__(self, index: Any) -> Any:
        self._allowance.reads -= _READS_PER_VIEW
        if self._allowance.reads < 0:
            raise Spent
        return operand(self._array[index], self._allowance, self._log)

    def __setitem__(self, index: Any, value: Any) -> None:
        self._log.extend((self._array, index, self._array[index].copy()))
        self._array[index] = np.asarray(value).astype(self._array.dtype)


class _Vector(_Array):
    """The common case, made quick."""

    __slots__ = ("_cells",)

    def __init__(self, array: Array, allowance: Allowance, log: Log) -> None:
        self._array, self._allowance, self._log = array, allowance, log
        self._cells: Any = array.data if _is_read_as_python(array.dtype) else array

    def __getitem__(self, index: Any) -> Any:
        if type(index) is slice:
            return super().__getitem__(index)
        allowance = self._allowance
        allowance.reads -= 1
        if allowance.reads < 0:
            raise Spent
        return self._cells[index]

    def __setitem__(self, index: Any, value: Any) -> None:
        if type(index) is slice:
            return super().__setitem__(index, value)
        cells = self._cells
        self._log.extend((cells, index, cells[index]))
        try:
            cells[index] = value
        except (TypeError, ValueError, OverflowError):  # it needs a cast
            super().__setitem__(index, value)


class _Records:
    """Some rows of an array with named fields."""

    __slots__ = ("_columns", "_record", "_rows")

    def __init__(self, record: type, columns: list[Any], rows: range) -> None:
        self._record, self._columns, self._rows = record, columns, rows

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, index: Any) -> Any:
        if type(index) is slice:
            return _Records(self._record, self._columns, self._rows[index])
        record: Any = self._record()
        record._columns, record._row = self._columns, self._rows[index]
        return record

    def __setitem__(self, index: int, record: Any) -> None:
        for target, source in zip(self._columns, record._columns, strict=True):
            target[self._rows[index]] = source[record._row]


@cache
def _record_class(names: tuple[str, ...]) -> type:
    def field(column: int) -> property:
        def write(record: Any, value: Any) -> None:
            record._columns[column][record._row] = value

        return property(lambda record: record._columns[column][record._row], write)

    fields = {name: field(column) for column, name in enumerate(names)}
    return type("Record", (), {"__slots__": ("_columns", "_row"), **fields})
