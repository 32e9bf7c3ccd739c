"""What every format is read into, and how that becomes a dataset of the kind that was asked for."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cpminer.errors import DataError
from cpminer.model.amounts import Amounts
from cpminer.model.arrays import Array, offsets_of, run_starts
from cpminer.model.data import EventSequences, Sequences, Transactions
from cpminer.model.dataset import Dataset
from cpminer.readers.origin import Remedy
from cpminer.readers.rows import Numbering, Rows

_CLASSES: dict[str, type[Dataset]] = {"itemsets": Transactions, "sequences": Sequences, "events": EventSequences}


@dataclass(frozen=True)
class Records:
    """Symbols in rows. Without `record_rows` a row is a record; with it, a row is an event.

    Record r then has the rows from `record_rows[r]` up to `record_rows[r + 1]`. There is a time for each event,
    and a count for each record.
    """

    rows: Rows
    record_rows: Array | None = None
    labels: Sequence[Hashable] | None = None
    ids: Sequence[Hashable] | None = None
    times: Array | None = None
    ordered: bool = True
    counts: Array | None = None

    def __len__(self) -> int:
        return len(self.rows) if self.record_rows is None else len(self.record_rows) - 1

    def dataset(self, kind: str | None) -> Dataset:
        """A dataset of this kind, or else of the simplest kind that loses nothing."""
        if kind is None:
            return self._simplest_dataset()
        rows, offsets, events = self.rows, self.rows.offsets, None
        if kind != "itemsets":
            self._require_order()
        if kind == "events" and self.record_rows is not None:
            offsets, events = self.record_rows, rows.offsets
        elif kind == "events":
            events = np.arange(len(rows.codes) + 1)
        elif self.record_rows is not None:
            if (is_set := self._holds_sets).any():
                remedy = Remedy("(cm.read_events)", kind="events")
                cause = "an event holds several items"
                raise rows.origin.unsettled(cause, rows.lines[is_set.argmax()], [remedy], "read it as events")
            offsets = rows.offsets[self.record_rows]
        times: Any = None if kind == "itemsets" else self.times
        columns: dict[str, Any] = {
            "labels": self.labels,
            "ids": self.ids,
            "counts": self.counts,
            "utilities": rows.utilities,
        }
        try:
            return _CLASSES[kind]._from_codes(
                rows.codes, rows.names, offsets, event_offsets=events, times=times, **columns
            )
        except DataError as error:  # sums that are too large
            raise rows.origin.error(str(error)) from None

    def flattened(self) -> "Records":
        """The same symbols in the same order, without the bounds of events."""
        if self.record_rows is None:
            return self
        lines = np.append(self.rows.lines, 0)[self.record_rows[:-1]]
        rows = replace(self.rows, offsets=self.rows.offsets[self.record_rows], lines=lines)
        return replace(self, rows=rows, record_rows=None, times=None)

    def collapsed(self) -> "Records":
        """Of each run of equal symbols or events, only the first. It takes the utilities of the whole run."""
        self._require_order()
        rows, record_rows = self.rows, self.record_rows
        if record_rows is None:
            record_rows = rows.offsets
            rows = replace(rows, offsets=np.arange(len(rows.codes) + 1), lines=np.repeat(rows.lines, rows.widths))
        contents = symbols = Numbering().codes(rows.names)[rows.codes]  # several codes may share a name
        if (rows.widths != 1).any():
            events = np.split(contents, rows.offsets[1:-1])
            contents = Numbering().codes(frozenset(event.tolist()) for event in events)
        kept = np.append(run_starts(contents), True)
        kept[record_rows] = True
        kept = kept[:-1]
        times = None if self.times is None else self.times[kept]
        rows = replace(rows, utilities=_summed_over_runs(rows, symbols, kept))
        return replace(self, rows=rows.keep_rows(kept), record_rows=offsets_of(kept)[record_rows], times=times)

    @property
    def _holds_sets(self) -> Array:
        return self.rows.offsets[1:] > self.rows.offsets[:-1] + 1

    def _require_order(self) -> None:
        if not self.ordered:
            origin = self.rows.origin
            form = origin.notes.get("layout") or origin.notes["format"]
            cause = f"the items of a record in the {form} format have no order"
            remedy = Remedy("(cm.read_transactions)", kind="itemsets")
            raise origin.unsettled(cause, None, [remedy], "it can only be read as itemsets")

    def _simplest_dataset(self) -> Dataset:
        if self.record_rows is not None:
            return self.dataset("events" if self._holds_sets.any() else "sequences")
        itemsets = replace(self, counts=None).dataset("itemsets")  # a count of 0 would lose symbols too
        if self.ordered and len(itemsets.symbols) < len(self.rows.codes):
            return self.dataset("sequences")
        return itemsets if self.counts is None else self.dataset("itemsets")


def _summed_over_runs(rows: Rows, symbols: Array, opens_run: Array) -> Amounts | None:
    """The utility of each symbol in a run of equal rows, at the first place where it stands."""
    if rows.utilities is None:
        return None
    units, scale = rows.utilities.fitted(None)
    keys = opens_run.cumsum().repeat(rows.widths) * len(rows.names) + symbols
    _, firsts, groups = np.unique(keys, return_index=True, return_inverse=True)
    sums = np.zeros_like(units)
    np.add.at(sums, firsts[groups], units)
    return Amounts(sums, scale)
