"""The flat form of records on its way into a dataset."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cpminer.model.amounts import Amounts
from cpminer.model.arrays import Array, distinct, offsets_of, packed_order, rows_of, run_starts
from cpminer.model.clock import Clock
from cpminer.model.vocabulary import MISSING

_ROWS_AT_ONCE = 4096  # keeps the 64-bit sort keys in the cache, and their memory small


class Columns(NamedTuple):
    """Record r has the events from `record_events[r]` on. Without `event_offsets`, each symbol is an event."""

    symbols: Array
    record_events: Array
    event_offsets: Array | None
    clock: Clock | None
    utilities: Amounts | None

    def per_symbol(self, values: Array) -> Array:
        """The value of each symbol's record."""
        offsets = self.record_events if self.event_offsets is None else self.event_offsets[self.record_events]
        return values.repeat(np.diff(offsets))

    def of_records(self, kept: Array) -> "Columns":
        """Only the records in a mask."""
        events, symbols = kept.repeat(np.diff(self.record_events)), self.per_symbol(kept)
        return Columns(
            self.symbols[symbols],
            offsets_of(np.diff(self.record_events)[kept]),
            None if self.event_offsets is None else offsets_of(np.diff(self.event_offsets)[events]),
            self.clock and replace(self.clock, ticks=self.clock.ticks[events]),
            self.utilities and self.utilities.take(symbols),
        )

    def of_symbols(self, kept: Array) -> "Columns":
        """Only the symbols in a mask, where each is an event."""
        clock = self.clock and replace(self.clock, ticks=self.clock.ticks[kept])
        utilities = self.utilities and self.utilities.take(kept)
        return Columns(self.symbols[kept], offsets_of(kept)[self.record_events], None, clock, utilities)

    def as_sets(self) -> "Columns":
        """Each event sorted, and without its repeats and missing values. The utilities of repeats add up."""
        symbols, offsets = self.symbols, self.event_offsets
        assert offsets is not None
        ascends = np.ones(len(symbols) + 1, bool)
        np.greater(symbols[1:], symbols[:-1], out=ascends[1:-1])
        ascends[offsets] = True
        if ascends.all() and symbols.min(initial=0) != MISSING:
            return self
        pieces, lengths, sums = [], [], []
        for row in range(0, len(offsets) - 1, _ROWS_AT_ONCE):
            bounds = offsets[row : row + _ROWS_AT_ONCE + 1]
            piece = symbols[bounds[0] : bounds[-1]]
            keys = (rows_of(bounds) << 32 | piece)[piece != MISSING]
            if self.utilities:
                keys = keys.take(order := packed_order(keys))
                units = self.utilities.units[bounds[0] : bounds[-1]][piece != MISSING].take(order)
                firsts = np.flatnonzero(run_starts(keys))
                sums.append(np.add.reduceat(units, firsts))
            keys = keys.take(firsts) if self.utilities else distinct(keys)
            pieces.append(keys.astype(np.int32))
            lengths.append(np.bincount(keys >> 32, minlength=len(bounds) - 1))
        return self._replace(
            symbols=np.concatenate(pieces),
            event_offsets=offsets_of(np.concatenate(lengths)),
            utilities=self.utilities and self.utilities._replace(units=np.concatenate(sums)),
        )
