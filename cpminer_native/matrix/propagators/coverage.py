"""A record is covered exactly if it has every item. The data's vertical view starts at row 0."""

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline
from cpminer_native.matrix.domain import FAILED, RECORDS_LOWER, RECORDS_UPPER, Domain, next_member
from cpminer_native.matrix.views import Rows, copy, intersect
from cpminer_native.state.bits import bit, lowest_bit, without_lowest


@inline
def propagate(domain: Domain, rows: Rows) -> int:
    """Algorithm 3 of the paper: drop the records that lack an item of the lower bound."""
    changed = 0
    for index in range(len(domain.store)):
        word = domain.items_lower[index] & ~domain.store[index]
        while word:
            item = index * 64 + lowest_bit(word)
            word = without_lowest(word)
            if intersect(rows, item, domain.records_upper):
                changed = RECORDS_UPPER
            domain.store[index] |= bit(item)
    for index in range(len(domain.records_lower)):
        if domain.records_lower[index] & ~domain.records_upper[index]:
            return FAILED
    return changed


@inline
def propagate_lower(domain: Domain, rows: Rows, every_record: Array, certain: Array) -> int:
    """A record with all the possible items is covered. Posted only if some propagator reads that bound."""
    copy(every_record, certain)
    item = next_member(domain.items_upper, 0)
    while item >= 0:
        intersect(rows, item, certain)
        item = next_member(domain.items_upper, item + 1)
    changed = 0
    for index in range(len(certain)):
        if certain[index] & ~domain.records_upper[index]:
            return FAILED
        if certain[index] & ~domain.records_lower[index]:
            domain.records_lower[index] |= certain[index]
            changed = RECORDS_LOWER
    return changed
