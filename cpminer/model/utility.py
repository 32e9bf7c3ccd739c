"""The utility of a given pattern, straight from the definition: the best embedding in each record counts."""

from itertools import takewhile
from operator import eq
from typing import NamedTuple

import numpy as np

from cpminer.model.arrays import Array, offsets_of, ranges, rows_of, run_starts, stable_order
from cpminer.model.block import Block, Tokens
from cpminer.model.dataset import Dataset
from cpminer.model.embedding import Embedding


class Earnings(NamedTuple):
    """The ends of a prefix, by origin and then by event, each with the utility of the best embedding up to it.

    An origin is the event at which embeddings start; or the first of their record, where the start does not matter.
    """

    origins: Array
    events: Array
    utilities: Array


class Appraiser:
    """Sums utilities in a dataset that has them, under gaps, spans and times."""

    def __init__(self, data: Dataset, embedding: Embedding) -> None:
        assert data._utilities is not None
        order = stable_order(data.symbols)
        self._data = data
        self._windows = embedding.windows(data)
        self._start_matters = embedding.bounds_span or embedding.is_anchored
        self._events, self._units = rows_of(data.event_offsets)[order], data._utilities.units[order]
        self._offsets = offsets_of(np.bincount(data.symbols, minlength=len(data.vocabulary)))

    def utilities(self, block: Block) -> Array:
        """Of each pattern. One that starts like the one before is matched only from where they part."""
        totals = np.zeros(len(block), np.int64)
        previous: Tokens = ()
        path: list[Earnings] = []
        for row, tokens in enumerate(block):
            del path[sum(takewhile(bool, map(eq, previous, tokens))) :]
            for token in tokens[len(path) :]:
                path.append(self.extended(path[-1], token) if path else self.first(token))
            previous = tokens
            totals[row] = self._total(path[-1].origins, path[-1].utilities) if path else 0
        return totals

    def total(self, elements: list[Tokens], embeddings: Array) -> int:
        """Of a pattern, given all its embeddings as rows of events, in order."""
        sums = np.zeros(len(embeddings), np.int64)
        for element, matched in zip(elements, embeddings.T, strict=True):
            for events, units in map(self._postings, element):
                sums += units[events.searchsorted(matched)]
        return self._total(embeddings[:, 0], sums)

    def first(self, symbol: int) -> Earnings:
        """Those of a pattern of one symbol."""
        data, (events, units) = self._data, self._postings(symbol)
        return Earnings(
            events if self._start_matters else data.record_events[data.event_records[events]], events, units
        )

    def extended(self, ends: Earnings, token: int) -> Earnings:
        """Those after one more token."""
        events, units = self._postings(max(token, ~token))
        if token >= 0 and self._data.kind != "itemsets":
            return self._stepped(ends, events, units)
        matches = events.searchsorted(ends.events)
        found = matches < events.searchsorted(ends.events, "right")
        return Earnings(ends.origins[found], ends.events[found], ends.utilities[found] + units[matches[found]])

    def _stepped(self, ends: Earnings, events: Array, units: Array) -> Earnings:
        """Windows never move back, so the ends from which an event is reached lie side by side."""
        next_start, next_stop, span_stop = self._windows
        starts, stops = next_start[ends.events], np.minimum(next_stop[ends.events], span_stop[ends.origins])
        is_first = run_starts(ends.origins)
        lows = events.searchsorted(starts[is_first])
        lengths = np.maximum(events.searchsorted(stops[np.roll(is_first, -1)]) - lows, 0)
        origins, matches = ends.origins[is_first].repeat(lengths), ranges(lows, lengths)
        keys, bases = origins << 32 | events[matches], ends.origins << 32
        earliest, beyond = (bases | stops).searchsorted(keys, "right"), (bases | starts).searchsorted(keys, "right")
        found = earliest < beyond
        best = _range_maxima(ends.utilities, earliest[found], beyond[found])
        return Earnings(origins[found], events[matches[found]], best + units[matches[found]])

    def _postings(self, symbol: int) -> tuple[Array, Array]:
        own = slice(self._offsets[symbol], self._offsets[symbol + 1])
        return self._events[own], self._units[own]

    def _total(self, origins: Array, utilities: Array) -> int:
        data, records = self._data, self._data.event_records[origins]
        if data.kind != "itemsets":
            firsts = np.flatnonzero(run_starts(records))
            records, utilities = records[firsts], np.maximum.reduceat(utilities, firsts)
        return int(utilities.sum() if data.counts is None else utilities @ data.counts[records])


def _range_maxima(values: Array, starts: Array, stops: Array) -> Array:
    """The greatest value in each range, none of them empty: two stretches of a power of two cover it."""
    maxima, rows, width = values[starts], np.arange(len(starts)), 1
    while len(rows := rows[stops[rows] - starts[rows] >= 2 * width]):
        values, width = np.maximum(values[:-width], values[width:]), 2 * width
        maxima[rows] = np.maximum(values[starts[rows]], values[stops[rows] - width])
    return maxima
