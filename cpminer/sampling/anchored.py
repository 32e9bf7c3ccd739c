"""The distinct patterns that start at one occurrence."""

import random
from collections.abc import Callable
from typing import Any

from cpminer.model.block import Tokens, tokens_of
from cpminer.sampling.distinct import Distinct, Subsets


class Anchored:
    """As `Distinct`, for a record that is a pair: the items of its first event, and the rest of its window.

    A pattern is a head, which is a part of that event, and then a pattern of the rest or nothing. Their sizes are
    bounded apart, so some are too long or too short together.
    """

    def __init__(self, sizes: range, widest: int, tails: Callable[[range], Distinct]) -> None:
        self._heads = Subsets(range(1, min(sizes.stop, widest + 1)), 1)
        self._tails = tails(range(max(1, sizes.start - widest), max(1, sizes.stop - 1)))

    def most(self, items: int, symbols: int) -> int:
        """With so many items in the first event, and so many symbols after it."""
        return self._heads.most(items) * (1 + self._tails.most(symbols))

    def count(self, record: tuple[Tokens, Any]) -> int:
        return self._heads.count(record[0]) * (1 + self._tails.count(record[1]))

    def pattern(self, record: tuple[Tokens, Any], tickets: int, rng: random.Random) -> Tokens:
        (items, rest), heads = record, self._heads.count(record[0])
        head, tails = tokens_of([self._heads.pattern(items, heads, rng)]), tickets // heads - 1
        if not rng.randrange(tails + 1):
            return head
        tail = self._tails.pattern(rest, tails, rng)
        return tail and head + tail
