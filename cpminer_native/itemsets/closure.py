"""Closedness. A perfect extension among the candidates is required; one among the rivals ends the branch."""

from typing import Any

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline
from cpminer_native.itemsets.tree import at


@inline
def best_extension(entries: Array, frame: Any, classes: int) -> int:
    """The greatest support of the node's pattern with one more item, or 0."""
    best = 0
    for index in range(frame.first + classes, frame.first + frame.entries):
        best = max(best, entries[at(index)].support)
    return best


@inline
def is_closed(limits: Any, frame: Any, best: int) -> bool:
    """Whether the best extension keeps less than the share of the support."""
    return best * limits.share_denominator < frame.support * limits.share_numerator


def least_rival(limits: Any, need: int) -> int:
    """The support below which an item is no threat to any pattern with the support that is needed."""
    return -(-need * int(limits.share_numerator) // int(limits.share_denominator))
