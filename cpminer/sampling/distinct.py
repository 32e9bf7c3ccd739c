"""Counts the distinct patterns within one record, by size, and draws one of them uniformly.

Counts are exact integers. Those of all sizes form a polynomial, which is packed into one integer with a fixed
number of bits for each size, so adding two polynomials, or multiplying one by x, is a single operation:

    the record `a b a` has  1 + 2x + 3x^2 + x^3  patterns:  the empty one;  a, b;  ab, aa, ba;  aba
"""

import random
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from math import comb
from typing import Any

from cpminer.errors import LimitError
from cpminer.model.block import Tokens, tokens_of

Event = frozenset[int]

_MOST_INTERSECTIONS = 20_000
_MOST_TRIES = 8


class TooEntangled(LimitError):
    """The events of a record overlap in too many ways for its patterns to be counted."""


class Distinct(ABC):
    """The patterns with `sizes` symbols. With a `width` of 0 sizes are not told apart, and all of them count.

    The empty pattern counts only among `Subsets`, if the sizes start at 0.
    """

    def __init__(self, sizes: range, width: int) -> None:
        self.sizes = sizes
        self.width = width
        self._subsets_by_size = lru_cache(None)(lambda symbols: [comb(symbols, size) for size in sizes])

    def most(self, symbols: int) -> int:
        """The patterns in a record of so many symbols, were they all different."""
        return sum(self._subsets_by_size(symbols)) if self.width else 2**symbols - bool(self.sizes.start)

    @abstractmethod
    def count(self, record: Any) -> int:
        """How many distinct patterns the record has."""

    @abstractmethod
    def pattern(self, record: Any, tickets: int, rng: random.Random) -> Tokens:
        """Each of them with a chance of one in `tickets`, which is its `count` or `most`; else the empty pattern."""

    def _places(self, symbols: int, rng: random.Random) -> list[int]:
        """One of the `most` ways to choose among so many symbols, ascending."""
        rank = rng.randrange(self.most(symbols))
        if not self.width:
            return [place for place, bit in enumerate(f"{rank + bool(self.sizes.start):0{symbols}b}") if bit == "1"]
        return sorted(rng.sample(range(symbols), self.sizes[_locate(self._subsets_by_size(symbols), rank)[0]]))


def _locate(counts: Sequence[int], rank: int) -> tuple[int, int]:
    """The group in which a rank lies, and the rank within that."""
    for index, count in enumerate(counts):
        if rank < count:
            return index, rank
        rank -= count
    raise IndexError(rank)


class Subsets(Distinct):
    """Of a transaction, as in Boley, Lucchese, Paurat and Gärtner."""

    def count(self, record: Tokens) -> int:
        return self.most(len(record))

    def pattern(self, record: Tokens, tickets: int, rng: random.Random) -> Tokens:
        return tuple(map(record.__getitem__, self._places(len(record), rng)))


