"""Constraints on the records that a pattern covers."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from fractions import Fraction

from cpminer.errors import TaskError
from cpminer.model.conditions import ClassRatio, ScoreAtLeast, SupportAtMost
from cpminer.model.constraints.base import Constraint, Draft
from cpminer.model.measures import Measure, check_measure, class_of, comparable
from cpminer.model.quantities import exact, record_count, round_up


@dataclass(frozen=True)
class MinSupport(Constraint):
    """At least this many records hold the pattern: a count, a share in (0, 1], or a text such as "5%"."""

    support: int | float | str

    def __post_init__(self) -> None:
        self._count(0)

    def _count(self, records: int) -> int:
        return record_count(self.support, type(self).__name__, records, math.ceil)

    def _add_to(self, draft: Draft) -> None:
        records = len(draft.data)
        draft.min_support = max(draft.min_support, min(self._count(records), records + 1))


@dataclass(frozen=True)
class MaxSupport(Constraint):
    """At most this many records hold the pattern: a count, a share in (0, 1], or a text such as "5%"."""

    kinds = ("itemsets", "sequences", "events", "sets")
    support: int | float | str

    def __post_init__(self) -> None:
        self._count(0)

    def _count(self, records: int) -> int:
        return record_count(self.support, "MaxSupport", records, math.floor)

    def _add_to(self, draft: Draft) -> None:
        records = len(draft.data)
        draft.conditions.append(SupportAtMost(min(self._count(records), records)))


@dataclass(frozen=True)
class MinRatio(Constraint):
    """The covered records with `label` are at least `ratio` times as many as the other covered records."""

    kinds = ("itemsets", "sequences", "events", "sets")
    ratio: float
    label: Hashable

    def __post_init__(self) -> None:
        if exact(self.ratio, "MinRatio") < 0:
            raise TaskError(f"MinRatio cannot be negative: {self.ratio!r}")

    def _add_to(self, draft: Draft) -> None:
        most = len(draft.data) + 1
        ratio = round_up(min(exact(self.ratio, "MinRatio"), Fraction(most)), most)
        draft.conditions.append(ClassRatio(class_of(self.label, draft.data, "MinRatio"), ratio))


@dataclass(frozen=True)
class MinScore(Constraint):
    """A measure is at least `score`. `label` names the class that is set against the rest."""

    kinds = ("itemsets", "sequences", "events", "sets")
    measure: str
    score: float
    label: Hashable | None = None

    def __post_init__(self) -> None:
        check_measure(self.measure)
        self._threshold()

    def _threshold(self) -> float:
        return math.inf if self.score == math.inf else float(comparable(float(exact(self.score, "MinScore"))))

    def _add_to(self, draft: Draft) -> None:
        measure = Measure.of(self.measure, self.label, draft.data)
        draft.conditions.append(ScoreAtLeast(measure, self._threshold()))
