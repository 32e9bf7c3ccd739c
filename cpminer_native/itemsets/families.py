"""Reports the solutions at a node: its required items with each subset of its optional ones.

An optional item is in every record of the cover, so it changes no support. The subsets come in the order of binary
counting. With a and b required, and c, d and e optional:

    ab    abc    abd abcd    abe abce abde abcde
          + c    + d         + e                    each item doubles the list

A node deals with its first optional items at once, as many as the form and the size bounds allow, and leaves each
further item to a branch of its own. So the order is the same in every form, and a search can pause or be split
inside a family of any size.
"""

from math import comb
from typing import Any, NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer.model.block import Block
from cpminer_native.compiler import inline, registers
from cpminer_native.itemsets.frequency import sort
from cpminer_native.itemsets.tree import Tree, at
from cpminer_native.state.output import Output, commit

SILENT, PATTERNS, FAMILIES, COUNT = range(4)

_MOST_CHANGES = 128  # each moves half of a pattern, so beyond this it is sorted afresh
MOST_COUNTED = 40  # with more optional items the count could overflow, so the family goes to Python
# [n, k]: how many subsets of n items have fewer than k
SUBSETS_BELOW = np.cumsum(
    [[0] + [comb(items, size) for size in range(MOST_COUNTED + 1)] for items in range(MOST_COUNTED + 1)], axis=1
)


class Sorter(NamedTuple):
    """The latest pattern that was put in order. The next one mostly differs in its last few items."""

    given: Array
    ascending: Array
    held: Any  # registers: length


def new_sorter(longest: int) -> Sorter:
    """A sorter that holds the empty pattern."""
    return Sorter(np.empty(longest + 1, np.int32), np.empty(longest + 1, np.int32), registers(length=0))


def count_members(families: Block, min_size: int, max_size: int) -> int:
    """How many patterns of these families have a size within the bounds."""
    assert families.spare is not None
    total = 0
    for size, spare in zip((families.sizes - families.spare).tolist(), families.spare.tolist(), strict=True):
        if min_size <= size and size + spare <= max_size:
            total += 1 << spare
        else:
            total += sum(comb(spare, more) for more in range(max(0, min_size - size), min(spare, max_size - size) + 1))
    return total


@inline
def report(tree: Tree, limits: Any, frame: Any, sorter: Sorter, output: Output) -> int:
    """Report in the cursor's form, and return how many optional items that dealt with."""
    cursor, size, spare = tree.cursor, frame.length, frame.spare
    most = min(spare, limits.max_size - size)
    if cursor.form == COUNT and spare <= MOST_COUNTED:
        least = min(max(0, limits.min_size - size), most + 1)
        cursor.counted += SUBSETS_BELOW[at(spare), at(most + 1)] - SUBSETS_BELOW[at(spare), at(least)]
        return spare
    is_short = size < cursor.min_size or size * frame.support < cursor.area
    if cursor.form == SILENT or (cursor.form != COUNT and is_short):
        return 0
    row = output.fill.rows
    if cursor.form == PATTERNS:
        write_sorted(output, sorter, tree.required, size, frame.support)
        taken = _write_subsets(output, tree.optional, most)
    else:
        taken = spare if cursor.form == COUNT else most
        _write_family(output, tree.required, tree.optional, frame, taken)
    write_classes(output, row, tree.entries, frame)
    cursor.work += (output.fill.rows - row) * (size + taken)
    return taken


@inline
def write_classes(output: Output, start: int, entries: Array, frame: Any) -> None:
    """Give the rows from `start` on the class counts of the node."""
    for label in range(output.class_counts.shape[1]):
        for row in range(start, output.fill.rows):
            output.class_counts[row, label] = entries[frame.first + label].support


@inline
def _write_family(output: Output, required: Array, optional: Array, frame: Any, spare: int) -> None:
    top, size = output.fill.tokens, frame.length
    for index in range(size):
        output.tokens[at(top + index)] = required[index]
    for index in range(spare):
        output.tokens[at(top + size + index)] = optional[index]
    output.spare[at(output.fill.rows)] = spare
    commit(output, size + spare, frame.support)


@inline
def write_sorted(output: Output, sorter: Sorter, items: Array, size: int, support: int) -> None:
    """Write items[:size] as one ascending pattern: take out of the last one what differs, and insert the rest."""
    given, ascending, held = sorter
    common = 0
    while common < min(size, held.length) and given[at(common)] == items[at(common)]:
        common += 1
    if held.length + size - 2 * common > _MOST_CHANGES:
        for index in range(size):
            given[index] = ascending[index] = items[index]
        sort(ascending, size, None)
        common = held.length = size
    for length in range(held.length - 1, common - 1, -1):
        gone = given[at(length)]
        for index in range(length):
            ascending[index] = ascending[index] if ascending[index] < gone else ascending[index + 1]
    for length in range(common, size):
        given[at(length)] = items[at(length)]
        _insert(ascending, 0, length, items[at(length)], 0)
    held.length = size
    top = output.fill.tokens
    for index in range(size):
        output.tokens[at(top + index)] = ascending[index]
    commit(output, size, support)


@inline
def _write_subsets(output: Output, optional: Array, most: int) -> int:
    """Double the rows from the last one on with each of up to `most` items. Returns how many fitted."""
    tokens, offsets, fill = output.tokens, output.offsets, output.fill
    first = fill.rows - 1
    start, support = offsets[first], output.supports[first]
    for taken in range(most):
        rows = 1 << taken
        if fill.rows + rows > len(output.supports) or 2 * fill.tokens - start + rows > len(tokens):
            return taken
        for row in range(first, first + rows):
            size = offsets[at(row + 1)] - offsets[at(row)]
            _insert(tokens, offsets[at(row)], size, optional[taken], fill.tokens)
            commit(output, size + 1, support)
    return most


@inline
def _insert(tokens: Array, source: int, size: int, item: int, target: int) -> None:
    """Write the ascending run at `source`, with the item in its place, at `target`. They may be the same."""
    carried = item
    for index in range(size):
        token = tokens[at(source + index)]
        tokens[at(target + index)] = min(token, carried)
        carried = max(token, item)
    tokens[at(target + size)] = carried
