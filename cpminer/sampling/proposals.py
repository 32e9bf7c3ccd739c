"""The draws that direct sampling starts from, before any is rejected."""

import copy
import math
import random
from abc import ABC, abstractmethod
from bisect import bisect
from dataclasses import replace
from functools import cache, partial
from itertools import accumulate, combinations, pairwise
from operator import mul
from typing import Any

import numpy as np

from cpminer._limits import limits
from cpminer.model.arrays import Array, offsets_of
from cpminer.model.block import Block
from cpminer.model.counts import weigh
from cpminer.model.embedding import Embedding
from cpminer.model.matching import Matcher
from cpminer.model.problem import Problem, SetProblem
from cpminer.model.supports import supports_of
from cpminer.sampling.anchored import Anchored
from cpminer.sampling.distinct import Distinct, EventSubsequences, Subsequences, Subsets
from cpminer.sampling.weights import Weight

_DISTINCT: dict[str, type[Distinct]] = {"itemsets": Subsets, "sequences": Subsequences, "events": EventSubsequences}
_WIDEST_POLYNOMIAL = 1 << 20  # in bits
_TRUST = 16  # uncounted tickets for each counted one, while the counted records fill most of theirs


class Proposal(ABC):
    """Draws one of `total` tickets. Every solution has at least one."""

    total: int

    @abstractmethod
    def draw(self, n: int, rng: random.Random) -> Block:
        """The patterns of n tickets, without their supports. That of a blank one is empty."""

    @abstractmethod
    def measure(self, block: Block) -> tuple[Block, Array]:
        """The patterns with their supports, or 0 for any that cannot be a solution, and each one's tickets."""


class FromRecords(Proposal):
    """Tickets for each record and distinct pattern in it, so a record is drawn by its number of patterns.

    Only the long records are counted at once. The short ones get as many tickets as their length allows,
    and a ticket beyond a record's last pattern is blank. A record has several copies of its tickets where that
    brings a pattern's number of them closer to its weight.
    """

    def __init__(self, problem: Problem, weight: Weight) -> None:
        self._data = data = problem.data
        self._matcher, self._loose = problem.matcher, loosened(problem)
        kept = problem.usable[data.symbols]
        self._symbols, self._places = data.symbols[kept], offsets_of(kept)
        self._stops = self._loose.windows.span_stop if data._is_anchored else data.record_events[1:]
        self._copies = _copies(problem, weight, self._loose)
        self._distinct, patterns = self._bounded(problem)
        tickets = patterns if self._copies is None else list(map(mul, patterns, self._copies.tolist()))
        counted, bounded = 0, (most := sum(tickets))
        for record in (
            sorted(range(len(data)), key=tickets.__getitem__, reverse=True) if data.kind != "itemsets" else ()
        ):
            has_few_repeats = 2 * counted >= most - bounded
            if bounded <= counted * (_TRUST if has_few_repeats else 1):
                break
            bounded -= tickets[record]
            tickets[record] = self._distinct.count(self._usable_part(record)) * self._copies_of(record)
            counted += tickets[record]
        self._starts = [0, *accumulate(tickets)]
        self.total = self._starts[-1]

    def _copies_of(self, record: int) -> int:
        return 1 if self._copies is None else int(self._copies[record])

    def _bounded(self, problem: Problem) -> tuple[Distinct | Anchored, list[int]]:
        """What counts the patterns of a record, and for each record as many as its length allows."""
        data, sizes = self._data, range(problem.min_size, problem.max_size + 1)
        lengths = np.diff(self._places[data.offsets])
        if not data._is_anchored:
            distinct = _distinct_within(lengths, data.kind, sizes)
            return distinct, list(map(cache(distinct.most), lengths.tolist()))
        rests = self._places[data.offsets[self._stops]] - self._places[data.offsets[1:]]
        anchored = Anchored(sizes, int(lengths.max(initial=1)), partial(_distinct_within, rests, data.kind))
        return anchored, list(map(cache(anchored.most), lengths.tolist(), rests.tolist()))

    def _usable_part(self, record: int) -> Any:
        data, stop = self._data, self._stops[record]
        if data._is_anchored:
            return self._usable(data.offsets[record], data.offsets[record + 1]), self._events(record + 1, stop)
        if data.kind == "itemsets":
            return self._usable(data.offsets[record], data.offsets[record + 1])
        return self._events(data.record_events[record], stop)

    def _events(self, first: int, stop: int) -> list[Any]:
        if self._data.kind == "sequences":
            return self._usable(first, stop)
        bounds = pairwise(self._places[self._data.event_offsets[first : stop + 1]].tolist())
        return [frozenset(self._symbols[start:end].tolist()) for start, end in bounds if start < end]

    def _usable(self, start: int, stop: int) -> list[int]:
        return self._symbols[self._places[start] : self._places[stop]].tolist()

    def draw(self, n: int, rng: random.Random) -> Block:
        patterns = []
        for _ in range(n):
            record = bisect(self._starts, rng.randrange(self.total)) - 1
            tickets = (self._starts[record + 1] - self._starts[record]) // self._copies_of(record)
            patterns.append(self._distinct.pattern(self._usable_part(record), tickets, rng))
        return Block.of(patterns, [0] * n)

    def measure(self, block: Block) -> tuple[Block, Array]:
        if self._copies is not self._data.counts:
            tickets = np.array([weigh(self._copies, cover) for cover in self._loose.each_cover(block)], np.int64)
        else:
            tickets = supports_of(self._loose, block)
            if self._loose is self._matcher:
                return replace(block, supports=tickets), tickets
        return replace(block, supports=supports_of(self._matcher, block)), tickets


