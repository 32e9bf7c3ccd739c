"""Which rules a user asks for."""

import warnings
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, Self

import numpy as np

from cpminer.association.measures import check_measure
from cpminer.errors import MiningWarning, TaskError
from cpminer.model.arrays import Array
from cpminer.model.dataset import Dataset
from cpminer.model.lookup import find_symbols
from cpminer.model.measures import class_of
from cpminer.model.quantities import exact, threshold, whole

NO_BOUND = 2**30

Symbols = Iterable[Hashable] | Hashable | None


class Side(NamedTuple):
    """What one side of a rule may hold."""

    allowed: Array  # a mask of the symbols
    longest: int = NO_BOUND

    @classmethod
    def of(cls, symbols: Symbols, longest: int | None, data: Dataset, name: str) -> Self:
        """Check a user's options. A bare symbol stands for a list of one."""
        most = NO_BOUND if longest is None else min(whole(longest, f"the size of the {name}", 1), NO_BOUND)
        if symbols is None:
            return cls(np.ones(len(data.vocabulary), bool), most)
        is_symbol = isinstance(symbols, str | bytes) or (isinstance(symbols, tuple) and symbols in data.symbol_ids)
        listed: list[Any] = list(symbols) if isinstance(symbols, Iterable) and not is_symbol else [symbols]
        allowed = np.zeros(len(data.vocabulary), bool)
        allowed[list(find_symbols(listed, data, f"the {name}").values())] = True
        return cls(allowed, min(most, int(allowed.sum())) if data.kind == "itemsets" else most)


@dataclass(frozen=True, eq=False)
class Wanted:
    """The normal form of the arguments of `cm.rules`."""

    confidence: Fraction
    lift: Fraction
    antecedent: Side
    consequent: Side
    classes: tuple[int, ...] | None  # for class rules, the classes that may be a consequent
    non_redundant: bool
    best: int | None
    by: str
    is_sorted: bool = True

    @property
    def is_pooled(self) -> bool:
        """Whether the best rules so far can rule out others by their supports."""
        return self.best is not None and self.by != "utility"

    @classmethod
    def of(
        cls,
        data: Dataset,
        min_confidence: object,
        min_lift: object = None,
        max_consequent: int | None = None,
        max_antecedent: int | None = None,
        consequent: Symbols = None,
        antecedent: Symbols = None,
        classes: bool = False,
        label: Hashable | None = None,
        non_redundant: bool = False,
        best: int | None = None,
        by: str | None = "confidence",
    ) -> Self:
        """Check a user's options against the data."""
        confidence = _confidence(min_confidence)
        lift = Fraction(0) if min_lift is None else threshold(min_lift, "the minimum lift")
        if lift < 0:
            raise TaskError(f"the minimum lift cannot be negative: {min_lift!r}")
        if by is None and best is not None:
            raise TaskError("the best rules are best by a measure; name it with by=")
        check_measure("confidence" if by is None else by, data, classes)
        if classes and consequent is not None:
            raise TaskError("the consequent of a class rule is a label; choose it with label= or --label")
        if label is not None and not classes:
            warnings.warn("label does nothing without classes=True", MiningWarning, stacklevel=3)
        return cls(
            confidence,
            lift,
            Side.of(antecedent, max_antecedent, data, "antecedent"),
            Side.of(consequent, max_consequent, data, "consequent"),
            _classes(data, label) if classes else None,
            bool(non_redundant),
            None if best is None else whole(best, "the number of best rules", 1),
            by or "confidence",
            by is not None,
        )


def _classes(data: Dataset, label: Hashable | None) -> tuple[int, ...]:
    if label is None and data.labels is not None:
        return tuple(range(len(data.class_names)))
    return (class_of(label, data, "a class rule"),)


def _confidence(value: object) -> Fraction:
    if isinstance(value, str) and value.strip().endswith("%"):
        share = exact(value.strip()[:-1].strip(), "the minimum confidence") / 100
    else:
        share = threshold(value, "the minimum confidence")
    if not 0 <= share <= 1:
        raise TaskError(f'the minimum confidence must be a share in [0, 1] or a percentage such as "80%", not {value}')
    return share
