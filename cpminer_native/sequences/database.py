"""The data as the kernels read it: only the symbols that matter, with the embedding constraints as windows.

A position is an index into `Database.symbols`, whose symbols are numbered afresh, in their old order. With n
symbols, token s opens a new element of the pattern with symbol s, and token n + s joins s to the last element.
"""

from typing import Any, NamedTuple

import numpy as np

from cpminer.errors import LimitError
from cpminer.model.arrays import Array, rows_of
from cpminer.model.conditions import Closure, Maximality
from cpminer.model.problem import Problem
from cpminer_native.compiler import inline
from cpminer_native.sequences.positions import INDEX as INDEX
from cpminer_native.sequences.positions import encode

SIGNED: Any = np.int64
"""For arithmetic on an index, and for a constant that Numba would otherwise compile a kernel anew for."""


class Database(NamedTuple):
    """Read-only, and shared by all threads. Windows come from the original events, so no gap has shrunk."""

    width: int  # the number of symbols
    has_events: bool
    has_span: bool
    has_min_gap: bool  # or a minimum delay
    is_anchored: bool  # a record is then the event that it starts with, and its windows reach beyond that
    offsets: Array  # [record]: its first position
    symbols: Array  # this and the next five: [position]
    records: Array
    event_stop: Array
    next_start: Array  # the next element lies in [next_start, next_stop)
    next_stop: Array
    span_stop: Array  # an embedding that starts here ends before that
    occurrences: Array  # the positions of one symbol after another, ascending
    occurrence_offsets: Array  # [symbol]
    supports: Array  # [symbol]: the records that have it, whatever their counts
    counts: Array  # [record]; empty if each counts once
    names: Array  # [token]: the token that blocks hold for it


def new_database(problem: Problem) -> Database:
    """Encode a problem's data."""
    data = problem.data
    if max(len(data.symbols), len(data)) >= (1 << 31):
        raise LimitError("the native back end takes fewer than 2**31 symbols and records; mine a sample of the data")
    wanted = wanted_symbols(problem)
    ids = np.flatnonzero(wanted).astype(np.int32)
    distances = _distances(problem)
    symbols, records, occurrences, before, by_distance, offsets, occurrence_offsets = encode(data, wanted, distances)
    windows = [by_distance[distance] for distance in distances] or _windows(problem, before)
    event_stop, next_start, next_stop, span_stop = windows
    return Database(
        len(ids),
        data.kind == "events",
        problem.embedding.bounds_span,
        bool(problem.embedding.min_gap or problem.embedding.min_delay),
        problem.embedding.is_anchored,
        offsets,
        symbols,
        records,
        event_stop,
        next_start,
        next_stop,
        span_stop,
        occurrences,
        occurrence_offsets,
        (data.symbol_supports if data.counts is None else data._sums_over_holders(None))[ids],
        np.zeros(0, np.int64) if data.counts is None else np.require(data.counts, None, ["C", "W"]),
        np.concatenate([ids, ~ids]) if data.kind == "events" else ids,
    )


def has_longer_rivals(problem: Problem) -> bool:
    """Whether solutions must be closed, or maximal."""
    return any(isinstance(condition, Closure | Maximality) for condition in problem.conditions)


def wanted_symbols(problem: Problem) -> Array:
    """A mask of those that may be in a solution, or in a longer rival of one."""
    if has_longer_rivals(problem):
        return problem.data.symbol_supports >= problem.min_support
    return problem.usable


def kept_events(problem: Problem) -> Array:
    """The original event of each position."""
    return rows_of(problem.data.event_offsets)[wanted_symbols(problem)[problem.data.symbols]]


def _distances(problem: Problem) -> list[int]:
    """How many symbols ahead each of the `_windows` ends, within its sequence; none if it is not that simple."""
    data, embedding, whole = problem.data, problem.embedding, len(problem.data.symbols) + 1
    reads_times = embedding.min_delay or embedding.max_delay is not None or embedding.max_duration is not None
    if data.kind == "events" or reads_times or data._positions is not None:
        return []
    beyond_gap = whole if embedding.max_gap is None else embedding.max_gap + 2
    return [1, embedding.min_gap + 1, beyond_gap, embedding.max_span or whole]


def _windows(problem: Problem, before: Array) -> list[Array]:
    """For each position, the end of its event and then its three windows."""
    events, first_position = kept_events(problem), before.take(problem.data.event_offsets)
    return [first_position[events + 1], *(first_position[window[events]] for window in problem.matcher.windows)]


@inline
def symbol_of(db: Database, token: int) -> int:
    """The symbol that a token adds."""
    return token - db.width if token >= db.width else token


@inline
def count_of(db: Database, record: int) -> int:
    """How many records one stands for."""
    return db.counts[record] if len(db.counts) else 1


@inline
def weigh(db: Database, cover: Array) -> int:
    """The support of a cover, which has a position in each of its records."""
    if not len(db.counts):
        return len(cover)
    support = 0
    for end in cover:
        support += db.counts[db.records[end]]
    return support


@inline
def record_stop(db: Database, record: int) -> int:
    """The end of the positions that a pattern can match in a record, which is not empty."""
    return SIGNED(db.span_stop[db.offsets[record]] if db.is_anchored else db.offsets[record + 1])


@inline
def find(db: Database, symbol: int, start: int, stop: int) -> int:
    """The first position of a symbol in [start, stop), or one at or after `stop`."""
    position = SIGNED(start)
    while position < stop and db.symbols[INDEX(position)] != symbol:
        position += 1
    return position
