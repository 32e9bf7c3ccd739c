"""WeightGen (Chakraborty et al. 2014) as Flexics uses it (Dzyuba et al. 2017, Algorithm 2).

Random XOR constraints cut the solutions into cells. The estimation phase finds how many it takes to leave a
small cell, which gives the total weight; the sampling phase draws exactly within cells of the right weight.
Weights are measured in units of an upper bound on the largest, so the bounds on a cell are pure numbers.
"""

import math
import statistics
from abc import abstractmethod
from collections.abc import Callable, Generator, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import count, islice
from typing import Any, NamedTuple

import numpy as np

from cpminer.backends.interface import Control, Part
from cpminer.errors import TaskError
from cpminer.model.arrays import Array
from cpminer.model.block import Block
from cpminer.model.code import Cells, random_cells
from cpminer.sampling.oracle import Abandoned, Contents, Oracle
from cpminer.sampling.weights import Weight
from cpminer.solving.jobs import Job
from cpminer.solving.plan import Plan
from cpminer.solving.randomness import ESTIMATION, HASHING, generator
from cpminer.solving.run import Run

SAMPLING_EPSILON, SAMPLING_DELTA = 0.8, 0.2
_ITERATION_FAILS = 0.4  # at most the chance that one estimate is outside its tolerance
_MOST_CELLS_AT_ONCE = 1024
_MOST_COINS_AT_ONCE = 1 << 24
_BATCHES_AT_ONCE = 4096
_FAILURES_BEFORE_ADJUSTING = 20


class Window(NamedTuple):
    """The weights between which a cell is sampled from, and the error bound that follows from kappa."""

    pivot: int
    low: float
    high: float
    epsilon: float

    @classmethod
    def of(cls, kappa: float) -> "Window":
        pivot = math.ceil(4.03 * (1 + 1 / kappa) ** 2)
        stretch = math.sqrt(2) * (1 + kappa)
        return cls(pivot, pivot / stretch, 1 + stretch * pivot, (1 + kappa) * (2.36 + 0.51 / (1 - kappa) ** 2) - 1)

    def first_xors(self, total: float) -> int:
        """Theory starts at q - 3 for this q. Leapfrogging starts one higher, where most cells are right."""
        q = math.ceil(math.log2(total) + math.log2(1 + SAMPLING_EPSILON) - math.log2(self.pivot))
        return max(1, q - 2)


def estimation_pivot(epsilon: float) -> int:
    """The weight below which a cell gives an estimate: 46 for a tolerance of 0.8."""
    return 2 * math.ceil(math.exp(1.5) * (1 + 1 / epsilon) ** 2)


def estimation_iterations(delta: float) -> int:
    """The fewest estimates whose median is wrong with probability at most delta: 17 for 0.2."""

    def majority_fails(n: int) -> float:
        logs = (
            math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)
            + k * math.log(_ITERATION_FAILS) + (n - k) * math.log(1 - _ITERATION_FAILS)
            for k in range(n // 2 + 1, n + 1)
        )  # fmt: skip
        return sum(map(math.exp, logs))

    return next(n for n in count(1, 2) if majority_fails(n) <= delta)


@dataclass
class Knowledge:
    """What the cells so far have shown. It changes only between jobs, so workers cannot race for it."""

    weight: Weight
    scale: float
    tilt: float
    least: float = math.inf
    most: float = 0.0
    lightest: float = math.inf
    rows_per_weight: float = 1.0

    def unit(self, lightest: float = math.inf) -> float:
        """An upper bound on every weight: rescaling by the least one seen keeps cells small."""
        return min(self.scale, min(self.lightest, lightest) * self.tilt)

    def learn(self, report: "Report") -> None:
        self.least, self.most = min(self.least, report.least), max(self.most, report.most)
        self.lightest = min(self.lightest, report.lightest)
        self.weight.check_tilt(self.least, self.most)


class Report(NamedTuple):
    """What one part of either phase brings back."""

    least: float
    most: float
    lightest: float
    rows_per_weight: float
    failed_cells: int
    xors: int
    total: float = 0.0
    samples: Block = Block.of()

    @classmethod
    def of(cls, oracle: Oracle, failed_cells: int = 0, xors: int = 0) -> "Report":
        return cls(oracle.least, oracle.most, oracle.lightest, oracle.rows_per_weight, failed_cells, xors)

    @property
    def nbytes(self) -> int:
        return self.samples.nbytes


