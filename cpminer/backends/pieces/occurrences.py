"""Projection of occurrences on a prefix. Each start is a record, so its ends are kept apart from those of others."""

import numpy as np

from cpminer.backends.pieces.splitter import check_size
from cpminer.backends.pieces.stretches import Stretches
from cpminer.backends.pieces.tracks import Sources, sources_in
from cpminer.model.arrays import Array, distinct, ranges
from cpminer.model.block import Tokens
from cpminer.model.problem import Problem


class Occurrences:
    """The starts of a prefix. Only `sources` takes memory by their windows."""

    def __init__(self, problem: Problem, prefix: Tokens) -> None:
        matcher = problem.matcher
        self._problem, self._prefix, self._elements = problem, prefix, matcher.elements(prefix)
        if prefix:
            self.starts, positions = matcher.embeddings(prefix)
            # Under forbidden steps the leftmost embedding need not end first.
            self._earliest = self.starts if matcher.steps else self.starts + positions[:, -1]
        else:
            self.starts = self._earliest = np.arange(len(problem.data))

    def _stops(self, depth: int) -> Array:
        """For each start, an event before which the prefix ends, with `depth` more elements."""
        windows, stops, steps = self._problem.matcher.windows, self.starts + 1, len(self._elements) + depth - 1
        if steps > 0 and not self._problem.embedding.bounds_steps:
            return windows.span_stop[self.starts]
        for _ in range(steps):
            stops = windows.next_stop[stops - 1]
        return np.minimum(stops, windows.span_stop[self.starts])

    def size(self, depth: int) -> int:
        """About how many events the tracks for so many slots have."""
        return int((self._stops(depth) - self._earliest).sum())

    def followers(self, min_support: int) -> list[int]:
        """Every token that enough starts have right after the prefix, and perhaps others."""
        problem, prefix, data = self._problem, self._prefix, self._problem.data
        counts = np.ones(len(self.starts), np.int64) if data.counts is None else data.counts[self.starts]

        def frequent(firsts: Array, stops: Array) -> Array:
            supports = Stretches(data, data.offsets[firsts], data.offsets[stops]).by_symbol(counts)
            return np.flatnonzero((supports >= min_support) & problem.usable)

        firsts = problem.matcher.windows.next_start[self._earliest] if prefix else self.starts
        tokens = frequent(firsts, self._stops(1)).tolist()
        if prefix and problem.kind == "events":
            joining = frequent(self._earliest, self._stops(0))
            tokens += (~joining[joining > max(prefix[-1], ~prefix[-1])]).tolist()
        return tokens

    def sources(self) -> Sources:
        """The ends of the prefix from each start."""
        problem, matcher = self._problem, self._problem.matcher
        if not self._prefix:
            return sources_in(problem, self.starts)
        (next_start, next_stop, span_stop), starts, ends = matcher.windows, self.starts, self.starts
        if problem.embedding.bounds_steps or matcher.steps:
            for element in self._elements[1:]:
                starts, ends = self._stepped(starts, ends, matcher.occurrences(element))
        else:
            events = matcher.occurrences(self._elements[-1])
            firsts = events.searchsorted(self._earliest)
            lengths = events.searchsorted(self._stops(0)) - firsts
            starts, ends = starts.repeat(lengths), events[ranges(firsts, lengths)]
        return Sources(starts, ends, next_start[ends], next_stop[ends], span_stop[starts])

    def _stepped(self, starts: Array, ends: Array, events: Array) -> tuple[Array, Array]:
        """The starts and ends after one more element, which is in these events."""
        (next_start, next_stop, span_stop), steps = self._problem.matcher.windows, self._problem.matcher.steps
        firsts = events.searchsorted(next_start[ends])
        stops = events.searchsorted(np.minimum(next_stop[ends], span_stop[starts]))
        if not steps:  # what the next end of the same start reaches is left to it
            np.minimum(stops[:-1], firsts[1:], out=stops[:-1], where=starts[:-1] == starts[1:])
        lengths = np.maximum(stops - firsts, 0)
        check_size(int(lengths.sum()))
        if not steps:
            return starts.repeat(lengths), events[ranges(firsts, lengths)]
        origins, reached, is_forbidden = steps.within(ends, firsts, stops, events)
        keys = distinct((starts[origins] << 32 | events[reached])[~is_forbidden])
        return keys >> 32, keys & 0xFFFFFFFF
