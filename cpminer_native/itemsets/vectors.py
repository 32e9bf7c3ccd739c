"""Coverage of dense data: each entry has a bit vector over the rows, and a branch intersects them."""

from typing import Any

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline, kernel
from cpminer_native.itemsets.gathering import Rows
from cpminer_native.itemsets.tree import at, signed
from cpminer_native.state.bits import ZERO, bit, popcount


@inline
def shared(words: Array, one: int, other: int, shifts: int, width: int) -> int:
    """The number of records in both of the vectors that start at `one` and `other`."""
    total = 0
    for word in range(width):
        total += popcount(words[at(one + word)] & words[at(other + word)]) << signed(words[at(shifts + word)])
    return total


@inline
def intersect(words: Array, one: int, other: int, target: int, width: int) -> None:
    """Write the rows that are in both vectors at `target`."""
    for word in range(width):
        words[at(target + word)] = words[at(one + word)] & words[at(other + word)]


@inline
def tally(
    words: Array, frame: Any, chosen: int, stop: int, least: int, whole: int, supports: Array, touched: Array
) -> int:
    """Count the entries before `stop` in the cover of the `chosen` one. Returns how many have the `least` support.

    The later entries are rivals, and come first: one with the `whole` support ends the branch, so no other matters.
    """
    vectors, shifts, width = frame.vectors, frame.shifts, frame.width
    count = 0
    if width == 1:  # most frames of sparse data, where a loop over the words would cost more than its body
        cover, shift = words[at(vectors + chosen)], signed(words[at(shifts)])
        for position in range(stop):
            support = popcount(words[at(vectors + position)] & cover) << shift
            supports[position], touched[at(count)] = support, position
            count += support >= least
        return count
    rivals = max(stop - chosen - 1, 0)
    for index in range(rivals + min(stop, chosen)):
        position = chosen + 1 + index if index < rivals else index - rivals
        support = shared(words, vectors + chosen * width, vectors + position * width, shifts, width)
        supports[at(position)], touched[at(count)] = support, position
        count += support >= least
        if index < rivals and support == whole:
            break
    return count


@inline
def project(words: Array, frame: Any, chosen: int, child: Any, entries: Array) -> None:
    """Give the child's entries their vectors within the cover of the `chosen` one."""
    vectors, width, first, top = frame.vectors, frame.width, child.first, child.words_top
    child.vectors = top
    for position in range(child.entries):
        origin = entries[at(first + position)].origin
        intersect(words, vectors + chosen * width, vectors + origin * width, top, width)
        top += width
    child.words_top = top


@kernel
def from_rows(rows: Rows, count: int, child: Any, entries: Array, words: Array) -> None:
    """Give the child's `entries` their vectors over the first `count` rows."""
    start, width = child.words_top, (count + 63) >> 6
    child.width, child.shifts, child.vectors = width, start, start + width
    child.words_top = start + (len(entries) + 1) * width
    for word in range(width):
        for position in range(len(entries)):
            rows.holders[at(entries[position].origin)] = ZERO
        _mark_holders(rows, 64 * word, min(64 * word + 64, count))
        words[at(start + word)] = ZERO
        for position in range(len(entries)):
            words[at(start + (position + 1) * width + word)] = rows.holders[at(entries[position].origin)]


@inline
def _mark_holders(rows: Rows, first: int, stop: int) -> None:
    """For up to 64 rows, in one loop over their tokens."""
    start, breaks, holders = rows.offsets[at(first)], rows.breaks, rows.holders
    tokens = rows.tokens[start : rows.offsets[at(stop)]]
    for index in range(len(tokens) + 1):
        breaks[index] = 0
    for later in range(first + 1, stop):
        breaks[at(rows.offsets[at(later)] - start)] += 1
    row = signed(0)
    for index in range(len(tokens)):
        row += breaks[index]
        holders[tokens[index]] |= bit(row)
