"""The loop of the lazy variant: the solver proposes, the theory checks, and its lemmas are kept for later cells."""

import threading
from collections.abc import Generator, Sequence
from functools import cached_property, partial
from itertools import compress
from typing import NamedTuple

import numpy as np

from cpminer.backends.interface import Control, Found, Part, Rest
from cpminer.backends.pieces.piece import block_of
from cpminer.backends.pieces.work import SolverSearch, Work, patiently
from cpminer.model.arrays import Array
from cpminer.model.block import Block, Tokens
from cpminer.model.code import Code
from cpminer.model.measures import Floor
from cpminer.model.problem import Problem
from pysat_backend.cryptominisat import CryptoMiniSat
from pysat_backend.lazy.itemsets import ItemsetTheory
from pysat_backend.lazy.sequences import SequenceTheory
from pysat_backend.lazy.sets import SetTheory
from pysat_backend.lazy.theory import Check, Counts, Theory

Solution = tuple[Tokens, Counts]

_THEORIES: dict[str, type[Theory]] = {
    "itemsets": ItemsetTheory,
    "sequences": SequenceTheory,
    "events": SequenceTheory,
    "sets": SetTheory,
}
# A solver lives for one cell, too short for simplifying to pay. Large patterns first give the most general lemmas.
_OPTIONS = {"schedsimp": "0", "polar": "true", "branchstr": "vsids"}
_CONFLICTS_PER_CALL = 2000
_MOST_LITERALS_KEPT = 4_000_000
_MODELS_PER_PART = 256


class Cube(NamedTuple):
    """A part: the patterns whose code starts with these bits, of which some have been found already."""

    bits: tuple[bool, ...] = ()
    known: Sequence[Solution] = ()


class LazySearch(SolverSearch):
    def __init__(self, problem: Problem, cardinality: str) -> None:
        super().__init__(problem)
        self._cardinality = cardinality
        self._theory: Theory | None = None
        self._settled_size = 0
        self._lock = threading.Lock()

    @cached_property
    def code(self) -> Code:
        return _THEORIES[self.problem.kind].code_of(self.problem)

    def solve(self, part: Part, control: Control) -> Generator[Found, None, None]:
        """A part with too many solutions is halved, so what it yields does not depend on the lemmas."""
        bits, known = part or Cube()
        system = np.eye(len(bits), self.code.bits, dtype=bool), np.array(bits, bool)
        found = yield from patiently(partial(self._solutions, *system, _MODELS_PER_PART + 1, known), control)
        block = block_of(self.problem, found)
        if len(found) <= _MODELS_PER_PART:
            yield block
            return
        sides = self.code.of(block)[:, len(bits)]
        yield Rest([Cube((*bits, side), list(compress(sorted(found), sides == side))) for side in (False, True)])

    def _solve_cell(self, rows: Array, parities: Array, most: int, floor: Floor, work: Work) -> Block:
        return block_of(self.problem, self._solutions(rows, parities, most, (), work))

    def _solutions(
        self, rows: Array, parities: Array, most: int, known: Sequence[Solution], work: Work
    ) -> list[Solution]:
        with self._lock:
            theory = self._settled(work)
            solver = _loaded(theory)
            for row, odd in zip(rows.tolist(), parities.tolist(), strict=True):
                solver.add_xor(list(compress(theory.bits, row)), odd)
            for tokens, _ in known:
                solver.add_clause(theory.blocking_clause(tokens))
            return [*known, *_propose(theory, solver, most - len(known), [], theory.check, work)]

    def _settled(self, work: Work) -> Theory:
        """The theory so far, or a new one once the lemmas take too much memory."""
        if self._theory is None or len(self._theory.literals) > self._settled_size + _MOST_LITERALS_KEPT:
            theory = _THEORIES[self.problem.kind](self.problem, self._cardinality)
            theory.settle(lambda assumed, check: bool(_propose(theory, _loaded(theory), 1, assumed, check, work)))
            work.statistics.update(formulas=1, variables=theory.cnf.top, clauses=len(theory.cnf.clauses))
            theory.news()
            self._theory, self._settled_size = theory, len(theory.literals)
        return self._theory


def _loaded(theory: Theory) -> CryptoMiniSat:
    solver = CryptoMiniSat(_OPTIONS)
    theory.news()
    solver.add_flat(theory.literals)
    solver.add_clause([theory.cnf.top, -theory.cnf.top])  # so that models reach every variable
    return solver


def _propose(
    theory: Theory, solver: CryptoMiniSat, most: int, assumptions: list[int], check: Check, work: Work
) -> list[Solution]:
    """Up to `most` of the solver's candidates that pass the check."""
    found: list[Solution] = []
    candidates, lemmas = 0, theory.lemmas
    try:
        while len(found) < most and (satisfiable := solver.solve(assumptions, _CONFLICTS_PER_CALL)) is not False:
            work.check()
            if satisfiable:
                candidates += 1
                tokens = theory.pattern(solver.model)
                if (counts := check(tokens)) is not None:
                    found.append((tokens, counts))
                solver.add_clause(theory.blocking_clause(tokens))
                solver.add_flat(theory.news())
    finally:
        work.statistics.update(candidates=candidates, lemmas=theory.lemmas - lemmas)
        solver.report(work)
    return found
