"""Closed and maximal patterns by bidirectional extension, with back-scan pruning (Wang and Han's BIDE).

A rival has one more symbol, in one slot: 2k for a new element before element k, and 2k + 1 within element k. The
slot's period in a record lies between the earliest match of what precedes it and the latest of what follows.
For the pattern `a c` in the record `a b c d c`:

    symbol               a  b  c  d  c
    slot 2, before c        b  c  d
    slot 4, at the end            d  c
    slot 2, back-scan       b              only up to the earliest match of the whole pattern

A symbol that is in one slot's period in every record makes the pattern not closed. If the back-scan finds one, it
fits into every extension too. Under a span, periods are taken in each stretch from one start to its deadline.
"""

from typing import Any, NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline, kernel, registers, view
from cpminer_native.sequences.database import INDEX, SIGNED, Database, count_of, weigh
from cpminer_native.sequences.propagators.elements import (
    element_start,
    event_start,
    first_match,
    has_symbol,
    implies,
    last_match,
    matches_at,
)
from cpminer_native.sequences.propagators.outgrown import Outgrown

_FULL_SCAN: Any = np.False_  # as NumPy values, so that one compiled scan serves both
_BACK_SCAN: Any = np.True_
_MOST_TALLIES = 1 << 20
_TALLY = np.dtype((np.record, [("last_round", np.int64), ("rounds", np.int64)]))  # of those that had the symbol


class Bide(NamedTuple):
    """A round is one record, or one stretch, and weighs as much as that record's count.

    A slot is live while some symbol has missed few enough. The slots of a long pattern are taken a batch at a time.
    """

    outgrown: Outgrown
    previous_stop: Array  # [position]: the end of the positions that may precede it
    elements: Array  # [element]: the index of its first token
    starts: Array  # [element]: where it may start, after the earliest match of those before it
    stops: Array  # [element]: the end of what may precede the latest match of it and those after it
    tallies: Array  # [slot in the batch, symbol]
    best: Array  # [slot in the batch]: the most rounds that any symbol has
    scan: Any  # registers: see `new_bide`


