"""The default projection for sequences without maximum gaps or spans, where only a record's first end matters.

It is a `Delivery` down to a node with at most 64 choices. No other symbol can be frequent below that node, so its
suffixes go into a `Table`, each behind a head that stands for the end of the prefix. For the prefix `a` of the
record `a b e c b`, where e is too rare:

    place      0     1     2    3
    symbol     head  b     c    b
    later      b c   b c   b    -

A projection has one end in each record: place 0 for `a`, 1 for `a b` and 2 for `a b c`. The support of a next
symbol is the number of ends whose word in `later` has its bit.
"""

from typing import Any, NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline, kernel
from cpminer_native.sequences.branch import Branch, frame, offer, siblings
from cpminer_native.sequences.database import INDEX, SIGNED, Database
from cpminer_native.sequences.projections import table as tables
from cpminer_native.sequences.projections.delivery import (
    WINDOWS,
    Delivery,
    current_ends,
    new_delivery,
    position_ahead,
    reach_all,
)
from cpminer_native.sequences.projections.interface import count, expand, has_room, list_cover, project, with_room
from cpminer_native.sequences.projections.last_positions import last_mask
from cpminer_native.sequences.projections.table import ABSENT, BITS, ENTRIES, PLACES_AT_ONCE, Table
from cpminer_native.state.bits import ONE, ZERO, bit, lowest_bit, without_lowest
from cpminer_native.state.lanes import LANES, column
from cpminer_native.state.prefetch import prefetch
from cpminer_native.state.trail import Trail, assign, stack


class Bitmaps(NamedTuple):
    """Below the table's node a projection is a stacked vector of places, each with its word from `later`."""

    trail: Trail
    delivery: Delivery
    table: Table
    later: Array  # [place]: the bits of the later places in its suffix
    skips: Array  # [place]: under a minimum gap, the last place that is too near; a match stands there
    ends: Array  # [entry]: a place
    ahead: Array  # [entry]: its word, copied so that counting reads memory in order
    last_symbols: Array  # [position]: its symbol, or a spare one if that comes again in the record
    counts: Array  # [symbol]


def last_symbols(db: Database) -> Array:
    """The field of that name, which the threads share. Counting it counts a symbol once in each record."""
    return np.where(last_mask(db), db.symbols, INDEX(db.width))


def new_bitmaps(db: Database, last: Array, max_size: int, has_gap: bool) -> Bitmaps:
    """Along a branch no place is an end twice, so the vectors are as long as the table."""
    trail, table = tables.trail_with_table(max_size), tables.new_table(db)
    room = len(table.bits)
    return Bitmaps(
        trail,
        new_delivery(db, max_size, False, trail=trail),
        table,
        later=np.empty(room, np.uint64),
        skips=np.empty(room * has_gap, INDEX),
        ends=np.empty(room, INDEX),
        ahead=np.empty(room + LANES, np.uint64),
        last_symbols=last,
        counts=np.zeros(db.width + 1, INDEX),
    )


@inline
def _suffix_start(bitmaps: Bitmaps, db: Database, end: Any) -> int:
    return db.next_start[end.position] if len(bitmaps.skips) else INDEX(end.position + 1)


@inline
def _copy_suffixes(bitmaps: Bitmaps, db: Database, ends: Array) -> int:
    """Make the head of each suffix an end, and return the number of places."""
    table, place = bitmaps.table, ZERO
    for index in range(len(ends)):
        end = ends[index]
        prefetch(db.symbols, position_ahead(ends, index))
        bitmaps.ends[index] = place
        table.bits[place], table.origins[place] = ABSENT, end.position
        place = tables.copy(table, db, _suffix_start(bitmaps, db, end), end.deadline, place + ONE)
    return SIGNED(place)


@inline
def _index_places(table: Table, later: Array, size: int) -> None:
    """Fill `later` and `table.places`, from the back. A head ends the suffix that follows it."""
    ahead = ZERO
    for backwards in range(size):
        place = INDEX(size - 1 - backwards)
        number = table.bits[place]
        later[place] = ahead
        ahead = ZERO if number == ABSENT else ahead | bit(number)
        tables.mark(table, place)


@inline
def _find_skips(table: Table, skips: Array, db: Database, size: int) -> None:
    skip = 0
    for place in range(size):
        skip = max(skip, place)
        while skip + 1 < size and table.origins[skip + 1] < db.next_start[table.origins[place]]:
            skip += 1
        skips[place] = skip


@inline
def _next_place(unaligned: Array, start: int) -> int:
    """The first set bit from `start` on. There is one, and nearly always in the first word."""
    while True:
        found = tables.places_from(unaligned, start)
        if found != ZERO:
            return start + lowest_bit(found)
        start += PLACES_AT_ONCE


