"""Coverage of dense data: each entry has a bit vector over the rows, and a branch intersects them."""

from typing import Any

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline
from cpminer_native.itemsets.tree import at, signed
from cpminer_native.state.bits import popcount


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
def tally(words: Array, frame: Any, chosen: int, stop: int, least: int, supports: Array, touched: Array) -> int:
    """Count the entries before `stop` in the cover of the `chosen` one. Returns how many have the `least` support."""
    vectors, shifts, width = frame.vectors, frame.shifts, frame.width
    count = 0
    if width == 1:  # most frames of sparse data, where a loop over the words would cost more than its body
        cover, shift = words[at(vectors + chosen)], signed(words[at(shifts)])
        for position in range(stop):
            support = popcount(words[at(vectors + position)] & cover) << shift
            supports[position], touched[at(count)] = support, position
            count += support >= least
        return count
    for position in range(stop):
        if position != chosen:
            support = shared(words, vectors + chosen * width, vectors + position * width, shifts, width)
            supports[position], touched[at(count)] = support, position
            count += support >= least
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