class _Ordered(Distinct):
    """Counts forwards through a record, and draws backwards."""

    def __init__(self, sizes: range, width: int) -> None:
        super().__init__(sizes, width)
        self._mask = (1 << width * sizes.stop) - 1 if width else -1

    @abstractmethod
    def _counts(self, record: Any) -> list[int]:
        """The polynomial of each prefix of the record, from the empty one on."""

    @abstractmethod
    def _unrank(self, record: Any, counts: list[int], size: int, rank: int, rng: random.Random) -> Tokens:
        """The pattern with this number among those of its size. Without sizes the empty pattern comes last."""

    def _term(self, polynomial: int, size: int) -> int:
        if not self.width:
            return polynomial
        return (polynomial >> size * self.width) & ((1 << self.width) - 1) if size >= 0 else 0

    def _by_size(self, polynomial: int) -> list[int]:
        if not self.width:
            return [polynomial - 1]
        longest = min(self.sizes.stop - 1, polynomial.bit_length() // self.width)
        return [self._term(polynomial, size) for size in range(self.sizes.start, longest + 1)]

    def count(self, record: Any) -> int:
        return sum(self._by_size(self._counts(record)[-1]))

    def pattern(self, record: Any, tickets: int, rng: random.Random) -> Tokens:
        counts, rank = self._counts(record), rng.randrange(tickets)
        by_size = self._by_size(counts[-1])
        if rank >= sum(by_size):
            return ()
        index, rank = _locate(by_size, rank)
        return self._unrank(record, counts, self.sizes.start + index, rank, rng)


class Subsequences(_Ordered):
    """Of a sequence of symbols. A pattern is counted at its leftmost embedding, and drawn at its rightmost."""

    def pattern(self, record: Tokens, tickets: int, rng: random.Random) -> Tokens:
        """Where repeats are few it is quicker to choose positions, and keep them if they are a leftmost embedding."""
        most = self.most(len(record))
        if most > _MOST_TRIES * tickets:
            return super().pattern(record, tickets, rng)
        while True:
            places = self._places(len(record), rng)
            if all(record.index(record[place], before + 1) == place for before, place in pairwise([-1, *places])):
                return tuple(map(record.__getitem__, places))
            if tickets == most:
                return ()

    def _counts(self, record: Tokens) -> list[int]:
        counts, total, width, mask = [1], 1, self.width, self._mask
        extended: dict[int, int] = {}  # the patterns that an earlier occurrence of a symbol has extended already
        for symbol in record:
            fresh, extended[symbol] = total - extended.get(symbol, 0), total
            total = (total + (fresh << width)) & mask
            counts.append(total)
        return counts

    def _unrank(self, record: Tokens, counts: list[int], size: int, rank: int, rng: random.Random) -> Tokens:
        pattern: list[int] = []
        passed: set[int] = set()
        for position in reversed(range(len(record))):
            if (symbol := record[position]) not in passed:
                ending_here = self._term(counts[position], size - len(pattern) - 1)
                if rank < ending_here:
                    pattern.append(symbol)
                    passed.clear()
                else:
                    rank -= ending_here
                    passed.add(symbol)
        return tuple(reversed(pattern))


class EventSubsequences(_Ordered):
    """Of a sequence of events, by inclusion and exclusion over the events' intersections, as in Diop et al."""

    def _counts(self, record: Sequence[Event]) -> list[int]:
        counts, extended = [1], _Overlay()
        for event in record:
            total = counts[-1]
            repeats = sum(value * self._elements(len(part)) for part, value in extended.within(event).items())
            counts.append((total + total * self._elements(len(event)) - repeats) & self._mask)
            extended.assign(event, total)
        return counts

    def _elements(self, symbols: int) -> int:
        """The polynomial of the non-empty subsets of so many symbols."""
        return _power(1 + (1 << self.width), symbols, self._mask) - 1

    def _unrank(self, record: Sequence[Event], counts: list[int], size: int, rank: int, rng: random.Random) -> Tokens:
        elements: list[Tokens] = []
        passed = _Overlay()
        for position in reversed(range(len(record))):
            event = record[position]
            parts = passed.within(event).items()
            lengths = range(1, len(event) + 1)
            fresh = [comb(len(event), n) - sum(sign * comb(len(part), n) for part, sign in parts) for n in lengths]
            before = [self._term(counts[position], size - length) for length in lengths]
            ending_here = [ways * stems for ways, stems in zip(fresh, before, strict=True)]
            if rank >= sum(ending_here):
                rank -= sum(ending_here)
                passed.assign(event, 1)
                continue
            index, rank = _locate(ending_here, rank)
            while True:  # the rank tells elements of one size apart too, but drawing one is easier than numbering them
                element = rng.sample(sorted(event), lengths[index])
                if not any(part.issuperset(element) for part, _ in parts):
                    break
            elements.append(tuple(sorted(element)))
            size, rank, passed = size - len(element), rank % before[index], _Overlay()
        return tokens_of(reversed(elements))


@lru_cache(1024)
def _power(polynomial: int, exponent: int, mask: int) -> int:
    return pow(polynomial, exponent, mask + 1) if mask > 0 else polynomial**exponent


class _Overlay:
    """A value for every non-empty set of symbols: the sum of the terms of the sets that contain it."""

    def __init__(self) -> None:
        self._terms: dict[Event, int] = {}

    def within(self, event: Event) -> dict[Event, int]:
        """Terms that give the same values to the event's subsets."""
        terms: dict[Event, int] = defaultdict(int)
        for symbols, value in self._terms.items():
            if part := symbols & event:
                terms[part] += value
        return terms

    def assign(self, event: Event, value: int) -> None:
        """Give this value to all the event's subsets."""
        changes = self.within(event)
        changes[event] -= value
        for part, change in changes.items():
            if left := self._terms.pop(part, 0) - change:
                self._terms[part] = left
        if len(self._terms) > _MOST_INTERSECTIONS:
            raise TooEntangled(
                "a record's events overlap in too many ways for direct sampling to count its patterns; "
                'raise the minimum support, or use method="exact"'
            )
