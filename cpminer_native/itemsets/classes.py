"""Conditions on the classes in a cover. The support of class c is that of entry c of the frame."""

from typing import Any

import numpy as np

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline
from cpminer_native.itemsets.tree import record

RATIO = record(label=np.int64, numerator=np.int64, denominator=np.int64)


@inline
def reach_ratios(ratios: Array, entries: Array, frame: Any, support: int) -> bool:
    """Whether the node has enough records of each ratio's class for a cover of `support` records to meet it."""
    for index in range(len(ratios)):
        ratio = ratios[index]
        positives = entries[frame.first + ratio.label].support
        if positives * ratio.denominator < (support - positives) * ratio.numerator:
            return False
    return True


@inline
def reach_floor(cursor: Any, entries: Array, frame: Any) -> bool:
    """Whether the node has the positives or the negatives that the floor asks for."""
    positives = entries[frame.first + cursor.label].support
    return positives >= cursor.positives or frame.support - positives >= cursor.negatives
