"""Constraints on the records that a pattern covers."""

import math
import warnings
from collections.abc import Hashable
from dataclasses import dataclass, field
from fractions import Fraction
from numbers import Integral

from cpminer.errors import MiningWarning, TaskError
from cpminer.model.amounts import MOST_UNITS
from cpminer.model.conditions import ClassRatio, ScoreAtLeast, SupportAtMost
from cpminer.model.constraints.base import Constraint, Draft
from cpminer.model.dataset import Kind
from cpminer.model.measures import Measure, RankedBy, check_measure, class_of, comparable, least_score_within
from cpminer.model.quantities import exact, record_count, round_up, threshold


@dataclass(frozen=True)
class _Support(Constraint):
    support: int | float | str
    _is_count: bool = field(init=False, repr=False)  # so that 1 and 1.0 do not compare equal

    def __post_init__(self) -> None:
        record_count(self.support, type(self).__name__, 0)
        object.__setattr__(self, "_is_count", isinstance(self.support, Integral))


class MinSupport(_Support):
    """At least this many records hold the pattern: a count, a share in (0, 1], or a text such as "5%".

    Examples:
        >>> task = cm.Task(cm.Transactions(["abc", "ab", "b"]), cm.MinSupport("50%"))
        >>> ["".join(p) for p in cm.mine(task).sorted()]
        ['b', 'a', 'ab']
    """

    def _add_to(self, draft: Draft) -> None:
        records = draft.data.total_count
        count = record_count(self.support, type(self).__name__, records)
        draft.min_support = max(draft.min_support, min(count, records + 1))
        if draft.data.kind != "itemsets" and len(draft.data) == 1 and records < count <= draft.data.record_events[-1]:
            warnings.warn(
                f"support counts records, and the data is one long record, so no pattern has {count:,}; to count "
                "the repeats within it, mine data.occurrences() (--occurrences), with a maximum gap, span or duration",
                MiningWarning,
                stacklevel=4,
            )

    def _check_kind(self, kind: Kind) -> None:
        if kind == "sets" and kind not in self.kinds:
            raise TaskError("MinSupport belongs in the members' task; MinCovered bounds what a set covers")
        super()._check_kind(kind)


class MaxSupport(_Support):
    """At most this many records hold the pattern: a count, a share in (0, 1], or a text such as "5%".

    Examples:
        >>> task = cm.Task(cm.Transactions(["abc", "ab", "b"]), cm.MaxSupport(1))
        >>> ["".join(p) for p in cm.mine(task).sorted()]
        ['c', 'ac', 'bc', 'abc']
    """

    kinds = ("itemsets", "sequences", "events", "sets")

    def _add_to(self, draft: Draft) -> None:
        records = draft.data.total_count
        draft.conditions.append(
            SupportAtMost(min(record_count(self.support, "MaxSupport", records, is_maximum=True), records))
        )


@dataclass(frozen=True)
class MinRatio(Constraint):
    """The covered records with `label` are at least `ratio` times as many as the other covered records.

    Examples:
        >>> data = cm.Transactions(["ab", "ab", "bc", "c"], labels=["yes", "yes", "no", "no"])
        >>> task = cm.Task(data, cm.MinRatio(3, "yes"))
        >>> ["".join(p) for p in cm.mine(task).sorted()]
        ['a', 'ab']
    """

    kinds = ("itemsets", "sequences", "events", "sets")
    ratio: float
    label: Hashable

    def __post_init__(self) -> None:
        if exact(self.ratio, "MinRatio") < 0:
            raise TaskError(f"MinRatio cannot be negative: {self.ratio!r}")

    def _add_to(self, draft: Draft) -> None:
        most = draft.data.total_count + 1
        ratio = round_up(min(threshold(self.ratio, "MinRatio"), Fraction(most)), most)
        draft.conditions.append(ClassRatio(class_of(self.label, draft.data, "MinRatio"), ratio))


@dataclass(frozen=True)
class MinScore(Constraint):
    """A measure is at least as good as `score`: that much or more, but for "p_value" that much or less.

    `label` names the class that is set against the rest.

    Examples:
        >>> data = cm.Transactions(["ab", "ab", "bc", "c"], labels=["yes", "yes", "no", "no"])
        >>> task = cm.Task(data, cm.MinScore("chi2", 4))
        >>> ["".join(p) for p in cm.mine(task).sorted()]
        ['a', 'c', 'ab']
    """

    kinds = ("itemsets", "sequences", "events", "sets")
    _stage = -1
    measure: str
    score: float
    label: Hashable | None = None

    def __post_init__(self) -> None:
        check_measure(self.measure)
        self._threshold()

    def _threshold(self) -> float:
        if Measure(self.measure).is_chance:
            if not 0 < exact(self.score, "MinScore") <= 1:
                raise TaskError(f"MinScore takes the largest p_value to allow, in (0, 1], not {self.score!r}")
            return least_score_within(exact(self.score, "MinScore"))
        return math.inf if self.score == math.inf else float(comparable(float(threshold(self.score, "MinScore"))))

    @property
    def _ranked_by(self) -> RankedBy:
        return (("utility", None),) if self.measure == "utility" else ()

    def _add_to(self, draft: Draft) -> None:
        measure = Measure.of(self.measure, self.label, draft.data)
        least = self._threshold()
        if measure.reads_utilities and (utilities := draft.data._utilities):
            units = threshold(self.score, "MinScore") * utilities.scale if least < math.inf else least
            least = math.ceil(max(-2 * MOST_UNITS, min(units, 2 * MOST_UNITS)))
        elif isinstance(self.score, Integral) and not measure.reads_classes:  # large counts take more than 40 bits
            least = max(-2 * MOST_UNITS, min(int(self.score), 2 * MOST_UNITS))
        draft.conditions.append(ScoreAtLeast(measure, least))


@dataclass(frozen=True)
class MinUtility(Constraint):
    """The utilities of the matched symbols add up to at least this over the cover. It needs no minimum support.

    In a sequence the best embedding counts. This is `MinScore("utility", utility)`.

    Examples:
        >>> data = cm.Transactions(["ab", "a"], utilities=[[5, -9], [1]])
        >>> cm.mine(cm.Task(data, cm.MinUtility(6)))[0]
        Pattern(('a',), support=2)
    """

    kinds = ("itemsets", "sequences", "events", "sets")
    _stage = -1

    utility: float

    def __post_init__(self) -> None:
        exact(self.utility, "MinUtility")

    @property
    def _ranked_by(self) -> RankedBy:
        return (("utility", None),)

    def _add_to(self, draft: Draft) -> None:
        MinScore("utility", self.utility)._add_to(draft)
