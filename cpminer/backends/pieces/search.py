"""The search that both solver back ends run: split a part, solve its piece stage by stage, hand back the rest."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator
from dataclasses import replace
from functools import cached_property, partial

from cpminer.backends.interface import Control, Found, Part, Rest
from cpminer.backends.pieces.itemsets import ItemsetSplitter
from cpminer.backends.pieces.piece import Model, Piece, Prefix, Stage
from cpminer.backends.pieces.sequences import SequenceSplitter
from cpminer.backends.pieces.sets import SetSplitter
from cpminer.backends.pieces.splitter import Budget, Splitter
from cpminer.backends.pieces.work import SolverSearch, Work, patiently
from cpminer.model.arrays import Array
from cpminer.model.block import Block
from cpminer.model.measures import Floor
from cpminer.model.problem import Problem

_SPLITTERS: dict[str, Callable[[Problem, Budget], Splitter]] = {
    "itemsets": ItemsetSplitter,
    "sequences": SequenceSplitter,
    "events": SequenceSplitter,
    "sets": SetSplitter,
}
_STAGE_CONFLICTS = 20_000
_STAGE_MODELS = 8  # times the budget


class Enumerator(ABC):
    """A solver that holds the encoding of one piece."""

    @abstractmethod
    def models(self, stage: Stage, most: int | None, conflicts: int | None) -> tuple[list[Model], bool]:
        """Up to `most` models of a stage, found within about so many conflicts, and whether these are all."""

    @abstractmethod
    def more(self, most: int, work: Work) -> tuple[list[Model], bool]:
        """As `models`, of the whole piece. Each call goes on where the last has stopped."""


class CellSolver(ABC):
    """The encoding of a whole problem, ready for any number of cells."""

    @abstractmethod
    def cell(self, rows: Array, parities: Array, most: int, work: Work) -> list[Model]:
        """Up to `most` models under these eliminated XOR constraints."""


class PieceSearch(SolverSearch):
    """A back end supplies the enumerators."""

    budget: Budget

    def __init__(self, problem: Problem, splits: bool = True) -> None:
        super().__init__(problem)
        self._splits = splits
        self._for_cells: tuple[Piece, CellSolver] | None = None
        self._cell_lock = threading.Lock()

    @abstractmethod
    def _enumerator(self, piece: Piece, work: Work) -> Enumerator:
        """Encode a piece."""

    @abstractmethod
    def _cell_solver(self, piece: Piece, work: Work) -> CellSolver:
        """Encode the whole problem, and its code."""

    @cached_property
    def _splitter(self) -> Splitter:
        return _SPLITTERS[self.problem.kind](self.problem, self.budget)

    @cached_property
    def whole(self) -> Piece:
        """The whole problem as one piece."""
        return replace(self._splitter.whole(), is_whole=True)

    def solve(self, part: Part, control: Control) -> Generator[Found, None, None]:
        if not self._splits:
            yield from self._solve_whole(control)
            return
        block, rest = yield from patiently(partial(self._solve, part or Prefix(), control), control)
        yield block
        if rest:
            yield Rest(rest)

    def _solve_whole(self, control: Control) -> Generator[Found, None, None]:
        def encode(work: Work) -> tuple[Piece, Enumerator]:
            with work.encoding():
                piece = replace(self.whole, floor=control.floor & Floor(self.problem.min_support))
                return piece, self._enumerator(piece, work)

        piece, enumerator = yield from patiently(encode, control)
        most, finished = 1, False
        while not finished:  # few at first, so that a slow solver's patterns are seen before a timeout
            models, finished = yield from patiently(partial(enumerator.more, most), control)
            yield piece.block(models)
            most = min(most + 1, self.budget.models)

    def _solve(self, part: Prefix, control: Control, work: Work) -> tuple[Block, list[Prefix]]:
        floor = control.floor._replace(support=max(control.floor.support, self.problem.min_support))
        with work.encoding():
            piece, left_out = self._splitter.split(part, floor)
            if piece is None:
                return Block.of(), list(left_out)
            enumerator = self._enumerator(piece, work)
        models, given_up = self._run_stages(piece, enumerator)
        models = [model for model in models if sum(model.counts) >= floor.support]  # the solver may have rounded
        return piece.block(models), [*piece.extensions(models), *given_up, *left_out]

    def _run_stages(self, piece: Piece, enumerator: Enumerator) -> tuple[list[Model], list[Prefix]]:
        """The models of the stages that fit the budget, and the parts that stand for the others."""
        models: list[Model] = []
        given_up: list[Prefix] = []
        for stage in piece.stages:
            if stage.fallback is None:
                models += enumerator.models(stage, None, None)[0]
                continue
            if not given_up and len(models) < self.budget.models:
                found, finished = enumerator.models(stage, _STAGE_MODELS * self.budget.models, _STAGE_CONFLICTS)
                if finished:
                    models += found
                    continue
            given_up.append(stage.fallback)
        return models, given_up

    def _solve_cell(self, rows: Array, parities: Array, most: int, floor: Floor, work: Work) -> Block:
        with self._cell_lock:
            if self._for_cells is None or self._for_cells[0].floor != floor:
                with work.encoding():
                    piece = replace(self.whole, floor=floor)
                    self._for_cells = piece, self._cell_solver(piece, work)
            # Taken out while in use: a solver that was abandoned in mid-call is not used again.
            (piece, solver), self._for_cells = self._for_cells, None
            models = solver.cell(rows, parities, most, work)
            self._for_cells = piece, solver
        return piece.block(models)