def _distinct_within(lengths: Array, kind: str, sizes: range) -> Distinct:
    """For records of these lengths."""
    longest = int(lengths.max(initial=0))
    width = math.comb(longest, min(sizes.stop - 1, longest // 2)).bit_length() + 1
    tells_sizes = len(sizes) < longest and (kind == "itemsets" or width * sizes.stop <= _WIDEST_POLYNOMIAL)
    if kind != "itemsets" and not tells_sizes:  # a bit per symbol: for each position of one record, and for each record
        size = max(longest**2 // 16, int(lengths.sum()) // 4)
        limits.check("result_bytes", size, "the size of the counts of patterns", "add MaxSize")
    return _DISTINCT[kind](sizes, width * tells_sizes)


def loosened(problem: Problem) -> Matcher:
    """Under it a record holds just the patterns that can be drawn from it. An occurrence keeps a window."""
    data, embedding, steps = problem.data, problem.embedding, max(0, problem.max_size - 1)
    if not data._is_anchored:
        return problem.matcher if embedding.is_plain else Matcher(data)
    by_steps = Embedding(
        max_span=None if embedding.max_gap is None else steps * (embedding.max_gap + 1) + 1,
        max_duration=None if embedding.max_delay is None else steps * embedding.max_delay,
    )
    loose = Matcher(data, by_steps & Embedding(max_span=embedding.max_span, max_duration=embedding.max_duration))
    return problem.matcher if loose.embedding == embedding else loose


def _copies(problem: Problem, weight: Weight, matcher: Matcher) -> Array | None:
    """Of each record's tickets: so many that a solution has one for each unit of its utility, or of its support.

    If the weight does not grow with the support, it needs only one for each unit of the minimum support.
    """
    data = problem.data
    if not weight.is_utility:
        if data.counts is None or weight.most_per_record(problem) < math.inf:
            return data.counts
        return np.minimum(data.counts, problem.least_support)
    gains, size = _gains(problem), max(1, problem.max_size)
    stops = data.offsets[matcher.windows.span_stop] if data._is_anchored else data.offsets[1:]
    sums = matcher.record_sums(gains)
    peaks = np.maximum.reduceat(np.append(gains, 0), np.stack([data.offsets[:-1], stops], axis=1).ravel())[::2]
    most = np.where(peaks > sums // size, sums, peaks * size)
    return most if data.counts is None else most * data.counts


class FromItems(Proposal):
    """A ticket for each transaction, itemset in it, and unit that one of those items gains there.

    So a transaction is drawn by its gains times the itemsets around one item, then an item by its gain, and then
    the other items by chance. Without losses, an itemset has just as many tickets as its utility.
    """

    def __init__(self, problem: Problem) -> None:
        self._matcher, data = problem.matcher, problem.data
        assert data._utilities is not None
        gains, kept = _gains(problem), problem.usable[data.symbols]
        self._gainer = self._matcher
        if data._utilities.units[kept].min(initial=0) < 0:
            self._gainer = Matcher(copy.copy(data))
            self._gainer.data._utilities = data._utilities._replace(units=gains)
        self._items, self._totals, self._offsets = (
            data.symbols[kept],
            offsets_of(gains[kept]),
            offsets_of(kept)[data.offsets],
        )
        others = np.maximum(np.diff(self._offsets) - 1, 0)
        self._others = _distinct_within(others, data.kind, range(problem.min_size - 1, max(1, problem.max_size)))
        worths = np.diff(self._totals[self._offsets]) * (1 if data.counts is None else data.counts)
        itemsets = map(cache(self._others.most), others.tolist())
        self._starts = [0, *accumulate(map(mul, worths.tolist(), itemsets))]
        self.total = self._starts[-1]

    def draw(self, n: int, rng: random.Random) -> Block:
        itemsets = []
        for _ in range(n):
            record = bisect(self._starts, rng.randrange(self.total)) - 1
            start, stop = self._offsets[record : record + 2].tolist()
            unit = rng.randrange(int(self._totals[start]), int(self._totals[stop]))
            items = self._items[start:stop].tolist()
            item = items.pop(int(self._totals.searchsorted(unit, "right")) - 1 - start)
            itemsets.append(sorted([item, *self._others.pattern(items, self._others.count(items), rng)]))
        return Block.of(itemsets, [0] * n)

    def measure(self, block: Block) -> tuple[Block, Array]:
        tickets = self._gainer.utilities(block)
        utilities = tickets if self._gainer is self._matcher else None
        return replace(block, supports=supports_of(self._matcher, block), utilities=utilities), tickets


def _gains(problem: Problem) -> Array:
    """For each symbol of the data, its utility if that is positive and a solution may have it; or else 0."""
    data = problem.data
    assert data._utilities is not None
    return np.maximum(data._utilities.units, 0) * problem.usable[data.symbols]


class FromMembers(Proposal):
    """A ticket for each set of k members."""

    def __init__(self, problem: SetProblem) -> None:
        self._problem = problem
        self.total = math.comb(len(problem.members), problem.k)

    def draw(self, n: int, rng: random.Random) -> Block:
        members = range(len(self._problem.members))
        return Block.of([sorted(rng.sample(members, self._problem.k)) for _ in range(n)], [0] * n)

    def measure(self, block: Block) -> tuple[Block, Array]:
        problem, members = self._problem, self._problem.members
        chosen, supports = block.tokens.reshape(len(block), problem.k), supports_of(problem.matcher, block)
        if problem.disjoint_records:
            supports *= supports == members.supports[chosen].sum(axis=1)
        for first, second in combinations(chosen.T, 2) if problem.disjoint_items else ():
            supports *= ~(problem.items[first] & problem.items[second]).any(axis=1)
        return replace(block, supports=supports), np.ones(len(block), np.int64)


def proposal_of(problem: Problem, weight: Weight) -> Proposal:
    """The proposal for this kind of pattern and weight."""
    if isinstance(problem, SetProblem):
        return FromMembers(problem)
    return FromItems(problem) if weight.is_utility and problem.kind == "itemsets" else FromRecords(problem, weight)
