"""Weights, with the bounds on them that hashing needs."""

import math
import numbers
import sys
from collections.abc import Callable, Hashable
from dataclasses import dataclass

import numpy as np

from cpminer.errors import TaskError
from cpminer.model.arrays import Array
from cpminer.model.block import Block
from cpminer.model.conditions import ScoreAtLeast
from cpminer.model.dataset import Dataset
from cpminer.model.matching import Matcher
from cpminer.model.measures import MEASURES, WEIGHTS, Measure
from cpminer.model.pattern import Pattern
from cpminer.model.problem import Problem, SetProblem
from cpminer.model.quantities import exact

WeightOption = str | Callable[[Pattern], float]

WITHOUT_LOSSES = "leave out the patterns that make a loss with MinUtility(0) or --min-utility 0"
_ROUNDING = 1 + 1e-9


@dataclass(frozen=True)
class Weight:
    """A measure, a user's function, or neither: then every pattern weighs 1."""

    measure: Measure | None = None
    function: Callable[[Pattern], float] | None = None
    stated_tilt: float = math.inf

    @classmethod
    def of(cls, weight: WeightOption, tilt: float | None, label: Hashable | None, data: Dataset) -> "Weight":
        """Check a user's options."""
        if tilt is not None and exact(tilt, "tilt") < 1:
            raise TaskError(f"tilt is the largest weight over the smallest, so at least 1, not {tilt!r}")
        stated = math.inf if tilt is None else float(tilt)
        if callable(weight):
            return cls(None, weight, stated)
        if weight in MEASURES and weight not in WEIGHTS:
            raise TaskError(f"{weight} is no weight, since the worst patterns have the most of it; weigh by chi2")
        if weight not in WEIGHTS:
            raise TaskError(f"unknown weight {weight!r}; use {', '.join(WEIGHTS)} or a function")
        return cls(None if weight == "uniform" else Measure.of(weight, label, data), None, stated)

    @property
    def is_uniform(self) -> bool:
        return self.measure is None and self.function is None

    @property
    def is_utility(self) -> bool:
        return self.measure is not None and self.measure.reads_utilities

    def may_be_a_loss(self, problem: Problem) -> bool:
        """Whether nothing rules out a solution with a negative utility for its weight."""
        return self.is_utility and self.bounds(problem)[0] < 0

    def values(self, block: Block, matcher: Matcher) -> Array:
        """The weight of each pattern. A measure may be 0, which is never drawn; a function may not."""
        if self.function is not None:
            return np.fromiter(map(self._call, matcher.patterns(block)), float)
        if self.measure is None:
            return np.ones(len(block))
        values = self.measure.values(block, matcher).astype(float)
        if len(bad := np.flatnonzero((values < 0) | np.isinf(values))):
            pattern = matcher.pattern(block[bad[0]], int(block.supports[bad[0]]))
            found = f"the {self.measure.name} of {pattern} is {values[bad[0]]:g}"
            raise TaskError(
                f"a weight must be positive and finite, but {found}" + f"; {WITHOUT_LOSSES}" * self.is_utility
            )
        return values

    def _call(self, pattern: Pattern) -> float:
        assert self.function is not None
        try:
            value = self.function(pattern)
        except StopIteration as error:  # it would pass for the end of the patterns
            raise RuntimeError(f"the weight function raised StopIteration on {pattern}") from error
        if not isinstance(value, numbers.Real) or not sys.float_info.min <= value <= sys.float_info.max:
            raise TaskError(f"a weight must be positive and finite, but that of {pattern} is {value!r}")
        return float(value)

    def check_tilt(self, least: float, most: float) -> None:
        """Refuse two weights that were seen, if they contradict the tilt that the user stated."""
        if self.stated_tilt < math.inf and most > least * self.stated_tilt * _ROUNDING:
            raise TaskError(
                f"the weights {least:g} and {most:g} were seen, which breaks the stated tilt of {self.stated_tilt:g}; "
                'raise the tilt, or use method="exact" without one'
            )

    def bounds(self, problem: Problem) -> tuple[float, float]:
        """The least and the most that a solution can weigh; 0 and infinity if that is not known."""
        if self.measure is None:
            return (1.0, 1.0) if self.is_uniform else (0.0, math.inf)
        measure, data = self.measure, problem.data
        if data._utilities is not None and self.is_utility:
            least, most = (units / data._utilities.scale for units in _range_of_utility(problem))
            return least, most
        if measure.is_contrast:
            least, most = 0.0, float(measure.peaks(data, _corners(measure, problem)).max(initial=0))
        else:
            least, most = _ranges(problem)[measure.name]
        scores = (score for score in problem.all(ScoreAtLeast) if score.measure.agrees_with(measure, data))
        return max([least, *(min(score.threshold, most) for score in scores)]), most

    def most_per_record(self, problem: Problem) -> float:
        """The most that a solution's weight can be over its support; infinity unless it grows with that."""
        if self.measure is not None and self.measure.is_contrast:
            supports = _corners(self.measure, problem)
            return float((self.measure.peaks(problem.data, supports) / supports).max(initial=0))
        return {"support": 1, "area": problem.max_size}.get(self.measure.name if self.measure else "", math.inf)

    def scale_and_tilt(self, problem: Problem) -> tuple[float, float]:
        """Bounds on the largest weight, and on the largest over the smallest. Either may be infinite."""
        least, most = self.bounds(problem)
        return max(most, least), min(self.stated_tilt, max(1.0, most / least) if least > 0 else math.inf)


