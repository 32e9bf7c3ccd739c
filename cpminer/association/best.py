"""The N best rules: a pool, whose worst rule is the bar that prunes both the splitting and the search.

No rule of some support scores more than a `ceiling`, so the bar rules out supports. The search goes down in rounds
from a high minimum support until nothing below can win. Ties go to the shorter rule, so a flood of them is settled
size by size.
"""

import math
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from cpminer.association.ceilings import Ceilings
from cpminer.association.deriving import Deriver, Reading, Sieve
from cpminer.association.measures import Counts, scores
from cpminer.association.narrowing import floor_of, takes_a_floor
from cpminer.association.splits import Splits, check_room
from cpminer.model.arrays import Array, run_starts
from cpminer.model.block import Block
from cpminer.model.conditions import SupportAtMost
from cpminer.model.problem import Problem
from cpminer.model.task import Statement
from cpminer.solving.finishing import Check, chunks
from cpminer.solving.ranking import up_to
from cpminer.solving.run import Run
from cpminer.solving.solutions import solutions

_FIRST_SYMBOLS, _MORE_SYMBOLS = 12, 4  # that are frequent in the first round, and the factor from round to round
_LEAST_STEP = 0.85
_PATTERNS_AT_ONCE = 1 << 15
_MOST_SIDES = 1 << 21
_MOST_TIES = 50_000


class Bar(NamedTuple):
    """The worst of N rules. Another must beat it, or tie with it."""

    score: float
    support: int
    shortness: int  # minus its size


class _Flood(Exception):
    """Too many patterns or rules tie with the bar."""


class Pool(Sieve):
    """The best rules of the patterns that it was given."""

    def __init__(self, reading: Reading, check: Check = lambda: None) -> None:
        self.bar = Bar(-math.inf, 0, 0)
        self.ceilings = Ceilings(reading)
        self.ties_left = math.inf
        self._reading, self._check = reading, check
        self._by, self._count = reading.wanted.by, reading.wanted.best or 0
        self._records = reading.matcher.data.total_count
        self._deriver = Deriver(reading, check=check)
        self._parts = [self._deriver.splits([], ordered=False)]

    def add(self, block: Block) -> None:
        """Consider the rules of more patterns."""
        if len(self._deriver.sides) > _MOST_SIDES:
            self._deriver = Deriver(self._reading, check=self._check)
        self._note_ties(self.ceilings.at(block.supports), block.supports)
        if (least := self.least_support) > block.supports.min(initial=least):  # a side that goes is counted if needed
            block = block.take(block.supports >= least)
        for batch in self._deriver.batches(block, self):
            self._parts.append(self._deriver.splits([batch], ordered=False))
            if sum(len(part.supports) for part in self._parts[1:]) * 4 >= self._count:
                self.best()

    def best(self) -> Splits:
        """The pool, best first. A rule that was found twice counts once."""
        if len(self._parts) > 1:
            joined = Splits.joined(list(map(self._leading, self._parts)))
            joined = joined.take(joined.order(self._by, self._reading.matcher))
            is_first = run_starts(joined.antecedents) | run_starts(joined.consequents)
            self._parts = [best := joined.take(np.flatnonzero(is_first)[: self._count])]
            check_room(len(best.supports))
            if len(best.supports) == self._count:
                last = best.take(slice(-1, None))
                size = int(last.sizes[0]) - (self._reading.symbol is not None)
                self.bar = Bar(float(scores(self._by, last.counts(self._records))[0]), int(last.supports[0]), -size)
        return self._parts[0]

    def _leading(self, part: Splits) -> Splits:
        """Its N best and their ties, with only their own sides, since joining takes time by the sides."""
        values = scores(self._by, part.counts(self._records))
        if len(values) > self._count:
            places = np.lexsort([part.sizes, -part.supports, -values])
            last = places[self._count - 1]
            bar = Bar(values[last], part.supports[last], -part.sizes[last])
            part = part.take(_reach(bar, values, part.supports, part.sizes))
        return part.trimmed()

    def least_winner(self, low: int, high: int) -> int | None:
        """The least of these supports with which a rule could enter."""
        return self.ceilings.first(partial(_reach, self.bar, sizes=0), self.bar.support, low, high)

    @property
    def least_support(self) -> int:
        """Below it no rule can enter."""
        return self.least_winner(1, self._records) or self._records + 1

    def patterns(self, supports: Array, sizes: Array) -> Array:
        return _reach(self.bar, self.ceilings.at(supports), supports, sizes)

    def antecedents(self, both: Array, antecedent: Array) -> Array | bool:
        if not self.ceilings.are_bounded or self.bar.score == -math.inf:
            return True
        return _reach(self.bar, self.ceilings.given(both, antecedent), both, 0)

    def rules(self, counts: Counts, sizes: Array) -> Array:
        values = scores(self._by, counts)
        self._note_ties(values, counts.both)
        return _reach(self.bar, values, counts.both, sizes)

    def _note_ties(self, values: Array, supports: Array) -> None:
        if self.ceilings.at(np.array([self.bar.support]))[0] == self.bar.score:
            self.ties_left -= np.count_nonzero((values == self.bar.score) & (supports == self.bar.support))
            if self.ties_left < 0:
                raise _Flood