@dataclass
class _Phase(Job):
    known: Knowledge
    seed: int

    def run(self, part: Part, control: Control) -> Generator[Any, None, None]:
        with suppress(Abandoned):
            yield self._report(part, Oracle(self.plan, self.known.weight, control, self.known.rows_per_weight))

    @abstractmethod
    def _report(self, part: Part, oracle: Oracle) -> Report:
        """Do one part."""


@dataclass
class _Estimating(_Phase):
    """A part is one iteration: it finds the fewest of its XORs that leave a cell within the pivot."""

    pivot: int
    leapfrog: int

    def _report(self, part: Part, oracle: Oracle) -> Report:
        rng, total = generator(self.seed, ESTIMATION, part), 0.0
        while not total:  # an empty cell says nothing: start again
            xors, total = self._walk(oracle, rng)
        return Report.of(oracle, 0, xors)._replace(total=math.ldexp(total, xors))

    def _walk(self, oracle: Oracle, rng: np.random.Generator) -> tuple[int, float]:
        """The cells are nested, so where the walk starts changes its cost and not where it ends."""
        system = random_cells(rng, 1, 0, self.plan.search.code.bits)
        weights, xors = {0: math.inf}, self.leapfrog
        while True:
            if xors not in weights:
                system = _extended(system, xors, rng)
                bound = self.pivot * self.known.unit(oracle.lightest)
                weights[xors] = oracle.solve(_first(system, xors), bound).totals[0]
            if weights[xors] < math.inf and weights.get(xors - 1) == math.inf:
                return xors, weights[xors]
            xors += 1 if weights[xors] == math.inf else -1


@dataclass
class _Sampling(_Phase):
    """A part is a numbered batch of samples. Failed cells are replaced until the batch is full."""

    window: Window
    first_xors: int
    unit: float

    def _report(self, part: Part, oracle: Oracle) -> Report:
        number, wanted = part
        rng, samples = generator(self.seed, HASHING, number), []
        xors, failures, too_heavy, in_a_row = self.first_xors, 0, 0, 0
        while wanted:
            drawn, heavy = self._attempt(wanted, xors, oracle, rng)
            samples.append(drawn)
            wanted -= len(drawn)
            failures += wanted
            too_heavy, in_a_row = (0, 0) if len(drawn) else (too_heavy + heavy, in_a_row + wanted)
            if in_a_row >= _FAILURES_BEFORE_ADJUSTING:  # the estimate was one of the rare wrong ones
                xors, too_heavy, in_a_row = max(1, xors + (1 if 2 * too_heavy > in_a_row else -1)), 0, 0
        block = Block.join(samples)
        block = block.take(rng.permutation(len(block)))  # a sample's place must not tell how its cell was found
        return Report.of(oracle, failures, xors)._replace(samples=block)

    def _attempt(self, cells: int, xors: int, oracle: Oracle, rng: np.random.Generator) -> tuple[Block, int]:
        """One sample from each cell that is or can be made right, and the number that stayed too heavy."""
        system = random_cells(rng, cells, xors + 2, self.plan.search.code.bits)
        low, high = self.window.low * self.unit, self.window.high * self.unit
        samples = []

        def draw(chosen: Array, used: int) -> tuple[Array, Array]:
            """Sample from those of the chosen cells that are right; return the light and the heavy ones."""
            if not len(chosen):
                return chosen, chosen
            contents = oracle.solve(_first(Cells(*(part[chosen] for part in system)), used), high)
            light, heavy = contents.totals < low, contents.totals > high
            samples.append(_one_from_each(contents, np.flatnonzero(~light & ~heavy), rng))
            return chosen[light], chosen[heavy]

        light, heavy = draw(np.arange(cells), xors)
        draw(light, xors - 1)
        for extra in (1, 2):
            _, heavy = draw(heavy, xors + extra)
        return Block.join(samples), len(heavy)


def _first(system: Cells, xors: int) -> Cells:
    return Cells(system.rows[:, :xors], system.parities[:, :xors])


def _extended(system: Cells, xors: int, rng: np.random.Generator) -> Cells:
    more = random_cells(rng, 1, max(0, xors - system.rows.shape[1]), system.rows.shape[2])
    return Cells(*(np.concatenate(halves, axis=1) for halves in zip(system, more, strict=True)))


def _one_from_each(contents: Contents, cells: Array, rng: np.random.Generator) -> Block:
    """In each cell the pattern whose exponential clock rings first, which is in proportion to its weight."""
    rows = np.flatnonzero(np.isin(contents.cells, cells) & (contents.weights > 0))
    rows = rows[np.argsort(contents.cells[rows], kind="stable")]
    order = np.lexsort([rng.exponential(size=len(rows)) / contents.weights[rows], contents.cells[rows]])
    return contents.block.take(rows[order[np.searchsorted(contents.cells[rows], cells)]])


