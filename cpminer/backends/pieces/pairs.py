"""Two slots after a prefix, where no window has an upper bound: the usual piece of sequences, and the cheapest.

The slots hold `a b` in a record exactly when its first a comes before its last b. So a record is reduced to the
order in which its symbols first occur, and for each symbol to how many of those precede its last occurrence:

    the rest of a record     c a c b a
    rank                     c 0, a 1, b 2
    reach                    c 2, b 2, a 3          `a b` is in it, since rank[a] < reach[b]
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from cpminer.backends.pieces.piece import merge_bytes
from cpminer.model.arrays import Array, offsets_of, ranges, rows_of, run_starts
from cpminer.model.block import Tokens
from cpminer.model.counts import weigh_by
from cpminer.model.problem import Problem

ABSENT = 255  # the rank of a symbol that a record lacks; its reach is 0
MOST_CHOICES = 63  # a record's clauses grow with the square of its symbols, and a set of them fits an int64


class Rests(NamedTuple):
    """What follows the leftmost embedding of a prefix, as stretches of the frequent symbols of the data."""

    records: Array
    starts: Array
    stops: Array
    supports: Array  # of each symbol within them


class PairRows(NamedTuple):
    """The rank and the reach of each choice in each row."""

    ranks: Array
    reaches: Array

    def holding(self, columns: list[int]) -> Array:
        """A mask of the rows that hold the choices with these numbers: none, one or two."""
        if len(columns) == 2:
            return self.ranks[:, columns[0]] < self.reaches[:, columns[1]]
        return self.ranks[:, columns[0]] != ABSENT if columns else np.ones(len(self.ranks), bool)


class PairIndex:
    """The frequent symbols of a dataset of sequences. Their places are numbered across the records."""

    def __init__(self, problem: Problem) -> None:
        data = problem.data
        kept = problem.usable[data.symbols]
        places, self._counts = offsets_of(kept), data.counts
        self._symbols, self._alphabet = data.symbols[kept].astype(np.intp), len(problem.usable)
        self._bounds, self._next_start = places[data.offsets], places[problem.matcher.windows.next_start[kept]]
        self._keys = np.append(np.sort(self._symbols << 32 | np.arange(len(self._symbols))), 1 << 62)
        by_symbol = self._keys[:-1] & 0xFFFFFFFF
        is_first = run_starts(self._keys[:-1] >> 32) | run_starts(data.event_records[kept][by_symbol])
        self._previous, self._is_last = np.empty_like(by_symbol), np.empty(len(by_symbol), bool)
        self._previous[by_symbol] = np.where(is_first, -1, np.roll(by_symbol, 1))
        self._is_last[by_symbol] = np.roll(is_first, -1)

    @cached_property
    def _lasts(self) -> tuple[Array, Array]:
        """The symbols at their last place in each record, and for each place how many of those come before it."""
        return self._symbols[self._is_last], offsets_of(self._is_last)

    def after(self, prefix: Tokens) -> Rests:
        """The rests of the records that hold a prefix."""
        records, starts, stops = np.arange(len(self._bounds) - 1), self._bounds[:-1], self._bounds[1:]
        for symbol in prefix:
            matches = self._keys[self._keys.searchsorted(starts + (symbol << 32))] - (symbol << 32)
            found = (matches < stops).nonzero()[0]
            records, starts, stops = records[found], self._next_start[matches[found]], stops[found]
        symbols, before = self._lasts
        distinct = symbols[ranges(before[starts], lengths := before[stops] - before[starts])]
        holders = records if self._counts is None else records.repeat(lengths)  # read only for their counts
        return Rests(records, starts, stops, weigh_by(self._counts, holders, distinct, self._alphabet))

    def spots(self, rests: Rests, choices: list[int]) -> tuple[Array, Array, Array]:
        """Each occurrence of a choice in the rests: its place, its rest, and the number of the choice."""
        numbers = np.full(self._alphabet, -1)
        numbers[choices] = np.arange(len(choices))
        lengths = rests.stops - rests.starts
        places = ranges(rests.starts, lengths)
        columns = numbers[self._symbols[places]]
        kept = (columns >= 0).nonzero()[0]
        return places[kept], np.arange(len(lengths)).repeat(lengths)[kept], columns[kept]

    def rows(
        self, rests: Rests, spots: tuple[Array, Array, Array], choices: int, classes: Array
    ) -> tuple[PairRows, Array, tuple[Array, Array]]:
        """The rests as merged rows, and their classes; and the records, with the row of each."""
        places, owners, columns = spots
        firsts, lasts = (self._previous[places] < rests.starts[owners]).nonzero()[0], self._is_last[places].nonzero()[0]
        bases = owners[firsts].searchsorted(np.arange(len(rests.records)))
        table = np.zeros((len(rests.records), 2 * choices), np.uint8)
        table[:, :choices] = ABSENT
        table[owners[firsts], columns[firsts]] = np.arange(len(firsts)) - bases[owners[firsts]]
        reaches = self._next_start[places[firsts]].searchsorted(places[lasts], "right") - bases[owners[lasts]]
        table[owners[lasts], choices + columns[lasts]] = reaches
        order, starts = merge_bytes(table, classes)
        rows = order[starts]
        # MiniCard watches the first rows of a sum, and pays for each watched row that turns out not to be covered.
        richest = np.argsort(-table[rows, choices:].sum(axis=1, dtype=np.int64), kind="stable")
        rows, homes = rows[richest], (rests.records[order], richest.argsort()[rows_of(np.append(starts, len(order)))])
        return PairRows(table[rows, :choices], table[rows, choices:]), classes[rows], homes
