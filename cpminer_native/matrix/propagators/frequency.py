"""An item can be in the itemset only if enough of the possible records have it."""

from typing import Any

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline
from cpminer_native.matrix.domain import FAILED, Domain, exclude
from cpminer_native.matrix.views import Rows, shared_support, support_of
from cpminer_native.state.bits import bit, lowest_bit, without_lowest


@inline
def propagate(domain: Domain, rows: Rows, counts: Array, floor: Any) -> int:
    """Algorithm 4 of the paper. Afterwards the store holds every possible item that belongs there."""
    support = support_of(domain.records_upper, counts)
    if support < floor.support:
        return FAILED
    if floor.positives and floor.negatives:
        positives = shared_support(rows, floor.class_row, domain.records_upper, counts)
        if positives < floor.positives and support - positives < floor.negatives:
            return FAILED
    changed = 0
    for index in range(len(domain.store)):
        unknown = domain.items_upper[index] & ~domain.store[index]
        while unknown:
            item = index * 64 + lowest_bit(unknown)
            unknown = without_lowest(unknown)
            shared = shared_support(rows, item, domain.records_upper, counts)
            if shared < floor.support:
                changed |= exclude(domain, item)
            elif shared == support:
                domain.store[index] |= bit(item)
    return changed
