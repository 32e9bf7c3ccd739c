"""Shortens the bit vectors of a frame by merging the rows that its entries cannot tell apart.

Deep in the search few items are left, and many rows are equal. A merged row of weight w is written once for each
set bit of w, in words whose rows all weigh that power of two. A support is then still a sum of population counts:

    rows     merged        word 0, shift 0    word 1, shift 1
    a b c    a b c  x 3    a b c              a b c
    a d e    a d e  x 2                       a d e
    a b c
    a d e                  the support of a is (1 << 0) + (2 << 1) = 5
    a b c

Vectors are stored by entry, so they are transposed into rows and back, 64 rows at a time.
"""

from typing import Any, NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline, kernel
from cpminer_native.itemsets.tree import at, signed
from cpminer_native.state.bits import ONE, ZERO, fibonacci_hash, lowest_bit, without_lowest, words_for

ALL = ~ZERO
TABLE_ITEMS = 13  # with more, the tables outgrow the cache, and most of their cells are infrequent
_POWERS = 32
_SIDES = (32, 8, 2)  # each with its half
_LEAST_WIDTH = 16
_LEAST_INTERSECTIONS = 1000


class Merger(NamedTuple):
    """Scratch space. A row is one word, with a bit for each entry."""

    rows: Array
    weights: Array
    buckets: Array  # open addressing: 1 + the index of a row, or 0
    squares: Array  # of 64 x 64 bits each
    spare: Array  # one more square
    next_rows: Array  # for each power of two, where its next row goes in `squares`
    table: Array  # room for two tables of `table.py`, which also borrows the squares


def new_merger(records: int) -> Merger:
    """Room for the rows of any frame."""
    rows = 64 * (words_for(records) + 1)
    return Merger(
        np.empty(rows, np.uint64),
        np.empty(rows, np.int64),
        np.empty(4 * rows, np.uint32),
        np.empty(rows, np.uint64),
        np.empty(64, np.uint64),
        np.empty(_POWERS, np.int64),
        np.empty(2 << TABLE_ITEMS, np.uint32),
    )


@inline
def pays(cursor: Any, parent: Any, child: Any) -> bool:
    """Whether to merge for a new child. Its subtree is likely to take more work than its elder sibling's did."""
    elder = cursor.intersections - parent.intersections
    parent.intersections = child.intersections = cursor.intersections
    return elder >= _LEAST_INTERSECTIONS and child.width >= _LEAST_WIDTH and child.entries <= 64


@kernel
def merge(merger: Merger, words: Array, limits: Any, frame: Any) -> None:
    """Merge the rows that agree on the entries, unless that would save nothing.

    Under plain closedness they need not agree on the rivals. A rival then keeps a merged row only if it had
    all of its parts, which still shows whether it is in the whole cover of a pattern.
    """
    classes = limits.classes
    telling = frame.entries if limits.weighs_rivals else classes + frame.candidates
    count = _collect(merger, words, frame, classes, ALL >> np.uint64(64 - telling))
    width = _lay_out(merger, count)
    if (frame.entries + 1) * width < frame.entries * frame.width:
        frame.width, frame.shifts = width, frame.vectors
        frame.vectors += width
        frame.words_top = frame.vectors + frame.entries * width
        _write(merger, count, words, frame)


@inline
def _collect(merger: Merger, words: Array, frame: Any, classes: int, mask: np.uint64) -> int:
    """Gather the different rows that hold a candidate, with their weights. Returns their number.

    Rows count as equal if they agree within the mask. Outside it, a merged row keeps the bits that all of them have.
    """
    rows, weights, buckets, square = merger.rows, merger.weights, merger.buckets, merger.squares
    vectors, width, entries = frame.vectors, frame.width, frame.entries
    bits = 1
    while bits <= frame.entries and (1 << bits) < 2 * min(64 * width, frame.support):
        bits += 1
    for bucket in range(1 << bits):
        buckets[bucket] = 0
    count = 0
    for word in range(width):
        for position in range(64):
            square[position] = words[at(vectors + position * width + word)] if position < entries else ZERO
        present = ZERO
        for position in range(classes, classes + frame.candidates):
            present |= square[at(position)]
        if present:
            _transpose(square, merger.spare)
        weight = 1 << signed(words[frame.shifts + word])
        while present:
            row = square[at(lowest_bit(present))]
            present = without_lowest(present)
            bucket = signed(fibonacci_hash(row & mask, bits))
            while buckets[at(bucket)] and (rows[at(buckets[at(bucket)] - 1)] ^ row) & mask:
                bucket = (bucket + 1) & ((1 << bits) - 1)
            if not buckets[at(bucket)]:
                rows[at(count)], weights[at(count)] = row, 0
                count += 1
                buckets[at(bucket)] = count
            rows[at(buckets[at(bucket)] - 1)] &= row
            weights[at(buckets[at(bucket)] - 1)] += weight
    return count


@inline
def _lay_out(merger: Merger, count: int) -> int:
    """Give each power of two its own words. Returns the new width."""
    next_rows = merger.next_rows
    for power in range(_POWERS):
        next_rows[power] = 0
    for row in range(count):
        weight = np.uint64(merger.weights[row])
        while weight:
            next_rows[at(lowest_bit(weight))] += 1
            weight = without_lowest(weight)
    width = 0
    for power in range(_POWERS):
        rows, next_rows[power] = next_rows[power], 64 * width
        width += (rows + 63) >> 6
    return width


@inline
def _write(merger: Merger, count: int, words: Array, frame: Any) -> None:
    """Put each row under each power of two in its weight, and turn the rows back into vectors."""
    rows, weights, squares, next_rows = merger.rows, merger.weights, merger.squares, merger.next_rows
    vectors, shifts, width = frame.vectors, frame.shifts, frame.width
    for target in range(64 * width):
        squares[target] = ZERO
    for row in range(count):
        weight = np.uint64(weights[row])
        while weight:
            power = lowest_bit(weight)
            target = next_rows[at(power)]
            squares[at(target)], words[at(shifts + (target >> 6))] = rows[row], power
            next_rows[at(power)] = target + 1
            weight = without_lowest(weight)
    for word in range(width):
        _transpose(squares[64 * word :], merger.spare)
        for position in range(frame.entries):
            words[at(vectors + position * width + word)] = squares[at(64 * word + position)]


@kernel
def _transpose(square: Array, spare: Array) -> None:
    """Mirror a square of 64 x 64 bits in its diagonal, by swapping ever smaller corners."""
    for side in _SIDES:
        _swap_corners(square, spare, np.uint64(side))
        _swap_corners(spare, square, np.uint64(side >> 1))


@inline
def _swap_corners(source: Array, target: Array, side: np.uint64) -> None:
    """The two halves are riffled, which brings the next step's partners 32 apart too. Six riffles restore the order."""
    mask = ALL // ((ONE << side) + ONE)  # the low `side` bits of every 2 * side
    for pair in range(32):
        upper, lower = source[pair], source[pair + 32]
        moved = ((upper >> side) ^ lower) & mask
        target[2 * pair], target[2 * pair + 1] = upper ^ (moved << side), lower ^ moved
