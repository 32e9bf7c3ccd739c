"""A 64-bit key for each pattern with its support and utility. Their sum stands for a result, in any order."""

import numpy as np

from cpminer.model.arrays import Array
from cpminer.model.block import Block
from cpminer.model.matching import Matcher, SetMatcher

_MODULUS = 1 << 64
_BASE, _PER_SUPPORT, _PER_SIZE = 0x9E3779B97F4A7C15, np.uint64(0xD1B54A32D192ED03), np.uint64(0xA0761D6478BD642F)
_PER_UTILITY = np.uint64(0xE7037ED1A0B428DB)
_ROWS_AT_ONCE = 1 << 13  # keeps the arrays in the cache


class Keys:
    """A row's key scrambles a polynomial in its tokens. It depends on neither the block nor the back end."""

    def __init__(self, matcher: Matcher, with_utilities: bool = False) -> None:
        self._utilities = matcher.utilities if with_utilities else None
        self._powers = self._inverses = np.zeros(0, np.uint64)
        # The tokens of a pattern set are row numbers, which mean nothing without the members.
        self._members = Keys(matcher.member_matcher).of(matcher.members) if isinstance(matcher, SetMatcher) else None

    def of(self, block: Block) -> Array:
        """The uint64 key of each row."""
        keys = np.empty(len(block), np.uint64)
        utilities = self._utilities(block) if self._utilities else None
        for start in range(0, len(block), _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            offsets = block.offsets[start : rows.stop + 1]
            sums = self._polynomials(block.tokens[offsets[0] : offsets[-1]], offsets[:-1] - offsets[0])
            sums += block.supports[rows].astype(np.uint64) * _PER_SUPPORT
            sums += np.diff(offsets).astype(np.uint64) * _PER_SIZE
            if utilities is not None:
                sums += utilities[rows].astype(np.uint64) * _PER_UTILITY
            keys[rows] = _scrambled(sums)
        return keys

    def add(self, digest: int, block: Block) -> int:
        """A digest with these patterns added. That of no patterns is 0."""
        return (digest + int(self.of(block).sum())) % _MODULUS

    def _polynomials(self, tokens: Array, starts: Array) -> Array:
        """Token i is multiplied by base**i across all rows; dividing by base**start counts i from the row's own."""
        if len(tokens) > len(self._powers):
            self._powers, self._inverses = (
                _powers(base, 2 * len(tokens)) for base in (_BASE, pow(_BASE, -1, _MODULUS))
            )
        terms = tokens.astype(np.uint64) if self._members is None else self._members[tokens]
        terms *= self._powers[: len(terms)]
        return np.add.reduceat(terms, starts) * self._inverses[starts]  # no pattern is empty


def _powers(base: int, count: int) -> Array:
    return np.cumprod(np.full(count, base, np.uint64))


def _scrambled(values: Array) -> Array:
    """SplitMix64's last step. Without it, two rows that swapped their supports would keep their sum."""
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        values ^= values >> np.uint64(shift)
        values *= np.uint64(factor)
    return values ^ (values >> np.uint64(31))
