"""Boolean vector variables: the itemset and its cover, each known by a lower and an upper bound."""

from typing import NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline
from cpminer_native.matrix.views import copy
from cpminer_native.state.bits import bit, has, low_bits, lowest_bit, pack, words_for

# What a propagator reports, and what it is woken by.
ITEMS_LOWER, ITEMS_UPPER, RECORDS_LOWER, RECORDS_UPPER, FAILED = 1, 2, 4, 8, 16
EVERY_BOUND = ITEMS_LOWER | ITEMS_UPPER | RECORDS_LOWER | RECORDS_UPPER


class Domain(NamedTuple):
    """The bounds at one node or, with a leading axis, stacked for all the levels of a branch."""

    items_lower: Array
    items_upper: Array
    records_lower: Array
    records_upper: Array
    store: Array  # the auxiliary store: the items that are known to be in every record of `records_upper`


def open_domain(items: int, records: int) -> Domain:
    """Nothing is decided."""
    no_items, no_records = np.zeros(words_for(items), np.uint64), np.zeros(words_for(records), np.uint64)
    return Domain(no_items, pack(np.ones(items, bool)), no_records, pack(np.ones(records, bool)), no_items.copy())


@inline
def at_level(stack: Domain, level: int) -> Domain:
    return Domain(
        stack.items_lower[level],
        stack.items_upper[level],
        stack.records_lower[level],
        stack.records_upper[level],
        stack.store[level],
    )


@inline
def copy_domain(source: Domain, target: Domain) -> None:
    copy(source.items_lower, target.items_lower)
    copy(source.items_upper, target.items_upper)
    copy(source.records_lower, target.records_lower)
    copy(source.records_upper, target.records_upper)
    copy(source.store, target.store)


@inline
def include(domain: Domain, item: int) -> int:
    """Put an item that is not yet in the itemset there."""
    domain.items_lower[item >> 6] |= bit(item)
    return ITEMS_LOWER if has(domain.items_upper, item) else FAILED


@inline
def exclude(domain: Domain, item: int) -> int:
    """Rule out an item that is still possible."""
    domain.items_upper[item >> 6] &= ~bit(item)
    return FAILED if has(domain.items_lower, item) else ITEMS_UPPER


@inline
def next_member(vector: Array, start: int) -> int:
    """The first member from `start` on, or -1."""
    index = start >> 6
    if index >= len(vector):
        return -1
    word = vector[index] & ~low_bits(start & 63)
    while not word:
        index += 1
        if index == len(vector):
            return -1
        word = vector[index]
    return index * 64 + lowest_bit(word)
