"""A cache of patterns that are not maximal, because the search has met a frequent one with one more token.

It spares most scans for a rival. A key spells its pattern in full, with each token plus one as a digit. With the
symbols a to e a digit has three bits, and meeting `a b d` stores two keys:

    b d    010 100
    a d    001 100        `a b` needs none: the search sees its children

A key is written as one word, so threads can share the cache, and one that is overwritten costs only time.
"""

from typing import NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline
from cpminer_native.sequences.database import Database
from cpminer_native.state.bits import fibonacci_hash

_HASH_BITS = 20


class Outgrown(NamedTuple):
    keys: Array  # [hash]
    digit_bits: int
    longest: int  # the most tokens that a key holds


def new_outgrown(db: Database, is_used: bool) -> Outgrown:
    """An empty cache. One that is not used holds no pattern."""
    bits = len(db.names).bit_length()
    return Outgrown(np.zeros(is_used << _HASH_BITS, np.int64), bits, 63 // bits if is_used else 0)


@inline
def _key(cache: Outgrown, pattern: Array) -> int:
    key = 0
    for token in pattern:
        key = (key << cache.digit_bits) | (token + 1)
    return key


@inline
def note_frequent(cache: Outgrown, db: Database, pattern: Array) -> None:
    """Remember the patterns that lack one of its tokens, other than one that opens an element of several."""
    if len(pattern) - 1 <= cache.longest:
        key = _key(cache, pattern[1:])
        for index in range(len(pattern) - 1):
            if pattern[index] >= db.width or pattern[index + 1] < db.width:
                cache.keys[fibonacci_hash(np.uint64(key), _HASH_BITS)] = key
            # The next key has this token in place of the next.
            key += (pattern[index] - pattern[index + 1]) << (cache.digit_bits * (len(pattern) - 2 - index))


@inline
def is_outgrown(cache: Outgrown, pattern: Array) -> bool:
    """Whether the pattern is in the cache."""
    key = _key(cache, pattern) if len(pattern) <= cache.longest else 0
    return key != 0 and cache.keys[fibonacci_hash(np.uint64(key), _HASH_BITS)] == key
