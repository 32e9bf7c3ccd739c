"""Constraints on the pattern itself. They combine with &, | and ~."""

from abc import abstractmethod
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from functools import reduce
from operator import and_, invert, or_
from typing import Any, ClassVar

import numpy as np

from cpminer.errors import TaskError
from cpminer.model.arrays import Array
from cpminer.model.block import symbols_of
from cpminer.model.conditions import Accepted, AllOf, AnyOf, Formula, Predicate, SymbolSum
from cpminer.model.constraints.base import Constraint, Draft, check_callable
from cpminer.model.dataset import Dataset, Kind
from cpminer.model.lookup import find_symbols
from cpminer.model.pattern import Pattern
from cpminer.model.quantities import exact, in_whole_units, whole
from cpminer.model.regex import check_regex, compile_regex

_LARGEST_SUM = 2**61


class PatternConstraint(Constraint):
    """A constraint that looks at the symbols of the pattern."""

    @abstractmethod
    def _formula(self, data: Dataset) -> Formula:
        """Its normal form."""

    def _add_to(self, draft: Draft) -> None:
        pending = [self._formula(draft.data)]
        while pending:
            formula = pending.pop()
            if isinstance(formula, AllOf):
                pending += reversed(formula.parts)
            else:
                draft.conditions.append(formula)

    def __and__(self, other: Constraint) -> "PatternConstraint":
        return _And(self._joined(other, _And))

    def __or__(self, other: Constraint) -> "PatternConstraint":
        return _Or(self._joined(other, _Or))

    def __invert__(self) -> "PatternConstraint":
        return _Not((self,))

    def _joined(self, other: Constraint, connective: type["_Combination"]) -> tuple["PatternConstraint", ...]:
        if not isinstance(other, Constraint):
            raise TaskError(f"cannot combine a constraint with {other!r}")
        if not isinstance(other, PatternConstraint):
            other._refuse_logic()
        # Flat, so that a long chain of one operator does not nest.
        sides = [side.parts if isinstance(side, connective) else (side,) for side in (self, other)]
        return sides[0] + sides[1]


@dataclass(frozen=True, repr=False)
class _Combination(PatternConstraint):
    operator: ClassVar[str]
    parts: tuple[PatternConstraint, ...]

    def _check_kind(self, kind: Kind) -> None:
        for part in self.parts:
            part._check_kind(kind)

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        """It is stored as the expression that made it."""
        if self.operator == "~":
            return invert, self.parts
        return reduce, (and_ if self.operator == "&" else or_, self.parts)

    def __repr__(self) -> str:
        shown = f" {self.operator} ".join(map(repr, self.parts))
        return f"({shown})" if len(self.parts) > 1 else f"{self.operator}{shown}"


class _And(_Combination):
    operator = "&"

    def _formula(self, data: Dataset) -> Formula:
        return AllOf(tuple(part._formula(data) for part in self.parts))


class _Or(_Combination):
    operator = "|"

    def _formula(self, data: Dataset) -> Formula:
        return AnyOf(tuple(part._formula(data) for part in self.parts))


class _Not(_Combination):
    operator = "~"

    def _formula(self, data: Dataset) -> Formula:
        return self.parts[0]._formula(data).negated()


@dataclass(frozen=True)
class MinSize(PatternConstraint):
    """The pattern has at least `size` symbols.

    Examples:
        >>> task = cm.Task(cm.Transactions(["abc", "ab", "b"]), cm.MinSize(2))
        >>> ["".join(p) for p in cm.mine(task).sorted()]
        ['ab', 'ac', 'bc', 'abc']
    """

    size: int

    def __post_init__(self) -> None:
        whole(self.size, "MinSize")

    def _formula(self, data: Dataset) -> Formula:
        return size_at_least(int(self.size), data)


@dataclass(frozen=True)
class MaxSize(PatternConstraint):
    """The pattern has at most `size` symbols.

    Examples:
        >>> task = cm.Task(cm.Transactions(["abc", "ab", "b"]), cm.MaxSize(1))
        >>> ["".join(p) for p in cm.mine(task).sorted()]
        ['b', 'a', 'c']
    """

    size: int

    def __post_init__(self) -> None:
        whole(self.size, "MaxSize")

    def _formula(self, data: Dataset) -> Formula:
        return size_at_least(int(self.size) + 1, data).negated()


@dataclass(frozen=True)
class Contains(PatternConstraint):
    """The symbol occurs in the pattern from `at_least` to `at_most` times.

    Examples:
        >>> task = cm.Task(cm.Sequences(["aba"]), cm.Contains("a", at_least=2))
        >>> ["".join(p) for p in cm.mine(task).sorted()]
        ['aa', 'aba']
    """

    symbol: Hashable
    at_least: int = 1
    at_most: int | None = None

    def __post_init__(self) -> None:
        _check_symbol(self.symbol, "Contains")
        whole(self.at_least, "at_least")
        if self.at_most == 0 and self.at_least:
            raise TaskError(f"for at most 0 times, write Excludes({self.symbol!r}), or add at_least=0")
        if self.at_most is not None:
            whole(self.at_most, f"with at_least={self.at_least}, at_most", self.at_least)

    def _formula(self, data: Dataset) -> Formula:
        weights = _indicator(self.symbol, data, "Contains")
        enough = _sum(weights, int(self.at_least), data)
        if self.at_most is None:
            return enough
        return AllOf((enough, _sum(weights, int(self.at_most) + 1, data).negated()))


