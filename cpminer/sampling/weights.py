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
from cpminer.model.data import Dataset
from cpminer.model.matching import Matcher
from cpminer.model.measures import MEASURES, WEIGHTS, Measure
from cpminer.model.pattern import Pattern
from cpminer.model.problem import Problem, SetProblem
from cpminer.model.quantities import exact

WeightOption = str | Callable[[Pattern], float]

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

    def values(self, block: Block, matcher: Matcher) -> Array:
        """The weight of each pattern. A measure may be 0, which is never drawn; a function may not."""
        if self.function is not None:
            return np.fromiter(map(self._call, matcher.patterns(block)), float)
        if self.measure is None:
            return np.ones(len(block))
        values = self.measure.values(block, matcher).astype(float)
        if len(bad := np.flatnonzero((values < 0) | np.isinf(values))):
            pattern = matcher.pattern(block[bad[0]], int(block.supports[bad[0]]))
            raise TaskError(
                f"a weight must be positive and finite, but the {self.measure.name} of {pattern} is {values[bad[0]]:g}"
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
        if measure.is_contrast:
            least, most = 0.0, float(measure.peaks(data, np.arange(problem.min_support, len(data) + 1)).max(initial=0))
        else:
            least, most = _ranges(problem)[measure.name]
        scores = (score for score in problem.all(ScoreAtLeast) if score.measure.agrees_with(measure, data))
        return max([least, *(min(score.threshold, most) for score in scores)]), most

    def scale_and_tilt(self, problem: Problem) -> tuple[float, float]:
        """Bounds on the largest weight, and on the largest over the smallest. Either may be infinite."""
        least, most = self.bounds(problem)
        return max(most, least), min(self.stated_tilt, max(1.0, most / least) if least else math.inf)


def _ranges(problem: Problem) -> dict[str, tuple[float, float]]:
    """The least and the most that each measure but the contrasts can be on a solution."""
    data = problem.data
    ranges: dict[str, tuple[float, float]] = {"purity": (1 / max(1, len(data.class_names)), 1)}
    if isinstance(problem, SetProblem):
        members, k = problem.members, problem.k
        for name, values in (("size", members.sizes), ("area", members.supports * members.sizes)):
            ordered = np.sort(values)
            ranges[name] = (max(1, ordered[:k].sum()), ordered[-k:].sum())
        least = max(problem.min_support, members.supports.min(initial=len(data)))
        return ranges | {"support": (least, min(len(data), members.supports[:k].sum()))}
    min_size = problem.min_size
    max_support = int(data.symbol_supports.max(initial=0))
    longest = np.minimum(np.sort(np.diff(data.offsets))[::-1][:max_support], problem.max_size)
    return ranges | {
        "support": (problem.min_support, max_support),
        "size": (min_size, problem.max_size),
        "area": (problem.min_support * min_size, (longest * np.arange(1, max_support + 1)).max(initial=0)),
    }
