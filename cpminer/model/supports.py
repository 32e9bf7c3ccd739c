"""The supports of many given patterns at once."""

import numpy as np

from cpminer.model.arrays import Array
from cpminer.model.block import Block
from cpminer.model.counts import weigh, weigh_words
from cpminer.model.matching import Matcher, SetMatcher

_BITS_AT_ONCE, _PAIRS_AT_ONCE = 1 << 27, 1 << 22


def supports_of(matcher: Matcher, block: Block) -> Array:
    """The number of records that hold each pattern. None of them is empty."""
    data, supports = matcher.data, np.zeros(len(block), np.int64)
    are_sets = isinstance(matcher, SetMatcher)
    is_single = (block.sizes == 1) & (not are_sets and not matcher.embedding.predicates)
    supports[is_single] = data.symbol_supports[block.tokens[block.offsets[:-1][is_single]]]
    longer, is_packed = np.flatnonzero(~is_single), are_sets or data.kind == "itemsets"
    step = max(1, (_BITS_AT_ONCE if is_packed else _PAIRS_AT_ONCE) // max(64, len(data)))
    for start in range(0, len(longer), step):
        some = block.take(rows := longer[start : start + step])
        if is_packed:
            supports[rows] = weigh_words(data.counts, matcher.covers(some))
        elif data.kind == "sequences" and matcher.embedding.is_plain and data.counts is None:
            supports[rows] = _of_plain_sequences(matcher, some)
        else:
            supports[rows] = [weigh(data.counts, cover) for cover in matcher.each_cover(some)]
    return supports


def _of_plain_sequences(matcher: Matcher, block: Block) -> Array:
    """Each pattern is tried on the records that have all its symbols, and all these pairs advance together."""
    data, keys, holders = matcher.data, matcher.postings, matcher.holders(block)
    rows, words = holders.nonzero()
    bytes_ = holders[rows, words].astype("<u8").view(np.uint8)
    bits = np.flatnonzero(np.unpackbits(bytes_, bitorder="little").view(bool))
    records, places = (words[bits >> 6] << 6) | (bits & 63), block.offsets[rows][bits >> 6]
    starts, stops = data.offsets[records], data.offsets[records + 1]
    bases, supports = block.tokens.astype(np.int64) << 32, np.zeros(len(block.tokens), np.int64)
    is_last = np.zeros(len(block.tokens), bool)
    is_last[block.offsets[1:] - 1] = True
    while len(places):
        base = bases[places]
        matches = keys[keys.searchsorted(base + starts)] - base
        found, ends = matches < stops, is_last[places]
        if ends.any():
            supports += np.bincount(places[found & ends], minlength=len(supports))
            found &= ~ends
        goes_on = np.flatnonzero(found)
        starts, stops, places = matches[goes_on] + 1, stops[goes_on], places[goes_on] + 1
    return supports[is_last]
