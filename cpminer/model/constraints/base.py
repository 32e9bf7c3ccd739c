"""What all constraints share."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from fractions import Fraction
from typing import ClassVar, Literal, NamedTuple, NoReturn

from cpminer.errors import TaskError
from cpminer.model.conditions import Condition
from cpminer.model.dataset import Dataset, Kind
from cpminer.model.embedding import Embedding
from cpminer.model.measures import Measure, RankedBy
from cpminer.model.stored import Stored

Relation = Literal["closed", "maximal", "free"]


class Rivalry(NamedTuple):
    """Drop a pattern if a rival beats it. The rivals are all patterns, or only the other solutions."""

    relation: Relation
    among_solutions: bool


class Ranking(NamedTuple):
    """Keep the k best."""

    k: int
    measure: Measure


@dataclass
class Draft:
    """The normal form of a task while its constraints are being added."""

    data: Dataset
    min_support: int = 1
    embedding: Embedding = field(default_factory=Embedding)
    conditions: list[Condition] = field(default_factory=list)
    rivalries: list[Rivalry] = field(default_factory=list)
    skyline: tuple[Measure, ...] = ()
    ranking: Ranking | None = None
    significance: tuple[Fraction, Measure] | None = None  # alpha, and the p-value that it bounds
    overlap: Fraction | None = None  # its denominator is at most the number of records plus one
    disjoint_items: bool = False
    disjoint_records: bool = False
    files: dict[str, str] = field(default_factory=dict)  # the text of each, so that a task reads it only once


class Constraint(Stored, ABC):
    """Something that a task demands of its solutions."""

    kinds: ClassVar[tuple[Kind, ...]] = ("itemsets", "sequences", "events")
    _stage: ClassVar[int] = 0  # of those that rank, a higher one applies later

    @property
    def _ranked_by(self) -> RankedBy:
        return ()

    @abstractmethod
    def _add_to(self, draft: Draft) -> None:
        """Add the normal form of this constraint."""

    def _check_kind(self, kind: Kind) -> None:
        if kind not in self.kinds:
            names = {"sets": "pattern sets"}
            suited = " and ".join(names.get(suited, suited) for suited in self.kinds)
            raise TaskError(f"{type(self).__name__} applies to {suited}, not to {names.get(kind, kind)}")

    def __and__(self, other: "Constraint") -> "Constraint":
        self._refuse_logic()

    def __or__(self, other: "Constraint") -> "Constraint":
        self._refuse_logic()

    def __invert__(self) -> "Constraint":
        self._refuse_logic()

    def __bool__(self) -> bool:
        raise TaskError("combine constraints with &, | and ~, not with `and`, `or` and `not`")

    def _refuse_logic(self) -> NoReturn:
        raise TaskError(
            f"&, | and ~ combine constraints on the pattern, and {type(self).__name__} is not one; "
            "pass it to the task on its own"
        )


def check_callable(function: object, user: str) -> None:
    """Refuse anything but a function."""
    if not callable(function):
        raise TaskError(f"{user} takes a function, not {function!r}")
