"""Direct sampling: draw from a proposal, and keep a solution with a chance that evens out its tickets.

A pattern with t tickets and weight w is kept with probability (w / t) / bound, so it is sampled in proportion to w.
The mean of w / t, times the number of tickets, is the total weight.
"""

import math
import random
import threading
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import count, filterfalse, islice
from typing import Any, NamedTuple

import numpy as np

from cpminer.backends.interface import Control, Part
from cpminer.errors import LimitError, TaskError
from cpminer.model.arrays import Array
from cpminer.model.block import Block
from cpminer.model.conditions import Condition, Custom, Formula, Predicate
from cpminer.model.problem import Problem
from cpminer.sampling.proposals import Proposal, loosened, proposal_of
from cpminer.sampling.weights import WITHOUT_LOSSES, Weight
from cpminer.solving.jobs import Job
from cpminer.solving.plan import Plan, is_slow
from cpminer.solving.randomness import DIRECT, TRIAL, generator
from cpminer.solving.run import Run

_SHORT_TRIAL, _LONG_TRIAL = 400, 30_000  # draws
_SYMBOLS_IN_A_SHORT_TRIAL = 400_000  # a draw may walk through a whole record
_ENOUGH_SOLUTIONS = 10
_MOST_DRAWS_PER_SAMPLE = 10_000_000
_SMALLEST_BATCH, _LARGEST_BATCH = 32, 128
_BATCHES_AT_ONCE = 4096
_SMALLEST_SPACE = 2_000_000  # fewer solutions are listed in about a second, which gives their exact total too
_PATTERNS_PER_DRAW = 200  # about as many are listed in the time of one draw


class _Batch(NamedTuple):
    """The solutions among some draws."""

    draws: int
    tickets_in_all: int
    block: Block
    places: Array  # among the draws
    weights: Array
    tickets: Array
    coins: Array

    @property
    def nbytes(self) -> int:
        return self.block.nbytes


@dataclass
class _Drawing(Job):
    """A part names a random stream, and a number of draws."""

    weight: Weight
    seed: int
    _proposal: Proposal | None = None
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), (self.plan, self.weight, self.seed)

    @property
    def name(self) -> str:
        return "direct"

    @property
    def prefers_processes(self) -> bool:
        return self.weight.function is None and not self.plan.problem.calls_python

    def run(self, part: Part, control: Control) -> Generator[Any, None, None]:
        (*stream, draws), problem = part, self.plan.problem
        with self._lock:
            proposal = self._proposal = self._proposal or proposal_of(problem, self.weight)
        rng = generator(self.seed, *stream)
        block = proposal.draw(draws if proposal.total else 0, random.Random(rng.bytes(16)))
        block, places, tickets = self._solutions(block, proposal)
        control.statistics["draws"] += draws
        weights = self.weight.values(block, problem.matcher)
        yield _Batch(draws, proposal.total, block, places, weights, tickets, rng.random(len(block)))

    def _solutions(self, block: Block, proposal: Proposal) -> tuple[Block, Array, Array]:
        """The rows that are solutions, with their places and tickets. The cheap tests come first."""
        problem, places = self.plan.problem, np.arange(len(block))
        tickets = np.zeros_like(places)

        def keep(mask: Array) -> None:
            nonlocal block, places
            block, places = block.take(mask), places[mask]

        keep(block.sizes > 0)
        for condition in filter(_needs_no_support, problem.conditions):
            keep(condition.holds(block, problem.matcher))
        block, tickets[places] = proposal.measure(block)
        keep(block.supports >= problem.min_support)
        if problem.counts_classes:
            block = replace(block, class_counts=problem.matcher.class_counts(block))
        if problem.sums_utilities:
            block = replace(block, utilities=problem.matcher.utilities(block))
        for condition in sorted(filterfalse(_needs_no_support, problem.conditions), key=is_slow):
            keep(condition.holds(block, problem.matcher))
        return block, places, tickets[places]


def _needs_no_support(condition: Condition) -> bool:
    """A user's function is shown only frequent patterns, with their supports."""
    leaves = condition.leaves() if isinstance(condition, Formula) else [condition]
    return not any(leaf.reads_cover or isinstance(leaf, Predicate) for leaf in leaves)


@dataclass
class _Tally:
    """What some batches add up to."""

    draws: int = 0
    hits: int = 0  # solutions of positive weight
    tickets_in_all: int = 0
    ratios: float = 0.0  # the sum of weight over tickets
    shares: float = 0.0  # the same, were every weight 1
    least: float = math.inf
    most: float = 0.0

    def add(self, batch: _Batch) -> None:
        self.draws, self.tickets_in_all = self.draws + batch.draws, batch.tickets_in_all
        self.hits += int(np.count_nonzero(batch.weights))
        self.ratios += float((batch.weights / batch.tickets).sum())
        self.shares += float((1 / batch.tickets).sum())
        self.least = min(self.least, batch.weights.min(initial=math.inf))
        self.most = max(self.most, batch.weights.max(initial=0))

    def scaled(self, mean: float) -> float:
        """A mean over the tickets as a total, which is infinite if it is too large for a float."""
        total = Fraction(mean) * self.tickets_in_all
        return float(total) if total < 2**1023 else math.inf


