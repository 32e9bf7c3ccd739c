"""Maximality: a closed itemset is maximal if no candidate and no rival is frequent with it."""

from typing import Any

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline, kernel
from cpminer_native.itemsets.vectors import intersect, shared


@inline
def is_maximal(limits: Any, best: int) -> bool:
    """Whether the best extension of a pattern is infrequent."""
    return best < limits.min_support


@kernel
def futile_branches(words: Array, frame: Any, classes: int, need: int) -> int:
    """How many of the first branches of a frame with bit vectors hold nothing maximal.

    If its first n candidates are frequent together with one more entry, that entry extends every pattern
    in the first n branches.
    """
    vectors, shifts, width, together = frame.vectors, frame.shifts, frame.width, frame.words_top
    intersect(words, vectors + classes * width, vectors + classes * width, together, width)
    taken = 1
    for position in range(classes + 1, frame.entries):
        vector = vectors + position * width
        if shared(words, together, vector, shifts, width) >= need:
            if position > classes + taken or taken == frame.candidates:
                return taken
            intersect(words, together, vector, together, width)
            taken += 1
    return taken - 1
