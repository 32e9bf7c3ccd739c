"""A cache of patterns that are not maximal, because the search has met a frequent one with one more token.

It spares most scans for a rival. A key spells its pattern in full and is written as one word, so threads can share
the cache, and a key that is overwritten costs only time.
"""

from typing import NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline, kernel
from cpminer_native.sequences.database import Database

_PLACE_BITS = 20
_GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)


class Outgrown(NamedTuple):
    keys: Array  # each token plus one is a digit
    digit_bits: int
    longest: int  # the most tokens that a key holds


def new_outgrown(db: Database, is_used: bool) -> Outgrown:
    """An empty cache. One that is not used holds no pattern."""
    bits = len(db.names).bit_length()
    return Outgrown(np.zeros(is_used << _PLACE_BITS, np.int64), bits, 63 // bits if is_used else 0)


@inline
def _key(cache: Outgrown, pattern: Array, left_out: int) -> int:
    key = 0
    for index in range(len(pattern)):
        if index != left_out:
            key = key << cache.digit_bits | pattern[index] + 1
    return key


@inline
def _place(key: int) -> np.uint64:
    return np.multiply(np.uint64(key), _GOLDEN_RATIO) >> np.uint64(64 - _PLACE_BITS)


@kernel
def note_frequent(cache: Outgrown, db: Database, pattern: Array) -> None:
    """Remember the patterns that lack one of its tokens, other than one that opens an element of several."""
    if len(pattern) - 1 <= cache.longest:
        for index in range(len(pattern) - 1):
            if pattern[index] >= db.width or pattern[index + 1] < db.width:
                key = _key(cache, pattern, index)
                cache.keys[_place(key)] = key


@inline
def is_outgrown(cache: Outgrown, pattern: Array) -> bool:
    """Whether the pattern is in the cache."""
    key = _key(cache, pattern, len(pattern)) if len(pattern) <= cache.longest else 0
    return key != 0 and cache.keys[_place(key)] == key
