"""An item can be in the itemset only if enough of the possible records have it."""

from typing import Any

from cpminer_native.compiler import inline
from cpminer_native.matrix.domain import FAILED, Domain, exclude
from cpminer_native.matrix.views import Rows, overlap, size
from cpminer_native.state.bits import bit, lowest_bit, without_lowest


@inline
def propagate(domain: Domain, rows: Rows, floor: Any) -> int:
    """Algorithm 4 of the paper. Afterwards the store holds every possible item that belongs there."""
    support = size(domain.records_upper)
    if support < floor.support:
        return FAILED
    if floor.positives and floor.negatives:
        positives = overlap(rows, floor.class_row, domain.records_upper)
        if positives < floor.positives and support - positives < floor.negatives:
            return FAILED
    changed = 0
    for index in range(len(domain.store)):
        unknown = domain.items_upper[index] & ~domain.store[index]
        while unknown:
            item = index * 64 + lowest_bit(unknown)
            unknown = without_lowest(unknown)
            shared = overlap(rows, item, domain.records_upper)
            if shared < floor.support:
                changed |= exclude(domain, item)
            elif shared == support:
                domain.store[index] |= bit(item)
    return changed
