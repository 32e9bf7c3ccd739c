"""Thin adapters that give PySAT's solvers and CryptoMiniSat one interface."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from operator import eq, itemgetter
from typing import Any

from pysat_backend.cnf import TRUE, Cnf
from pysat_backend.sigint import sigint_kept

Reader = Callable[[Any], Iterator[bool]]
"""The values that a model gives to a fixed list of literals."""

_CLAUSES_AT_ONCE = 20_000
_XOR_CUT = 4


class Solver(ABC):
    """An incremental solver. `model` is that of the last call that returned True."""

    model: Any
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


def _reader(indices: list[int], true_values: Sequence[object]) -> Reader:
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
        satisfiable = self._solver.solve_limited(assumptions, **self._options)
        self.model = self._solver.get_model()
        return satisfiable

    def reader(self, literals: Sequence[int]) -> Reader:
        return _reader([abs(literal) - 1 for literal in literals], literals)


class CryptoMiniSat(Solver):
    def __init__(self) -> None:
        import pycryptosat

        self._solver = pycryptosat.Solver()

    def _add_clauses(self, clauses: list[Sequence[int]]) -> None:
        self._solver.add_clauses(clauses)

    def add_xor(self, literals: Sequence[int], odd: bool) -> None:
        self._solver.add_xor_clause(*over_variables(literals, odd))

    def solve(self, assumptions: list[int], conflicts: int) -> bool | None:
        with sigint_kept():
            satisfiable, self.model = self._solver.solve(assumptions, confl_limit=conflicts)
        return satisfiable

    def reader(self, literals: Sequence[int]) -> Reader:
        return _reader([abs(literal) for literal in literals], [literal > 0 for literal in literals])


def over_variables(literals: Sequence[int], odd: bool) -> tuple[list[int], bool]:
    """The same XOR constraint over distinct, positive variables; there is always at least one."""
    variables: set[int] = set()
    for literal in literals:
        variables ^= {abs(literal)}
        odd ^= literal < 0
    return (sorted(variables), odd) if variables else ([TRUE], not odd)


def new_solver(name: str) -> Solver:
    """An empty solver."""
    return CryptoMiniSat() if name == "cryptominisat" else PySatSolver(name)
