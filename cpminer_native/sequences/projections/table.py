"""A small copy of the data that is left below one node, in which a set of symbols is one word.

Deep in the search few symbols can still be frequent. Once they are at most 64, each gets a bit, and their positions
are copied here. A position that was copied is a place. For the record `a b e c b`, where e is too rare:

    position     0  1  2  3  4
    symbol       a  b  e  c  b
    place        0  1     2  3
    bits         0  1     2  1     say a has bit 0, b bit 1 and c bit 2
    origins      0  1     3  4
    places[1]    0  1     0  1     where b is

`bitmaps` and `tracks` keep a word for each place, with the symbols that may follow it. To count is then to add up
words, and to project is to test a bit and look up the next place in `places`.
"""

from typing import NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline, kernel, view
from cpminer_native.sequences.branch import Branch, offer
from cpminer_native.sequences.database import INDEX, SIGNED, Database
from cpminer_native.sequences.projections.delivery import REVERSIBLES
from cpminer_native.state.bits import ZERO, bit, lowest_bit, only_if, without_lowest, words_for
from cpminer_native.state.trail import Stacked, Trail, new_trail

ENTRIES = Stacked(
    start=len(REVERSIBLES), stop=len(REVERSIBLES) + 1
)  # the places of a projection; empty until the table is built
_REVERSIBLES = len(REVERSIBLES) + 2

BITS = 64
ABSENT = BITS  # in place of a bit: a symbol that is left out
PLACES_AT_ONCE = 56  # `places_from` shows at least this many: a word, less the byte that it starts in
_LOW_BIT_OF_EACH_BYTE = np.uint64(0x0101010101010101)
_BATCH = 224  # a byte can count this many words, and they fill whole vector registers


class Table(NamedTuple):
    """The places of all the records, end to end."""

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
    words = (words_for(room) + 1) | 1  # one to read past the end, and odd so that the rows spread over the cache
    places = np.zeros((BITS + 1, words), "<u8")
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
def _bit_for(rank: int) -> int:
    """Eight symbols in a row get the same bit of different bytes, so that `_count_bits` counts them in one pass."""
    return 8 * (rank & 7) + (rank >> 3)


@inline
def number_symbol(table: Table, symbol: int, rank: int) -> None:
    """Give a symbol its bit. Ranks count from 0."""
    number = _bit_for(rank)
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
    for rank in range(bits + 1):
        row = table.places[_bit_for(rank) if rank < bits else BITS]
        for word in range((size + 63) >> 6):
            row[word] = ZERO


@inline
def mark(table: Table, place: int) -> None:
    """Enter a place in `places`."""
    table.places[table.bits[place], place >> 6] |= bit(place)


@inline
def places_from(unaligned: Array, place: int) -> np.uint64:
    """One row of `places`, shifted so that this place is bit 0."""
    return unaligned[INDEX(place >> 3)] >> np.uint64(place & 7)


@inline
def offer_frequent(table: Table, words: Array, wanted: np.uint64, branch: Branch, least: int) -> None:
    """Offer the symbols whose bit is in enough of the words. Only the `wanted` bits can be."""
    _count_bits(words, wanted, table.counts)
    frequent = ZERO
    for number in range(BITS):
        frequent |= only_if(bit(number), table.counts[number] >= least)
    while frequent != ZERO:
        number = INDEX(lowest_bit(frequent))
        offer(branch, table.symbols[number], table.counts[number])
        frequent = without_lowest(frequent)


@kernel
def _count_bits(words: Array, wanted: np.uint64, counts: Array) -> None:
    """How many of the words have each wanted bit. One addition counts eight bits, each in a byte of its own."""
    for number in range(BITS):
        counts[number] = 0
    for start in range(0, len(words), _BATCH):
        batch = words[start : start + _BATCH]
        for shift in range(8):
            if (wanted >> np.uint64(shift)) & _LOW_BIT_OF_EACH_BYTE == ZERO:
                continue
            total = ZERO
            for index in range(len(batch)):
                total += (batch[index] >> np.uint64(shift)) & _LOW_BIT_OF_EACH_BYTE
            for byte in range(8):
                counts[8 * byte + shift] += SIGNED(total >> np.uint64(8 * byte)) & 255
