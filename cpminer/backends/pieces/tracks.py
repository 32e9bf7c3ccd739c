"""Projection of sequences on a prefix, under any windows.

A track is the stretch of a record that the embeddings with one deadline can reach. Without a bound on the
span a record has one track, and so has an occurrence. Within a track only the windows between neighbouring matches
matter.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cpminer.backends.pieces.splitter import check_size
from cpminer.model.arrays import Array, distinct, ranges, run_starts
from cpminer.model.block import Tokens
from cpminer.model.counts import weigh_by
from cpminer.model.problem import Problem


class Sources(NamedTuple):
    """The `Ends` of a prefix, track by track, each with its record."""

    records: Array
    events: Array
    starts: Array
    stops: Array
    deadlines: Array


def sources_after(problem: Problem, prefix: Tokens) -> Sources:
    """Not for a prefix among occurrences. The empty one has an end for each event, which leads to that event."""
    matcher = problem.matcher
    if prefix:
        ends = matcher.ends(matcher.elements(prefix))[-1]
        order = np.argsort(ends.deadlines, kind="stable") if matcher.steps else slice(None)
        return Sources(problem.data.event_records[ends.events[order]], *(column[order] for column in ends))
    return sources_in(problem, np.arange(len(matcher.windows.span_stop)))


def sources_in(problem: Problem, events: Array) -> Sources:
    """The ends of the empty prefix that lead to these events."""
    return Sources(
        problem.data.event_records[events], events, events, events + 1, problem.matcher.windows.span_stop[events]
    )


@dataclass(frozen=True, eq=False)
class Tracks:
    """The events of all tracks that hold a frequent symbol, as spots. An event has one in each of its tracks."""

    problem: Problem
    bases: Array  # for each spot, a number for its track that leaves room to add any event
    events: Array
    records: Array
    follows: Array
    joins: Array
    symbols: Array  # the frequent symbols of all spots
    owners: Array  # the spot of each of those

    def successors(self) -> tuple[Array, Array]:
        """For each spot, the range of spots in which the next element may lie."""
        windows, keys = self.problem.matcher.windows, self.bases + self.events
        starts = np.searchsorted(keys, self.bases + windows.next_start[self.events])
        return starts, np.maximum(starts, np.searchsorted(keys, self.bases + windows.next_stop[self.events]))

    def outermost(self) -> "Tracks":
        """Only the first and the last spot of each symbol in each track, for sequences of single symbols.

        Without an upper bound on the steps, these embed every pattern of up to two symbols that the track does.
        """
        order = np.lexsort([self.symbols, self.bases])
        is_first = run_starts(self.symbols[order]) | run_starts(self.bases[order])
        kept = np.sort(order[is_first | np.roll(is_first, -1)])
        columns = (self.bases, self.events, self.records, self.follows, self.joins, self.symbols)
        return Tracks(self.problem, *[column[kept] for column in columns] + [np.arange(len(kept))])

    def tokens(self, prefix: Tokens, min_support: int) -> tuple[list[int], list[int]]:
        """The tokens that enough records have right after the prefix, and those that they have anywhere."""
        symbols, owners = self.symbols, self.owners

        def frequent(mask: Array) -> Array:
            return np.flatnonzero(_supports(self.problem, symbols[mask], self.records[owners[mask]]) >= min_support)

        first, later = frequent(self.follows[owners]), distinct(symbols)
        if self.problem.kind == "events":
            last = max(prefix[-1], ~prefix[-1]) if prefix else len(self.problem.usable)
            first = np.concatenate([first, ~frequent(self.joins[owners] & (symbols > last))])
            later = np.concatenate([later, ~frequent(~run_starts(owners))])
        return first.tolist(), later.tolist()


def tracks_from(problem: Problem, sources: Sources, depth: int, min_support: int, usable: Array) -> Tracks:
    """What `depth` more elements can reach from the sources, of the symbols in a mask."""
    room = len(problem.data.event_records) + 1
    is_first = run_starts(sources.records if problem.embedding.is_anchored else sources.deadlines)
    starts = (sources.events if problem.kind == "events" else sources.starts)[is_first]
    lengths = np.maximum(_track_stops(problem, sources, np.roll(is_first, -1), depth) - starts, 0)
    check_size(int(lengths.sum()))
    events, bases = ranges(starts, lengths), np.repeat(np.arange(len(starts)) * room, lengths)
    symbols, owners = _symbols_in(problem, events)
    records = sources.records[is_first].repeat(lengths)
    kept = ((_supports(problem, symbols, records[owners]) >= min_support) & usable)[symbols]
    symbols, owners = symbols[kept], owners[kept]
    is_new = run_starts(owners)
    events, bases, records = (column[owners[is_new]] for column in (events, bases, records))

    keys, source_bases = bases + events, (np.cumsum(is_first) - 1) * room
    latest = np.searchsorted(source_bases + sources.starts, keys, "right") - 1
    follows = (latest >= 0) & (keys < (source_bases + sources.stops)[latest])
    if steps := problem.matcher.steps:
        firsts, stops = (keys.searchsorted(source_bases + bounds) for bounds in (sources.starts, sources.stops))
        _, reached, is_forbidden = steps.within(sources.events, firsts, stops, events)
        follows = np.bincount(reached[~is_forbidden], minlength=len(events)) > 0
    joins = np.isin(keys, source_bases + sources.events) if problem.kind == "events" else np.zeros(len(keys), bool)
    return Tracks(problem, bases, events, records, follows, joins, symbols, np.cumsum(is_new) - 1)


def _track_stops(problem: Problem, sources: Sources, is_last: Array, depth: int) -> Array:
    deadlines = sources.deadlines[is_last]
    if not problem.embedding.bounds_steps:
        return deadlines
    stops = sources.stops[is_last]
    for _ in range(depth - 1):
        stops = problem.matcher.windows.next_stop[stops - 1]
    return np.minimum(stops, deadlines)


def _symbols_in(problem: Problem, events: Array) -> tuple[Array, Array]:
    """The symbols of these events, and for each the index of its event."""
    data = problem.data
    if data.kind == "sequences":
        return data.symbols[events], np.arange(len(events))
    sizes = data.event_offsets[events + 1] - data.event_offsets[events]
    return data.symbols[ranges(data.event_offsets[events], sizes)], np.repeat(np.arange(len(events)), sizes)


def _supports(problem: Problem, symbols: Array, records: Array) -> Array:
    alphabet = max(1, len(problem.usable))
    return weigh_by(
        problem.data.counts, *np.divmod(distinct(records * alphabet + symbols), alphabet), len(problem.usable)
    )
