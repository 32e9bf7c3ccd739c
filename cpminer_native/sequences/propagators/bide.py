"""Closed and maximal patterns by bidirectional extension, with back-scan pruning (Wang and Han's BIDE).

A rival has one more symbol, in one slot: see `periods.py`. A symbol that is in one slot's period in every record makes
the pattern not closed. If the back-scan finds one, it fits into every extension too. Under a span, periods are taken
in each stretch from one start to its deadline.
"""

from typing import Any, NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline, kernel, registers
from cpminer_native.sequences.database import INDEX, SIGNED, Database, count_of, weigh
from cpminer_native.sequences.propagators.elements import (
    element_start,
    event_start,
    first_match,
    has_symbol,
    implies,
    matches_at,
)
from cpminer_native.sequences.propagators.outgrown import Outgrown
from cpminer_native.sequences.propagators.periods import (
    Periods,
    cut_into_elements,
    element_at,
    find_periods,
    new_periods,
)
from cpminer_native.sequences.propagators.suspects import Suspects, new_suspects, one_is_a_rival
from cpminer_native.sequences.propagators.text import Text

_MOST_TALLIES = 1 << 20
_SAMPLED = 8
_TALLY = np.dtype((np.record, [("last_round", np.int64), ("rounds", np.int64)]))  # of those that had the symbol


class Bide(NamedTuple):
    """A round is one record, or one stretch, and weighs as much as that record's count.

    A slot is live while some symbol has missed few enough. The slots of a long pattern are taken a batch at a time.
    """

    outgrown: Outgrown
    periods: Periods
    tallies: Array  # [slot in the batch, symbol]
    best: Array  # [slot in the batch]: the most rounds that any symbol has
    suspects: Suspects  # the symbols whose count has passed `bar`, unless they are too many
    scan: Any  # registers: see `new_bide`


