"""Top-k mining: a pool of the best so far, whose worst score becomes the floor of the search.

A depth-first search that starts without a threshold can sink into a huge subtree of poor patterns before the
floor has risen. So the search runs in rounds, from a high threshold down, until one round fills the pool.
Purity and growth give no such floor. But their best score is common and ties go to the shorter pattern, so their
rounds go by size.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from cpminer.model.block import Block
from cpminer.model.conditions import ScoreAtLeast
from cpminer.model.constraints.base import Ranking
from cpminer.model.constraints.pattern import size_at_least
from cpminer.model.matching import Matcher
from cpminer.model.measures import Measure
from cpminer.model.problem import Problem
from cpminer.model.task import Statement
from cpminer.solving.run import Run

_STEP_DOWN = 0.6
_MOST_ROUNDS = 30
_MOST_TIES = 20_000
_LEAST_FAN_OUT = 3  # while each size multiplies the patterns by this much, all rounds cost little more than the last


Solver = Callable[[Statement], Iterable[Block]]
Admission = Callable[[Block], Block]
"""Gives those of the patterns that may compete. It may be slow, so it sees only those with a chance."""


class Pool:
    """The k best patterns of those that were added."""

    def __init__(self, ranking: Ranking, matcher: Matcher, admit: Admission | None = None) -> None:
        self.threshold = -math.inf  # the k-th best score, once there are k
        self.ties = 0  # the patterns seen with exactly that score
        self._k, self.measure = ranking
        self._matcher = matcher
        self._admit = admit
        self._best = Block.of()
        self._waiting: list[Block] = []

    def add(self, block: Block) -> None:
        """Consider more patterns."""
        scores = self.measure.scores(block, self._matcher)
        self.ties += int((scores == self.threshold).sum())
        if self._admit:
            block = self._admit(block.take(scores >= self.threshold))
            scores = self.measure.scores(block, self._matcher)
        least = np.partition(scores, -self._k)[-self._k] if len(block) > self._k else -math.inf
        self._waiting.append(block.take(scores >= max(self.threshold, least)))
        if sum(map(len, self._waiting)) * 4 >= len(self._best):  # sorting a large pool for each block would not pay
            self.best()

    def best(self) -> Block:
        """The pool, best first."""
        everything, self._waiting = Block.join([self._best, *self._waiting]), []
        scores = self.measure.scores(everything, self._matcher)
        rows = self._matcher.order(everything, scores)[: self._k]
        self._best = everything.take(rows)
        if len(rows) == self._k and scores[rows[-1]] > self.threshold:
            self.threshold = scores[rows[-1]].item()
            self.ties = int((scores == self.threshold).sum())
        return self._best


class Sequel(NamedTuple):
    """For a caller that asks for the best again and again, each time among fewer patterns."""

    admit: Admission | None = None
    ceiling: float | None = None  # no admitted pattern scores higher
    enough: float = math.inf  # so many of the best will do, if more would take another round


def top_k(statement: Statement, ranking: Ranking, run: Run, solve: Solver, sequel: Sequel | None = None) -> Block:
    """The best solutions of a statement. `solve` lists those of one without a ranking."""
    admit, ceiling, enough = sequel or Sequel()
    problem, measure = statement.problem, ranking.measure
    statement = replace(statement, ranking=None)
    best, new_pool = Block.of(), partial(Pool, ranking, problem.matcher, admit)
    if measure.ties_at_ceiling and statement.is_local and problem.kind != "sets":
        pool = _best_of_the_short(new_pool(), statement, run, solve)
        best = pool.best()
        if pool.threshold == measure.ceiling(problem.matcher):
            return best
    for threshold in thresholds(statement, measure, ceiling):
        pool = new_pool()
        skipped_ties_at = _fill(pool, replace(statement, problem=scoring(problem, measure, threshold)), run, solve)
        best = max(pool.best(), best, key=len)  # a round that was cut short may have less than the one before
        if skipped_ties_at == pool.threshold:
            return _settle_ties(best, statement, ranking, run, solve, new_pool)
        if len(best) >= min(ranking.k, enough) or run.is_stopped:
            break
    return best


def _best_of_the_short(pool: Pool, statement: Statement, run: Run, solve: Solver) -> Pool:
    """Allow one more symbol at a time, until the pool holds only the best score or going on would not pay."""
    problem, listed = statement.problem, 0
    for size in range(1, problem.max_size):
        before, listed = listed, 0
        for block in solve(replace(statement, problem=up_to(problem, size))):
            pool.add(block.take(block.sizes == size))
            listed += len(block)
        pool.best()
        is_perfect = pool.threshold == pool.measure.ceiling(problem.matcher)
        if is_perfect or listed < _LEAST_FAN_OUT * before or run.is_stopped:
            break
    return pool


def up_to(problem: Problem, size: int) -> Problem:
    """The problem, restricted to the patterns of at most this size."""
    return replace(problem, conditions=(*problem.conditions, size_at_least(size + 1, problem.data).negated()))


def can_bound(statement: Statement, measure: Measure) -> bool:
    """Whether ignoring the patterns with a low score leaves the others' fate as it is."""
    return not (statement.skyline or statement.has_maximal or (statement.rivalries and not measure.is_of_cover))


