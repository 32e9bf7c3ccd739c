"""Sorts patterns into XOR cells. Parities decide a sequence only once it is whole, so all cells share one traversal."""

from typing import NamedTuple

import numpy as np

from cpminer.model.arrays import Array, offsets_of
from cpminer.model.block import Block
from cpminer.model.code import Cells, Code
from cpminer_native.compiler import entry, inline
from cpminer_native.state.bits import ZERO, lowest_bit, pack, without_lowest

_HITS_AT_ONCE = 1 << 16


class Hashes(NamedTuple):
    """A hash has one bit for each XOR of each cell. It is 0 in the words of the cells that hold the pattern."""

    flips: Array  # [slot, bit of the slot's number, word]
    of_prefix: Array  # [size, word]
    room: Array  # [cell]: how many more patterns it takes
    hits: Array  # [hit]: a row of the block, and a cell


class Sorter:
    """Collects the first patterns of each cell from blocks."""

    def __init__(self, code: Code, cells: Cells, most: int) -> None:
        assert code.slots is not None
        count = len(cells.rows)
        start = pack(cells.parities).reshape(-1)
        flips = pack(cells.rows.transpose(2, 0, 1)).reshape(code.slots, code.width, len(start))
        of_prefix = np.tile(start, (code.slots + 1, 1))
        self._hashes = Hashes(flips, of_prefix, np.full(count, most), np.empty((_HITS_AT_ONCE + count, 2), np.int64))
        self._code = code
        self._blocks: list[Block] = []
        self._cells = [np.zeros(0, np.int64)]

    @property
    def is_full(self) -> bool:
        """Whether every cell has all the patterns that were asked for."""
        return not self._hashes.room.any()

    def add(self, block: Block) -> None:
        """Sort one more block."""
        numbers, row = np.searchsorted(self._code.tokens, block.tokens) + 1, 0
        while row < len(block) and not self.is_full:
            row, hits = _find_hits(self._hashes, numbers, block.offsets, row)
            rows, cells = self._hashes.hits[:hits].T
            self._blocks.append(block.take(rows))
            self._cells.append(cells.copy())

    def result(self) -> tuple[Block, Array]:
        """The patterns, cell after cell, and the offsets of the cells."""
        cells = np.concatenate(self._cells)
        sizes = np.bincount(cells, minlength=len(self._hashes.room))
        return Block.join(self._blocks).take(np.argsort(cells, kind="stable")), offsets_of(sizes)


@inline
def _hash_slot(hashes: Hashes, slot: int, number: int) -> None:
    shorter, longer = hashes.of_prefix[slot], hashes.of_prefix[slot + 1]
    for word in range(len(longer)):
        longer[word] = shorter[word]
    bits = np.uint64(number)
    while bits:
        flips = hashes.flips[slot, lowest_bit(bits)]
        for word in range(len(longer)):
            longer[word] ^= flips[word]
        bits = without_lowest(bits)


@entry
def _find_hits(hashes: Hashes, numbers: Array, offsets: Array, first_row: int) -> tuple[int, int]:
    """Fill `hits` from a row on; return the next row and their number. Each row starts from the last one's hashes."""
    hits, previous, words = 0, numbers[:0], hashes.of_prefix.shape[1] // len(hashes.room)
    for row in range(first_row, len(offsets) - 1):
        if hits + len(hashes.room) > len(hashes.hits):
            return row, hits
        pattern, shared = numbers[offsets[row] : offsets[row + 1]], 0
        while shared < min(len(pattern), len(previous)) and pattern[shared] == previous[shared]:
            shared += 1
        for slot in range(shared, len(pattern)):
            _hash_slot(hashes, slot, pattern[slot])
        previous, hashed = pattern, hashes.of_prefix[len(pattern)]
        for cell in range(len(hashes.room)):
            word = 0
            while word < words and hashed[cell * words + word] == ZERO:
                word += 1
            if word == words and hashes.room[cell]:
                hashes.room[cell] -= 1
                hashes.hits[hits, 0], hashes.hits[hits, 1] = row, cell
                hits += 1
    return len(offsets) - 1, hits
