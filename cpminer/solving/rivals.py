"""Closed, maximal and free patterns among a listed set, for when neighbouring patterns do not decide."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import pairwise

import numpy as np

from cpminer.model.arrays import Array, run_starts
from cpminer.model.block import Block, Tokens
from cpminer.model.constraints.base import Relation
from cpminer.model.matching import Matcher


class _Index:
    """Finds the patterns that contain a given one. Each symbol and count has a bit set of those with as many."""

    def __init__(self) -> None:
        self._entries: list[tuple[int, list[frozenset[int]]]] = []
        self._holders: defaultdict[tuple[int, int], int] = defaultdict(int)

    def add(self, row: int, elements: list[Tokens]) -> None:
        bit = 1 << len(self._entries)
        self._entries.append((row, [frozenset(element) for element in elements]))
        for symbol, count in _counts(elements).items():
            for least in range(1, count + 1):
                self._holders[symbol, least] |= bit

    def containing(self, elements: list[Tokens]) -> Iterator[int]:
        candidates = -1
        for feature in _counts(elements).items():
            candidates &= self._holders.get(feature, 0)
        while candidates:
            entry = candidates.bit_length() - 1
            candidates ^= 1 << entry
            row, events = self._entries[entry]
            remaining = iter(events)
            if all(any(event.issuperset(element) for event in remaining) for element in elements):
                yield row


def _counts(elements: list[Tokens]) -> Counter[int]:
    return Counter(symbol for element in elements for symbol in element)


def unbeaten(block: Block, relation: Relation, matcher: Matcher, give_up: Callable[[], bool]) -> Array:
    """A mask of the patterns that no other in the block beats. After `give_up`, the undecided ones are left out."""

    @lru_cache(maxsize=1024)
    def cover(row: int) -> bytes:
        return matcher.cover(block[row]).tobytes()

    def is_rival(row: int, longer: int) -> bool:
        """The two have one support; under monotone rules the longer one's cover is then the same."""
        return relation == "maximal" or matcher.embedding.is_monotone or cover(row) == cover(longer)

    groups = np.zeros(len(block), np.int64) if relation == "maximal" else block.supports
    order = np.lexsort([-block.sizes, -groups])
    kept = np.zeros(len(block), bool)
    for start, stop in pairwise([*np.flatnonzero(run_starts(groups[order])).tolist(), len(block)]):
        index, rows = _Index(), order[start:stop].tolist()
        for row in rows:  # longest first, so whatever contains a pattern has come before it
            if give_up():
                kept[rows] &= relation != "free"
                return kept
            elements = matcher.elements(block[row])
            if relation == "free":
                kept[[other for other in index.containing(elements) if kept[other] and is_rival(row, other)]] = False
            elif any(is_rival(row, other) for other in index.containing(elements)):
                continue  # whatever it would beat, its own rival beats too
            kept[row] = True
            index.add(row, elements)
    return kept
