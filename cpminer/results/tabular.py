"""What results of every kind share: frames, files, pictures and a readable form."""

import os
from abc import abstractmethod
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import reduce
from itertools import count
from operator import eq
from typing import Any, ClassVar, Self, SupportsIndex, TypeVar, overload

import numpy as np

from cpminer import plot
from cpminer.applying.spelling import Splicer
from cpminer.model.arrays import Array
from cpminer.model.matching import Matcher
from cpminer.model.pattern import Pattern
from cpminer.model.stored import Stored
from cpminer.plot.shown import Pictures
from cpminer.results.room import check_frame
from cpminer.results.selection import Rows, rows_with, selected_rows, tokens_for
from cpminer.writers import frames, preview
from cpminer.writers.files import FOR_PEOPLE, Destination, format_of, write_sheets
from cpminer.writers.page.about import About, Asked
from cpminer.writers.sheet import Sheet
from cpminer.writers.text import STOP_CAUSES, counted, printable

Row = TypeVar("Row")

_PREVIEW_ROWS = 10
_ROWS_AT_ONCE = 1 << 16


class Plottable(Stored):
    """A result that can be drawn."""

    @abstractmethod
    def _pictures(self) -> Pictures: ...

    def plot(self, kind: str | None = None, path: str | os.PathLike[str] | None = None) -> Any:
        """A Matplotlib figure, also saved if `path` is given. `cpminer.plot.draw` lists the kinds."""
        return plot.draw(self, kind) if path is None else plot.save(self, path, kind)


