"""Lists the models of each piece's formula, with a blocking clause for each."""

import math
from collections.abc import Callable
from itertools import compress
from typing import Any

from cpminer.backends.pieces.itemsets import ItemsetPiece
from cpminer.backends.pieces.piece import Model, Piece, Stage
from cpminer.backends.pieces.search import CellSolver, Enumerator, PieceSearch
from cpminer.backends.pieces.sets import SetPiece
from cpminer.backends.pieces.slots import PairPiece, SequencePiece
from cpminer.backends.pieces.splitter import Budget
from cpminer.backends.pieces.work import Work
from cpminer.model.arrays import Array
from cpminer.model.problem import Problem
from pysat_backend.cnf import Cnf
from pysat_backend.cryptominisat import CryptoMiniSat
from pysat_backend.encoding import Encoding
from pysat_backend.itemsets import ItemsetEncoding
from pysat_backend.pairs import PairEncoding
from pysat_backend.sequences import SequenceEncoding
from pysat_backend.sets import SetEncoding
from pysat_backend.solvers import PySatSolver, Solver
from pysat_backend.variants import Variant

_ENCODINGS: dict[type, Callable[[Any, Cnf, str], Encoding[Any]]] = {
    ItemsetPiece: ItemsetEncoding,
    SequencePiece: SequenceEncoding,
    PairPiece: PairEncoding,
    SetPiece: SetEncoding,
}


class SatSearch(PieceSearch):
    budget = Budget(entries=2000, spots=300, models=256, unstaged=32, priced_entry=40)

    def __init__(self, problem: Problem, variant: Variant) -> None:
        super().__init__(problem, splits=not variant.is_whole)
        self._variant = variant

    def encode(self, piece: Piece, work: Work) -> Encoding[Any]:
        """The formula of a piece."""
        cnf = Cnf(work.check)
        encoding = _ENCODINGS[type(piece)](piece, cnf, self._variant.cardinality)
        work.statistics.update(
            formulas=1,
            variables=cnf.top,
            clauses=len(cnf.clauses),
            cardinality_constraints=cnf.cardinality_constraints,
        )
        return encoding

    def _enumerator(self, piece: Piece, work: Work) -> Enumerator:
        encoding = self.encode(piece, work)
        return _Blocking(encoding, _loaded(self._variant.solver, encoding, work), work)

    def _cell_solver(self, piece: Piece, work: Work) -> CellSolver:
        return _Cells(self.encode(piece, work), self._variant.solver)


def _loaded(name: str, encoding: Encoding[Any], work: Work) -> Solver:
    solver = CryptoMiniSat() if name == "cryptominisat" else PySatSolver(name)
    solver.load(encoding.cnf, work.check)
    return solver


class _Cells(CellSolver):
    """A new solver for each cell, since none can take an XOR constraint back."""

    def __init__(self, encoding: Encoding[Any], solver: str) -> None:
        self._encoding, self._solver, self._bits = encoding, solver, encoding.code_bits()

    def cell(self, rows: Array, parities: Array, most: int, work: Work) -> list[Model]:
        with work.encoding():
            solver = _loaded(self._solver, self._encoding, work)
            for row, odd in zip(rows.tolist(), parities.tolist(), strict=True):
                solver.add_xor(list(compress(self._bits, row)), odd)
        return _Blocking(self._encoding, solver, work).models(Stage(), most, None)[0]


class _Blocking(Enumerator):
    """The loop only solves and blocks. Its models are read afterwards, all at once."""

    def __init__(self, encoding: Encoding[Any], solver: Solver, work: Work) -> None:
        self._encoding, self._solver, self._work = encoding, solver, work
        self._conflicts_per_call = max(20, min(1000, solver.effort // encoding.cnf.top))

    def more(self, most: int, work: Work) -> tuple[list[Model], bool]:
        self._work = work
        return self.models(Stage(), most, None)

    def models(self, stage: Stage, most: int | None, conflicts: int | None) -> tuple[list[Model], bool]:
        encoding, solver, work = self._encoding, self._solver, self._work
        found: list[list[int]] = []
        calls_left = math.inf if conflicts is None else conflicts / self._conflicts_per_call
        cubes = encoding.cubes(stage)[::-1]
        solve, block, budget = solver.solve, solver.add_clause, self._conflicts_per_call
        blocking_clause, shown = encoding.blocking_clause, encoding.shown
        while cubes and len(found) != most and calls_left > 0 and not work.abandoned:
            satisfiable = solve(cubes[-1], budget)
            if satisfiable:
                found.append(model := solver.literals(shown))
                block(blocking_clause(model))
            elif satisfiable is None:
                calls_left -= 1
            else:
                cubes.pop()
        solver.report(work)
        work.check()
        return encoding.read(found), not cubes
