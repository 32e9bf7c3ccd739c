"""The utilities of transactions, projected on a prefix, and EFIM's two bounds on what its extensions can reach."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from cpminer.model.arrays import Array, offsets_of, ranges, row_sums, rows_of
from cpminer.model.block import Tokens
from cpminer.model.dataset import Dataset


class Takings(NamedTuple):
    """What the records of each row of a piece give to the prefix, and to each choice."""

    earned: Array
    units: Array  # [row, choice]
    holds: Array  # [row, choice]

    def worths(self) -> Array:
        """The most that each row gives to any pattern."""
        return np.maximum(self.earned + np.maximum(self.units, 0).sum(axis=1), 0)

    def utility(self, columns: list[int]) -> int:
        """Of the prefix with the choices that have these numbers."""
        return int((self.earned + self.units[:, columns].sum(axis=1)) @ self.holds[:, columns].all(axis=1))


@dataclass(frozen=True, eq=False)
class Ledger:
    """An entry for each item that a record may add, by record and then by rank. Units include the record's count."""

    earned: Array  # by the prefix, in each record
    offsets: Array
    items: Array
    units: Array
    alphabet: int

    @classmethod
    def of(cls, data: Dataset, ranked: Array) -> Self:
        """Of all the records and these items, with no prefix."""
        assert data._utilities is not None
        ranks, records = np.zeros(len(data.vocabulary), np.int64), rows_of(data.offsets)
        ranks[ranked] = np.arange(len(ranked))
        units = data._utilities.units if data.counts is None else data._utilities.units * data.counts[records]
        order = np.argsort(records << 32 | ranks[data.symbols])
        items = data.symbols[order].astype(np.intp)
        return cls(np.zeros(len(data), np.int64), data.offsets, items, units[order], len(ranks)).only(ranked)

    def after(self, prefix: Tokens, records: Array) -> Self:
        """Of these records, which all hold the prefix."""
        starts = self.offsets[records]
        entries = ranges(starts, lengths := self.offsets[records + 1] - starts)
        items, units = self.items[entries], self.units[entries]
        earned = units[self._mask(list(prefix))[items]].reshape(len(records), len(prefix)).sum(axis=1)
        return type(self)(earned, offsets_of(lengths), items, units, self.alphabet)

    def only(self, items: Array | list[int]) -> Self:
        """Without the entries of other items."""
        kept = np.flatnonzero(self._mask(items)[self.items])
        return replace(self, offsets=kept.searchsorted(self.offsets), items=self.items[kept], units=self.units[kept])

    def _mask(self, items: Array | list[int]) -> Array:
        mask = np.zeros(self.alphabet, bool)
        mask[items] = True
        return mask

    def promising(self, items: Array, least: int, room: int) -> tuple[Self, Array, Array]:
        """For extensions by up to `room` of these ranked items that are to reach a positive utility: the ledger of
        the items that they may have, those items, and a mask of the ones that may be the last in rank."""
        ledger = self
        while True:  # each item that goes lowers the bounds of the others
            ledger = ledger.only(items)
            anywhere, as_last = (bounds[items] >= least for bounds in ledger._bounds(room))
            kept = anywhere & np.logical_or.accumulate(as_last[::-1])[::-1]
            if kept.all():
                return ledger, items, as_last
            items = items[kept]

    def _bounds(self, room: int) -> tuple[Array, Array]:
        """Each item's local utility and its subtree utility. A record that would lose counts as one not covered."""
        owners, gains = rows_of(self.offsets), np.maximum(self.units, 0)
        running = offsets_of(gains)
        totals = np.diff(running[self.offsets])
        others, earlier = totals[owners] - gains, running[:-1] - running[self.offsets[:-1]][owners]
        if room < np.diff(self.offsets).max(initial=0):
            best = np.zeros(len(totals), np.int64)
            np.maximum.at(best, owners, gains)
            most = (np.minimum(best, totals // max(1, room - 1) + 1) * (room - 1))[owners]  # which cannot overflow
            others, earlier = np.minimum(others, most), np.minimum(earlier, most)
        own = self.earned[owners] + self.units
        return self._by_item(np.maximum(own + others, 0)), self._by_item(np.maximum(own + earlier, 0))

    def _by_item(self, values: Array) -> Array:
        sums = np.zeros(self.alphabet, np.int64)
        np.add.at(sums, self.items, values)
        return sums

    def gains(self) -> Array:
        """For each item, the sum of its positive utilities."""
        return self._by_item(np.maximum(self.units, 0))

    def worths(self) -> Array:
        """The most that each record gives to any extension."""
        return np.maximum(self.earned + row_sums(np.maximum(self.units, 0), self.offsets), 0)

    def takings(self, choices: list[int], rows: Array, holds: Array) -> Takings:
        """Given the row of each record, and which of the choices each row holds."""
        ledger, columns = self.only(choices), np.zeros(self.alphabet, np.int64)
        columns[choices] = np.arange(len(choices))
        earned, units = np.zeros(len(holds), np.int64), np.zeros(holds.size, np.int64)
        np.add.at(earned, rows, self.earned)
        np.add.at(units, rows[rows_of(ledger.offsets)] * len(choices) + columns[ledger.items], ledger.units)
        return Takings(earned, units.reshape(holds.shape), holds)
