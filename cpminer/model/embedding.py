"""Which embeddings count: gaps, spans and delays, all reduced to windows of events."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from cpminer.model.arrays import Array, distinct, ranges
from cpminer.model.dataset import Dataset


class Match(NamedTuple):
    """One embedding: the id of a record, its content, and the positions matched in it, from 0."""

    id: Hashable
    record: tuple[Any, ...]
    positions: tuple[int, ...]


class Windows(NamedTuple):
    """Three int64 event numbers for each event e. None of the arrays ever decreases.

    After a match at e the next lies in [next_start[e], next_stop[e]), which may be empty. An embedding
    that starts at e ends before span_stop[e]. All three lie in (e, end of e's record].
    """

    next_start: Array
    next_stop: Array
    span_stop: Array


class Steps(NamedTuple):
    """Pairs of events that may not be neighbouring matches, as first << 32 | second, ascending."""

    keys: Array

    def within(self, events: Array, firsts: Array, stops: Array, targets: Array) -> tuple[Array, Array, Array]:
        """Each step from an event to one of its range of the targets: both indices, and whether it is forbidden."""
        counts = np.maximum(stops - firsts, 0)
        origins, reached = np.arange(len(events)).repeat(counts), ranges(firsts, counts)
        keys = events[origins] << 32 | targets[reached]
        return origins, reached, self.keys.searchsorted(keys) < self.keys.searchsorted(keys, "right")

    def forbids(self, first: int, second: int) -> bool:
        """For one pair."""
        key = first << 32 | second
        return bool(self.keys.searchsorted(key) < self.keys.searchsorted(key, "right"))


class Ends(NamedTuple):
    """Where a prefix can end. From each, the next element lies in [start, stop) and all before the deadline.

    An end has the latest deadline of any embedding that ends there. None of the arrays decreases, so the last
    end that reaches an event is always the best one. Only under forbidden steps may the deadlines decrease.
    """

    events: Array
    starts: Array
    stops: Array
    deadlines: Array

    @classmethod
    def first(cls, events: Array, windows: Windows) -> "Ends":
        """The ends of a first element that is in these events."""
        return cls(events, windows.next_start[events], windows.next_stop[events], windows.span_stop[events])

    def extended(self, events: Array, windows: Windows) -> "Ends":
        """The ends after one more element, which is in these events. It takes time by the shorter list."""
        if len(events) < len(self.events):
            latest = self.starts.searchsorted(events, "right") - 1
            deadlines = self.deadlines[latest]
            reached = (latest >= 0) & (events < np.minimum(self.stops[latest], deadlines))
            events, deadlines = events[reached], deadlines[reached]
        else:
            firsts = events.searchsorted(self.starts)
            stops = events.searchsorted(np.minimum(self.stops, self.deadlines))
            np.minimum(stops[:-1], firsts[1:], out=stops[:-1])
            counts = np.maximum(stops - firsts, 0)
            events, deadlines = events[ranges(firsts, counts)], self.deadlines.repeat(counts)
        return Ends(events, windows.next_start[events], windows.next_stop[events], deadlines)

    def stepped(self, events: Array, windows: Windows, steps: Steps) -> "Ends":
        """As `extended`, under forbidden steps. It takes time by the steps that the windows allow."""
        firsts, stops = events.searchsorted(self.starts), events.searchsorted(np.minimum(self.stops, self.deadlines))
        origins, reached, is_forbidden = steps.within(self.events, firsts, stops, events)
        deadlines = np.zeros(len(events), np.int64)
        np.maximum.at(deadlines, reached[~is_forbidden], self.deadlines[origins[~is_forbidden]])
        return Ends.first(events[deadlines > 0], windows)._replace(deadlines=deadlines[deadlines > 0])


@dataclass(frozen=True)
class Embedding:
    """The constraints that one embedding must meet together. Delays and durations are in ticks of the clock."""

    min_gap: int = 0
    max_gap: int | None = None
    max_span: int | None = None
    min_delay: int = 0
    max_delay: int | None = None
    max_duration: int | None = None
    predicates: tuple[Callable[[Match], bool], ...] = ()
    step_bans: tuple[Callable[[Dataset], Array], ...] = ()
    """Each gives rows of a record and two ascending positions in it, which may not be neighbouring matches."""
    stated: tuple[Any, ...] = field(default=(), compare=False)
    """The constraints behind the gaps and times, which give other numbers on other data."""
    is_anchored: bool = False
    """Whether an embedding belongs only to the record that it starts in, as among occurrences. The data decides."""

    def __and__(self, other: "Embedding") -> "Embedding":
        return Embedding(
            max(self.min_gap, other.min_gap),
            _tighter(self.max_gap, other.max_gap),
            _tighter(self.max_span, other.max_span),
            max(self.min_delay, other.min_delay),
            _tighter(self.max_delay, other.max_delay),
            _tighter(self.max_duration, other.max_duration),
            self.predicates + other.predicates,
            self.step_bans + other.step_bans,
            self.stated + other.stated,
            self.is_anchored or other.is_anchored,
        )

    @property
    def is_plain(self) -> bool:
        """Whether every embedding counts."""
        return self == Embedding()

    @property
    def bounds_steps(self) -> bool:
        """Whether `next_stop` can lie before the end of a record."""
        return self.max_gap is not None or self.max_delay is not None

    @property
    def bounds_span(self) -> bool:
        """Whether `span_stop` can lie before the end of a record."""
        return self.max_span is not None or self.max_duration is not None

    @property
    def is_monotone(self) -> bool:
        """Whether a record that holds a pattern holds all its sub-patterns."""
        return not (self.bounds_steps or self.predicates or self.step_bans or self.is_anchored)

    def steps(self, data: Dataset) -> Steps | None:
        """What the step bans forbid in `data`, if there are any."""
        if not self.step_bans:
            return None
        data = data._sequences
        records, firsts, seconds = np.concatenate([ban(data) for ban in self.step_bans]).T
        bases = data.record_events[records]
        return Steps(distinct((bases + firsts) << 32 | (bases + seconds)))

    def windows(self, data: Dataset) -> Windows:
        """Every constraint but the predicates and the step bans, as windows over the events of `data`."""
        data = data._sequences
        record_stop = data.record_events[1:][data.event_records]
        positions = data._event_positions

        def stop(distance: int | None, ticks: int | None) -> Array:
            """The first event that is `distance` positions on, or more than `ticks` later."""
            result = record_stop
            if distance is not None:
                reached = positions + min(distance, data._extent)
                result = np.minimum(result, reached if data._positions is None else positions.searchsorted(reached))
            return result if ticks is None else np.minimum(result, _first_later(data, ticks))

        next_start = stop(self.min_gap + 1, None)
        if self.min_delay:
            next_start = np.maximum(next_start, _first_later(data, self.min_delay - 1))
        next_stop = stop(None if self.max_gap is None else self.max_gap + 2, self.max_delay)
        return Windows(next_start, next_stop, stop(self.max_span, self.max_duration))


def _tighter(first: int | None, second: int | None) -> int | None:
    return min((bound for bound in (first, second) if bound is not None), default=None)


def _first_later(data: Dataset, ticks: int) -> Array:
    """For each event, the first of its record that is more than `ticks` later, or the record's end."""
    assert data.clock is not None
    times = distinct(data.clock.ticks)
    # Ranks in place of times, so that (record, time) fits one sortable integer.
    base = data.event_records * (len(times) + 1)
    keys = base + np.searchsorted(times, data.clock.ticks)
    return np.searchsorted(keys, base + np.searchsorted(times, data.clock.ticks + min(ticks, 2**62), "right"))
