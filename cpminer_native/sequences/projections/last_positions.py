"""The last position of each symbol in each record, and the projected frequencies that are counted from them."""

from typing import Any, NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer_native.compiler import entry, inline, kernel, registers
from cpminer_native.sequences.branch import Branch, offer
from cpminer_native.sequences.database import INDEX, SIGNED, Database

_SMALL_MAP = 1 << 24
_MAP_ENTRIES_PER_POSITION = 8


class LastPositions(NamedTuple):
    """The paper's lastPosList, with the lists end to end, and its lastPosMap."""

    is_last: Array  # [position]
    positions: Array  # ascending, so each record's list is read from its end
    symbols: Array
    offsets: Array  # [record]
    map: Array  # [symbol, record]: the last position plus one, or 0; it has no rows if it would be large


class Frequencies(NamedTuple):
    """A count for each symbol, and the symbols whose count is not 0."""

    counts: Array
    counted: Array
    fill: Any  # registers: symbols


def last_mask(db: Database) -> Array:
    """A mask of the positions whose symbol does not come again in their record."""
    is_last = np.empty(len(db.symbols), bool)
    _mark_last(db.symbols, db.records, np.full(db.width, -1), is_last)
    return is_last


@entry
def _mark_last(symbols: Array, records: Array, seen_in: Array, is_last: Array) -> None:
    for backwards in range(len(symbols)):
        position = INDEX(len(symbols) - 1 - backwards)
        is_last[position] = seen_in[symbols[position]] != records[position]
        seen_in[symbols[position]] = records[position]


def new_last_positions(db: Database) -> LastPositions:
    """Index a database."""
    is_last = last_mask(db)
    positions = np.flatnonzero(is_last).astype(INDEX)
    symbols, records = db.symbols[positions], len(db.offsets) - 1
    is_small = db.width * records <= max(_SMALL_MAP, _MAP_ENTRIES_PER_POSITION * len(db.symbols))
    dense = np.zeros((db.width if is_small else 0, records), INDEX)
    if is_small:
        dense[symbols, db.records[positions]] = positions + 1
    return LastPositions(is_last, positions, symbols, np.searchsorted(positions, db.offsets).astype(INDEX), dense)


def new_frequencies(db: Database) -> Frequencies:
    """All at 0."""
    return Frequencies(np.zeros(db.width, np.int64), np.empty(db.width + 1, INDEX), registers(symbols=0))


@inline
def occurs_from(last: LastPositions, record: int, symbol: int, start: int) -> bool:
    """Whether the record has the symbol at or after a position."""
    if len(last.map):
        return last.map[symbol, record] > start
    entry = SIGNED(last.offsets[record + 1]) - 1
    while entry >= last.offsets[record] and last.positions[entry] >= start:
        if last.symbols[entry] == symbol:
            return True
        entry -= 1
    return False


@inline
def add(frequencies: Frequencies, symbol: int) -> None:
    """Count a symbol once."""
    if frequencies.counts[symbol] == 0:
        frequencies.counted[frequencies.fill.symbols] = symbol
        frequencies.fill.symbols += 1
    frequencies.counts[symbol] += 1


@inline
def add_suffix(frequencies: Frequencies, last: LastPositions, record: int, start: int) -> None:
    """Count once each symbol that the record has at or after a position."""
    entry, first = SIGNED(last.offsets[record + 1]) - 1, last.offsets[record]
    while entry >= first and last.positions[INDEX(entry)] >= start:
        add(frequencies, last.symbols[INDEX(entry)])
        entry -= 1


@inline
def clear(frequencies: Frequencies) -> None:
    """Put every count back to 0."""
    for index in range(frequencies.fill.symbols):
        frequencies.counts[frequencies.counted[index]] = 0
    frequencies.fill.symbols = 0


@kernel
def offer_frequent(frequencies: Frequencies, branch: Branch, least: int) -> None:
    """Offer the symbols that were counted often enough, and clear the counts."""
    for index in range(frequencies.fill.symbols):
        symbol = frequencies.counted[index]
        if frequencies.counts[symbol] >= least:
            offer(branch, symbol, frequencies.counts[symbol])
    clear(frequencies)