class Tabular(Plottable, Sequence[Row]):
    """A result with rows. `measures` name further columns, and `label` the class that they contrast."""

    _noun: ClassVar[str]
    _matcher: Matcher
    backend: str
    stopped_by: str | None
    _why_empty: Callable[[], str] | None = None  # it may take a second, so it is asked only to be shown
    _derived = ("_why_empty",)
    _asked: Asked | None = None  # for the page; older pickles lack it
    _is_sample: ClassVar[bool] = False

    @abstractmethod
    def _row(self, row: int) -> Row: ...

    @abstractmethod
    def _take(self, rows: Array | slice) -> Self: ...

    @abstractmethod
    def _sheet(self, measures: Sequence[str] = (), label: Hashable | None = None) -> Sheet: ...

    def _sheet_for_people(self, measures: Sequence[str] = (), label: Hashable | None = None) -> Sheet:
        """It may have further columns, which a stored format has only on request."""
        return self._sheet(measures, label)

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice | Rows) -> Self: ...
    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return self._take(index)
        if isinstance(index, list | range) or (np.ndim(index) and not isinstance(index, tuple)):
            return self._take(selected_rows(index, len(self), self._noun))
        if not isinstance(index, SupportsIndex):
            raise TypeError(
                f"{self._noun}s are chosen by number, slice or mask, not by {index!r}; to_pandas() has columns"
            )
        return self._row(range(len(self))[index])

    def __contains__(self, value: object) -> bool:
        """A row, or its symbols alone: for a rule, the pair of its sides."""
        return next(self._places(value), None) is not None

    def count(self, value: Any) -> int:
        """The number of rows that are `value`, or have its symbols."""
        return sum(1 for _ in self._places(value))

    def index(self, value: Any, start: int = 0, stop: int | None = None) -> int:
        """The first row that is `value`, or has its symbols."""
        allowed = range(len(self))[start:stop]
        for row in self._places(value):
            if row in allowed:
                return row
        raise ValueError(f"{value!r} is not among the {self._noun}s")

    def _places(self, value: object) -> Iterator[int]:
        if not len(self):
            return
        is_row = isinstance(value, type(self._row(0)))
        columns = self._take(slice(0))._sheet()
        names = list(columns.patterns)
        if names == ["pattern"]:
            sides = [value.symbols if isinstance(value, Pattern) else value]
        elif is_row:
            sides = [getattr(value, name) for name in names]
        else:
            sides = list(value) if isinstance(value, tuple | list) else []
        wanted = [
            tuple(place for place, label in enumerate(columns.labels[name]) if label == side)
            if name in columns.labels
            else tokens_for(side, self._matcher)
            for name, side in zip(names, sides, strict=False)
        ]
        if len(sides) != len(names) or not all(wanted):
            return
        for start, sheet in zip(count(0, _ROWS_AT_ONCE), self._sheets()):
            found = reduce(np.intersect1d, map(rows_with, sheet.patterns.values(), wanted)) + start
            yield from (row for row in found.tolist() if not is_row or self._row(row) == value)

    def __eq__(self, other: object) -> bool:
        """The same rows in the same order. Results of two back ends are equal once `sorted`."""
        if not isinstance(other, Tabular):
            return NotImplemented
        return len(self) == len(other) and all(map(eq, self, other))

    @property
    def complete(self) -> bool:
        """Whether the search ran to its end."""
        return self.stopped_by is None

    def to_pandas(self, measures: Sequence[str] = (), label: Hashable | None = None) -> Any:
        """A pandas frame, with patterns as tuples. `attrs["complete"]` is `complete`."""
        check_frame(self._sheets(), self._matcher, "pandas", measures)
        frame = frames.to_pandas(self._sheet(measures, label), self._matcher)
        frame.attrs["complete"] = self.complete
        return frame

    def to_polars(self, measures: Sequence[str] = (), label: Hashable | None = None) -> Any:
        """A Polars frame, with patterns as lists."""
        check_frame(self._sheets(), self._matcher, "polars", measures)
        return frames.to_polars(self._sheet(measures, label), self._matcher)

    def to_arrow(self, measures: Sequence[str] = (), label: Hashable | None = None) -> Any:
        """An Arrow table, with patterns as lists. Its metadata has `complete`: "true" or "false"."""
        check_frame(self._sheets(), self._matcher, "arrow", measures)
        table = frames.ArrowTables(self._matcher).of(self._sheet(measures, label))
        return table.replace_schema_metadata({"complete": str(self.complete).lower()})

    def write(
        self,
        path: Destination,
        to: str | None = None,
        measures: Sequence[str] = (),
        label: Hashable | None = None,
        *,
        examples: int = 0,
    ) -> None:
        """Write to a file, or to standard output ("-"), as "table", "jsonl", "csv", "spmf", "parquet" or "html".

        By default the suffix picks the format. A further ".gz" compresses it. "html" is a page to explore, which
        shows `examples` records for each row.
        """
        to = format_of(path, to)
        sheets = self._sheets(measures, label, to in FOR_PEOPLE)
        write_sheets(sheets, self._matcher, path, to, self._about(label, examples), Splicer())

    def _about(self, label: Hashable | None = None, examples: int = 0) -> About:
        return About(self._asked, lambda: (self.backend, self.stopped_by), self._is_sample, label, examples=examples)

    def _sheets(
        self, measures: Sequence[str] = (), label: Hashable | None = None, for_people: bool = False
    ) -> Iterator[Sheet]:
        """The rows in at least one sheet, none of them large."""
        for start in range(0, max(1, len(self)), _ROWS_AT_ONCE):
            part = self._take(slice(start, start + _ROWS_AT_ONCE))
            yield (part._sheet_for_people if for_people else part._sheet)(measures, label)

    def _shortfall(self) -> str:
        """A remark to follow the number of rows; empty if they are complete."""
        return "" if self.stopped_by is None else f" (incomplete: {STOP_CAUSES.get(self.stopped_by, self.stopped_by)})"

    def _preview(self) -> tuple[str, Sheet, Matcher, int]:
        title = f"{counted(len(self), self._noun)} from {self.backend}{self._shortfall()}"
        if self._why_empty:
            title += f": {printable(self._why_empty())}"
        first = self._take(slice(_PREVIEW_ROWS))
        return title, first._sheet_for_people(), self._matcher, len(self) - len(first)

    def __repr__(self) -> str:
        return preview.as_text(*self._preview())

    def _repr_html_(self) -> str:
        return preview.as_html(*self._preview())