def _corners(contrast: Measure, problem: Problem) -> Array:
    """The supports at which a contrast can peak, and so can its ratio to the support.

    Growth does with all of its class and one other record. The rest are convex, and so do at a corner of what a
    cover can hold of the class and of the others.
    """
    data, least = problem.data, problem.least_support
    inside, total = int(data.class_sizes[contrast.label]), data.total_count
    if contrast.name == "growth":
        supports = np.array([max(least, min(total, inside + (1 if data.counts is None else int(data.counts.min()))))])
    else:
        supports = np.array([least, inside, total - inside, total])
    return supports[(supports >= least) & (supports <= total)]


def _ranges(problem: Problem) -> dict[str, tuple[float, float]]:
    """The least and the most that support, size, area and purity can be on a solution."""
    data, least = problem.data, problem.least_support
    ranges: dict[str, tuple[float, float]] = {"purity": (1 / max(1, len(data.class_names)), 1)}
    if isinstance(problem, SetProblem):
        members, k = problem.members, problem.k
        for name, values in (("size", members.sizes), ("area", members.supports * members.sizes)):
            ordered = np.sort(values).astype(float)
            ranges[name] = (max(1, ordered[:k].sum()), ordered[-k:].sum())
        least = max(least, members.supports.min(initial=data.total_count))
        return ranges | {"support": (least, min(data.total_count, members.supports[:k].sum()))}
    most = int(
        data.symbol_supports.max(initial=0)
    )  # among occurrences too, that of its first symbol bounds a pattern's
    sizes, supports = problem.matcher.longest_by_support
    areas = np.minimum(sizes, problem.max_size) * np.minimum(supports, most).astype(float)
    return ranges | {
        "support": (least, most),
        "size": (problem.min_size, problem.max_size),
        "area": (least * problem.min_size, areas.max(initial=0)),
    }


def _range_of_utility(problem: Problem) -> tuple[int, int]:
    """The same in the units of the dataset. Of a negative bound only the sign holds."""
    data = problem.data
    assert data._utilities is not None
    if isinstance(problem, SetProblem):
        ordered = np.sort(problem.matcher.member_matcher.utilities(problem.members))
        least, most = sum(ordered[: problem.k].tolist()), sum(ordered[-problem.k :].tolist())
    elif len(units := data._utilities.units[problem.usable[data.symbols]]):
        least = int(units.min()) * problem.min_size * problem.least_support
        most = int(units.max()) * problem.max_size * int(data.symbol_supports.max())
        most = max(0, min(most, int(problem._weighted_utilities().max())))
    else:
        least = most = 0
    return least if problem.min_utility is None else max(least, problem.min_utility), most