def thresholds(statement: Statement, measure: Measure, ceiling: float | None) -> Iterator[float]:
    """Falling scores to try, of which the last lets every solution in."""
    problem = statement.problem
    has_rounds = can_bound(statement, measure) and problem.kind != "sets"
    if has_rounds and measure.name == "size" and problem.min_support == 1:  # the longest records hold the answer
        yield from (problem.max_size + 1 - 2**power for power in range(problem.max_size.bit_length() - 1))
    elif has_rounds and measure.bounds_support:
        threshold = measure.ceiling(problem.matcher) if ceiling is None else ceiling
        for _ in range(_MOST_ROUNDS):
            threshold *= _STEP_DOWN
            if problem.floor(measure, threshold).support <= problem.min_support:
                break
            yield threshold
    elif has_rounds and measure.reads_utilities:
        utility = measure.ceiling(problem.matcher) if ceiling is None else ceiling
        while (utility := math.floor(utility * _STEP_DOWN)) > 0:
            yield utility
    yield -math.inf


def just_above(score: float) -> float:
    """The next score up. Those that are counted are ints, which may be too large for a float."""
    return score + 1 if isinstance(score, int) else math.nextafter(score, math.inf)


def scoring(problem: Problem, measure: Measure, threshold: float) -> Problem:
    """The problem, restricted to the patterns that reach a score."""
    if threshold == -math.inf:
        return problem
    least = max(problem.min_support, problem.floor(measure, threshold).support)
    return replace(problem, min_support=least, conditions=(*problem.conditions, ScoreAtLeast(measure, threshold)))


def _fill(pool: Pool, statement: Statement, run: Run, solve: Solver) -> float | None:
    """One round. If ties flood the pool it asks for strictly more, and returns the score at which it did."""
    problem, measure = statement.problem, pool.measure
    rises = statement.is_local and can_bound(statement, measure)
    announced, skipped_ties_at = -math.inf, None
    for block in solve(statement):
        pool.add(block)
        if rises and pool.threshold > announced:
            announced = pool.threshold
            run.raise_floor(problem.floor(measure, announced))
        if rises and pool.ties > _MOST_TIES and skipped_ties_at != announced and problem.kind != "sets":
            skipped_ties_at = announced
            if announced >= measure.ceiling(problem.matcher):
                break
            run.raise_floor(problem.floor(measure, just_above(announced)))
    return skipped_ties_at


def _settle_ties(
    best: Block, statement: Statement, ranking: Ranking, run: Run, solve: Solver, new_pool: Callable[[], Pool]
) -> Block:
    """The scores in `best` are right, but its last places go to the shortest tied patterns: search by size."""
    problem, measure = statement.problem, ranking.measure
    scores = measure.scores(best, problem.matcher)
    tied = scoring(problem, measure, scores[-1].item())
    for size in range(1, int(best.sizes[-1]) + 1):
        pool = new_pool()
        pool.add(best.take(scores > scores[-1]))
        for block in solve(replace(statement, problem=up_to(tied, size))):
            pool.add(block.take(measure.scores(block, problem.matcher) == scores[-1]))
        if len(pool.best()) == ranking.k:
            return pool.best()
        if run.is_stopped:
            break
    return best
