"""Lists the models of each piece's formula, with a blocking clause for each."""

from collections.abc import Callable
from itertools import compress
from typing import Any

from cpminer.backends.pieces.piece import Model, Piece, Stage
from cpminer.backends.pieces.search import Enumerator, PieceSearch, Work
from cpminer.backends.pieces.splitter import Budget
from cpminer.model.arrays import Array
from cpminer.model.problem import Problem
from pysat_backend.cnf import Cnf
from pysat_backend.encoding import Encoding
from pysat_backend.itemsets import ItemsetEncoding
from pysat_backend.sequences import SequenceEncoding
from pysat_backend.sets import SetEncoding
from pysat_backend.solvers import Solver, new_solver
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
        self._hashed: tuple[Encoding[Any], list[int]] | None = None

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

    def _loaded(self, encoding: Encoding[Any], work: Work) -> Solver:
        solver = new_solver(self._variant.solver)
        solver.load(encoding.cnf, work.check)
        return solver

    def _enumerator(self, piece: Piece, work: Work) -> Enumerator:
        encoding = self.encode(piece, work)
        return _Blocking(encoding, self._loaded(encoding, work), work)

    def _cell_enumerator(self, rows: Array, parities: Array, work: Work) -> Enumerator:
        if self._hashed is None:  # threads that race here build equal formulas
            encoding = self.encode(self.whole, work)
            self._hashed = encoding, encoding.code_bits()
        encoding, bits = self._hashed
        solver = self._loaded(encoding, work)
        for row, odd in zip(rows.tolist(), parities.tolist(), strict=True):
            solver.add_xor(list(compress(bits, row)), odd)
        return _Blocking(encoding, solver, work)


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