@kernel
def _find_matches(ends: Array, ahead: Array, new_ends: Array, unaligned: Array, number: int) -> int:
    """Move each end that has the symbol ahead to the next place of that symbol. Returns how many there are."""
    kept = 0
    for start in range(0, len(ends), LANES):
        holders = column(ahead, start, number)
        while holders != ZERO:
            new_ends[INDEX(kept)] = _next_place(unaligned, SIGNED(ends[INDEX(start + lowest_bit(holders))]) + 1)
            holders = without_lowest(holders)
            kept += 1
    return kept


@inline
def _count_suffixes(bitmaps: Bitmaps, db: Database, branch: Branch, least: int) -> None:
    """Count above the table. Only a sibling can be frequent, so no other count is cleared or read."""
    ends, last, counts = current_ends(bitmaps.delivery), bitmaps.last_symbols, bitmaps.counts
    for sibling in siblings(branch):
        counts[sibling.token] = 0
    for index in range(len(ends)):
        end = ends[index]
        prefetch(last, position_ahead(ends, index))
        for position in range(_suffix_start(bitmaps, db, end), end.deadline):
            counts[last[position]] += INDEX(1)
    for sibling in siblings(branch):
        if counts[sibling.token] >= least:
            offer(branch, sibling.token, counts[sibling.token])


@expand.register(Bitmaps)
def _expand(bitmaps: Bitmaps, db: Database, branch: Branch) -> None:
    choices, table = frame(branch), bitmaps.table
    if tables.is_built(bitmaps.trail):
        return
    if len(choices) > BITS:
        reach_all(bitmaps.delivery, db, WINDOWS, SIGNED(0))
        expand(bitmaps.delivery, db, branch)
        return
    ends = current_ends(bitmaps.delivery)
    tables.forget_symbols(table)
    for index in range(len(choices)):
        tables.number_symbol(table, choices[index].token, index)
    size = _copy_suffixes(bitmaps, db, ends)
    tables.clear_places(table, size, len(choices))
    _index_places(table, bitmaps.later, size)
    if len(bitmaps.skips):
        _find_skips(table, bitmaps.skips, db, size)
    for entry in range(len(ends)):
        bitmaps.ahead[entry] = bitmaps.later[bitmaps.ends[entry]]
    assign(bitmaps.trail, ENTRIES.stop, len(ends))


@project.register(Bitmaps)
def _project(bitmaps: Bitmaps, db: Database, branch: Branch, choice: Any) -> int:
    if not tables.is_built(bitmaps.trail):
        return project(bitmaps.delivery, db, branch, choice)
    top, number = bitmaps.trail.values[ENTRIES.stop], bitmaps.table.bit_of[choice.token]
    ends, ahead = tables.entries(bitmaps.trail, bitmaps.ends), tables.entries(bitmaps.trail, bitmaps.ahead)
    new_ends, new_ahead = bitmaps.ends[top:], bitmaps.ahead[top:]
    support = _find_matches(ends, ahead, new_ends, bitmaps.table.unaligned[number], number)
    if len(bitmaps.skips):
        for entry in range(support):
            new_ends[entry] = bitmaps.skips[new_ends[entry]]
    for entry in range(support):
        new_ahead[entry] = bitmaps.later[new_ends[entry]]
    stack(bitmaps.trail, ENTRIES, top + support)
    return support


@count.register(Bitmaps)
def _count(bitmaps: Bitmaps, db: Database, branch: Branch, least: int) -> None:
    if tables.is_built(bitmaps.trail):
        wanted = ZERO
        for sibling in siblings(branch):
            wanted |= bit(bitmaps.table.bit_of[INDEX(sibling.token)])
        tables.offer_frequent(bitmaps.table, tables.entries(bitmaps.trail, bitmaps.ahead), wanted, branch, least)
    else:
        _count_suffixes(bitmaps, db, branch, least)


@list_cover.register(Bitmaps)
def _list_cover(bitmaps: Bitmaps, db: Database, branch: Branch, cover: Array) -> None:
    if not tables.is_built(bitmaps.trail):
        list_cover(bitmaps.delivery, db, branch, cover)
        return
    ends = tables.entries(bitmaps.trail, bitmaps.ends)
    for entry in range(len(ends)):
        cover[entry] = bitmaps.table.origins[ends[entry]]


@has_room.register(Bitmaps)
def _has_room(bitmaps: Bitmaps, db: Database) -> bool:
    return has_room(bitmaps.delivery, db)


@with_room.register(Bitmaps)
def _with_room(bitmaps: Bitmaps, db: Database) -> Bitmaps:
    return bitmaps._replace(delivery=with_room(bitmaps.delivery, db))
