"""Lists the models of each piece's formula, with a blocking clause for each."""

from collections.abc import Callable
from itertools import compress
from typing import Any

from cpminer.backends.pieces.piece import Model, Piece, Stage
from cpminer.backends.pieces.search import CellSolver, Enumerator, PieceSearch
from cpminer.backends.pieces.splitter import Budget
from cpminer.backends.pieces.work import Work
from cpminer.model.arrays import Array
from cpminer.model.problem import Problem
from pysat_backend.cnf import Cnf
from pysat_backend.cryptominisat import CryptoMiniSat
from pysat_backend.encoding import Encoding
from pysat_backend.itemsets import ItemsetEncoding
from pysat_backend.sequences import SequenceEncoding
from pysat_backend.sets import SetEncoding
from pysat_backend.solvers import PySatSolver, Solver
from pysat_backend.variants import Variant

_ENCODINGS: dict[str, Callable[[Any, Cnf, str], Encoding[Any]]] = {
    "itemsets": ItemsetEncoding,
    "sequences": SequenceEncoding,
    "events": SequenceEncoding,
    "sets": SetEncoding,
}


class SatSearch(PieceSearch):
    budget = Budget(cells=2000, spots=300, models=256, unstaged=32)

    def __init__(self, problem: Problem, variant: Variant) -> None:
        super().__init__(problem)
        self._variant = variant

    def encode(self, piece: Piece, work: Work) -> Encoding[Any]:
        """The formula of a piece."""
        cnf = Cnf(work.check)
        encoding = _ENCODINGS[self.problem.kind](piece, cnf, self._variant.cardinality)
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
    def __init__(self, encoding: Encoding[Any], solver: Solver, work: Work) -> None:
        self._encoding, self._solver, self._work = encoding, solver, work
        self._conflicts_per_call = max(20, min(1000, solver.effort // encoding.cnf.top))
        self._read_picks = solver.reader(list(encoding.picks))
        self._read_open = solver.reader([encoding.open])
        piece = encoding.piece
        classes = [[label == index for label in piece.classes] for index in range(piece.class_count)]
        self._classes = [
            (list(compress(piece.weights, rows)), solver.reader(list(compress(encoding.covers, rows))))
            for rows in classes
        ]

    def models(self, stage: Stage, most: int | None, conflicts: int | None) -> tuple[list[Model], bool]:
        assumptions, spent = self._encoding.assumptions(stage), 0
        models: list[Model] = []
        while len(models) != most and (conflicts is None or spent < conflicts):
            self._work.check()
            satisfiable = self._solver.solve(assumptions, self._conflicts_per_call)
            if satisfiable is None:
                spent += self._conflicts_per_call
            elif satisfiable:
                models.append(self._take_model())
            else:
                return models, True
        return models, False

    def _take_model(self) -> Model:
        encoding, values = self._encoding, self._solver.model
        picked, is_open = list(compress(encoding.picks, self._read_picks(values))), next(self._read_open(values))
        self._solver.add_clause(encoding.blocking_clause(picked, is_open))
        counts = [sum(compress(weights, read(values))) for weights, read in self._classes]
        return Model(encoding.added(picked), counts, is_open)
