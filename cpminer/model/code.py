"""The canonical binary code of a pattern, and cells: the patterns whose code meets some XOR constraints."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cpminer.model.arrays import Array, rows_of
from cpminer.model.block import Block


@dataclass(frozen=True, eq=False)
class Code:
    """Maps different patterns to different bit vectors.

    For itemsets `slots` is None, and bit j says whether tokens[j] is in the pattern. Otherwise slot s holds
    j + 1 if the pattern has tokens[j] there, and 0 past its end; bit b of that number is bit s * width + b.
    The numbers of an `unordered` pattern fill the slots in ascending order.
    """

    tokens: Array  # int32
    slots: int | None
    unordered: bool = False

    @property
    def width(self) -> int:
        """The bits in one slot."""
        return len(self.tokens).bit_length()

    @property
    def bits(self) -> int:
        """The length of the code."""
        return len(self.tokens) if self.slots is None else self.slots * self.width

    def of(self, block: Block) -> Array:
        """The codes of the patterns, as bool [pattern, bit]."""
        rows, order = rows_of(block.offsets), np.argsort(self.tokens)
        indices = order[np.searchsorted(self.tokens, block.tokens, sorter=order)]
        if self.unordered:
            indices = indices[np.lexsort([indices, rows])]
        if self.slots is None:
            bits = np.zeros((len(block), self.bits), bool)
            bits[rows, indices] = True
            return bits
        numbers = np.zeros((len(block), self.slots, 1), np.int64)
        numbers[rows, np.arange(len(rows)) - block.offsets[rows], 0] = indices + 1
        return (numbers >> np.arange(self.width) & 1).astype(bool).reshape(len(block), self.bits)


class Cells(NamedTuple):
    """A pattern is in cell c if, for every x, the bits of its code that rows[c, x] picks XOR to parities[c, x].

    There may be no constraint at all, more than 64, or constraints that repeat or contradict each other.
    """

    rows: Array  # bool [cell, constraint, bit]
    parities: Array  # bool [cell, constraint]

    def contains(self, cell: int, codes: Array) -> Array:
        """A mask of the codes that lie in one cell."""
        sums = codes.astype(np.float32) @ self.rows[cell].T.astype(np.float32)
        return (sums % 2 == self.parities[cell]).all(axis=1)


def eliminate(rows: Array, parities: Array) -> tuple[Array, Array] | None:
    """One cell's constraints after Gauss-Jordan elimination, without empty rows; None if they contradict."""
    matrix = np.column_stack([rows, parities]).astype(bool)
    for index, row in enumerate(matrix):
        if row[:-1].any():
            others = matrix[:, row.argmax()].copy()
            others[index] = False
            matrix[others] ^= row
    filled = matrix[:, :-1].any(axis=1)
    return None if matrix[~filled, -1].any() else (matrix[filled, :-1], matrix[filled, -1])


def random_cells(rng: np.random.Generator, cells: int, xors: int, bits: int) -> Cells:
    """Cells whose constraints pick each bit, and their parity, by a fair coin."""
    coins = rng.integers(0, 2, (cells, xors, bits + 1), dtype=bool)
    return Cells(np.ascontiguousarray(coins[..., :-1]), np.ascontiguousarray(coins[..., -1]))
