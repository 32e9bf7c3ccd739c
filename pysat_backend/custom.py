"""Users' own clauses, and the variables that they may use."""

from collections.abc import Hashable, Iterable
from numbers import Integral
from typing import Any, Protocol

from cpminer.errors import TaskError
from cpminer.model.conditions import CustomClauses
from cpminer.model.lookup import find_symbols
from cpminer.model.problem import Problem
from pysat_backend.cnf import FALSE, Cnf


class Literals(Protocol):
    """What users' clauses need of an encoding."""

    cnf: Cnf
    open: int

    def has(self, symbol: int) -> int: ...
    def at(self, position: int, symbol: int) -> int: ...
    def covers_record(self, record: int) -> int: ...


class Variables:
    """Literals about the whole pattern. Negate one with `-`. They are valid only during one call."""

    def __init__(self, problem: Problem, encoding: Literals) -> None:
        self._encoding = encoding
        self._problem = problem
        self._issued: set[int] = set()

    @property
    def symbols(self) -> tuple[Hashable, ...]:
        """The symbols that a solution may have."""
        return tuple(map(self._problem.data.vocabulary.__getitem__, self._problem.usable.nonzero()[0].tolist()))

    @property
    def max_size(self) -> int:
        """A size that no solution exceeds."""
        return self._problem.max_size

    def has(self, symbol: Hashable) -> int:
        """The pattern has this symbol."""
        index = self._find(symbol)
        return self._issue(FALSE if index is None else self._encoding.has(index))

    def at(self, position: int, symbol: Hashable) -> int:
        """The pattern has this symbol at this position, from 0. In an event sequence: in this element."""
        if not isinstance(position, Integral) or position < 0:
            raise TaskError(f"Clauses: a position is a whole number from 0, not {position!r}")
        index = self._find(symbol)
        return self._issue(FALSE if index is None else self._encoding.at(position, index))

    @property
    def records(self) -> range:
        """The numbers of the records."""
        return range(len(self._problem.data))

    def covers(self, record: int) -> int:
        """The pattern is in the record with this number, from 0."""
        if isinstance(record, bool) or not isinstance(record, Integral) or record not in self.records:
            raise TaskError(f"Clauses: a record is a number from 0 to {len(self.records) - 1}, not {record!r}")
        if self._problem.is_relaxed:
            raise TaskError("Clauses: variables.covers does not go with WhereEmbedding, which no formula can state")
        return self._issue(self._encoding.covers_record(int(record)))

    def new(self) -> int:
        """A helper variable. A pattern is a solution if some values of the helpers satisfy the clauses."""
        return self._issue(self._encoding.cnf.new())

    def _find(self, symbol: Hashable) -> int | None:
        return find_symbols([symbol], self._problem.data, "Clauses").get(symbol)

    def _issue(self, literal: int) -> int:
        self._issued.add(abs(literal))
        return literal


def post_clauses(custom: CustomClauses, problem: Problem, encoding: Literals) -> None:
    """Add the user's clauses. They hold for solutions, not for the prefixes that open models stand for."""
    variables = Variables(problem, encoding)
    for clause in _listed(custom.function(variables), "the function must return a list of clauses"):
        literals = _listed(clause, "a clause must be a list of literals")
        for literal in literals:
            if isinstance(literal, bool) or not isinstance(literal, Integral) or abs(literal) not in variables._issued:
                raise TaskError(
                    f"Clauses: {literal!r} is no literal; take them from variables.has, .at, .covers and .new"
                )
        encoding.cnf.add(encoding.open, *map(int, literals))


def _listed(values: object, expectation: str) -> list[Any]:
    if not isinstance(values, Iterable):
        raise TaskError(f"Clauses: {expectation}, not {values!r}")
    return list(values)
