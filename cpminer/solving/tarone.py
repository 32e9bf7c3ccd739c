"""Tarone's correction, found as in LAMP: count the patterns while the support that makes one testable rises.

A pattern is testable at a level if the best p-value that its support allows is within that level. So a support
can bear only so many tests, and once more patterns than that have it, no pattern with it needs to be counted.
"""

import math
from collections import Counter
from collections.abc import Generator, Iterable
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from cpminer.backends.interface import Control, Form, Part
from cpminer.model.block import Block
from cpminer.model.conditions import ScoreAtLeast
from cpminer.model.measures import Floor, least_score_within
from cpminer.model.significance import Correction, spelled_count
from cpminer.model.task import Significance, Statement
from cpminer.solving.jobs import Job
from cpminer.solving.ranking import Solver, scoring
from cpminer.solving.run import Run

_STEP_DOWN = 0.85

Histogram = Counter[int]
"""The number of patterns with each support."""


class Tally:
    """Counts the patterns that are still testable. `least` is the support that they need."""

    def __init__(self, alpha: Fraction, positives: int, records: int) -> None:
        self.least = 0
        self.testable = 0
        self._positives, self._records = positives, records
        self._bearable = alpha  # alpha over the best p-value that `least` allows
        self._too_few = 0  # the most tests that a lower support bears
        self._supports = Histogram()
        if positives == records:  # no support allows a p-value below 1
            self.least = positives + 1
        while self._bearable < 1 and self.is_open:
            self._rise()

    @property
    def is_open(self) -> bool:
        """Whether any pattern can be testable. Support beyond the size of the class allows no better p-value."""
        return self.least <= self._positives

    @property
    def tests(self) -> int:
        """Tarone's K, once every pattern with the `least` support has been added."""
        return max(self.testable * self.is_open, self._too_few + 1)

    def add(self, histogram: Histogram) -> None:
        """Count more patterns."""
        for support, patterns in histogram.items():
            if support >= self.least:
                self._supports[support] += patterns
                self.testable += patterns
        while self.testable > self._bearable and self.is_open:
            self._rise()

    def _rise(self) -> None:
        self._too_few = math.floor(self._bearable)
        self.testable -= self._supports.pop(self.least, 0)
        if self.least < self._positives:
            self._bearable *= Fraction(self._records - self.least, self._positives - self.least)
        self.least += 1


class _Tallying(Job):
    """Yields histograms. A family of itemsets is counted without being spelled out."""

    def run(self, part: Part, control: Control) -> Generator[Any, None, None]:
        for found in self.plan.solve(part, control, Form.FAMILIES):
            yield (_histogram(found) or None) if isinstance(found, Block) else found


def _histogram(block: Block) -> Histogram:
    spare = np.zeros(len(block), np.int64) if block.spare is None else block.spare
    width = int(spare.max(initial=0)) + 1
    keys, rows = np.unique(block.supports * width + spare, return_counts=True)
    histogram = Histogram()
    for key, families in zip(keys.tolist(), rows.tolist(), strict=True):
        histogram[key // width] += families << key % width
    return histogram


def corrected(statement: Statement, run: Run, solve: Solver) -> Statement:
    """The statement with its significance as a bound on the p-value. A stop leaves it without solutions."""
    significance, problem = statement.significance, statement.problem
    if significance is None:
        return statement
    tally = _tally(significance, run, solve)
    run.progress.found, run.progress.activity = 0, None
    threshold = math.inf
    if not run.stopped_by:
        run.correction = Correction(float(significance.alpha), tally.tests)
        threshold = least_score_within(significance.alpha / tally.tests)
    statement, bound = replace(statement, significance=None), ScoreAtLeast(significance.measure, threshold)
    if not statement.has_maximal:
        return replace(statement, problem=scoring(problem, bound.measure, threshold))
    if statement.rivalries:  # a pattern that is not significant still beats its sub-patterns
        return replace(statement, sieve=bound)
    return replace(statement, problem=replace(problem, conditions=(*problem.conditions, bound)))


def _tally(significance: Significance, run: Run, solve: Solver) -> Tally:
    tested, data = significance.tested, significance.tested.problem.data

    def new_tally(blocks: Iterable[Block] = ()) -> Tally:
        tally = Tally(significance.alpha, int(data.class_sizes[significance.measure.label]), data.total_count)
        for block in blocks:
            tally.add(_histogram(block))
        return tally

    if not (tally := new_tally()).is_open:
        return tally
    if tested.has_maximal and tested.rivalries:
        return new_tally(solve(tested))
    tally = _with_a_rising_floor(tally, tested, run)
    if tested.is_local:
        return tally
    # Those were the candidates. Fewer win their rivalries, so the true floor lies at that one or below.
    support = tally.least
    while True:
        tally = new_tally(solve(_from(support, tested)))
        if tally.least >= support or support <= tested.problem.min_support or run.is_stopped:
            return tally
        support = max(tally.least, int(support * _STEP_DOWN))


def _with_a_rising_floor(tally: Tally, tested: Statement, run: Run) -> Tally:
    rises = not tested.has_maximal
    problem = (_from(tally.least, tested) if rises else tested).problem
    with closing(run.execute(_Tallying(run.plan(problem)))) as results:
        for _, histogram in results:
            before = tally.least
            tally.add(histogram)
            run.progress.activity = f"counting the tests: {spelled_count(tally.tests)} so far"
            if not tally.is_open:
                break
            if rises and tally.least > before:
                run.raise_floor(Floor(tally.least))
    return tally


def _from(support: int, statement: Statement) -> Statement:
    problem = statement.problem
    return replace(statement, problem=replace(problem, min_support=max(problem.min_support, support)))
