"""Shortens the bit vectors of a frame by merging the rows that its entries cannot tell apart.

A merged row of weight w is written once for each set bit of w, in words whose rows all weigh that power
of two. A support is then still a sum of population counts.
"""

from typing import Any, NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline, kernel
from cpminer_native.itemsets.tree import at, signed
from cpminer_native.state.bits import ONE, ZERO, lowest_bit, words_for

_SCATTER = np.uint64(0x9E3779B97F4A7C15)  # 2**64 over the golden ratio
_ALL = ~ZERO
_POWERS = 32
_SIDES = (32, 16, 8, 4, 2, 1)
_LEAST_WIDTH = 16
_LEAST_INTERSECTIONS = 1000


class Merger(NamedTuple):
    """Scratch space. A row is one word, with a bit for each entry."""

    rows: Array
    weights: Array
    table: Array  # open addressing: 1 + the index of a row, or 0
    blocks: Array  # squares of 64 x 64 bits
    places: Array  # for each power of two, where its next row goes in `blocks`


def new_merger(records: int) -> Merger:
    """Room for the rows of any frame."""
    rows = 64 * (words_for(records) + 1)
    return Merger(
        np.empty(rows, np.uint64),
        np.empty(rows, np.int64),
        np.empty(4 * rows, np.uint32),
        np.empty(rows, np.uint64),
        np.empty(_POWERS, np.int64),
    )


@inline
def pays(cursor: Any, parent: Any, child: Any) -> bool:
    """Whether to merge for a new child's subtree. Subtrees grow along the branches, so its elder's work tells."""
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
    count = _collect(merger, words, frame, classes, _ALL >> np.uint64(64 - telling))
    width = _lay_out(merger, count)
    if (frame.entries + 1) * width < frame.entries * frame.width:
        frame.width, frame.shifts = width, frame.vectors
        frame.vectors += width
        frame.words_top = frame.vectors + frame.entries * width
        _write(merger, count, words, frame)


@inline
def _collect(merger: Merger, words: Array, frame: Any, classes: int, mask: np.uint64) -> int:
    """Gather the different rows that hold a candidate, with their weights. Returns their number."""
    rows, weights, table, block, _ = merger
    vectors, width, entries = frame.vectors, frame.width, frame.entries
    bits = 1
    while bits <= frame.entries and 1 << bits < 2 * min(64 * width, frame.support):
        bits += 1
    for slot in range(1 << bits):
        table[slot] = 0
    count = 0
    for word in range(width):
        for position in range(64):
            block[position] = words[at(vectors + position * width + word)] if position < entries else ZERO
        present = ZERO
        for position in range(classes, classes + frame.candidates):
            present |= block[at(position)]
        if present:
            _transpose(block)
        weight = 1 << signed(words[frame.shifts + word])
        while present:
            row = block[at(lowest_bit(present))]
            present &= present - ONE
            slot = signed((row & mask) * _SCATTER >> np.uint64(64 - bits))
            while table[at(slot)] and (rows[at(table[at(slot)] - 1)] ^ row) & mask:
                slot = (slot + 1) & ((1 << bits) - 1)
            if not table[at(slot)]:
                rows[at(count)], weights[at(count)] = row, 0
                count += 1
                table[at(slot)] = count
            rows[at(table[at(slot)] - 1)] &= row
            weights[at(table[at(slot)] - 1)] += weight
    return count


@inline
def _lay_out(merger: Merger, count: int) -> int:
    """Give each power of two its own words. Returns the new width."""
    places = merger.places
    for power in range(_POWERS):
        places[power] = 0
    for row in range(count):
        weight = merger.weights[row]
        while weight:
            places[at(lowest_bit(np.uint64(weight)))] += 1
            weight &= weight - 1
    width = 0
    for power in range(_POWERS):
        rows, places[power] = places[power], 64 * width
        width += (rows + 63) >> 6
    return width


@inline
def _write(merger: Merger, count: int, words: Array, frame: Any) -> None:
    rows, weights, _, blocks, places = merger
    vectors, shifts, width = frame.vectors, frame.shifts, frame.width
    for place in range(64 * width):
        blocks[place] = ZERO
    for row in range(count):
        weight = weights[row]
        while weight:
            power = lowest_bit(np.uint64(weight))
            place = places[at(power)]
            blocks[at(place)], words[at(shifts + (place >> 6))] = rows[row], power
            places[at(power)] = place + 1
            weight &= weight - 1
    for word in range(width):
        _transpose(blocks[64 * word :])
        for position in range(frame.entries):
            words[at(vectors + position * width + word)] = blocks[at(64 * word + position)]


@kernel
def _transpose(block: Array) -> None:
    """Mirror a square of 64 x 64 bits in its diagonal, by swapping ever smaller corners."""
    for side in _SIDES:
        shift = np.uint64(side)
        mask = _ALL // ((ONE << shift) + ONE)  # the low `side` bits of every 2 * side
        for pair in range(32):
            upper = pair + (pair & -side)
            moved = (block[at(upper)] >> shift ^ block[at(upper + side)]) & mask
            block[at(upper)] ^= moved << shift
            block[at(upper + side)] ^= moved
