"""The interface of a solver, and PySAT's solvers behind it."""

import time
from abc import ABC, abstractmethod
from collections import Counter, deque
from collections.abc import Callable, Sequence
from itertools import repeat

from cpminer.backends.pieces.work import Work
from pysat_backend.cnf import Cnf

_CLAUSES_AT_ONCE = 20_000
_XOR_CUT = 4
_PYSAT = {  # the class, its field with the solver, and the prefix of its C functions
    "minicard": ("Minicard", "minicard", "minicard"),
    "cadical": ("Cadical195", "cadical", "cadical195"),
    "glucose": ("Glucose4", "glucose", "glucose41"),
}
_VERDICTS = {1: True, 0: None, -1: False}  # CaDiCaL's


class Solver(ABC):
    """An incremental solver."""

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
    def literals(self, variables: int) -> list[int]:
        """The true literals of the first variables, in the model that was just found."""

    def report(self, work: Work) -> None:
        """Add the effort since the last report to the statistics."""
        work.spent("solver", self.seconds)
        self.seconds = 0.0


class PySatSolver(Solver):
    """Calls PySAT's C functions directly, since its wrappers cost more than a small formula's solving."""

    def __init__(self, name: str) -> None:
        import pysolvers
        from pysat import solvers

        kind, field, prefix = _PYSAT[name]
        self._owner = getattr(solvers, kind)()  # frees the solver
        self._handle = getattr(self._owner, field)
        names = ("add_cl", "cbudget", "solve_lim", "model")
        self._add, self._limit, self._solve, self._model = (getattr(pysolvers, f"{prefix}_{name}") for name in names)
        self._flags: tuple[int, ...] = (0, 1)  # leave Ctrl-C alone, and release the GIL
        if name == "cadical":  # it keeps the GIL, so its calls are shorter
            self._flags, self.effort = (0,), self.effort // 8
        self._reported: Counter[str] = Counter()

    def load(self, cnf: Cnf, check: Callable[[], None]) -> None:
        super().load(cnf, check)
        for literals, most in cnf.at_most:
            self._owner.add_atmost(literals, most)

    def add_clause(self, clause: Sequence[int]) -> None:
        self._add(self._handle, clause)

    def _add_clauses(self, clauses: list[Sequence[int]]) -> None:
        deque(map(self._add, repeat(self._handle), clauses), 0)

    def add_xor(self, literals: Sequence[int], odd: bool) -> None:
        cut, pending = Cnf(), list(literals)
        cut.top = self._variables
        while len(pending) > _XOR_CUT:
            pending = [*pending[_XOR_CUT - 1 :], cut.parity(pending[: _XOR_CUT - 1])]
        cut.require_parity(pending, odd)
        self._variables = cut.top
        self._add_clauses(cut.clauses)

    def solve(self, assumptions: list[int], conflicts: int) -> bool | None:
        self._limit(self._handle, conflicts)
        started = time.perf_counter()
        satisfiable = self._solve(self._handle, assumptions, *self._flags)
        self.seconds += time.perf_counter() - started
        return _VERDICTS[satisfiable] if len(self._flags) == 1 else satisfiable

    def literals(self, variables: int) -> list[int]:
        return self._model(self._handle)[:variables]

    def report(self, work: Work) -> None:
        super().report(work)
        totals = self._owner.accum_stats()
        effort = Counter({name: totals[name] for name in ("conflicts", "decisions")})
        work.statistics.update(effort - self._reported)
        self._reported = effort
