"""Divides a problem between a back end and the shared filters."""

import threading
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial, reduce
from operator import and_
from typing import Any, TypeVar, cast

import numpy as np

from cpminer.backends.interface import Backend, Control, Form, Found, Part, Search
from cpminer.errors import BackendError
from cpminer.model.arrays import Array, row_sums
from cpminer.model.block import Block
from cpminer.model.code import Cells
from cpminer.model.conditions import Condition, Custom, Formula, Maximality, OneByOne, ScoreAtLeast
from cpminer.model.counts import fewest_records
from cpminer.model.matching import Matcher
from cpminer.model.measures import Floor
from cpminer.model.problem import Problem, SetProblem
from cpminer.model.supports import supports_of

T = TypeVar("T")

_SLOW_ROWS_AT_ONCE = 64
_LARGEST_PRODUCT = 2**62  # that back ends are trusted with


class Plan:
    """The back end solves `encoded`, which may have more solutions than `problem`; `filters` drop those."""

    def __init__(self, problem: Problem, backend: Backend, variant: str | None, hashing: bool = False) -> None:
        self.problem = problem
        self.backend = backend
        self.hashing = hashing
        self.variant = backend.choose(problem, variant, hashing)
        self._relaxed = _relaxation(problem, backend, self.variant)
        self.recounts = self._relaxed is not None
        self._heeds_floors = not self.recounts or (problem.data.counts is None and not problem.data._is_anchored)
        encoded = tuple(condition for condition in problem.conditions if self._encodes(condition))
        self.filters = sorted((other for other in problem.conditions if other not in encoded), key=is_slow)
        for custom in problem.all(Custom):
            if custom in self.filters:
                raise BackendError(f'{self.name} cannot run {custom.description}; use backend="{custom.backend}"')
        self.encoded = replace(self._relaxed or problem, conditions=encoded)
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
        if condition.largest_factor * self.problem.data.total_count >= _LARGEST_PRODUCT:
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
        lists_all = self.filters or self.recounts or (self.problem.sums_utilities and form is Form.FAMILIES)
        control.form = Form.PATTERNS if lists_all else form
        control.floor &= self.floor
        with closing(self.search.solve(part, self._as_heard(control))) as results:
            while (found := self._timed(control, partial(next, results, None))) is not None:
                if isinstance(found, Block):
                    yield from (block for block, _ in self.sift(found))
                else:
                    yield found

    def solve_cells(self, cells: Cells, most: int, control: Control) -> tuple[Block, Array]:
        """As `Search.solve_cells`; the rows are still to be sifted."""
        control.floor &= self.floor
        return self._timed(control, partial(self.search.solve_cells, cells, most, self._as_heard(control)))

    def _as_heard(self, control: Control) -> Control:
        """A floor is about the task's own records, which a relaxation may have lost."""
        return control if self._heeds_floors else cast(Control, _WithoutFloor(control))

    def _timed(self, control: Control, step: Callable[[], T]) -> T:
        started = time.perf_counter()
        result = step()
        if not self.search.times_its_solver:
            control.statistics["solver_microseconds"] += round((time.perf_counter() - started) * 1e6)
        return result

    def sift(self, block: Block) -> Iterator[tuple[Block, Array | slice]]:
        """The true solutions in a block, with their row numbers, in pieces that each take little time."""
        appraises = self.problem.sums_utilities and block.utilities is None and self.problem.kind != "sets"
        is_slow_going = self.recounts or appraises or any(map(is_slow, self.filters))
        if not len(block) or not (self.filters or is_slow_going):
            yield self._completed(block), slice(None)
            return
        step = _SLOW_ROWS_AT_ONCE if is_slow_going else len(block)
        for start in range(0, len(block), step):
            rows = np.arange(start, min(start + step, len(block)))
            piece = block if step == len(block) else block.take(rows)
            if self.recounts:
                supports = supports_of(self.problem.matcher, piece)
                frequent = supports >= self.problem.min_support
                piece, rows = Block(piece.tokens, piece.offsets, supports).take(frequent), rows[frequent]
            piece = self._completed(piece)
            for condition in self.filters:
                kept = condition.holds(piece, self.problem.matcher)
                piece, rows = piece.take(kept), rows[kept]
            yield piece, rows

    def _completed(self, block: Block) -> Block:
        """With the columns that will be read."""
        problem = self.problem
        if problem.counts_classes and block.class_counts is None:
            block = replace(block, class_counts=problem.matcher.class_counts(block))
        if problem.sums_utilities and block.utilities is None:
            block = replace(block, utilities=problem.matcher.utilities(block))
        return block


class _WithoutFloor:
    """A view of a control, whose other fields still change."""

    floor = Floor()

    def __init__(self, control: Control) -> None:
        self._control = control

    def __getattr__(self, name: str) -> Any:
        return getattr(self._control, name)


def _relaxation(problem: Problem, backend: Backend, variant: str) -> Problem | None:
    """What the back end solves if it cannot count true supports. Only its minimum support and the pattern prune."""
    data, embedding, least = problem.data, problem.embedding, problem.min_support
    keeps_records = (data.counts is None and not data._is_anchored) or backend.encodes_records(problem, variant)
    if isinstance(problem, SetProblem):
        if keeps_records or data.counts is None:  # only counts matter, as the covers come from the matcher
            return None
        return replace(problem, min_support=fewest_records(data.counts, least), counts_classes=False, is_relaxed=True)
    is_restricted = not replace(embedding, is_anchored=False).is_plain
    keeps_embedding = not is_restricted or backend.encodes_embedding(problem, variant)
    if keeps_records and keeps_embedding:
        return None
    if not keeps_records:
        counts = data.counts
        if data._is_anchored:  # a sequence stands for all of its positions
            counts = row_sums(np.ones(len(data), np.int64) if counts is None else counts, data._sequences.record_events)
        data, least = data._without_counts(), fewest_records(counts, least)
        # A predicate is asked about the task's own records.
        keeps_embedding &= not (embedding.is_anchored and embedding.predicates)
    return Problem(Matcher(data, embedding if keeps_embedding else None), least, is_relaxed=True)


def is_slow(condition: Condition) -> bool:
    """Whether its definition takes one pattern at a time."""
    leaves = condition.leaves() if isinstance(condition, Formula) else [condition]
    return any(isinstance(leaf, OneByOne) for leaf in leaves)