def new_bide(db: Database, outgrown: Outgrown, text: Text, max_size: int) -> Bide:
    """Scratch space for one thread."""
    batch = 2 * min(max_size + 1, _MOST_TALLIES // (2 * db.width) + 1)
    return Bide(
        outgrown,
        new_periods(text, max_size),
        np.zeros((batch, db.width), _TALLY),
        np.zeros(batch, np.int64),
        new_suspects(max_size),
        registers(this_round=0, first_round=0, weight=0, bar=0, first_slot=0, least_best=0, suspects=0),
    )


@inline
def _tally(tally: Any, this_round: int, first_round: int, weight: int) -> tuple[int, int]:
    """Count a symbol once in a round, and return its count before and after. One from before `first_round` is stale."""
    before = tally.rounds & ~((tally.last_round - first_round) >> 63)  # as a branch, this would be mispredicted
    after = before + weight if tally.last_round != this_round else before
    tally.rounds, tally.last_round = after, this_round
    return before, after


@kernel
def _tally_joins(tallies: Array, scan: Any, db: Database, element: Array, start: int, stop: int) -> int:
    """Count the other symbols of the events that hold the element, and return the best count."""
    best = 0
    for match in range(start, stop):
        if matches_at(db, element, match):
            for symbol in db.symbols[event_start(db, match) : db.event_stop[match]]:
                if not has_symbol(db, element, symbol):
                    best = max(best, _tally(tallies[symbol], scan.this_round, scan.first_round, scan.weight)[1])
    return best


@inline
def _tally_period(bide: Bide, db: Database, slot: int, start: int, stop: int) -> int:
    """Count the symbols that could be a new element, note the new suspects, and return the best count."""
    scan, tallies, best = bide.scan, bide.tallies[slot - bide.scan.first_slot], 0
    this_round, first_round, weight, bar = scan.this_round, scan.first_round, scan.weight, scan.bar
    suspects, entries = scan.suspects, bide.suspects.entries
    for position in range(INDEX(start), INDEX(stop)):
        symbol = db.symbols[position]
        before, after = _tally(tallies[symbol], this_round, first_round, weight)
        suspect = entries[INDEX(suspects & (len(entries) - 1))]  # written, and then kept or not
        suspect.slot, suspect.symbol = slot, symbol
        suspects += np.uint64(bar - before) < np.uint64(after - before)  # before <= bar < after
        best = max(best, after)
    scan.suspects = suspects
    return best


@inline
def _tally_periods(bide: Bide, db: Database, pattern: Array) -> None:
    """Count the symbols in the period of each live slot."""
    scan, periods = bide.scan, bide.periods
    for slot in range(periods.held.first_live, periods.held.last_live + 1, 1 if db.has_events else 2):
        row, index = slot - scan.first_slot, slot >> 1
        if bide.best[row] < scan.least_best:
            continue
        start, stop = periods.starts[index], periods.stops[index + (slot & 1)]
        periods.held.work += max(0, stop - start)
        if slot & 1:
            best = _tally_joins(bide.tallies[row], scan, db, element_at(periods, pattern, index), start, stop)
        else:
            best = _tally_period(bide, db, slot, start, stop)
        bide.best[row] = max(bide.best[row], best)


@inline
def _end_round(bide: Bide, db: Database) -> int:
    """Rule out the slots whose symbols have all missed too many rounds, and return the best count of the others."""
    scan, held, best = bide.scan, bide.periods.held, -1
    scan.this_round += 1
    scan.least_best += scan.weight
    for slot in range(held.first_live, held.last_live + 1, 1 if db.has_events else 2):
        if bide.best[slot - scan.first_slot] >= scan.least_best:
            held.first_live, held.last_live = slot if best < 0 else held.first_live, slot
            best = max(best, bide.best[slot - scan.first_slot])
    return best


@inline
def _suspects_decide(bide: Bide, db: Database) -> bool:
    """Whether all the symbols that can still have enough rounds are among the suspects."""
    scan, all_are_noted = bide.scan, bide.scan.suspects < len(bide.suspects.entries)
    return scan.least_best > scan.bar and all_are_noted and not (db.has_events or db.has_span)


@inline
def _keep_live_suspects(bide: Bide) -> int:
    """Move them to the front, each with what it has to spare, and return their number."""
    scan, kept = bide.scan, 0
    for suspect in bide.suspects.entries[: scan.suspects]:
        spare = bide.tallies[suspect.slot - scan.first_slot, suspect.symbol].rounds - scan.least_best
        moved = bide.suspects.entries[INDEX(kept)]
        moved.slot, moved.symbol, moved.spare = suspect.slot, suspect.symbol, spare
        kept += spare >= 0
    return kept


@inline
def _bring_forward(db: Database, cover: Array) -> None:
    """Of a few records, put first the one where the pattern ends soonest. Its periods are likely to be short."""
    best, shortest = 0, len(db.symbols)
    for index in range(0, len(cover), len(cover) // _SAMPLED + 1):
        end = cover[INDEX(index)]
        length = SIGNED(end) - SIGNED(db.offsets[db.records[end]])
        best, shortest = index if length < shortest else best, min(length, shortest)
    cover[0], cover[best] = cover[best], cover[0]


@inline
def _batch_has_rival(bide: Bide, db: Database, pattern: Array, cover: Array, enough: int) -> bool:
    """Play the rounds until no slot is live, or one symbol has enough of them. This reorders the cover."""
    scan, periods = bide.scan, bide.periods
    first = element_at(periods, pattern, SIGNED(0))
    by_stretch = periods.held.is_back_scan != 0 and db.has_span
    for index in range(len(cover)):
        if len(cover) - index > 1 and _suspects_decide(bide, db):
            number, left = _keep_live_suspects(bide), enough - scan.least_best
            return one_is_a_rival(bide.suspects, periods, db, pattern, cover[index:], number, left)
        _bring_forward(db, cover[index:])
        record = db.records[cover[index]]
        start, stop = SIGNED(db.offsets[record]), SIGNED(db.offsets[record + 1])
        scan.weight = count_of(db, record)
        while start < stop:
            deadline = SIGNED(db.span_stop[start]) if db.has_span else stop
            following = SIGNED(db.event_stop[start]) if db.has_span else stop
            # A longer pattern must fit wherever it starts, and it starts with this one's first element.
            is_wanted = not by_stretch or first_match(db, first, start, following) < following
            if is_wanted and find_periods(periods, db, pattern, start, deadline):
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
def _some_slot_has_rival(bide: Bide, db: Database, pattern: Array, cover: Array, slots: int, enough: int) -> bool:
    """Whether one of the first slots has a symbol in its period in records of enough support."""
    scan, held = bide.scan, bide.periods.held
    misses = weigh(db, cover) - enough
    scan.bar = misses >> 1  # a lower one would end the tallying sooner, but with far more suspects
    for first_slot in range(0, slots, len(bide.best)):
        scan.first_slot = held.first_live = first_slot
        held.last_live = min(first_slot + len(bide.best), slots) - 1
        scan.this_round = scan.first_round = scan.this_round + 1
        scan.least_best, scan.suspects = -misses, 0
        for row in range(held.last_live + 1 - first_slot):
            bide.best[row] = 0
        if _batch_has_rival(bide, db, pattern, cover, enough):
            return True
    return False


@inline
def has_rival(bide: Bide, db: Database, pattern: Array, cover: Array, support: int, end_slots: int) -> bool:
    """Whether a pattern with one more symbol has this support. With `end_slots` 1 it may be a new last element."""
    cut_into_elements(bide.periods, db, pattern)
    bide.periods.held.is_back_scan = False
    return _some_slot_has_rival(bide, db, pattern, cover, 2 * bide.periods.held.elements + end_slots, support)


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
    cut_into_elements(bide.periods, db, pattern)
    bide.periods.held.is_back_scan = True
    return _some_slot_has_rival(bide, db, pattern, cover, 2 * bide.periods.held.elements - 1, weigh(db, cover))
