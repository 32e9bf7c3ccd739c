"""The supports of many given patterns at once."""

import numpy as np

from cpminer.model.arrays import Array
from cpminer.model.block import Block
from cpminer.model.matching import Matcher, SetMatcher

_CELLS_AT_ONCE = 1 << 22


def supports_of(matcher: Matcher, block: Block) -> Array:
    """The number of records that hold each pattern. None of them is empty."""
    data, supports = matcher.data, [np.zeros(0, np.int64)]
    step = max(1, _CELLS_AT_ONCE // max(1, len(data)))
    for start in range(0, len(block), step):
        some = block.take(slice(start, start + step))
        if data.kind == "itemsets" or isinstance(matcher, SetMatcher):
            supports.append(np.bitwise_count(matcher.covers(some)).sum(axis=1, dtype=np.int64))
        elif data.kind == "sequences" and matcher.embedding.is_plain:
            supports.append(_of_plain_sequences(matcher, some))
        else:
            supports.append(np.fromiter(map(len, matcher.each_cover(some)), np.int64))
    return np.concatenate(supports)


def _of_plain_sequences(matcher: Matcher, block: Block) -> Array:
    """Each pattern is tried on the records that have all its symbols, and all these pairs advance together."""
    data, keys, holders = matcher.data, matcher.postings, matcher.holders(block)
    rows, words = holders.nonzero()
    bytes_ = holders[rows, words].astype("<u8").view(np.uint8)
    bits = np.flatnonzero(np.unpackbits(bytes_, bitorder="little").view(bool))
    records, places = (words[bits >> 6] << 6) | (bits & 63), block.offsets[rows][bits >> 6]
    starts, stops = data.offsets[records], data.offsets[records + 1]
    bases, matched = block.tokens.astype(np.int64) << 32, np.zeros(len(block.tokens), np.int64)
    is_last = np.zeros(len(block.tokens), bool)
    is_last[block.offsets[1:] - 1] = True
    while len(places):
        base = bases[places]
        matches = keys[keys.searchsorted(base + starts)] - base
        found, ends = matches < stops, is_last[places]
        matched += np.bincount(places[found & ends], minlength=len(matched))
        goes_on = np.flatnonzero(found & ~ends)
        starts, stops, places = matches[goes_on] + 1, stops[goes_on], places[goes_on] + 1
    return matched[is_last]
