"""The supports of the patterns that are one symbol longer or shorter than a given one.

Under monotone embedding constraints these decide whether it is closed, maximal or free.
"""

from collections.abc import Iterator

import numpy as np

from cpminer.model.arrays import Array, distinct, ranges
from cpminer.model.block import Tokens
from cpminer.model.counts import weigh, weigh_by
from cpminer.model.matching import Matcher


def shortenings(matcher: Matcher, tokens: Tokens) -> Iterator[list[Tokens]]:
    """The elements of each pattern that lacks one symbol of this one."""
    elements = matcher.elements(tokens)
    for slot, element in enumerate(elements):
        for index in range(len(element)):
            rest = element[:index] + element[index + 1 :]
            yield elements[:slot] + ([rest] if rest else []) + elements[slot + 1 :]


def shorter_supports(matcher: Matcher, tokens: Tokens) -> Iterator[int]:
    """The support of each of the `shortenings`."""
    return (weigh(matcher.data.counts, matcher.cover_of_elements(shorter)) for shorter in shortenings(matcher, tokens))


def frequent_insertions(matcher: Matcher, tokens: Tokens, min_support: int) -> Iterator[list[Tokens]]:
    """The elements of each sequence that has one symbol more than this one, and at least this support."""
    elements = matcher.elements(tokens)
    for place, supports in enumerate(longer_supports(matcher, tokens)):
        slot, joins = divmod(place, 2) if matcher.data.kind == "events" else (place, 0)
        for symbol in np.flatnonzero(supports >= min_support).tolist():
            added = tuple(sorted((*elements[slot], symbol))) if joins else (symbol,)
            yield [*elements[:slot], added, *elements[slot + joins :]]


def longer_supports(matcher: Matcher, tokens: Tokens) -> Iterator[Array]:
    """For each place where a symbol can be added, the support that each symbol would give there."""
    data, elements = matcher.data, matcher.elements(tokens)
    cover = matcher.cover(tokens)
    if data.kind == "itemsets":
        yield _supports(matcher, cover, tokens)
        return
    occurrences = [matcher.occurrences(element) for element in elements]
    starts, stops = _stretches(matcher, cover)
    after = _earliest_starts(matcher, occurrences, starts)
    before = _latest_stops(matcher, occurrences, stops)
    for slot in range(len(elements) + 1):
        yield _supports(matcher, _between(after[slot], before[slot]), ())
        if data.kind == "events" and slot < len(elements):
            events = np.intersect1d(_between(after[slot], before[slot + 1]), occurrences[slot])
            yield _supports(matcher, events, elements[slot])


def _stretches(matcher: Matcher, cover: Array) -> tuple[Array, Array]:
    """Ranges of events such that an embedding keeps to the span exactly when it lies within one."""
    starts, stops = matcher.data.record_events[cover], matcher.data.record_events[cover + 1]
    if not matcher.embedding.bounds_span:
        return starts, stops
    starts = ranges(starts, stops - starts)
    return starts, matcher.windows.span_stop[starts]


def _earliest_starts(matcher: Matcher, occurrences: list[Array], starts: Array) -> list[Array]:
    """For each prefix, matched as early as possible, the first event that may follow it."""
    next_start = matcher.windows.next_start
    result = [starts]
    for events in occurrences:
        following = np.append(next_start[events], len(next_start))
        result.append(following[np.searchsorted(events, result[-1])])
    return result


def _latest_stops(matcher: Matcher, occurrences: list[Array], stops: Array) -> list[Array]:
    """For each suffix, matched as late as possible, the end of the events that may precede it."""
    result = [stops]
    for events in reversed(occurrences):
        matched = np.append(-1, events)[np.searchsorted(events, result[-1])]
        result.append(np.searchsorted(matcher.windows.next_start, matched, "right"))
    return result[::-1]


def _between(starts: Array, stops: Array) -> Array:
    return distinct(ranges(starts, np.maximum(stops - starts, 0)))


def _supports(matcher: Matcher, events: Array, ignored: Tokens) -> Array:
    """For each symbol, the number of records that have it in one of these events."""
    data, width = matcher.data, len(matcher.data.vocabulary)
    if data.kind == "sequences":
        symbols, records = data.symbols[events], data.event_records[events]
    else:
        sizes = data.event_offsets[events + 1] - data.event_offsets[events]
        symbols = data.symbols[ranges(data.event_offsets[events], sizes)]
        records = np.repeat(data.event_records[events], sizes)
    if data.kind != "itemsets":
        records, symbols = np.divmod(distinct(records * width + symbols), width)
    supports = weigh_by(data.counts, records, symbols, width)
    supports[list(ignored)] = 0
    return supports