@dataclass
class _Whole(Job):
    """Its one part lists all the solutions, unless they weigh more than `bound` units."""

    known: Knowledge
    bound: float

    def run(self, part: Part, control: Control) -> Generator[Any, None, None]:
        oracle = Oracle(self.plan, self.known.weight, control, 0)
        everything = random_cells(generator(0), 1, 0, self.plan.search.code.bits)
        with suppress(Abandoned):
            oracle.solve(everything, 0)  # one solution, whose weight bounds all the others
            oracle.lightest = oracle.least  # the search is new, so every worker would have found this one
            if oracle.most:
                oracle.rows_per_weight = 1 / oracle.most
            contents = oracle.solve(everything, self.bound * self.known.unit(oracle.lightest) if oracle.most else 0)
            yield contents, Report.of(oracle)


class WeightGen:
    """Both phases for one problem. After a stop of the run, the methods return what they have."""

    def __init__(self, plan: Plan, weight: Weight, seed: int, run: Run) -> None:
        self.failed_cells = 0
        self._plan, self._seed, self._run = plan, seed, run
        self._known = Knowledge(weight, *weight.scale_and_tilt(plan.problem))
        if self._known.tilt == math.inf:
            least = "a positive MinUtility" if weight.is_utility else "MinScore"
            raise TaskError(
                "hashing needs a bound on the largest weight over the smallest, and none is known for this "
                f"weight: bound a measure from below with {least}, state one with tilt=, "
                'or use method="exact"'
            )

    def small_space(self, bound: float) -> Contents | None:
        """All the solutions, if they weigh at most `bound` units."""
        for _, (contents, report) in list(self._run.execute(_Whole(self._plan, self._known, bound))):
            self._absorb([report])
            return contents if contents.totals[0] < math.inf else None
        return None

    def estimate(self, epsilon: float, delta: float, decides: Callable[[float], object] | None = None) -> float | None:
        """The total weight of a space that is not small. It stops early once `decides(median)` cannot change."""
        iterations, reports = estimation_iterations(delta), list[Report]()
        while (done := len(reports)) < iterations:
            totals = sorted(report.total for report in reports)
            middle = iterations // 2
            if decides and done > middle and decides(totals[middle - iterations + done]) == decides(totals[middle]):
                break
            wave = 1 if not done else iterations - done if not decides else max(2, middle + 1 - done)
            leapfrog = min((report.xors for report in reports), default=1)
            job = _Estimating(self._plan, self._known, self._seed, estimation_pivot(epsilon), leapfrog)
            found = [
                report for _, report in self._run.execute(job, range(done, min(done + wave, iterations)), ordered=True)
            ]
            if self._run.stopped_by:
                return None
            self._absorb(found)
            reports += found
        return statistics.median(report.total for report in reports)

    def estimate_for(self, window: Window) -> float | None:
        """As much of the estimation phase as sampling needs."""
        return self.estimate(
            SAMPLING_EPSILON, SAMPLING_DELTA, lambda total: window.first_xors(total / self._known.unit())
        )

    def samples(self, n: int, total: float, window: Window) -> Iterator[Block]:
        """Batches of samples, n in all."""
        known, unit = self._known, self._known.unit()
        xors = window.first_xors(total / unit)
        job = _Sampling(self._plan, Knowledge(**vars(known)), self._seed, window, xors, unit)
        largest = min(_MOST_CELLS_AT_ONCE, _MOST_COINS_AT_ONCE // ((xors + 2) * (self._plan.encoded.code.bits + 1)))
        batches = enumerate(_batch_sizes(n, largest))
        while not self._run.stopped_by and (wave := list(islice(batches, _BATCHES_AT_ONCE))):
            for _, report in self._run.execute(job, wave, ordered=True):
                known.learn(report)
                self.failed_cells += report.failed_cells
                yield report.samples

    def _absorb(self, reports: list[Report]) -> None:
        for report in reports:
            self._known.learn(report)
            self._known.rows_per_weight = report.rows_per_weight


def _batch_sizes(n: int, largest: int) -> Iterator[int]:
    """Small at first, so that samples stream at once; then growing, so that compiled oracles stay busy."""
    done = 0
    while done < n:
        size = max(1, min(largest, done // 4, n - done))
        done += size
        yield size
