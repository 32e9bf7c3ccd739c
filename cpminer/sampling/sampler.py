"""Chooses between exact sampling, direct sampling and hashing, and runs the one chosen."""

import math
from collections.abc import Generator, Hashable, Sequence
from dataclasses import replace

import numpy as np

from cpminer._limits import limits
from cpminer.applying.covers import utilities_in
from cpminer.errors import TaskError
from cpminer.model.arrays import Array
from cpminer.model.block import Block
from cpminer.model.problem import Problem
from cpminer.model.quantities import exact, whole
from cpminer.model.task import Statement
from cpminer.sampling import exact as exact_sampling
from cpminer.sampling.direct import Direct
from cpminer.sampling.weightgen import SAMPLING_EPSILON, WeightGen, Window, estimation_pivot
from cpminer.sampling.weights import Weight, WeightOption
from cpminer.solving.randomness import EXACT, generator, settle_seed
from cpminer.solving.ranking import up_to
from cpminer.solving.run import Run
from cpminer.solving.solutions import Blocks, gather, solutions, statement_of

METHODS = ("auto", "exact", "hashing", "direct")
_MOST_FUNCTION_CALLS = 2_000_000
_BYTES_PER_SAMPLE = 32


def weighted_statement(run: Run, weight: Weight) -> Statement:
    """The run's statement, with what the weight will read."""
    statement = statement_of(run).summing_utilities() if weight.is_utility else statement_of(run)
    return statement.counting_classes() if weight.measure and weight.measure.reads_classes else statement


def list_and_weigh(statement: Statement, weight: Weight, run: Run) -> tuple[Block, Array]:
    """All the solutions with their weights, for tasks that judge a pattern by the others."""
    block = gather(solutions(statement, run))
    weights = np.ones(len(block))  # after a stop they are not read
    step = exact_sampling.CALLS_AT_ONCE if weight.function else max(1, len(block))
    for start in range(0, len(block), step):
        if run.is_stopped:
            return block, weights
        weights[start : start + step] = weight.values(block.take(slice(start, start + step)), statement.problem.matcher)
    weight.check_tilt(weights.min(initial=math.inf), weights.max(initial=0))
    return block, weights


def direct_if_chosen(method: str, n: float, problem: Problem, weight: Weight, seed: int, run: Run) -> Direct | None:
    """The direct sampler after its trial, if it was asked for, or if `auto` finds that it pays for n samples."""
    direct = Direct(run.plan(problem), weight, seed, run)
    if method == "direct":
        direct.require()
        return direct
    return direct if method == "auto" and run.leaves_method_open and direct.pays_for(n) else None


def check_method(method: str, methods: Sequence[str]) -> None:
    """Refuse a name that is none of these."""
    if method not in methods:
        raise TaskError(f"unknown method {method!r}; the methods are {', '.join(methods)}")


class Sampler:
    """One call of `sample`. Its attributes describe what ran, once `blocks` has begun to yield."""

    def __init__(
        self,
        run: Run,
        n: int,
        weight: WeightOption,
        method: str,
        kappa: float,
        seed: int | None,
        tilt: float | None,
        label: Hashable | None,
    ) -> None:
        check_method(method, METHODS)
        if not 0 < exact(kappa, "kappa") < 1:
            raise TaskError(f"kappa must lie strictly between 0 and 1, not {kappa!r}")
        self._n = whole(n, "the number of samples")
        self._weight = Weight.of(weight, tilt, label, run.task.data)
        self._window = Window.of(float(kappa))
        self._run = run
        self._hashing: WeightGen | None = None
        self.seed = settle_seed(seed)
        self.method = method
        self.total_weight = math.nan
        self.statement = weighted_statement(run, self._weight)

    @property
    def error_bound(self) -> float:
        return self._window.epsilon if self.method == "hashing" else 0.0

    @property
    def failed_cells(self) -> int:
        return self._hashing.failed_cells if self._hashing else 0

    def blocks(self) -> Blocks:
        """The samples, with their utilities if the data has any."""
        drawn, matcher = 0, self.statement.problem.matcher
        for block in self._by_method():
            if matcher.data._utilities is not None:
                block = replace(block, utilities=utilities_in(matcher, block))
            drawn = self._run.progress.found = drawn + len(block)
            yield block

    def _by_method(self) -> Generator[Block, None, None]:
        run, problem = self._run, self.statement.problem
        if not self.statement.is_local:
            yield self._from_list(*list_and_weigh(self.statement, self._weight, run))
            return
        if direct := direct_if_chosen(self.method, self._n, problem, self._weight, self.seed, run):
            self.method = "direct"
            for block in direct.samples(self._n):
                self.total_weight = direct.total_weight
                yield block
            return
        if self.method != "hashing":
            if problem.kind != "sets" and self._weight.may_be_a_loss(problem):  # a vast search might meet one only late
                list_and_weigh(replace(self.statement, problem=up_to(problem, 1)), self._weight, run)
            plan = run.plan(problem)
            shares = exact_sampling.weigh(plan, self._weight, run, self._budget())
            if shares is not None:
                if self._found(exact_sampling.total_of(shares)):
                    yield exact_sampling.draw(plan, self._weight, shares, self._n, generator(self.seed, EXACT), run)
                return
        if not run.stopped_by:
            yield from self._by_hashing()

    def _budget(self) -> float:
        problem = self.statement.problem
        if self.method == "exact" or self._weight.scale_and_tilt(problem)[1] == math.inf:
            return math.inf
        budget = self._run.backend.listing_budget(problem)
        return min(budget, _MOST_FUNCTION_CALLS) if self._weight.function and budget < math.inf else budget

    def _by_hashing(self) -> Generator[Block, None, None]:
        self.method = "hashing"
        plan = self._run.plan(self.statement.problem, hashing=True)
        hashing = self._hashing = WeightGen(plan, self._weight, self.seed, self._run)
        everything = hashing.small_space(max(self._window.high, estimation_pivot(SAMPLING_EPSILON)))
        if everything is not None:
            yield self._from_list(everything.block, everything.weights)
        elif (total := hashing.estimate_for(self._window)) is not None:
            self.total_weight = total
            yield from hashing.samples(self._n, total, self._window)

    def _from_list(self, block: Block, weights: Array) -> Block:
        if not self._found(float(weights.sum())):
            return Block.of()
        with self._run.finishing("drawing the samples"):
            return exact_sampling.draw_listed(block, weights, self._n, generator(self.seed, EXACT))

    def _found(self, total: float) -> bool:
        """Record an exact total; say whether to draw from it."""
        self.method = "exact"
        if self._run.stopped_by:
            return False
        if not total:
            raise TaskError("there is nothing to sample: the task has no solution of positive weight")
        limits.check("result_bytes", self._n * _BYTES_PER_SAMPLE, "the size in bytes of the samples", "draw fewer")
        self.total_weight = total
        return True
