"""Delivery for sequences without maximum gaps or spans, with bitmaps below a node that has at most 64 choices.

No other symbol can be frequent below that node, so its suffixes are copied into a table without them. There one
word tells which symbols lie ahead of a position: to count is to add up words, and to project is to test a bit.
"""

from typing import Any, NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline, kernel, view
from cpminer_native.sequences.branch import Branch, frame, offer, siblings
from cpminer_native.sequences.database import INDEX, SIGNED, Database
from cpminer_native.sequences.projections.delivery import (
    CELLS,
    Delivery,
    current_ends,
    new_delivery,
    position_ahead,
    reach_all,
)
from cpminer_native.sequences.projections.interface import count, expand, has_room, list_cover, project, with_room
from cpminer_native.sequences.projections.last_positions import last_mask
from cpminer_native.state.bits import ONE, ZERO, bit, lowest_bit, words_for
from cpminer_native.state.prefetch import prefetch
from cpminer_native.state.trail import Stacked, Trail, assign, new_trail, stack

_ENTRIES = Stacked(start=len(CELLS), stop=len(CELLS) + 1)  # empty until the table is built
_CELLS = len(CELLS) + 2

_BITS = 64
_ABSENT = _BITS  # in place of a bit: a symbol that is left out, or the head of a suffix
_LOW_BITS = np.uint64(0x0101010101010101)
_BATCH = 224  # a byte can count this many words, and they fill whole vector registers


class Table(NamedTuple):
    """A place in the table is the head of a suffix, which stands for the prefix's end, or one of its symbols."""

    bit_of: Array  # [symbol]
    symbols: Array  # [bit]
    bits: Array  # [place]
    origins: Array  # [place]: its position in the database
    ahead: Array  # [place]: the bits of the later places in its suffix
    skips: Array  # [place]: under a minimum gap, the last place that is too near; a match stands there
    places: Array  # [bit, word]: where the bit's symbol is
    windows: Array  # [bit, byte]: the same memory, as a word that starts at each byte


class Bitmaps(NamedTuple):
    """Below the table's node a projection is a stacked vector of places, each with its word from `ahead`."""

    trail: Trail
    delivery: Delivery
    table: Table
    ends: Array
    ahead: Array
    last_symbols: Array  # [position]: its symbol, or a spare one if that comes again in the record
    counts: Array  # [symbol], or [bit] in the table


def last_symbols(db: Database) -> Array:
    """What the threads share."""
    return np.where(last_mask(db), db.symbols, INDEX(db.width))


def new_bitmaps(db: Database, last: Array, max_size: int, has_gap: bool) -> Bitmaps:
    """Along a branch no place is an end twice, so the vectors are as long as the table."""
    room = len(db.symbols) + 1
    trail = new_trail(_CELLS, max_size, _CELLS * (max_size + 1))
    places = np.zeros((_BITS + 1, words_for(room) + 1 | 1), "<u8")
    table = Table(
        np.full(db.width, _ABSENT, np.uint8),
        np.zeros(_BITS, INDEX),
        np.empty(room, np.uint8),
        np.empty(room, INDEX),
        np.empty(room, np.uint64),
        np.empty(room * has_gap, INDEX),
        places,
        np.ndarray((len(places), places.strides[0] - 7), places.dtype, places, strides=(places.strides[0], 1)),
    )
    delivery = new_delivery(db, max_size, False, trail)
    counts = np.zeros(max(_BITS, db.width + 1), INDEX)
    return Bitmaps(trail, delivery, table, np.empty(room, INDEX), np.empty(room, np.uint64), last, counts)


@inline
def _is_in_table(bitmaps: Bitmaps) -> bool:
    return bitmaps.trail.cells[_ENTRIES.stop] > 0


@view
def _current(bitmaps: Bitmaps, vector: Array) -> Array:
    return vector[bitmaps.trail.cells[_ENTRIES.start] : bitmaps.trail.cells[_ENTRIES.stop]]


@inline
def _suffix_start(table: Table, db: Database, end: Any) -> int:
    return db.next_start[end.position] if len(table.skips) else INDEX(end.position + 1)


@inline
def _number_symbols(table: Table, choices: Array) -> None:
    for symbol in table.symbols:
        table.bit_of[symbol] = _ABSENT
    for index in range(len(choices)):
        table.symbols[index] = choices[index].token
        table.bit_of[choices[index].token] = index


@inline
def _copy_suffixes(table: Table, db: Database, ends: Array, heads: Array) -> int:
    """Fill `bits` and `origins`, note the head of each suffix, and return the number of places."""
    place = ZERO
    for index in range(len(ends)):
        end = ends[index]
        prefetch(db.symbols, position_ahead(ends, index))
        heads[index] = place
        table.bits[place], table.origins[place] = _ABSENT, end.position
        place += ONE
        for position in range(_suffix_start(table, db, end), end.deadline):
            number = table.bit_of[db.symbols[position]]
            table.bits[place], table.origins[place] = number, position
            place += np.uint64(number != _ABSENT)
    return SIGNED(place)


@inline
def _index_places(table: Table, size: int, bits: int) -> None:
    """Fill `ahead` and `places`."""
    for number in range(bits):
        for word in range((size + 63) >> 6):
            table.places[number, word] = ZERO
    ahead = ZERO
    for backwards in range(size):
        place = INDEX(size - 1 - backwards)
        number = table.bits[place]
        table.ahead[place] = ahead
        ahead = ZERO if number == _ABSENT else ahead | bit(number)
        table.places[number, place >> 6] |= bit(place)


