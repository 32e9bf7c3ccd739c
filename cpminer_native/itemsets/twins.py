"""Twins: entries of a frame with one cover. Long records that are alike have thousands of them.

What the branch on one twin shows holds for the others. Tallying for each in turn would take quadratic time.
"""

from typing import Any

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline
from cpminer_native.itemsets.tree import Lists, at
from cpminer_native.itemsets.vectors import shared

OUTDONE = -1
"""The `origin` of an entry with a later twin. Under closedness its branch is empty, whatever the floor."""


@inline
def mark_outdone(entries: Array, frame: Any, rivals: Array, supports: Array, stop: int, support: int) -> None:
    """Mark the entries after `stop` that are in its whole cover and no other record, but for the last of them."""
    last = stop
    for position in rivals:
        if position > stop and supports[position] == support == entries[at(frame.first + position)].support:
            entries[at(frame.first + min(last, position))].origin = OUTDONE
            last = max(last, position)


@inline
def repeats_previous(
    entries: Array, frame: Any, chosen: int, words: Array, lists: Lists, lists_every_row: bool
) -> bool:
    """Whether the entry is seen to be a twin of the one before it. Plain lists leave out a row of one token."""
    this, previous = entries[at(frame.first + chosen)], entries[at(frame.first + chosen - 1)]
    if this.support != previous.support:
        return False
    if frame.width:
        vector = frame.vectors + chosen * frame.width
        return shared(words, vector, vector - frame.width, frame.shifts, frame.width) == this.support
    rows = this.stop - this.start
    if rows != previous.stop - previous.start or not (lists_every_row or rows == this.support):
        return False
    for row in range(rows):
        if lists.spans[at(this.start + row)].start != lists.spans[at(previous.start + row)].start:
            return False
    return True
