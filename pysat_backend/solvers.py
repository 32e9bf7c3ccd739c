"""The interface of a solver, and PySAT's solvers behind it."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from operator import eq, itemgetter
from typing import Any

from pysat_backend.cnf import Cnf

Reader = Callable[[Any], Iterator[bool]]
"""The values that a model gives to a fixed list of literals."""

_CLAUSES_AT_ONCE = 20_000
_XOR_CUT = 4


class Solver(ABC):
    """An incremental solver. `model` is that of the last call that returned True."""

    model: Any
    seconds = 0.0  # inside the solver's own calls
    effort = 2_000_000  # conflicts x variables for one call, which cannot be interrupted

    def load(self, cnf: Cnf, check: Callable[[], None]) -> None:
        """Add a formula, calling `check` now and then."""
        self._variables = cnf.top
        self.add_clause([self._new()])  # so that models reach every variable
        for start in range(0, len(cnf.clauses), _CLAUSES_AT_ONCE):
            check()
            self._add_clauses(cnf.clauses[start : start + _CLAUSES_AT_ONCE])

    def _new(self) -> int:
        self._variables += 1
        return self._variables

    def add_clause(self, clause: Sequence[int]) -> None:
        self._add_clauses([clause])

    @abstractmethod
    def _add_clauses(self, clauses: list[Sequence[int]]) -> None: ...

    @abstractmethod
    def add_xor(self, literals: Sequence[int], odd: bool) -> None:
        """Require an odd, or an even, number of these literals."""

    @abstractmethod
    def solve(self, assumptions: list[int], conflicts: int) -> bool | None:
        """Whether there is a model; None if that takes more conflicts."""

    @abstractmethod
    def reader(self, literals: Sequence[int]) -> Reader:
        """A reader of these literals."""


def reader_of(indices: list[int], true_values: Sequence[object]) -> Reader:
    """Says for each index whether a model has the true value there."""
    pick = itemgetter(*indices, 0, 0)  # with fewer than two it would not return a tuple
    return lambda model: map(eq, pick(model), true_values)


class PySatSolver(Solver):
    def __init__(self, name: str) -> None:
        from pysat import solvers

        self._solver = {"minicard": solvers.Minicard, "cadical": solvers.Cadical195, "glucose": solvers.Glucose4}[
            name
        ]()
        self._options = {"expect_interrupt": True}  # which releases the GIL
        if name == "cadical":  # it keeps the GIL, so its calls are shorter
            self._options, self.effort = {}, self.effort // 8

    def load(self, cnf: Cnf, check: Callable[[], None]) -> None:
        super().load(cnf, check)
        for literals, most in cnf.at_most:
            self._solver.add_atmost(literals, most)

    def _add_clauses(self, clauses: list[Sequence[int]]) -> None:
        add = self._solver.add_clause
        for clause in clauses:
            add(clause)

    def add_xor(self, literals: Sequence[int], odd: bool) -> None:
        cut, pending = Cnf(), list(literals)
        cut.top = self._variables
        while len(pending) > _XOR_CUT:
            pending = [*pending[_XOR_CUT - 1 :], cut.parity(pending[: _XOR_CUT - 1])]
        cut.require_parity(pending, odd)
        self._variables = cut.top
        self._add_clauses(cut.clauses)

    def solve(self, assumptions: list[int], conflicts: int) -> bool | None:
        self._solver.conf_budget(conflicts)
        started = time.perf_counter()
        satisfiable = self._solver.solve_limited(assumptions, **self._options)
        self.seconds += time.perf_counter() - started
        self.model = self._solver.get_model()
        return satisfiable

    def reader(self, literals: Sequence[int]) -> Reader:
        return reader_of([abs(literal) - 1 for literal in literals], literals)
