"""A copy of the suffixes below one node, with only the symbols that can still be frequent there, at most 64.

Each symbol has a bit, so one word tells which may follow a place: to count is to add up words, and to project is
to test a bit.
"""

from typing import NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline, kernel, view
from cpminer_native.sequences.branch import Branch, offer
from cpminer_native.sequences.database import INDEX, SIGNED, Database
from cpminer_native.sequences.projections.delivery import REVERSIBLES
from cpminer_native.state.bits import ONE, ZERO, bit, words_for
from cpminer_native.state.trail import Stacked, Trail, new_trail

ENTRIES = Stacked(
    start=len(REVERSIBLES), stop=len(REVERSIBLES) + 1
)  # the places of a projection; empty until the table is built
_REVERSIBLES = len(REVERSIBLES) + 2

BITS = 64
ABSENT = BITS  # in place of a bit: a symbol that is left out
PLACES_AT_ONCE = 56  # the places that `Table.unaligned` shows from any one on
_LOW_BITS = np.uint64(0x0101010101010101)
_BATCH = 224  # a byte can count this many words, and they fill whole vector registers


class Table(NamedTuple):
    """A place is a position that was copied."""

    bit_of: Array  # [symbol]
    symbols: Array  # [bit]
    bits: Array  # [place]
    origins: Array  # [place]: its position in the database
    places: Array  # [bit, word]: where the bit's symbol is; there is one spare row
    unaligned: Array  # [bit, byte]: the same memory, as a word that starts at each byte
    counts: Array  # [bit]


def new_table(db: Database) -> Table:
    """With room for the whole database."""
    room = len(db.symbols) + 1
    places = np.zeros((BITS + 1, words_for(room) + 1 | 1), "<u8")
    return Table(
        np.full(db.width, ABSENT, np.uint8),
        np.zeros(BITS, INDEX),
        np.empty(room, np.uint8),
        np.empty(room, INDEX),
        places,
        np.ndarray((len(places), places.strides[0] - 7), places.dtype, places, strides=(places.strides[0], 1)),
        np.zeros(BITS, INDEX),
    )


def trail_with_table(max_size: int) -> Trail:
    """It has the reversible integers of a delivery, and `ENTRIES`."""
    return new_trail(_REVERSIBLES, max_size, _REVERSIBLES * (max_size + 1))


@inline
def is_built(trail: Trail) -> bool:
    """Whether the current node lies below that of the table."""
    return trail.values[ENTRIES.stop] > 0


@view
def entries(trail: Trail, vector: Array) -> Array:
    """The part of a stacked vector that belongs to the current projection."""
    return vector[trail.values[ENTRIES.start] : trail.values[ENTRIES.stop]]


@inline
def forget_symbols(table: Table) -> None:
    """Start a new table."""
    for symbol in table.symbols:
        table.bit_of[symbol] = ABSENT


@inline
def number_symbol(table: Table, symbol: int, number: int) -> None:
    """Give a symbol its bit."""
    table.symbols[number], table.bit_of[symbol] = symbol, number


@inline
def copy(table: Table, db: Database, start: int, stop: int, place: np.uint64) -> np.uint64:
    """Copy the positions with a numbered symbol, and return the next free place."""
    for position in range(INDEX(start), INDEX(stop)):
        number = table.bit_of[db.symbols[position]]
        table.bits[place], table.origins[place] = number, position
        place += np.uint64(number != ABSENT)
    return place


@inline
def clear_places(table: Table, size: int, bits: int) -> None:
    """Get ready to `mark` this many places."""
    for number in range(bits + 1):
        row = table.places[number if number < bits else BITS]
        for word in range((size + 63) >> 6):
            row[word] = ZERO


@inline
def mark(table: Table, place: int) -> None:
    """Enter a place in `places`."""
    table.places[table.bits[place], place >> 6] |= bit(place)


@inline
def places_from(unaligned: Array, place: int) -> np.uint64:
    """One symbol's places from this one on."""
    return unaligned[INDEX(place >> 3)] >> np.uint64(place & 7)


@inline
def column(words: Array, number: int) -> np.uint64:
    """One bit of each of up to 64 words."""
    gathered = ZERO
    for index in range(len(words)):
        gathered |= (words[index] >> np.uint64(number) & ONE) << np.uint64(index)
    return gathered


@inline
def offer_frequent(table: Table, words: Array, branch: Branch, least: int) -> None:
    """Offer the symbols whose bit is in enough of the words."""
    _count_bits(words, table.counts)
    for number in range(BITS):
        if table.counts[number] >= least:
            offer(branch, table.symbols[number], table.counts[number])


@kernel
def _count_bits(words: Array, counts: Array) -> None:
    """How many of the words have each bit. One addition counts eight bits, each in a byte of its own."""
    for number in range(BITS):
        counts[number] = 0
    for start in range(0, len(words), _BATCH):
        batch = words[start : start + _BATCH]
        for shift in range(8):
            total = ZERO
            for index in range(len(batch)):
                total += batch[index] >> np.uint64(shift) & _LOW_BITS
            for byte in range(8):
                counts[8 * byte + shift] += SIGNED(total >> np.uint64(8 * byte)) & 255
