"""Writes the program of each piece, with the user's rules, and hands it to clingo."""

from asp.facts import program_of
from asp.parity import add_code
from asp.program import Program
from asp.rules import UserRules
from asp.solver import Clingo, ClingoCells
from asp.supports import add_supports
from cpminer.backends.pieces.piece import Piece
from cpminer.backends.pieces.search import CellSolver, Enumerator, PieceSearch
from cpminer.backends.pieces.slots import PairPiece
from cpminer.backends.pieces.splitter import Budget
from cpminer.backends.pieces.whole import without_whole
from cpminer.backends.pieces.work import Work
from cpminer.model.problem import Problem


class AspSearch(PieceSearch):
    budget = Budget(entries=4000, spots=600, models=1024, unstaged=1024)

    def __init__(self, problem: Problem, variant: str) -> None:
        rest, is_whole = without_whole(variant)
        super().__init__(problem, splits=not is_whole)
        self._variant = rest or variant
        self.budget = self.budget._replace(pairs=rest == "fill-gaps")
        self._rules = UserRules(problem)
        self._rules.warn_of_slips()

    def program(self, piece: Piece) -> Program:
        """The program of a piece, with the user's rules."""
        program = program_of(piece, self._variant)
        self._rules.add_to(program, piece)
        return program

    def _counting(self, piece: Piece) -> Program:
        program = self.program(piece)
        if not isinstance(piece, PairPiece):
            add_supports(program, piece)
        return program

    def _enumerator(self, piece: Piece, work: Work) -> Enumerator:
        return Clingo(self._counting(piece), piece, work)

    def _cell_solver(self, piece: Piece, work: Work) -> CellSolver:
        program = self._counting(piece)
        add_code(program, self.problem)
        return ClingoCells(program, piece)