@inline
def _find_skips(table: Table, db: Database, size: int) -> None:
    skip = 0
    for place in range(size):
        skip = max(skip, place)
        while skip + 1 < size and table.origins[skip + 1] < db.next_start[table.origins[place]]:
            skip += 1
        table.skips[place] = skip


@inline
def _next_place(windows: Array, start: int) -> int:
    """The first set bit from `start` on. There is one, and nearly always in the first window."""
    while True:
        later = windows[INDEX(start >> 3)] >> np.uint64(start & 7)
        if later != ZERO:
            return start + lowest_bit(later)
        start += 56


@inline
def _column(words: Array, number: int) -> np.uint64:
    """One bit of each of up to 64 words."""
    column = ZERO
    for index in range(len(words)):
        column |= (words[index] >> np.uint64(number) & ONE) << np.uint64(index)
    return column


@kernel
def _project_in_table(ends: Array, ahead: Array, new_ends: Array, new_ahead: Array, table: Table, number: int) -> int:
    kept, windows = 0, table.windows[number]
    for start in range(0, len(ends), 64):
        holders = _column(ahead[start : start + 64], number)
        while holders != ZERO:
            new_ends[INDEX(kept)] = _next_place(windows, SIGNED(ends[INDEX(start + lowest_bit(holders))]) + 1)
            holders &= holders - ONE
            kept += 1
    if len(table.skips):
        for entry in range(kept):
            new_ends[entry] = table.skips[new_ends[entry]]
    for entry in range(kept):
        new_ahead[entry] = table.ahead[new_ends[entry]]
    return kept


@kernel
def _count_bits(words: Array, counts: Array) -> None:
    """How many of the words have each bit. One addition counts eight bits, each in a byte of its own."""
    for number in range(_BITS):
        counts[number] = 0
    for start in range(0, len(words), _BATCH):
        batch = words[start : start + _BATCH]
        for shift in range(8):
            total = ZERO
            for index in range(len(batch)):
                total += batch[index] >> np.uint64(shift) & _LOW_BITS
            for byte in range(8):
                counts[8 * byte + shift] += SIGNED(total >> np.uint64(8 * byte)) & 255


@inline
def _count_suffixes(bitmaps: Bitmaps, db: Database, branch: Branch, least: int) -> None:
    """Count above the table. Only a sibling can be frequent, so no other count is cleared or read."""
    ends, last, counts = current_ends(bitmaps.delivery), bitmaps.last_symbols, bitmaps.counts
    for sibling in siblings(branch):
        counts[sibling.token] = 0
    for index in range(len(ends)):
        end = ends[index]
        prefetch(last, position_ahead(ends, index))
        for position in range(_suffix_start(bitmaps.table, db, end), end.deadline):
            counts[last[position]] += INDEX(1)
    for sibling in siblings(branch):
        if counts[sibling.token] >= least:
            offer(branch, sibling.token, counts[sibling.token])


@expand.register(Bitmaps)
def _expand(bitmaps: Bitmaps, db: Database, branch: Branch) -> None:
    choices, table = frame(branch), bitmaps.table
    if _is_in_table(bitmaps):
        return
    if len(choices) > _BITS:
        reach_all(bitmaps.delivery, db)
        expand(bitmaps.delivery, db, branch)
        return
    ends = current_ends(bitmaps.delivery)
    _number_symbols(table, choices)
    size = _copy_suffixes(table, db, ends, bitmaps.ends)
    _index_places(table, size, len(choices))
    if len(table.skips):
        _find_skips(table, db, size)
    for entry in range(len(ends)):
        bitmaps.ahead[entry] = table.ahead[bitmaps.ends[entry]]
    assign(bitmaps.trail, _ENTRIES.stop, len(ends))


@project.register(Bitmaps)
def _project(bitmaps: Bitmaps, db: Database, branch: Branch, choice: Any) -> int:
    if not _is_in_table(bitmaps):
        return project(bitmaps.delivery, db, branch, choice)
    top, number = bitmaps.trail.cells[_ENTRIES.stop], bitmaps.table.bit_of[choice.token]
    ends, ahead = _current(bitmaps, bitmaps.ends), _current(bitmaps, bitmaps.ahead)
    support = _project_in_table(ends, ahead, bitmaps.ends[top:], bitmaps.ahead[top:], bitmaps.table, number)
    stack(bitmaps.trail, _ENTRIES, top + support)
    return support


@count.register(Bitmaps)
def _count(bitmaps: Bitmaps, db: Database, branch: Branch, least: int) -> None:
    if not _is_in_table(bitmaps):
        _count_suffixes(bitmaps, db, branch, least)
        return
    _count_bits(_current(bitmaps, bitmaps.ahead), bitmaps.counts)
    for number in range(_BITS):
        if bitmaps.counts[number] >= least:
            offer(branch, bitmaps.table.symbols[number], bitmaps.counts[number])


@list_cover.register(Bitmaps)
def _list_cover(bitmaps: Bitmaps, db: Database, branch: Branch, cover: Array) -> None:
    if not _is_in_table(bitmaps):
        list_cover(bitmaps.delivery, db, branch, cover)
        return
    ends = _current(bitmaps, bitmaps.ends)
    for entry in range(len(ends)):
        cover[entry] = bitmaps.table.origins[ends[entry]]


@has_room.register(Bitmaps)
def _has_room(bitmaps: Bitmaps, db: Database) -> bool:
    return has_room(bitmaps.delivery, db)


@with_room.register(Bitmaps)
def _with_room(bitmaps: Bitmaps, db: Database) -> Bitmaps:
    return bitmaps._replace(delivery=with_room(bitmaps.delivery, db))
