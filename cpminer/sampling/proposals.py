"""The draws that direct sampling starts from, before any is rejected."""

import math
import random
from abc import ABC, abstractmethod
from bisect import bisect
from dataclasses import replace
from functools import cache
from itertools import accumulate, combinations, pairwise
from typing import Any

import numpy as np

from cpminer._limits import limits
from cpminer.model.arrays import Array, offsets_of
from cpminer.model.block import Block
from cpminer.model.matching import Matcher
from cpminer.model.problem import Problem, SetProblem
from cpminer.model.supports import supports_of
from cpminer.sampling.distinct import Distinct, EventSubsequences, Subsequences, Subsets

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
    """A ticket for each record and distinct pattern in it, so a record is drawn by its number of patterns.

    Only the long records are counted at once. The short ones get as many tickets as their length allows,
    and a ticket beyond a record's last pattern is blank.
    """

    def __init__(self, problem: Problem) -> None:
        self._data = data = problem.data
        self._matcher = problem.matcher
        self._plain = problem.matcher if problem.embedding.is_plain else Matcher(data)
        kept = problem.usable[data.symbols]
        self._symbols, self._places = data.symbols[kept], offsets_of(kept)
        lengths = np.diff(self._places[data.offsets])
        sizes, longest = range(problem.min_size, problem.max_size + 1), int(lengths.max(initial=0))
        width = math.comb(longest, min(problem.max_size, longest // 2)).bit_length() + 1
        tells_sizes = len(sizes) < longest and (problem.kind == "itemsets" or width * sizes.stop <= _WIDEST_POLYNOMIAL)
        self._distinct = _DISTINCT[problem.kind](sizes, width * tells_sizes)
        if problem.kind != "itemsets" and not tells_sizes:  # a count of up to a bit per symbol, for each position
            limits.check("result_bytes", longest**2 // 16, "the size of the counts in one record", "add MaxSize")
        tickets = list(map(cache(self._distinct.most), lengths.tolist()))
        counted, bounded = 0, (most := sum(tickets))
        for record in np.argsort(-lengths, kind="stable").tolist() if problem.kind != "itemsets" else ():
            has_few_repeats = 2 * counted >= most - bounded
            if bounded <= counted * (_TRUST if has_few_repeats else 1):
                break
            bounded -= tickets[record]
            tickets[record] = self._distinct.count(self._usable_part(record))
            counted += tickets[record]
        self._starts = [0, *accumulate(tickets)]
        self.total = self._starts[-1]

    def _usable_part(self, record: int) -> list[Any]:
        data, symbols = self._data, self._symbols
        if data.kind != "events":
            return symbols[self._places[data.offsets[record]] : self._places[data.offsets[record + 1]]].tolist()
        bounds = self._places[data.event_offsets[data.record_events[record] : data.record_events[record + 1] + 1]]
        return [frozenset(symbols[start:stop].tolist()) for start, stop in pairwise(bounds.tolist()) if start < stop]

    def draw(self, n: int, rng: random.Random) -> Block:
        patterns = []
        for _ in range(n):
            record = bisect(self._starts, rng.randrange(self.total)) - 1
            tickets = self._starts[record + 1] - self._starts[record]
            patterns.append(self._distinct.pattern(self._usable_part(record), tickets, rng))
        return Block.of(patterns, [0] * n)

    def measure(self, block: Block) -> tuple[Block, Array]:
        tickets = supports_of(self._plain, block)
        return replace(
            block, supports=tickets if self._plain is self._matcher else supports_of(self._matcher, block)
        ), tickets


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


def proposal_of(problem: Problem) -> Proposal:
    """The proposal for this kind of pattern."""
    return FromMembers(problem) if isinstance(problem, SetProblem) else FromRecords(problem)