def _reach(bar: Bar, values: Array, supports: Array, sizes: Array | int) -> Array:
    wins_a_tie = (supports > bar.support) | ((supports == bar.support) & (-sizes >= bar.shortness))
    return (values > bar.score) | ((values == bar.score) & wins_a_tie)


class Search:
    """Fills a pool from the solutions of a statement."""

    def __init__(self, statement: Statement, reading: Reading, pool: Pool, run: Run) -> None:
        self._statement, self._reading, self._pool, self._run = statement, reading, pool, run
        self._problem = statement.problem
        self._of_classes = reading.wanted.classes is not None

    def fill(self) -> None:
        """Afterwards the pool holds the best rules, unless the run was stopped."""
        if not takes_a_floor(self._statement):
            self._add(self._statement)
            return
        reached = self._problem.data.total_count + 1
        for level in self._levels():
            if self._pool.least_support >= reached or self._run.is_stopped:
                return
            reached = max(level, self._pool.least_support)
            self._band(reached, self._problem.data.total_count)

    def _levels(self) -> Iterator[int]:
        """Falling minimum supports. There is only the last if the rarest rules can score highest, as by lift."""
        least, ceilings = self._problem.least_support, self._pool.ceilings
        supports = np.sort(self._problem.data.symbol_supports)[::-1]
        can_end_early = ceilings.are_bounded and ceilings.highest(least + 1) >= max(0, ceilings.highest(least))
        level, symbols = self._problem.data.total_count, _FIRST_SYMBOLS
        while can_end_early:
            level = min(int(level * _LEAST_STEP), int(supports[symbols]) if symbols < len(supports) else level // 2)
            if level * _LEAST_STEP <= least:
                break
            yield level
            symbols *= _MORE_SYMBOLS
        yield least

    def _band(self, low: int, high: int) -> None:
        """Search the patterns with a support from low to high."""
        bands, pool = [(low, high)], self._pool
        while bands and not self._run.is_stopped:
            low, high = bands.pop()
            if not pool.least_winner(self._problem.min_support if self._of_classes else low, high):
                continue
            try:
                self._search(self._problem, low, high, _MOST_TIES + (self._reading.wanted.best or 0))
            except _Flood:
                pool.best()
                tie = pool.bar.support
                if not low <= tie <= high or (self._of_classes and pool.least_support < tie):
                    self._search(self._problem, low, high)
                    continue
                self._settle_ties(tie)
                bands += [(low, tie - 1), (tie + 1, high)]

    def _settle_ties(self, support: int) -> None:
        """Patterns of this support can at best tie with the bar, so none that is longer than it matters."""
        size = 0
        while self._pool.bar.support == support and size < -self._pool.bar.shortness and not self._run.is_stopped:
            size += 1
            self._search(up_to(self._problem, size), support, support)

    def _search(self, problem: Problem, low: int, high: int, ties: float = math.inf) -> None:
        low, self._pool.ties_left = max(low, self._pool.least_support), ties
        if low <= high:
            at_most = [SupportAtMost(high)] if high < self._problem.data.total_count else []
            problem = replace(problem, min_support=low, conditions=(*problem.conditions, *at_most))
            self._add(replace(self._statement, problem=problem))

    def _add(self, statement: Statement) -> None:
        with closing(chunks(solutions(statement, self._run), _PATTERNS_AT_ONCE)) as blocks:
            for block in blocks:
                self._pool.add(block)
                if takes_a_floor(statement):
                    support = max(self._reading.min_support, self._pool.least_support)
                    self._run.raise_floor(floor_of(self._reading, support))
        self._pool.best()
