"""Divides a problem between a back end and the shared filters."""

import threading
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial, reduce
from operator import and_
from typing import TypeVar

import numpy as np

from cpminer.backends.interface import Backend, Control, Form, Found, Part, Search
from cpminer.errors import BackendError
from cpminer.model.arrays import Array
from cpminer.model.block import Block
from cpminer.model.code import Cells
from cpminer.model.conditions import Condition, Custom, Formula, Maximality, OneByOne, ScoreAtLeast
from cpminer.model.matching import Matcher
from cpminer.model.measures import Floor
from cpminer.model.problem import Problem

T = TypeVar("T")

_SLOW_ROWS_AT_ONCE = 64


class Plan:
    """The back end solves `encoded`, which may have more solutions than `problem`; `filters` drop those."""

    def __init__(self, problem: Problem, backend: Backend, variant: str | None, hashing: bool = False) -> None:
        self.problem = problem
        self.backend = backend
        self.hashing = hashing
        self.variant = backend.choose(problem, variant, hashing)
        # Without the embedding constraints covers grow, so only the minimum support and the pattern itself prune.
        is_restricted = problem.kind != "sets" and not problem.embedding.is_plain
        self.recounts = is_restricted and not backend.encodes_embedding(problem, self.variant)
        encoded = tuple(condition for condition in problem.conditions if self._encodes(condition))
        self.filters = sorted((other for other in problem.conditions if other not in encoded), key=is_slow)
        for custom in problem.all(Custom):
            if custom in self.filters:
                raise BackendError(f'{self.name} cannot run {custom.description}; use backend="{custom.backend}"')
        self.encoded = replace(problem, conditions=encoded)
        if self.recounts:
            self.encoded = Problem(Matcher(problem.data), problem.min_support, encoded, is_relaxed=True)
        scores = [] if problem.all(Maximality) else problem.all(ScoreAtLeast)
        self.floor = reduce(and_, (problem.floor(score.measure, score.threshold) for score in scores), Floor())
        self.preparing_seconds = 0.0
        self._search: Search | None = None
        self._preparing = threading.Lock()

    def _encodes(self, condition: Condition) -> bool:
        if self.problem.kind == "sets" or (
            self.recounts and condition.reads_cover and not isinstance(condition, Custom)
        ):
            return False
        return self.backend.encodes(self.problem, self.variant, condition)

    def __getstate__(self) -> dict[str, object]:
        return {**self.__dict__, "_search": None, "_preparing": None}

    def __setstate__(self, state: dict[str, object]) -> None:
        self.__dict__.update(state, _preparing=threading.Lock())

    @property
    def name(self) -> str:
        """The back end and its variant."""
        return f"{self.backend.name}:{self.variant}"

    @property
    def search(self) -> Search:
        """Prepared by the first worker that needs it, so that a timeout also covers the preparation."""
        with self._preparing:
            if self._search is None:
                started = time.perf_counter()
                self._search = self.backend.prepare(self.encoded, self.variant)
                self.preparing_seconds = time.perf_counter() - started
            return self._search

    @property
    def prefers_processes(self) -> bool:
        """Whether the search holds the GIL. Users' functions stay in their own process, with their effects."""
        return self.search.holds_gil and not self.problem.calls_python

    def solve(self, part: Part, control: Control, form: Form) -> Generator[Found, None, None]:
        """As `Search.solve`, for the whole problem."""
        control.form = Form.PATTERNS if self.filters or self.recounts else form
        control.floor &= self.floor
        with closing(self.search.solve(part, control)) as results:
            while (found := self._timed(control, partial(next, results, None))) is not None:
                if isinstance(found, Block):
                    yield from (block for block, _ in self.sift(found))
                else:
                    yield found

    def solve_cells(self, cells: Cells, most: int, control: Control) -> tuple[Block, Array]:
        """As `Search.solve_cells`; the rows are still to be sifted."""
        control.floor &= self.floor
        return self._timed(control, partial(self.search.solve_cells, cells, most, control))

    def _timed(self, control: Control, step: Callable[[], T]) -> T:
        started = time.perf_counter()
        result = step()
        if not self.search.times_its_solver:
            control.statistics["solver_microseconds"] += round((time.perf_counter() - started) * 1e6)
        return result

    def sift(self, block: Block) -> Iterator[tuple[Block, Array | slice]]:
        """The true solutions in a block, with their row numbers, in pieces that each take little time."""
        if not len(block) or not (self.filters or self.recounts):
            yield self._with_classes(block), slice(None)
            return
        step = _SLOW_ROWS_AT_ONCE if self.recounts or any(map(is_slow, self.filters)) else len(block)
        for start in range(0, len(block), step):
            rows = np.arange(start, min(start + step, len(block)))
            piece = block if step == len(block) else block.take(rows)
            if self.recounts:
                supports = np.fromiter(map(len, self.problem.matcher.each_cover(piece)), np.int64)
                frequent = supports >= self.problem.min_support
                piece, rows = Block(piece.tokens, piece.offsets, supports).take(frequent), rows[frequent]
            piece = self._with_classes(piece)
            for condition in self.filters:
                kept = condition.holds(piece, self.problem.matcher)
                piece, rows = piece.take(kept), rows[kept]
            yield piece, rows

    def _with_classes(self, block: Block) -> Block:
        if not self.problem.counts_classes or block.class_counts is not None:
            return block
        return replace(block, class_counts=self.problem.matcher.class_counts(block))


def is_slow(condition: Condition) -> bool:
    """Whether its definition takes one pattern at a time."""
    leaves = condition.leaves() if isinstance(condition, Formula) else [condition]
    return any(isinstance(leaf, OneByOne) for leaf in leaves)
