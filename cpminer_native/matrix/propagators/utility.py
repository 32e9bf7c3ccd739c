"""The minimum utility, by local utility: an item is out if the possible records that hold it cannot earn enough."""

from typing import NamedTuple

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline, kernel
from cpminer_native.matrix.domain import FAILED, Domain, exclude, next_member
from cpminer_native.state.bits import has


class Gains(NamedTuple):
    """Record r has items[offsets[r]:offsets[r + 1]]. All are empty if utilities are not summed."""

    offsets: Array
    items: Array
    amounts: Array  # the utility of each, times the count of its record
    local_utilities: Array  # [item]: working space


@kernel
def propagate(domain: Domain, gains: Gains, least: int) -> int:
    """A record may still leave the cover, so a loss there counts as 0. `total` has the last word on an itemset."""
    if least <= 0:
        return 0
    bounds = gains.local_utilities
    bounds[:] = 0
    record = next_member(domain.records_upper, 0)
    while record >= 0:
        reach = max(0, _earned(domain, gains, record, domain.items_upper))
        for token in range(gains.offsets[record], gains.offsets[record + 1]):
            bounds[gains.items[token]] += reach
        record = next_member(domain.records_upper, record + 1)
    changed, item = 0, next_member(domain.items_upper, 0)
    while item >= 0 and not changed & FAILED:
        if bounds[item] < least:
            changed |= exclude(domain, item)
        item = next_member(domain.items_upper, item + 1)
    return changed


@kernel
def total(domain: Domain, gains: Gains) -> int:
    """The utility of an itemset that is decided."""
    utility, record = 0, next_member(domain.records_upper, 0)
    while record >= 0:
        utility += _earned(domain, gains, record, domain.items_lower)
        record = next_member(domain.records_upper, record + 1)
    return utility


@inline
def _earned(domain: Domain, gains: Gains, record: int, possible: Array) -> int:
    """By the itemset in a record, with those of the `possible` items that add to it."""
    earned = 0
    for token in range(gains.offsets[record], gains.offsets[record + 1]):
        item, amount = gains.items[token], gains.amounts[token]
        earned += amount * has(possible if amount > 0 else domain.items_lower, item)
    return earned
