"""Constraints that judge a pattern by the others."""

from collections.abc import Hashable
from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar, Literal

from cpminer.errors import TaskError
from cpminer.model.conditions import Closure
from cpminer.model.constraints.base import Constraint, Draft, Ranking, Relation, Rivalry
from cpminer.model.dataset import Kind
from cpminer.model.measures import Measure, RankedBy, check_measure, class_of
from cpminer.model.quantities import exact, round_up, threshold, whole


@dataclass(frozen=True)
class _Condensed(Constraint):
    relation: ClassVar[Relation]
    among: Literal["all", "solutions"] = "all"

    def __post_init__(self) -> None:
        if self.among not in ("all", "solutions"):
            raise TaskError(f'among must be "all" or "solutions", not {self.among!r}')

    def _add_to(self, draft: Draft) -> None:
        draft.rivalries.append(Rivalry(self.relation, self.among == "solutions"))


class Closed(_Condensed):
    """No proper super-pattern has the same cover.

    Examples:
        >>> task = cm.Task(cm.Transactions(["abc", "ab", "b"]), cm.Closed())
        >>> ["".join(p) for p in cm.mine(task).sorted()]
        ['b', 'ab', 'abc']
    """

    relation = "closed"


class Maximal(_Condensed):
    """No proper super-pattern meets the minimum support.

    Examples:
        >>> task = cm.Task(cm.Transactions(["abc", "ab", "b"]), cm.MinSupport(2), cm.Maximal())
        >>> ["".join(p) for p in cm.mine(task).sorted()]
        ['ab']
    """

    relation = "maximal"


class Free(_Condensed):
    """No proper sub-pattern, the empty one included, has the same cover.

    Examples:
        >>> task = cm.Task(cm.Transactions(["abc", "ab", "b"]), cm.Free())
        >>> ["".join(p) for p in cm.mine(task).sorted()]
        ['a', 'c']
    """

    relation = "free"


@dataclass(frozen=True)
class DeltaClosed(Constraint):
    """No outside item occurs in at least 1 - `delta` of the itemset's cover.

    Examples:
        >>> task = cm.Task(cm.Transactions(["abc", "ab", "b"]), cm.DeltaClosed(0.4))
        >>> ["".join(p) for p in cm.mine(task).sorted()]
        ['ab', 'abc']
    """

    kinds = ("itemsets",)
    delta: float

    def __post_init__(self) -> None:
        if not 0 <= exact(self.delta, "DeltaClosed") < 1:
            raise TaskError(f"DeltaClosed takes a share in [0, 1), not {self.delta!r}")

    def _add_to(self, draft: Draft) -> None:
        share = 1 - threshold(self.delta, "DeltaClosed", is_maximum=True)
        draft.conditions.append(Closure(round_up(share, draft.data.total_count + 1)))


@dataclass(frozen=True, init=False)
class Skyline(Constraint):
    """No other solution is as good on every measure and better on one. More is better, but for "p_value".

    Examples:
        >>> task = cm.Task(cm.Transactions(["abc", "ab", "b"]), cm.Skyline("support", "area"))
        >>> ["".join(p) for p in cm.mine(task).sorted()]
        ['b', 'ab']
    """

    kinds = ("itemsets", "sequences", "events", "sets")
    _stage = 1
    measures: tuple[str, ...]
    label: Hashable | None

    def __init__(self, *measures: str, label: Hashable | None = None) -> None:
        if not measures:
            raise TaskError('Skyline needs measures, as in Skyline("support", "size")')
        for measure in measures:
            check_measure(measure)
        object.__setattr__(self, "measures", measures)
        object.__setattr__(self, "label", label)

    @property
    def _ranked_by(self) -> RankedBy:
        return (("support", None), *((name, self.label) for name in self.measures))

    def _add_to(self, draft: Draft) -> None:
        if draft.skyline:
            raise TaskError("a task takes one Skyline; give it all the measures")
        draft.skyline = tuple(Measure.of(name, self.label, draft.data) for name in self.measures)


@dataclass(frozen=True)
class TopK(Constraint):
    """The pattern is among the `k` best. Ties go to the shorter pattern, then by symbol order.

    Examples:
        >>> task = cm.Task(cm.Transactions(["abc", "ab", "b"]), cm.TopK(2, by="area"))
        >>> ["".join(p) for p in cm.mine(task).sorted()]
        ['b', 'ab']
    """

    kinds = ("itemsets", "sequences", "events", "sets")
    _stage = 3
    k: int
    by: str = "support"
    label: Hashable | None = None

    def __post_init__(self) -> None:
        whole(self.k, "TopK", 1)
        check_measure(self.by)

    @property
    def _ranked_by(self) -> RankedBy:
        return ((self.by, self.label),)

    def _add_to(self, draft: Draft) -> None:
        if draft.ranking is not None:
            raise TaskError("a task takes one TopK")
        draft.ranking = Ranking(int(self.k), Measure.of(self.by, self.label, draft.data))


@dataclass(frozen=True)
class Significant(Constraint):
    """`label` is more common in the cover than luck explains: the chance of any false finding is at most `alpha`.

    The p-value is at most `alpha` over Tarone's number of tests, which is the result's `correction`.

    Examples:
        >>> data = cm.Transactions(["ab"] * 5 + ["bc"] * 5, labels=["yes"] * 5 + ["no"] * 5)
        >>> found = cm.mine(cm.Task(data, cm.Significant(0.05, "yes")))
        >>> ["".join(p) for p in found], found.correction.tests, found.correction.level
        (['a', 'ab'], 5, 0.01)
    """

    alpha: float
    label: Hashable | None = None

    def __post_init__(self) -> None:
        if not 0 < exact(self.alpha, "the alpha of Significant") < 1:
            raise TaskError(f"Significant takes an alpha between 0 and 1, such as 0.05, not {self.alpha!r}")

    def _check_kind(self, kind: Kind) -> None:
        if kind == "sets":
            raise TaskError("Significant tests single patterns, not pattern sets; put it in the members' task")

    @property
    def _ranked_by(self) -> RankedBy:
        return (("p_value", self.label),)

    def _add_to(self, draft: Draft) -> None:
        if draft.significance is not None:
            raise TaskError("a task takes one Significant")
        measure = Measure("p_value", class_of(self.label, draft.data, "Significant"))
        draft.significance = exact(self.alpha, "Significant"), measure


@dataclass(frozen=True)
class Diverse(Constraint):
    """From the best pattern down, one is dropped if its cover overlaps that of a kept one by more than `overlap`.

    The overlap is the Jaccard index: the records in both covers over those in either. The order is that of `TopK`,
    which keeps the first k that remain, or else by support.

    Examples:
        >>> task = cm.Task(cm.Transactions(["abc", "ab", "b"]), cm.Diverse(0.5))
        >>> ["".join(p) for p in cm.mine(task)]
        ['b', 'c']
    """

    kinds = ("itemsets", "sequences", "events", "sets")
    _stage = 2
    overlap: float

    def __post_init__(self) -> None:
        if not 0 <= exact(self.overlap, "the overlap of Diverse") <= 1:
            raise TaskError(f"Diverse takes an overlap from 0 to 1, such as 0.5, not {self.overlap!r}")

    @property
    def _ranked_by(self) -> RankedBy:
        return (("support", None),)

    def _add_to(self, draft: Draft) -> None:
        if draft.overlap is not None:
            raise TaskError("a task takes one Diverse")
        apart = max(Fraction(0), 1 - threshold(self.overlap, "Diverse", is_maximum=True))
        draft.overlap = 1 - round_up(apart, draft.data.total_count + 1)
