"""Closed, maximal and free patterns among a listed set, for when neighbouring patterns do not decide."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator

import numpy as np

from cpminer.model.arrays import Array, run_starts, stable_order
from cpminer.model.block import Block, Tokens
from cpminer.model.constraints.base import Relation
from cpminer.model.matching import Matcher
from cpminer.solving.equal_covers import cover_numbers, likely_groups, nested_pairs

_LONGEST_SHORTENED = 32


class _Index:
    """Finds the patterns that contain a given one. Each symbol and count has a bit set of those with as many."""

    def __init__(self) -> None:
        self._entries: list[tuple[int, list[frozenset[int]]]] = []
        self._holders: defaultdict[tuple[int, int], int] = defaultdict(int)
        self._kept = -1

    def add(self, row: int, elements: list[Tokens]) -> None:
        bit = 1 << len(self._entries)
        self._entries.append((row, [frozenset(element) for element in elements]))
        for symbol, count in _counts(elements).items():
            for least in range(1, count + 1):
                self._holders[symbol, least] |= bit

    def containing(self, elements: list[Tokens]) -> Iterator[int]:
        """Each is dropped from the index once the caller asks for the next."""
        candidates = self._kept
        for feature in _counts(elements).items():
            candidates &= self._holders.get(feature, 0)
        while candidates:
            entry = candidates.bit_length() - 1
            candidates ^= 1 << entry
            row, events = self._entries[entry]
            remaining = iter(events)
            if all(any(event.issuperset(element) for event in remaining) for element in elements):
                yield row
                self._kept ^= 1 << entry


def _counts(elements: list[Tokens]) -> Counter[int]:
    return Counter(symbol for element in elements for symbol in element)


def unbeaten(block: Block, relation: Relation, matcher: Matcher, give_up: Callable[[], bool]) -> Array:
    """A mask of the patterns that no other in the block beats. After `give_up`, the undecided ones are left out."""
    rows, groups = _contenders(block, relation, matcher, give_up)
    by_group = stable_order(groups)
    sizes, order = block.sizes, rows[by_group]
    counts = np.diff(np.append(np.flatnonzero(run_starts(groups[by_group])), len(rows)))
    kept = np.zeros(len(block), bool)
    kept[order[np.repeat(counts == 1, counts)]] = True
    for stop, count in zip(counts.cumsum()[counts > 1].tolist(), counts[counts > 1].tolist(), strict=True):
        if give_up():
            break
        rows = order[stop - count : stop]
        kept[_unbeaten_rows(rows[stable_order(-sizes[rows])], block, relation, matcher, give_up)] = True
    return kept


def _contenders(block: Block, relation: Relation, matcher: Matcher, give_up: Callable[[], bool]) -> tuple[Array, Array]:
    """The rows still to be judged, and their groups. A pattern and one that contains it are rivals if in one group."""
    rows = np.arange(len(block))
    if relation == "maximal":
        return rows, np.zeros(len(block), np.int64)
    if matcher.embedding.is_monotone:  # the longer one's cover lies within the other's
        return rows, block.supports
    groups = likely_groups(block, matcher, give_up)
    if groups is None:
        return rows[:0], rows[:0]
    shorter, longer = nested_pairs(block, groups, matcher, give_up)
    rows = np.delete(rows, longer if relation == "free" else shorter)  # whatever these would beat, their rivals beat
    numbers = cover_numbers(block, rows, groups, matcher, give_up)
    return rows[numbers >= 0], numbers[numbers >= 0]


def _unbeaten_rows(
    rows: Array, block: Block, relation: Relation, matcher: Matcher, give_up: Callable[[], bool]
) -> list[int]:
    """The unbeaten rows of one group. They come longest first, so whatever contains one has come before it."""
    winners: set[int] = set()
    outgrown: set[Tokens] = set()  # one symbol short of an earlier pattern; far cheaper to look up than the index
    index = _Index()
    for row in map(int, rows):
        if give_up():
            return [] if relation == "free" else list(winners)
        tokens = block[row]
        if relation != "free":
            outgrown.update(_shortenings(tokens))
            if tokens in outgrown:
                outgrown.remove(tokens)
                continue
        elements = matcher.elements(tokens)
        if relation == "free":
            winners.difference_update(index.containing(elements))
        elif next(index.containing(elements), None) is not None:
            continue  # whatever it would beat, its own rival beats too
        winners.add(row)
        index.add(row, elements)
    return list(winners)


def _shortenings(tokens: Tokens) -> Iterator[Tokens]:
    """The pattern without one token, other than one that opens an element of several.

    All those of a long pattern would take the square of its size, so it loses only a token near an end.
    """
    size = len(tokens)
    for index in range(size) if size <= _LONGEST_SHORTENED else {0, 1, size - 1}:
        if index == size - 1 or tokens[index + 1] >= 0 or tokens[index] < 0:
            yield tokens[:index] + tokens[index + 1 :]
