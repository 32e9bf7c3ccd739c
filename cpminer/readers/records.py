"""What every format is read into, and how that becomes a dataset of the kind that was asked for."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cpminer.model.arrays import Array
from cpminer.model.data import Dataset, EventSequences, Sequences, Transactions
from cpminer.readers.rows import Rows

_CLASSES: dict[str, type[Dataset]] = {"itemsets": Transactions, "sequences": Sequences, "events": EventSequences}


@dataclass(frozen=True)
class Records:
    """Symbols in rows. Without `record_rows` a row is a record; with it, a row is an event.

    Record r then has the rows from `record_rows[r]` up to `record_rows[r + 1]`. There is a time for each event.
    """

    rows: Rows
    record_rows: Array | None = None
    labels: Sequence[Hashable] | None = None
    ids: Sequence[Hashable] | None = None
    times: Array | None = None
    ordered: bool = True

    def dataset(self, kind: str | None) -> Dataset:
        """A dataset of this kind, or else of the simplest kind that loses nothing."""
        if kind is None:
            return self._simplest_dataset()
        rows, offsets, events = self.rows, self.rows.offsets, None
        if kind != "itemsets" and not self.ordered:
            notes = rows.origin.notes
            raise rows.origin.error(
                f"the items of a record in the {notes.get('layout') or notes['format']} format have no order; "
                "read it with the kind itemsets (cm.read_transactions)"
            )
        if kind == "events" and self.record_rows is not None:
            offsets, events = self.record_rows, rows.offsets
        elif kind == "events":
            events = np.arange(len(rows.codes) + 1)
        elif self.record_rows is not None:
            rows.refuse_rows(
                rows.widths > 1, "an event holds several items; read the input with the kind events (cm.read_events)"
            )
            offsets = rows.offsets[self.record_rows]
        times: Any = None if kind == "itemsets" else self.times
        return _CLASSES[kind]._from_codes(
            rows.codes, rows.names, offsets, event_offsets=events, labels=self.labels, ids=self.ids, times=times
        )

    def flattened(self) -> "Records":
        """The same symbols in the same order, without the bounds of events."""
        if self.record_rows is None:
            return self
        lines = np.append(self.rows.lines, 0)[self.record_rows[:-1]]
        rows = replace(self.rows, offsets=self.rows.offsets[self.record_rows], lines=lines)
        return replace(self, rows=rows, record_rows=None, times=None)

    def _simplest_dataset(self) -> Dataset:
        if self.record_rows is not None:
            return self.dataset("events" if (self.rows.widths > 1).any() else "sequences")
        itemsets = self.dataset("itemsets")
        return self.dataset("sequences") if self.ordered and len(itemsets.symbols) < len(self.rows.codes) else itemsets
