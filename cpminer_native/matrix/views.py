"""The Boolean matrices that propagators read. Each row is stored once, as bits or as a list, whichever is smaller.

A view is a run of rows: the vertical view of the data has a row per item, the horizontal one a row per record.
A negated view takes no memory, since |vector - row| = |vector| - |vector & row|.
"""

from typing import NamedTuple

import numpy as np

from cpminer.model.arrays import Array, offsets_of, pack_rows, rows_of
from cpminer_native.compiler import inline, kernel
from cpminer_native.state.bits import ZERO, bit, has, popcount, weight_of, words_for

SPARSE = -1


class Rows(NamedTuple):
    word_starts: Array  # where a dense row starts in `words`, or SPARSE
    words: Array
    offsets: Array  # a sparse row is elements[offsets[row]:offsets[row + 1]], ascending
    elements: Array


class RowStore:
    """Collects views, to be frozen into one `Rows`."""

    def __init__(self) -> None:
        self._word_starts: list[Array] = [np.zeros(0, np.int64)]
        self._words: list[Array] = [np.zeros(0, np.uint64)]
        self._lengths: list[Array] = [np.zeros(0, np.int64)]
        self._elements: list[Array] = [np.zeros(0, np.int64)]

    def add(self, rows: Array, columns: Array, shape: tuple[int, int]) -> int:
        """Add the matrix with ones at these rows and columns, and return the number of its first row."""
        first, width = sum(map(len, self._lengths)), words_for(shape[1])
        lengths = np.bincount(rows, minlength=shape[0])
        is_dense = lengths >= 2 * width
        places, in_dense = np.cumsum(is_dense) - 1, is_dense[rows]
        self._word_starts.append(np.where(is_dense, sum(map(len, self._words)) + places * width, SPARSE))
        self._words.append(pack_rows(places[rows[in_dense]], columns[in_dense], (is_dense.sum(), shape[1])).ravel())
        self._lengths.append(np.where(is_dense, 0, lengths))
        self._elements.append(np.sort((rows[~in_dense].astype(np.int64) << 32) | columns[~in_dense]) & 0xFFFFFFFF)
        return first

    def add_lists(self, lists: list[list[int]], width: int) -> int:
        """As `add`, for rows that are given as lists of columns."""
        columns = np.array([column for row in lists for column in row], np.int64)
        return self.add(rows_of(offsets_of(map(len, lists))), columns, (len(lists), width))

    def freeze(self) -> Rows:
        return Rows(
            np.concatenate(self._word_starts),
            np.concatenate(self._words),
            offsets_of(np.concatenate(self._lengths)),
            np.concatenate(self._elements).astype(np.int32),
        )


@inline
def size(vector: Array) -> int:
    """|vector|"""
    total = 0
    for word in vector:
        total += popcount(word)
    return total


@inline
def overlap(rows: Rows, row: int, vector: Array) -> int:
    """|vector & row|"""
    total, start = 0, rows.word_starts[row]
    if start == SPARSE:
        for element in rows.elements[rows.offsets[row] : rows.offsets[row + 1]]:
            total += has(vector, element)
    else:
        words = rows.words[start:]
        for index in range(len(vector)):
            total += popcount(words[index] & vector[index])
    return total


@kernel
def weighted_overlap(rows: Rows, row: int, vector: Array, weights: Array) -> int:
    """The weight of vector & row."""
    total, start = 0, rows.word_starts[row]
    if start == SPARSE:
        for element in rows.elements[rows.offsets[row] : rows.offsets[row + 1]]:
            total += weights[element] * has(vector, element)
        return total
    for index in range(len(vector)):
        total += weight_of(rows.words[start + index] & vector[index], index, weights)
    return total


@kernel
def weight(vector: Array, weights: Array) -> int:
    """The weight of the vector."""
    total = 0
    for index in range(len(vector)):
        total += weight_of(vector[index], index, weights)
    return total


@inline
def support_of(records: Array, counts: Array) -> int:
    """Of a vector of records. `counts` is empty if each stands for one."""
    return weight(records, counts) if len(counts) else size(records)


@inline
def shared_support(rows: Rows, row: int, records: Array, counts: Array) -> int:
    """The support of records & row."""
    return weighted_overlap(rows, row, records, counts) if len(counts) else overlap(rows, row, records)


@inline
def includes(rows: Rows, row: int, vector: Array, vector_size: int) -> bool:
    """Whether the vector is a subset of the row."""
    start = rows.word_starts[row]
    if start == SPARSE:
        return rows.offsets[row + 1] - rows.offsets[row] >= vector_size and overlap(rows, row, vector) == vector_size
    for index in range(len(vector)):  # noqa: SIM110 (a generator would allocate)
        if vector[index] & ~rows.words[start + index]:
            return False
    return True


@kernel
def intersect(rows: Rows, row: int, vector: Array) -> bool:
    """vector &= row; says whether that changed it."""
    start, lost = rows.word_starts[row], ZERO
    position, stop = rows.offsets[row], rows.offsets[row + 1]
    for index in range(len(vector)):
        word = ZERO if start == SPARSE else rows.words[start + index]
        while position < stop and (rows.elements[position] >> 6) == index:
            word |= bit(rows.elements[position])
            position += 1
        lost |= vector[index] & ~word
        vector[index] &= word
    return lost != ZERO


@inline
def copy(source: Array, target: Array) -> None:
    for index in range(len(source)):
        target[index] = source[index]
