"""What closed, maximal and free sequences need besides their cover: whole records, and the symbols worth inserting.

A rival differs from the whole pattern, prefix included, so the rests of the records after the prefix do not do.
"""

import math
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cpminer._limits import limits
from cpminer.backends.pieces.piece import weights_of
from cpminer.backends.pieces.splitter import check_size
from cpminer.model.arrays import Array, offsets_of, ranges, row_sums
from cpminer.model.block import Tokens
from cpminer.model.conditions import Closure, Freeness, Maximality
from cpminer.model.neighbours import longer_supports, shortenings
from cpminer.model.problem import Problem

_LITERALS_PER_MATCH = 24
_USUAL_SLOTS = 8


class Event(NamedTuple):
    """After a match here, the next element lies in the record's event `next_start` or a later one."""

    symbols: Tokens
    next_start: int


class Insertion(NamedTuple):
    """A symbol that may be put after the first `size` tokens: as an element of its own, or into the last of them."""

    size: int
    joins: bool
    symbol: int


class Rivals(NamedTuple):
    """Equal records are merged. Each starts with an empty event, at which the empty pattern ends."""

    records: list[tuple[Event, ...]]
    weights: list[int]
    insertions: list[Insertion]


def can_encode_rivals(problem: Problem) -> bool:
    """Not under a bound on the span, where the two ends of an embedding depend on each other; nor on large data."""
    symbols = int(problem.usable[problem.data.symbols].sum())
    size = _LITERALS_PER_MATCH * min(_USUAL_SLOTS, problem.max_size) * symbols
    return not problem.embedding.bounds_span and size <= limits.get("encoding_size")


def rivals_of(problem: Problem, prefix: Tokens, symbols: list[int], depth: int, min_support: int) -> Rivals | None:
    """For the patterns that add up to `depth` of these symbols to the prefix; None if no condition has rivals."""
    matcher = problem.matcher
    needs = [min_support] * len(problem.all(Closure)) + [each.min_support for each in problem.all(Maximality)]
    insertions = _insertions(problem, prefix, depth, min(needs, default=math.inf))
    if not (insertions or problem.all(Freeness)):
        return None
    shorter = shortenings(matcher, prefix) if problem.all(Freeness) else ()
    records = reduce(np.union1d, map(matcher.cover_of_elements, shorter), matcher.cover(prefix))
    matters = np.zeros(len(problem.usable), bool)
    matters[[*symbols, *(max(token, ~token) for token in prefix), *(each.symbol for each in insertions)]] = True
    merged: dict[tuple[Event, ...], int] = {}
    listed = _events_of(problem, records, matters, len(prefix) + depth)
    rows = np.array([merged.setdefault(events, len(merged)) for events in listed], np.int64)
    return Rivals(list(merged), weights_of(problem, (records, rows), len(merged)).tolist(), insertions)


def _insertions(problem: Problem, prefix: Tokens, depth: int, least: float) -> list[Insertion]:
    """A rival is at most as frequent as the prefix with its symbol."""
    if least == math.inf:
        return []
    frequent = [np.flatnonzero(supports >= least).tolist() for supports in longer_supports(problem.matcher, prefix)]
    has_joins = problem.kind == "events"
    apart, inside = (frequent[::2], frequent[1::2]) if has_joins else (frequent, [])
    stops = offsets_of(map(len, problem.matcher.elements(prefix))).tolist()
    places = [(size, False, symbols) for size, symbols in zip(stops, apart, strict=True)]
    places += [(size, True, symbols) for size, symbols in zip(stops[1:], inside, strict=False)]
    anywhere_later = sorted({*apart[-1], *(inside[-1] if inside else ())})
    for size in range(len(prefix) + 1, len(prefix) + depth + 1):
        places += [(size, False, apart[-1]), (size, True, anywhere_later * has_joins)]
    return [Insertion(size, joins, symbol) for size, joins, symbols in places for symbol in symbols]


def _events_of(problem: Problem, records: Array, matters: Array, slots: int) -> list[tuple[Event, ...]]:
    data = problem.data
    starts, stops = data.record_events[records], data.record_events[records + 1]
    events, offsets = ranges(starts, stops - starts), data.event_offsets
    sizes = offsets[events + 1] - offsets[events]
    symbols = data.symbols[ranges(offsets[events], sizes)]
    sizes = row_sums(matters[symbols], offsets_of(sizes))
    events, kept = events[sizes > 0], tuple(symbols[matters[symbols]].tolist())
    check_size(_LITERALS_PER_MATCH * slots * len(kept))
    bounds = np.append(events.searchsorted(starts), len(events))
    nexts = events.searchsorted(problem.matcher.windows.next_start[events]) - bounds[:-1].repeat(np.diff(bounds)) + 1
    contents = (kept[start:stop] for start, stop in pairwise(offsets_of(sizes[sizes > 0]).tolist()))
    listed = list(map(Event, contents, nexts.tolist()))
    return [(Event((), 1), *listed[start:stop]) for start, stop in pairwise(bounds.tolist())]
