"""The XOR propagation of EclatXOR (Dzyuba, van Leeuwen and De Raedt, section 5.2), for many cells at once.

The constraints of a cell are a matrix with a column for each item. At a node, the items of the pattern are
1, those that are no longer candidates are 0, and Gaussian elimination over the candidates' columns shows
which branches can still meet the parities. At the pattern `e`, with the candidates a to d:

                     a  b  c  d  e    lacking
    a ^ c ^ e = 0    1  0  1  0  1    1
    b ^ c ^ d = 1    0  1  1  1  0    1

A branch may add only the candidates before its own. So that on a is closed, and those on b, c and d are open:
they hold `a b e`, `c e` and `a d e`.

Covers do not depend on the cell, so the cells of a batch walk the tree together: a branch is taken if it is open
for any of them, and only those follow it. The cell is the last axis of each array, so the loops over it vectorise.
"""

from typing import Any, NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer.model.code import Cells, Code
from cpminer_native.compiler import inline, kernel, registers
from cpminer_native.itemsets.tree import Tree, at
from cpminer_native.state.bits import ZERO, only_if, only_lowest, pack

_HITS = 1 << 16


class Batch(NamedTuple):
    """Cells under way. A column is one or more words, with a bit for each constraint."""

    columns: Array  # [code bit, word, cell]; the last column holds the parities
    column_of: Array  # for each symbol
    room: Array  # for each cell, how many more solutions it takes
    live: Array  # [depth, i]: the cells that have followed the search to that node
    live_counts: Array
    is_open: Array  # [entry, i]: whether the branch on the entry can hold a solution for live cell i
    solved: Array  # [i]: whether the latest node's own pattern is in live cell i
    matrix: Array  # [candidate, word, i], under elimination; its first column is what the parities still lack
    pivots: Array  # [word, i]
    marks: Array  # [i]
    hit_rows: Array  # row hit_rows[h] of the output lies in cell hit_cells[h]
    hit_cells: Array
    fill: Any  # registers: hits


def new_batch(cells: Cells, code: Code, most: int, tree: Tree, symbols: int) -> Batch:
    """The cells at the root, where every branch is open."""
    count, constraints, bits = cells.rows.shape
    matrices = np.zeros((bits + 1, count, max(1, constraints)), bool)
    matrices[:bits, :, :constraints] = cells.rows.transpose(2, 0, 1)
    matrices[bits, :, :constraints] = cells.parities
    columns = np.ascontiguousarray(pack(matrices).transpose(0, 2, 1))
    column_of = np.zeros(symbols, np.int32)
    column_of[code.tokens] = np.arange(bits)
    live = np.empty((len(tree.frames), count), np.uint32)
    live[0] = np.arange(count)
    return Batch(
        columns,
        column_of,
        room=np.full(count, min(most, np.iinfo(np.int64).max), np.int64),
        live=live,
        live_counts=np.full(len(tree.frames), count, np.int64),
        is_open=np.ones((len(tree.entries), count), bool),
        solved=np.empty(count, bool),
        matrix=np.empty_like(columns),
        pivots=np.empty_like(columns[0]),
        marks=np.empty(count, np.uint64),
        hit_rows=np.empty(_HITS + count, np.int64),
        hit_cells=np.empty(_HITS + count, np.int64),
        fill=registers(hits=0),
    )


@inline
def is_crowded(batch: Batch) -> bool:
    """Whether the hits of another node might not fit."""
    return batch.fill.hits > _HITS


@inline
def follow(batch: Batch, depth: int, entry: int) -> int:
    """Send the cells for which it is open down the branch on an entry. Returns how many they are."""
    count = 0
    for index in range(batch.live_counts[depth]):
        cell = batch.live[at(depth), index]
        batch.live[at(depth + 1), at(count)] = cell
        count += batch.is_open[at(entry), index] & (batch.room[cell] > 0)
    batch.live_counts[depth + 1] = count
    return count


