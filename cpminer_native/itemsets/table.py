"""Counts the frequent subsets of a frame's last few candidates at once, in a table with a cell for each subset.

Each row adds its weight to the cell of its own candidates. One pass for each candidate then adds the cells with it
to those without, which leaves the support of every subset:

    subset          -    a    b    ab
    rows            0    2    1    3
    after b         1    5    1    3
    after a         6    5    4    3
"""

from typing import Any

import numpy as np

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline, kernel
from cpminer_native.itemsets.families import MOST_COUNTED, SUBSETS_BELOW
from cpminer_native.itemsets.merging import ALL, TABLE_ITEMS, Merger
from cpminer_native.itemsets.tree import at, signed
from cpminer_native.state.bits import ONE, ZERO

_LEAST_ITEMS = 4
_NODE_WORK = 80
_LANE_BITS = 16
_SIDES = (8, 4, 2, 1)
_LANE = np.uint64((1 << _LANE_BITS) - 1)


@inline
def pays(entries: Array, frame: Any, need: int) -> bool:
    """Whether the table is likely to take less work than the branches.

    The candidates are taken to be independent, but to need a branch only as often as the pattern's items did.
    """
    items = frame.candidates
    if not (_LEAST_ITEMS <= items <= TABLE_ITEMS and frame.width and frame.spare + items <= MOST_COUNTED):
        return False
    share = entries[at(frame.first + items // 2)].support / frame.support
    items = max(1, items * frame.length // (frame.length + frame.spare))
    size, support = 1, frame.support * share * share
    while size < items and support >= need:
        size, support = size + 1, support * share
    return SUBSETS_BELOW[at(items), at(size + 1)] * (_NODE_WORK + 2 * frame.width) > _work(frame)


@inline
def _work(frame: Any) -> int:
    """In the cursor's steps."""
    return 50 * frame.width + (frame.candidates << frame.candidates) // 16


@kernel
def count(merger: Merger, words: Array, frame: Any, cursor: Any) -> None:
    """Count the frequent patterns below a frame with bit vectors, in place of its branches."""
    cells = 1 << frame.candidates
    table, spare = merger.table[:cells], merger.table[cells : 2 * cells]
    _transpose(words, frame, merger.squares)
    _add_rows(merger.squares, words, frame, table)
    for _ in range(frame.candidates):
        _add_supersets(table, spare)
        table, spare = spare, table
    frequent, least = 0, np.uint32(cursor.need)
    for subset in range(1, cells):
        frequent += table[at(subset)] >= least
    cursor.counted += frequent << frame.spare
    cursor.work += _work(frame)
    frame.next = frame.end


@inline
def _transpose(words: Array, frame: Any, squares: Array) -> None:
    """As in `merging.py`, with four squares of 16 x 16 bits side by side. Each word then holds four rows."""
    width, filled, vectors = frame.width, frame.candidates * frame.width, frame.vectors
    for word in range(filled):
        squares[word] = words[at(vectors + word)]
    for word in range(filled, _LANE_BITS * width):
        squares[at(word)] = ZERO
    for side in _SIDES:
        shift, run = np.uint64(side), side * width
        mask = ALL // ((ONE << shift) + ONE)
        for start in range(0, _LANE_BITS * width, 2 * run):
            upper, lower = squares[start : start + run], squares[start + run : start + 2 * run]
            for word in range(run):
                moved = ((upper[word] >> shift) ^ lower[word]) & mask
                upper[word] ^= moved << shift
                lower[word] ^= moved


@inline
def _add_rows(squares: Array, words: Array, frame: Any, table: Array) -> None:
    for subset in range(len(table)):
        table[subset] = 0
    width = frame.width
    for word in range(width):
        weight = 1 << signed(words[at(frame.shifts + word)])
        for line in range(_LANE_BITS):
            rows = squares[at(line * width + word)]
            for lane in range(0, 64, _LANE_BITS):
                table[(rows >> np.uint64(lane)) & _LANE] += weight


@inline
def _add_supersets(table: Array, target: Array) -> None:
    """The pass for the highest bit, which it moves to the lowest place. So every pass is one loop that vectorises."""
    half = len(table) // 2
    for subset in range(half):
        with_it = table[at(half + subset)]
        target[at(2 * subset)], target[at(2 * subset + 1)] = table[subset] + with_it, with_it
