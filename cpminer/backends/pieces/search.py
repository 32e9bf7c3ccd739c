"""The search that both solver back ends run: split a part, solve its piece stage by stage, hand back the rest."""

import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future, wait
from contextlib import closing, contextmanager
from functools import cached_property, partial
from typing import ClassVar, TypeVar

from cpminer.backends.interface import Control, Found, Part, Rest, Search
from cpminer.backends.pieces.itemsets import ItemsetSplitter
from cpminer.backends.pieces.piece import Model, Piece, Prefix, Stage
from cpminer.backends.pieces.sequences import SequenceSplitter
from cpminer.backends.pieces.sets import SetSplitter
from cpminer.backends.pieces.splitter import Budget, Splitter
from cpminer.model.arrays import Array, offsets_of
from cpminer.model.block import Block
from cpminer.model.code import Cells, eliminate
from cpminer.model.problem import Problem

T = TypeVar("T")

_SPLITTERS: dict[str, Callable[[Problem, Budget], Splitter]] = {
    "itemsets": ItemsetSplitter,
    "sequences": SequenceSplitter,
    "events": SequenceSplitter,
    "sets": SetSplitter,
}
_PATIENCE_SECONDS = 0.1
_STAGE_CONFLICTS = 20_000
_STAGE_MODELS = 8  # times the budget


class Abandoned(Exception):
    """Ends work whose result nobody waits for."""


class Work:
    """One call on a solver back end, which another thread may abandon."""

    def __init__(self, control: Control) -> None:
        self.statistics = control.statistics
        self.abandoned = False
        self.interrupt: Callable[[], None] | None = None  # wakes a solver that cannot poll

    def check(self) -> None:
        """Raise if the work was abandoned."""
        if self.abandoned:
            raise Abandoned

    @contextmanager
    def encoding(self) -> Iterator[None]:
        """Count the time inside as spent on encoding."""
        start = time.perf_counter()
        yield
        self.statistics["encode_microseconds"] += round((time.perf_counter() - start) * 1e6)


class Enumerator(ABC):
    """A solver that holds the encoding of one piece."""

    @abstractmethod
    def models(self, stage: Stage, most: int | None, conflicts: int | None) -> tuple[list[Model], bool]:
        """Up to `most` models of a stage, found within about so many conflicts, and whether these are all."""


class PieceSearch(Search):
    """A back end supplies the enumerators."""

    holds_gil = True  # encoding and reading models are Python
    budget: ClassVar[Budget]

    @abstractmethod
    def _enumerator(self, piece: Piece, work: Work) -> Enumerator:
        """Encode a piece."""

    @abstractmethod
    def _cell_enumerator(self, rows: Array, parities: Array, work: Work) -> Enumerator:
        """A new solver for `whole` under these eliminated XOR constraints."""

    @cached_property
    def _splitter(self) -> Splitter:
        return _SPLITTERS[self.problem.kind](self.problem, self.budget)

    @cached_property
    def whole(self) -> Piece:
        """The whole problem as one piece."""
        return self._splitter.whole()

    def solve(self, part: Part, control: Control) -> Generator[Found, None, None]:
        block, rest = yield from _patiently(partial(self._solve, part or Prefix(), control), control)
        yield block
        if rest:
            yield Rest(rest)

    def _solve(self, part: Prefix, control: Control, work: Work) -> tuple[Block, list[Prefix]]:
        floor = control.floor._replace(support=max(control.floor.support, self.problem.min_support))
        with work.encoding():
            piece, left_out = self._splitter.split(part, floor)
            if piece is None:
                return Block.of(), list(left_out)
            enumerator = self._enumerator(piece, work)
        models, given_up = self._run_stages(piece, enumerator)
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

    def solve_cells(self, cells: Cells, most: int, control: Control) -> tuple[Block, Array]:
        blocks: list[Block] = []

        def solve_each(work: Work) -> None:
            for rows, parities in zip(cells.rows, cells.parities, strict=True):
                blocks.append(self._solve_cell(rows, parities, most, work))

        with closing(_patiently(solve_each, control)) as waiting:
            for _ in waiting:
                if control.stopped:
                    return Block.of(), offsets_of([0] * len(cells.rows))
        return Block.join(blocks), offsets_of(map(len, blocks))

    def _solve_cell(self, rows: Array, parities: Array, most: int, work: Work) -> Block:
        system = eliminate(rows, parities)
        if system is None or most < 1:
            return Block.of()
        with work.encoding():
            # A solver of its own, so that a cell that is cut short does not depend on earlier ones.
            enumerator = self._cell_enumerator(*system, work)
        return self.whole.block(enumerator.models(Stage(), most, None)[0])


def _patiently(function: Callable[[Work], T], control: Control) -> Generator[Block, None, T]:
    """Do the work in a thread, since grounding and some solver calls cannot pause; yield while waiting."""
    work, result = Work(control), Future[T]()

    def run() -> None:
        try:
            result.set_result(function(work))
        except BaseException as error:
            result.set_exception(error)

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    try:
        while not wait([result], _PATIENCE_SECONDS).done:
            yield Block.of()
        return result.result()
    finally:
        work.abandoned = True
        if work.interrupt and not result.done():
            work.interrupt()
        thread.join()  # a thread left inside a solver could crash the interpreter's exit