def new_bide(db: Database, outgrown: Outgrown, previous_stop: Array, max_size: int) -> Bide:
    """Scratch space for one thread."""
    elements, starts, stops = np.zeros((3, max_size + 1), np.int64)
    batch = 2 * min(max_size + 1, _MOST_TALLIES // (2 * db.width) + 1)
    scan = registers(
        elements=0, this_round=0, first_round=0, weight=0, first_slot=0, first_live=0, last_live=0, least_best=0, work=0
    )
    tallies = np.zeros((batch, db.width), _TALLY)
    return Bide(outgrown, previous_stop, elements, starts, stops, tallies, np.zeros(batch, np.int64), scan)


def previous_stops(db: Database) -> Array:
    """The inverse of `next_start`."""
    return np.cumsum(np.bincount(db.next_start, minlength=len(db.symbols)), dtype=INDEX)


@inline
def _cut_into_elements(bide: Bide, db: Database, pattern: Array) -> None:
    elements = 0
    for index in range(len(pattern)):
        bide.elements[elements] = index
        elements += pattern[index] < db.width
    bide.elements[elements] = len(pattern)
    bide.scan.elements = elements


@view
def _element(bide: Bide, pattern: Array, index: int) -> Array:
    return pattern[bide.elements[index] : bide.elements[index + 1]]


@inline
def _find_periods(bide: Bide, db: Database, pattern: Array, start: int, stop: int, is_back_scan: bool) -> bool:
    """Bound the periods of the live slots, if the stretch holds the pattern. A back-scan ends at its earliest match."""
    scan, match = bide.scan, start
    bide.starts[0] = start
    for index in range(scan.elements if is_back_scan or db.has_span else scan.last_live >> 1):
        match = first_match(db, _element(bide, pattern, index), bide.starts[index], stop)
        if match >= stop:
            return False
        bide.starts[index + 1] = db.next_start[match]
    bide.stops[scan.elements] = match + 1 if is_back_scan else stop
    for index in range(scan.elements - 1, (scan.first_live >> 1) - 1, -1):
        bide.stops[index] = bide.previous_stop[last_match(db, _element(bide, pattern, index), bide.stops[index + 1])]
    return True


@inline
def _tally(tally: Any, this_round: int, first_round: int, weight: int) -> int:
    """Count a symbol once in a round. A count from before `first_round` is stale, so none needs clearing."""
    rounds = tally.rounds * (tally.last_round >= first_round) + (tally.last_round != this_round) * weight
    tally.rounds, tally.last_round = rounds, this_round
    return rounds


@kernel
def _tally_joins(tallies: Array, scan: Any, db: Database, element: Array, start: int, stop: int) -> int:
    """Count the other symbols of the events that hold the element, and return the best count."""
    best = 0
    for match in range(start, stop):
        if matches_at(db, element, match):
            for symbol in db.symbols[event_start(db, match) : db.event_stop[match]]:
                if not has_symbol(db, element, symbol):
                    best = max(best, _tally(tallies[symbol], scan.this_round, scan.first_round, scan.weight))
    return best


@inline
def _tally_periods(bide: Bide, db: Database, pattern: Array) -> None:
    """Count the symbols in the period of each live slot."""
    scan = bide.scan
    this_round, first_round, weight = scan.this_round, scan.first_round, scan.weight
    for slot in range(scan.first_live, scan.last_live + 1, 1 if db.has_events else 2):
        row, index = slot - scan.first_slot, slot >> 1
        tallies, best = bide.tallies[row], bide.best[row]
        if best < scan.least_best:
            continue
        scan.work += max(0, bide.stops[index + (slot & 1)] - bide.starts[index])
        if slot & 1:
            element = _element(bide, pattern, index)
            best = max(best, _tally_joins(tallies, scan, db, element, bide.starts[index], bide.stops[index + 1]))
        else:
            for position in range(bide.starts[index], bide.stops[index]):
                best = max(best, _tally(tallies[db.symbols[INDEX(position)]], this_round, first_round, weight))
        bide.best[row] = best


@inline
def _end_round(bide: Bide, db: Database) -> int:
    """Rule out the slots whose symbols have all missed too many rounds, and return the best count of the others."""
    scan, best = bide.scan, -1
    scan.this_round += 1
    scan.least_best += scan.weight
    for slot in range(scan.first_live, scan.last_live + 1, 1 if db.has_events else 2):
        if bide.best[slot - scan.first_slot] >= scan.least_best:
            scan.first_live, scan.last_live = slot if best < 0 else scan.first_live, slot
            best = max(best, bide.best[slot - scan.first_slot])
    return best


@inline
def _batch_has_rival(bide: Bide, db: Database, pattern: Array, cover: Array, enough: int, is_back_scan: bool) -> bool:
    """Play the rounds until no slot is live, or one symbol has enough of them."""
    first = _element(bide, pattern, SIGNED(0))
    by_stretch = is_back_scan and db.has_span
    for end in cover:
        start, stop = SIGNED(db.offsets[db.records[end]]), SIGNED(db.offsets[db.records[end] + 1])
        bide.scan.weight = count_of(db, db.records[end])
        while start < stop:
            deadline = SIGNED(db.span_stop[start])
            following = SIGNED(db.event_stop[start]) if db.has_span else stop
            # A longer pattern must fit wherever it starts, and it starts with this one's first element.
            is_wanted = not by_stretch or first_match(db, first, start, following) < following
            if is_wanted and _find_periods(bide, db, pattern, start, deadline, is_back_scan):
                _tally_periods(bide, db, pattern)
                if by_stretch and _end_round(bide, db) < 0:
                    return False
            start = following
        if not by_stretch:
            best = _end_round(bide, db)
            if best < 0 or best >= enough:
                return best >= 0
    return True


@kernel
def _some_slot_has_rival(
    bide: Bide, db: Database, pattern: Array, cover: Array, slots: int, enough: int, is_back_scan: bool
) -> bool:
    """Whether one of the first slots has a symbol in its period in records of enough support."""
    scan, misses = bide.scan, weigh(db, cover) - enough
    for first_slot in range(0, slots, len(bide.best)):
        scan.first_slot = scan.first_live = first_slot
        scan.last_live = min(first_slot + len(bide.best), slots) - 1
        scan.this_round = scan.first_round = scan.this_round + 1
        scan.least_best = -misses
        for row in range(scan.last_live + 1 - first_slot):
            bide.best[row] = 0
        if _batch_has_rival(bide, db, pattern, cover, enough, is_back_scan):
            return True
    return False


@inline
def has_rival(bide: Bide, db: Database, pattern: Array, cover: Array, support: int, end_slots: int) -> bool:
    """Whether a pattern with one more symbol has this support. With `end_slots` 1 it may be a new last element."""
    _cut_into_elements(bide, db, pattern)
    slots = 2 * bide.scan.elements + end_slots
    return _some_slot_has_rival(bide, db, pattern, cover, slots, support, _FULL_SCAN)


@inline
def _skips_implied_item(db: Database, pattern: Array, cover: Array) -> bool:
    """Whether the last element has passed over an item that is always with it, and so can never gain it."""
    element = pattern[element_start(db, pattern) :]
    record = db.records[cover[0]]
    match = first_match(db, element, db.offsets[record], db.offsets[record + 1])
    for position in range(event_start(db, match), SIGNED(db.event_stop[match])):
        symbol = SIGNED(db.symbols[position])
        if symbol == element[len(element) - 1] % db.width:
            break
        if not has_symbol(db, element, symbol) and implies(db, cover, element, symbol):
            return True
    return False


@inline
def back_scan(bide: Bide, db: Database, pattern: Array, cover: Array) -> bool:
    """Whether one symbol can be put into this pattern, and into each that extends it, with no loss of cover."""
    if db.has_events and _skips_implied_item(db, pattern, cover):
        return True
    _cut_into_elements(bide, db, pattern)
    return _some_slot_has_rival(bide, db, pattern, cover, 2 * bide.scan.elements - 1, weigh(db, cover), _BACK_SCAN)
