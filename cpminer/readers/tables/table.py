"""Named columns, whatever they were read from."""

import re
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from cpminer.model.arrays import Array, compacted
from cpminer.readers.options import Columns, Options, flag
from cpminer.readers.origin import Origin, listed, quoted
from cpminer.readers.rows import Numbering

Refusal = Callable[[int, str], Exception]  # makes the error for the value at an index; {} stands for that value

_NUMBERED = re.compile(r"(\D*)([0-9]{1,9})")


@dataclass(frozen=True)
class Column:
    """The cells that are not missing, and the row of each, ascending."""

    name: Hashable
    rows: Array
    cells: Array
    keys: Array | None = None  # integers that are equal where the cells are; they save hashing the cells
    omits_zeros: bool = False

    @cached_property
    def encoded(self) -> tuple[Array, list[Any]]:
        """A code for each cell, and the value of each code. The cells must be hashable."""
        if self.keys is not None:
            is_dense = self.keys.max(initial=0) < 8 * len(self.keys)  # then a look-up beats sorting
            keys, codes = compacted(self.keys) if is_dense else np.unique(self.keys, return_inverse=True)
            examples = np.empty(len(keys), np.int64)
            examples[codes] = np.arange(len(codes))
            return codes, self.cells[examples].tolist()
        if self.cells.dtype.kind == "O":
            numbering = Numbering()
            return numbering.codes(self.cells), numbering.names
        values, codes = np.unique(self.cells, return_inverse=True)
        if values.dtype.kind in "Mm":
            values = values.astype(f"{values.dtype.kind}8[us]")  # finer units would turn into integers
        elif values.dtype.kind == "f" and (np.abs(values) < 2**53).all() and (values % 1 == 0).all():
            values = values.astype(np.int64)  # one missing value makes floats of a column of integers
        return codes, values.tolist()

    def within(self, rows: Array) -> "Column":
        """Only the cells in the rows of a mask."""
        if (kept := rows[self.rows]).all():
            return self
        return Column(self.name, self.rows[kept], self.cells[kept], None if self.keys is None else self.keys[kept])

    @property
    def holds_lists(self) -> bool:
        """Whether the cells are collections. Tuples count, though they could also be symbols."""
        return len(self.cells) > 0 and is_list(self.cells[0])


@dataclass(frozen=True)
class Table:
    """Columns are made on request, so that a wide table is never copied whole."""

    origin: Origin
    names: Sequence[Hashable]
    lines: Array
    column: Callable[[int], Column]
    nonzero: Callable[[int], Column] | None = None  # as `column`, but free to leave out zeros
    row_ids: Sequence[Hashable] | None = None
    in_memory: bool = False  # symbols and labels from files are text
    decimal: str | None = None  # the decimal mark, if the kind of file fixes it

    def __len__(self) -> int:
        return len(self.lines)

    def error(self, cause: str, column: Column, cell: int) -> Exception:
        """An error about one cell. `{}` in the cause stands for its value."""
        cause = cause.replace("{}", f"{quoted(column.cells[cell])} in column {quoted(column.name)}")
        return self.origin.error(cause, self.lines[column.rows[cell]])

    def find(self, field: str, wanted: Columns) -> list[int]:
        """The positions of the columns that an option names. Text may list several, with commas between."""
        positions = []
        is_one_name = isinstance(wanted, tuple) and wanted in self.names  # pandas has such names
        for name in as_list([wanted] if is_one_name else wanted):
            parts = name.split(",") if isinstance(name, str) and not self._matches(name) else [name]
            positions += [self._position(field, part) for part in parts]
        return positions

    def _matches(self, wanted: Hashable) -> list[int]:
        exact = [position for position, name in enumerate(self.names) if name == wanted]
        return exact or [position for position, name in enumerate(self.names) if folded(name) == folded(wanted)]

    def _position(self, field: str, wanted: Hashable) -> int:
        matches = self._matches(wanted)
        if len(matches) == 1:
            return matches[0]
        line = self.origin.notes.get("header")
        cause = f"{'more than one' if matches else 'no'} column {quoted(wanted)} for {flag(field)}"
        advice = "; to call columns by number give --no-header" if line and str(wanted).isdigit() else ""
        raise self.origin.error(
            f"{cause}; the columns are {listed(self.names)}{advice}", int(line.split()[-1]) if line else None
        )


def as_list(columns: Any) -> list[Any]:
    """The names that an option holds."""
    return [] if columns is None else list(columns) if is_list(columns) else [columns]


def wanted_columns(options: Options) -> set[str]:
    """All that the options could mean as the names of columns, folded."""
    fields = options.id, options.time, options.symbol, options.label_column
    return {folded(part) for field in fields for name in as_list(field) for part in (name, *str(name).split(","))}


def folded(name: object) -> str:
    """A column's name without its case and stray spaces."""
    return " ".join(str(name).casefold().split())


def is_list(cell: object) -> bool:
    """Whether a cell holds several values."""
    return isinstance(cell, list | tuple | set | frozenset) or getattr(cell, "ndim", 0) > 0  # pandas has its own arrays


def is_missing(cell: object) -> bool:
    """Whether a value in memory stands for no value."""
    if isinstance(cell, str):
        return not cell or cell.isspace()
    if isinstance(cell, float | np.floating | np.datetime64):
        return bool(cell != cell)
    return cell is None or type(cell).__name__ in ("NAType", "NaTType")


def are_numbered(names: Iterable[Hashable]) -> bool:
    """Whether names only count their columns, as 0, 1, 2 or Item1, Item2, Item3 do."""
    matches = [_NUMBERED.fullmatch(folded(name)) for name in names]
    found = [(match[1], int(match[2]) - position) for position, match in enumerate(matches) if match]
    return len(found) == len(matches) and len(set(found)) == 1 and found[0][1] in (0, 1)