@dataclass(frozen=True)
class Excludes(PatternConstraint):
    """The symbol does not occur in the pattern.

    Examples:
        >>> task = cm.Task(cm.Transactions(["abc", "ab", "b"]), cm.Excludes("b"))
        >>> ["".join(p) for p in cm.mine(task).sorted()]
        ['a', 'c', 'ac']
    """

    symbol: Hashable

    def __post_init__(self) -> None:
        _check_symbol(self.symbol, "Excludes")

    def _formula(self, data: Dataset) -> Formula:
        return _sum(-_indicator(self.symbol, data, "Excludes"), 0, data)


@dataclass(frozen=True)
class _Cost(PatternConstraint):
    sign: ClassVar[int]
    costs: Mapping[Any, float] = field(hash=False)
    total: float

    def __post_init__(self) -> None:
        name = type(self).__name__
        if not hasattr(self.costs, "items"):
            raise TaskError(f"{name} takes a mapping from symbols to costs, not {type(self.costs).__name__}")
        object.__setattr__(self, "costs", dict(self.costs.items()))
        exact(self.total, name)
        for symbol, cost in self.costs.items():
            exact(cost, f"the cost of {symbol!r}")

    def _formula(self, data: Dataset) -> Formula:
        find_symbols(self.costs, data, type(self).__name__)
        costs = [self.sign * exact(self.costs.get(symbol, 0), "a cost") for symbol in data.vocabulary]
        weights, bound = in_whole_units(costs, self.sign * exact(self.total, "a cost"))
        if max(map(abs, weights), default=0) * _longest(data) < _LARGEST_SUM:
            return _sum(np.array(weights, np.int64), bound, data)
        # Too fine for 64 bits: Python's integers keep it exact, as a filter.
        return Predicate(
            lambda pattern: sum(weights[i] for i in symbols_of(np.array(pattern._tokens)).tolist()) >= bound
        )


class MinCost(_Cost):
    """The costs of the pattern's symbols add up to at least `total`. A symbol without a cost is free.

    Examples:
        >>> task = cm.Task(cm.Transactions(["abc", "ab", "b"]), cm.MinCost({"a": 1, "b": 2, "c": 4}, 6))
        >>> ["".join(p) for p in cm.mine(task).sorted()]
        ['bc', 'abc']
    """

    sign = 1


class MaxCost(_Cost):
    """The costs of the pattern's symbols add up to at most `total`. A symbol without a cost is free.

    Examples:
        >>> task = cm.Task(cm.Transactions(["abc", "ab", "b"]), cm.MaxCost({"a": 1, "b": 2, "c": 4}, 3))
        >>> ["".join(p) for p in cm.mine(task).sorted()]
        ['b', 'a', 'ab']
    """

    sign = -1


@dataclass(frozen=True)
class Regex(PatternConstraint):
    """The whole sequence matches the regular expression.

    Examples:
        >>> task = cm.Task(cm.Sequences(["abcb"]), cm.Regex("a .* b"))
        >>> ["".join(p) for p in cm.mine(task).sorted()]
        ['ab', 'abb', 'acb', 'abcb']
    """

    kinds = ("sequences",)
    expression: str

    def __post_init__(self) -> None:
        if not isinstance(self.expression, str):
            raise TaskError(f"Regex takes a text, not {self.expression!r}")
        check_regex(self.expression)

    def _formula(self, data: Dataset) -> Formula:
        return Accepted(compile_regex(self.expression, data))


@dataclass(frozen=True)
class Where(PatternConstraint):
    """A Python function of the `Pattern` returns true.

    Examples:
        >>> task = cm.Task(cm.Sequences(["aba"]), cm.MinSize(2), cm.Where(lambda p: p[0] == p[-1]))
        >>> ["".join(p) for p in cm.mine(task).sorted()]
        ['aa', 'aba']
    """

    kinds = ("itemsets", "sequences", "events", "sets")
    predicate: Callable[[Pattern], object]

    def __post_init__(self) -> None:
        check_callable(self.predicate, "Where")

    def _formula(self, data: Dataset) -> Formula:
        return Predicate(self.predicate)


def size_at_least(size: int, data: Dataset) -> SymbolSum:
    """The normal form of a minimum size."""
    return _sum(np.ones(len(data.vocabulary), np.int64), size, data)


def _sum(weights: Array, bound: int, data: Dataset) -> SymbolSum:
    """The bound is clamped to just beyond the sums that can occur, so it fits wherever they do."""
    reach = int(np.abs(weights).max(initial=0)) * _longest(data)
    return SymbolSum(weights, max(-reach, min(bound, reach + 1)))


def _longest(data: Dataset) -> int:
    return int(np.diff(data._sequences.offsets).max(initial=1))


def _indicator(symbol: Hashable, data: Dataset, user: str) -> Array:
    weights = np.zeros(len(data.vocabulary), np.int64)
    weights[list(find_symbols([symbol], data, user).values())] = 1
    return weights


def _check_symbol(symbol: object, user: str) -> None:
    if not isinstance(symbol, Hashable):
        raise TaskError(f"{user} takes one symbol, not {symbol!r}; combine several with & or |")
