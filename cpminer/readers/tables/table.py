"""Named columns, whatever they were read from."""

import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from cpminer.model.arrays import Array
from cpminer.readers.options import COLUMN_FIELDS, Columns, Options, flag
from cpminer.readers.origin import Origin, Remedy, listed, quoted
from cpminer.readers.tables.columns import Column, is_list

RANGE_MARK = ".."

_NUMBERED = re.compile(r"(\D*)([0-9]{1,9})")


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
    header_line: int | None = None
    is_headless: bool = False  # a file without a header, whose columns are called 1, 2, ...
    # What some kinds of file say of themselves:
    decimal: str | None = None
    layout: str | None = None
    presets: Mapping[str, list[int]] = field(default_factory=dict)  # the columns of each option that names some
    is_numeric: Mapping[int, bool] = field(default_factory=dict)
    counts: Array | None = None  # how many times each row counts

    @classmethod
    def of(cls, origin: Origin, lines: Array, columns: Sequence[Column], **declared: Any) -> "Table":
        """A table of columns that are made already."""
        return cls(origin, [column.name for column in columns], lines, columns.__getitem__, **declared)

    def __len__(self) -> int:
        return len(self.lines)

    @cached_property
    def has_names(self) -> bool:
        """Whether the names do more than count the columns."""
        return not are_numbered(name for name in self.names if name != "")

    def head(self, count: int) -> "Table":
        """The first rows."""
        if len(self) <= count:
            return self
        kept, nonzero = np.arange(len(self)) < count, self.nonzero
        return replace(
            self,
            lines=self.lines[:count],
            column=cache(lambda position: self.column(position).within(kept)),
            nonzero=nonzero and (lambda position: nonzero(position).within(kept)),
            row_ids=self.row_ids and self.row_ids[:count],
            counts=None if self.counts is None else self.counts[:count],
        )

    def error(
        self, cause: str, column: Column, cell: int, remedies: Iterable[Remedy] = (), otherwise: str = ""
    ) -> Exception:
        """An error about one cell. `{}` in the cause stands for its value."""
        cause = cause.replace("{}", f"{quoted(column.values(cell, cell + 1)[0])} in column {quoted(column.name)}")
        return self.origin.unsettled(cause, self.lines[column.rows[cell]], remedies, otherwise)

    def require_cells(self, column: Column, needed: Array, what: str) -> Array:
        """A mask of the rows that fill the column. Only rows that are not `needed` may fail to."""
        filled = np.zeros(len(self), bool)
        filled[column.rows] = True
        if (lacking := needed & ~filled).any():
            raise self.origin.error(f"column {quoted(column.name)} has no {what}", self.lines[lacking.argmax()])
        return filled

    def find(self, option: str, wanted: Columns) -> list[int]:
        """The positions of the columns that an option names. Text may list several, as in a,b or a..z."""
        positions: list[int] = []
        is_one_name = isinstance(wanted, tuple) and wanted in self.names  # pandas has such names
        for name in as_list([wanted] if is_one_name else wanted):
            is_whole = not isinstance(name, str) or self._matches(name) or self._ends(name)
            for part in [name] if is_whole else name.split(","):
                positions += self._positions(option, part)
        return positions

    def _matches(self, wanted: Hashable) -> list[int]:
        exact = [position for position, name in enumerate(self.names) if name == wanted]
        return exact or [position for position, name in enumerate(self.names) if folded(name) == folded(wanted)]

    def _ends(self, wanted: str) -> tuple[str, str] | None:
        """The names at the ends of a range. They may hold dots themselves, as Jul.93 and Jan. do."""
        return next((ends for ends in _splits(wanted) if all(map(self._matches, ends))), None)

    def _positions(self, option: str, wanted: Hashable) -> range:
        ends = None
        if isinstance(wanted, str) and not self._matches(wanted):
            ends = self._ends(wanted) or next(_splits(wanted), None)
        first, last = (self._position(option, name) for name in ends or (wanted, wanted))
        if first > last:
            raise self.origin.error(f"the range {quoted(wanted)} of {flag(option)} ends before it starts")
        return range(first, last + 1)

    def _position(self, option: str, wanted: Hashable) -> int:
        matches = self._matches(wanted)
        if len(matches) == 1:
            return matches[0]
        cause = f"{'more than one' if matches else 'no'} column {quoted(wanted)} for {flag(option)}"
        may_be_number = self.header_line is not None and str(wanted).isdigit()
        remedies = [Remedy("to call columns by number", header=False)] * may_be_number
        raise self.origin.unsettled(f"{cause}; the columns are {listed(self.names)}", self.header_line, remedies)


def _splits(text: str) -> Iterator[tuple[str, str]]:
    for start in range(1, len(text) - len(RANGE_MARK)):
        if text.startswith(RANGE_MARK, start):
            yield text[:start], text[start + len(RANGE_MARK) :]


def as_list(columns: Any) -> list[Any]:
    """The names that an option holds."""
    return [] if columns is None else list(columns) if is_list(columns) else [columns]


def wanted_columns(options: Options) -> set[str]:
    """All that the options could mean as the names of columns, folded."""
    names = [name for option in COLUMN_FIELDS for name in as_list(getattr(options, option))]
    parts = [*names, *(part for name in names for part in str(name).split(","))]
    return set(map(folded, [*parts, *(end for part in parts for ends in _splits(str(part)) for end in ends)]))


def folded(name: object) -> str:
    """A column's name without its case and stray spaces."""
    return " ".join(str(name).casefold().split())


def numbered_as(name: Hashable) -> tuple[str, int] | None:
    """The stem and the number of a name such as Item2."""
    match = _NUMBERED.fullmatch(folded(name))
    return match and (match[1], int(match[2]))


def are_numbered(names: Iterable[Hashable]) -> bool:
    """Whether names only count their columns, as 0, 1, 2 or Item1, Item2, Item3 do."""
    starts = {parts and (parts[0], parts[1] - place) for place, parts in enumerate(map(numbered_as, names))}
    return len(starts) == 1 and (start := starts.pop()) is not None and start[1] in (0, 1)
