"""Bounds on the utility of the sequences that start with a prefix.

A record gives at most the best utility of the prefix up to one of its ends, plus all that is positive after that
end: the prefix-extension utility of HUS-Span. Symbols that cannot be in a solution add nothing to it.
"""

from itertools import takewhile
from operator import eq
from typing import NamedTuple

import numpy as np

from cpminer.backends.pieces.stretches import Stretches
from cpminer.model.arrays import Array, offsets_of, rows_of, run_starts
from cpminer.model.block import Tokens
from cpminer.model.counts import weigh_by
from cpminer.model.problem import Problem
from cpminer.model.utility import Earnings


class Prospects(NamedTuple):
    """Masks of the symbols that may come next and at all; and the most that each record gives, with its count."""

    first: Array
    later: Array
    worths: Array | None = None

    def choices(self, tokens: list[int]) -> list[int]:
        """Those that may come next."""
        return [token for token in tokens if self.first[max(token, ~token)]]

    def of_rows(self, homes: tuple[Array, Array], rows: int) -> list[int] | None:
        """The worth of each row, given some records and the row of each."""
        return None if self.worths is None else weigh_by(self.worths, *homes, rows).tolist()


class Prospector:
    """For a problem on sequences or events whose data has utilities."""

    def __init__(self, problem: Problem) -> None:
        data = problem.data
        assert data._utilities is not None
        self._problem, self._gains = problem, np.maximum(data._utilities.units, 0)
        self._offsets = data.event_offsets
        self._keys = rows_of(self._offsets) << 32 | data.symbols
        self._last: tuple[Tokens, list[Earnings]] = (), []  # parts come depth first, so the next starts alike

    def after(self, prefix: Tokens, least: int) -> Prospects:
        """For the patterns that are to reach this positive utility."""
        problem, data = self._problem, self._problem.data
        origins, starts, earned = self._ends(prefix)
        stops, records = self._offsets[problem.matcher.windows.span_stop[origins]], data.event_records[origins]
        firsts = np.flatnonzero(run_starts(records))
        records = records[firsts]
        counts = np.ones(len(records), np.int64) if data.counts is None else data.counts[records]
        rests = Stretches(data, np.minimum.reduceat(starts, firsts), np.maximum.reduceat(stops, firsts))
        starts, stops = rests.places.searchsorted(starts), rests.places.searchsorted(stops)
        later, room = problem.usable, max(0, problem.max_size - len(prefix))
        while True:  # each symbol that goes lowers the bounds of the others
            gains = self._gains[rests.places] * later[rests.symbols]
            running = offsets_of(gains)
            left = np.minimum(running[stops] - running[starts], min(room * int(gains.max(initial=0)), int(running[-1])))
            worths = np.maximum(np.maximum.reduceat(earned + left, firsts), 0) * counts
            kept = later & (rests.by_symbol(worths) >= least)
            if not (gains * ~kept[rests.symbols]).any():
                break
            later = kept
        # What lies before the first place of the next symbol is passed over. Overflows in the two sums cancel.
        best = np.maximum(np.maximum.reduceat(earned, firsts), 0) + running[rests.places.searchsorted(rests.stops)]
        as_next = rests.by_symbol(best * counts) - rests.by_symbol(counts, running[:-1])
        by_record = np.zeros(len(data), np.int64)
        by_record[records] = worths
        return Prospects(kept & (as_next >= least), kept, by_record)

    def _ends(self, prefix: Tokens) -> tuple[Array, Array, Array]:
        """For each end of the prefix its origin, the first place after it, and the best utility up to it."""
        if not prefix:
            return np.arange(len(self._offsets) - 1), self._offsets[:-1], np.zeros(len(self._offsets) - 1, np.int64)
        appraiser, (previous, path) = self._problem.matcher._appraiser, self._last
        path = path[: sum(takewhile(bool, map(eq, previous, prefix)))]
        for token in prefix[len(path) :]:
            path.append(appraiser.extended(path[-1], token) if path else appraiser.first(token))
        self._last, (origins, events, earned) = (prefix, path), path[-1]
        return origins, self._keys.searchsorted(events << 32 | max(prefix[-1], ~prefix[-1]), "right"), earned