@kernel
def propagate(batch: Batch, depth: int, items: Array, entries: Array, first: int, candidates: int) -> int:
    """Fill in `solved`, and `is_open` for the candidates from entry `first` on. Returns the work.

    The branch on a candidate is open if its column and some of those before it add up to what the parities
    lack: that is, if the two are equal once the columns before it have been eliminated from both.
    """
    matrix, count = batch.matrix, batch.live_counts[depth]
    _load(batch, depth, items, entries, first, candidates)
    for index in range(count):
        batch.solved[index] = True
    for word in range(matrix.shape[1]):
        for index in range(count):
            batch.solved[index] &= matrix[0, word, index] == ZERO
    steps = 1
    for candidate in range(candidates):
        column, is_open = candidates - candidate, batch.is_open[first + candidate]
        for index in range(count):
            is_open[index] = True
        for word in range(matrix.shape[1]):
            for index in range(count):
                is_open[index] &= matrix[0, word, index] == matrix[at(column), word, index]
        if column > 1 and _choose_pivots(batch, column, count):
            _eliminate(batch, column, count)
            steps += 1
    return steps * (candidates + 1) * matrix.shape[1] * (count + 8) // 4


@inline
def _load(batch: Batch, depth: int, items: Array, entries: Array, first: int, candidates: int) -> None:
    """The candidates go in backwards, so that the columns still to be reduced are always the first ones."""
    columns, matrix, live, count = batch.columns, batch.matrix, batch.live[depth], batch.live_counts[depth]
    for word in range(matrix.shape[1]):
        for column in range(candidates + 1):
            origin = batch.column_of[entries[first + candidates - column].symbol] if column else len(columns) - 1
            for index in range(count):
                matrix[column, word, index] = columns[at(origin), word, live[index]]
        for item in items:
            origin = batch.column_of[item]
            for index in range(count):
                matrix[0, word, index] ^= columns[at(origin), word, live[index]]


@inline
def _choose_pivots(batch: Batch, column: int, count: int) -> bool:
    """Keep the lowest set bit of the column in each cell. Returns whether any cell has one."""
    matrix, pivots, found = batch.matrix, batch.pivots, batch.marks
    anywhere = ZERO
    for word in range(matrix.shape[1]):
        for index in range(count):
            earlier = found[index] if word else ZERO
            bits = ZERO if earlier else matrix[at(column), word, index]
            pivots[word, index] = only_lowest(bits)
            found[index] = earlier | bits
            anywhere |= bits
    return anywhere != ZERO


@inline
def _eliminate(batch: Batch, column: int, count: int) -> None:
    """Add the column to each one before it that has its pivot."""
    matrix, pivots, has_pivot = batch.matrix, batch.pivots, batch.marks
    for other in range(column):
        if matrix.shape[1] == 1:  # up to 64 constraints take a single pass
            for index in range(count):
                bits = matrix[other, 0, index]
                matrix[other, 0, index] = bits ^ only_if(matrix[at(column), 0, index], (bits & pivots[0, index]) > 0)
            continue
        for index in range(count):
            has_pivot[index] = ZERO
            for word in range(matrix.shape[1]):
                has_pivot[index] |= matrix[other, word, index] & pivots[word, index]
            if has_pivot[index]:
                for word in range(matrix.shape[1]):
                    matrix[other, word, index] ^= matrix[at(column), word, index]


@inline
def claim(batch: Batch, depth: int, row: int) -> bool:
    """Give the node's pattern, which is to be that row of the output, to its cells. Returns whether it has any."""
    before = batch.fill.hits
    for index in range(batch.live_counts[depth]):
        if batch.solved[index]:
            cell = batch.live[depth, index]
            batch.room[cell] -= 1
            batch.hit_rows[batch.fill.hits], batch.hit_cells[batch.fill.hits] = row, cell
            batch.fill.hits += 1
    return batch.fill.hits > before
