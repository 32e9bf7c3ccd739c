"""Calls on a solver: each runs in a thread of its own, is timed, and can be abandoned."""

import threading
import time
from abc import abstractmethod
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future, wait
from contextlib import closing, contextmanager
from typing import TypeVar

import numpy as np

from cpminer.backends.interface import Control, Search
from cpminer.model.arrays import Array, offsets_of
from cpminer.model.block import Block
from cpminer.model.code import Cells, eliminate
from cpminer.model.measures import Floor

T = TypeVar("T")

_PATIENCE_SECONDS = 0.1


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

    def spent(self, activity: str, seconds: float) -> None:
        """Count some time as spent on "encode" or inside the "solver"."""
        self.statistics[f"{activity}_microseconds"] += round(seconds * 1e6)

    @contextmanager
    def encoding(self) -> Iterator[None]:
        """Count the time inside as spent on encoding."""
        start = time.perf_counter()
        yield
        self.spent("encode", time.perf_counter() - start)


class SolverSearch(Search):
    """A search that hands its cells to a solver, one after another."""

    holds_gil = True  # encoding and reading models are Python
    times_its_solver = True

    @abstractmethod
    def _solve_cell(self, rows: Array, parities: Array, most: int, floor: Floor, work: Work) -> Block:
        """Up to `most` solutions under these eliminated XOR constraints; if there are fewer, in a fixed order."""

    def _eliminated(self, rows: Array, parities: Array) -> tuple[Array, Array] | None:
        """A solver in effect searches the bits that are no pivot, so the pivots go to those that prune least:
        the commonest items, or the last slots."""
        code = self.code
        if code.slots is None:
            order = np.argsort(-self.problem.data.symbol_supports[code.tokens], kind="stable")
        else:
            order = np.arange(code.bits)[::-1]
        system = eliminate(rows[:, order], parities)
        return system and (system[0][:, np.argsort(order)], system[1])

    def solve_cells(self, cells: Cells, most: int, control: Control) -> tuple[Block, Array]:
        blocks: list[Block] = []

        def solve_each(work: Work) -> None:
            for system in map(self._eliminated, *cells):
                blocks.append(self._solve_cell(*system, most, floor, work) if system and most else Block.of())

        floor = control.floor & Floor(self.problem.min_support)
        with closing(patiently(solve_each, control)) as waiting:
            for _ in waiting:
                if control.stopped:
                    return Block.of(), offsets_of([0] * len(cells.rows))
        return Block.join(blocks), offsets_of(map(len, blocks))


def patiently(function: Callable[[Work], T], control: Control) -> Generator[Block, None, T]:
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