class Direct:
    """Direct sampling of one problem. A trial comes first. After a stop the methods return what they have."""

    def __init__(self, plan: Plan, weight: Weight, seed: int, run: Run) -> None:
        self._job, self._run = _Drawing(plan, weight, seed), run
        self._problem, self._weight = plan.problem, weight
        self._trial = _Tally()
        self.total_weight = math.nan

    @staticmethod
    def obstacle(problem: Problem, weight: Weight) -> str | None:
        """Why the method cannot run, if it cannot."""
        for custom in problem.all(Custom):
            return f'direct sampling cannot check {custom.description}; use method="hashing" or "exact"'
        if weight.function and weight.stated_tilt == math.inf:
            return 'direct sampling needs a bound on a function\'s weights: state one with tilt=, or use method="exact"'
        if weight.may_be_a_loss(problem):
            return f"some utilities are negative, and direct sampling cannot tell if a solution's is; {WITHOUT_LOSSES}"
        return None

    def require(self) -> None:
        """Refuse a task in which a long trial finds no solution, or next to no chance of keeping one."""
        if obstacle := self.obstacle(self._problem, self._weight):
            raise TaskError(obstacle)

        def is_hopeless(trial: _Tally) -> bool:
            return not trial.hits or trial.draws * self._bound > trial.ratios * _MOST_DRAWS_PER_SAMPLE

        self._try(lambda trial: is_hopeless(trial) and trial.draws < _LONG_TRIAL)
        if self._run.stopped_by or not is_hopeless(self._trial):
            return
        if not self._trial.tickets_in_all:
            raise TaskError("there is nothing to sample: the task has no solution of positive weight")
        if self._trial.hits:
            raise TaskError('direct draws weigh so little that nearly all would be rejected; use method="exact"')
        other = '"hashing"' if self._problem.kind in ("itemsets", "sets") else '"exact"'
        raise TaskError(
            f"none of {self._trial.draws:,} direct draws met the constraints; use method={other}, "
            "which prunes by them, or bound the size so that more draws do"
        )

    def pays_for(self, n: float) -> bool:
        """Whether a short trial shows that n samples would come much sooner than a list of all solutions."""
        problem = self._problem
        matcher = problem.matcher if problem.kind == "sets" else loosened(problem)
        longest = int(matcher.longest_by_support[0].max(initial=1))
        most_draws = min(_SHORT_TRIAL, _SYMBOLS_IN_A_SHORT_TRIAL // max(1, longest))
        if self.obstacle(self._problem, self._weight) or most_draws < _ENOUGH_SOLUTIONS:
            return False

        def is_undecided(trial: _Tally) -> bool:
            """Each hit earns more draws."""
            is_large = trial.tickets_in_all >= _SMALLEST_SPACE
            return is_large and trial.hits < _ENOUGH_SOLUTIONS and trial.draws < most_draws * (1 + trial.hits)

        name = self._run.name
        try:
            self._try(is_undecided)
        except LimitError:
            return False
        finally:
            self._run.name = name
        trial = self._trial
        if self._run.stopped_by or trial.hits < _ENOUGH_SOLUTIONS:
            return False
        draws = n * trial.draws * self._bound / trial.ratios
        return trial.scaled(trial.shares / trial.draws) >= max(_SMALLEST_SPACE, _PATTERNS_PER_DRAW * draws)

    def _try(self, goes_on: Callable[[_Tally], bool]) -> None:
        with closing(self._batches(TRIAL, self._trial)) as batches:
            for batch in batches:
                if not (batch.tickets_in_all and goes_on(self._trial)):
                    return

    @property
    def _bound(self) -> float:
        """At least any solution's weight over its tickets. The proposals say how many of those it has."""
        problem, weight = self._problem, self._weight
        if problem.kind != "sets" and problem.data._utilities is not None and weight.is_utility:
            return 1 / problem.data._utilities.scale
        most = self._trial.least * weight.stated_tilt if weight.function else weight.bounds(problem)[1]
        return most if problem.kind == "sets" else min(most / problem.least_support, weight.most_per_record(problem))

    def _batches(self, stream: int, tally: _Tally) -> Generator[_Batch, None, None]:
        parts = ((stream, number, min(_LARGEST_BATCH, _SMALLEST_BATCH * (1 + number))) for number in count())
        while not self._run.stopped_by:
            with closing(self._run.execute(self._job, list(islice(parts, _BATCHES_AT_ONCE)), ordered=True)) as results:
                for _, batch in results:
                    tally.add(batch)
                    self._weight.check_tilt(min(tally.least, self._trial.least), max(tally.most, self._trial.most))
                    yield batch

    def samples(self, n: int) -> Iterator[Block]:
        """Batches of samples, n in all."""
        if self._run.stopped_by:
            return
        tally, bound = _Tally(), self._bound
        with closing(self._batches(DIRECT, tally)) as batches:
            for batch in batches:
                kept = np.flatnonzero(batch.coins * bound < batch.weights / batch.tickets)[:n]
                n -= len(kept)
                self.total_weight = tally.scaled(
                    (tally.ratios + self._trial.ratios) / (tally.draws + self._trial.draws)
                )
                yield batch.block.take(kept)
                if not n:
                    return

    def estimate(self, epsilon: float, delta: float) -> float | None:
        """The total weight, by the stopping rule of Dagum, Karp, Luby and Ross."""
        if self._run.stopped_by:
            return None
        tally, goal = _Tally(), acceptances_needed(epsilon, delta) * self._bound
        with closing(self._batches(DIRECT, tally)) as batches:
            for batch in batches:
                if tally.ratios >= goal:  # the rule stops at the very draw that reaches the goal
                    after = np.cumsum((batch.weights / batch.tickets)[:0:-1])
                    spare = int((tally.ratios - after >= goal).sum())
                    return tally.scaled(goal / (tally.draws - batch.draws + batch.places[-1 - spare] + 1))
        return None


def acceptances_needed(epsilon: float, delta: float) -> float:
    """The sum of the chances of acceptance after which their mean is within a factor 1 + epsilon."""
    error = epsilon / (1 + epsilon)
    return 1 + (1 + error) * 4 * (math.e - 2) * math.log(2 / delta) / error**2
