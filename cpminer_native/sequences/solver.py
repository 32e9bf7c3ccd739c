"""Runs the compiled search in short slices, and speaks the back-end interface in between."""

import time
from collections.abc import Generator, Iterator
from contextlib import closing
from functools import partial

from cpminer.backends.interface import Control, Form, Found, Rest, Search
from cpminer.model.arrays import Array
from cpminer.model.block import Block
from cpminer.model.code import Cells
from cpminer.model.problem import Problem
from cpminer_native.pacing import SLICE_SECONDS, Pace
from cpminer_native.pool import Pool
from cpminer_native.sequences.callbacks import Callbacks, calls_back
from cpminer_native.sequences.cells import Sorter
from cpminer_native.sequences.walker import Model, Part, Walker
from cpminer_native.state.output import drain

_FIRST_BUDGET = 1 << 10
_LARGEST_BUDGET = 1 << 22
_NODES_PER_STEP_ENTERED = 8  # before a part is shared again; else a deep branch would be retraced over and over


class SequenceSearch(Search):
    """A prepared problem on sequences or event sequences."""

    def __init__(self, problem: Problem, variant: str) -> None:
        super().__init__(problem)
        model = Model(problem, variant) if problem.max_size else None
        self._callbacks = Callbacks(model) if model and calls_back(problem) else None
        self._walkers = Pool(partial(Walker, model)) if model else None

    def solve(self, part: Part | None, control: Control) -> Generator[Found, None, None]:
        if self._walkers is None:
            return
        with self._walkers.borrow() as walker:
            walker.set_floor(control.floor)
            walker.enter(part)
            run, rest = walker.state.run, []
            nodes_owed = _NODES_PER_STEP_ENTERED * len(part.path) if part else 0
            slices = _judged_slices(walker, self._callbacks) if self._callbacks else _slices(walker, control)
            for found in slices:
                control.statistics["nodes"] += int(run.nodes)
                nodes_owed, run.nodes = nodes_owed - run.nodes, 0
                yield found
                if control.stopped:
                    walker.leave()  # an idle walker rests at the root
                    return
                if control.sharing and nodes_owed <= 0:
                    rest = walker.leave()
                    break
                walker.set_floor(control.floor)
        if rest:
            yield Rest(rest)

    def solve_cells(self, cells: Cells, most: int, control: Control) -> tuple[Block, Array]:
        sorter = Sorter(self.problem.code, cells, most)
        with closing(self.solve(None, Control(floor=control.floor, statistics=control.statistics))) as blocks:
            for block in blocks:
                assert isinstance(block, Block)
                sorter.add(block)
                if sorter.is_full or control.stopped:
                    break
        return sorter.result()


def _slices(walker: Walker, control: Control) -> Iterator[Block | int]:
    """What each slice finds. Slices grow only while the floor stands still."""
    run, pace, is_paused = walker.state.run, Pace(_FIRST_BUDGET, _LARGEST_BUDGET), True
    while is_paused:
        run.writes, run.solutions = control.form is not Form.COUNT, 0
        floor, budget = control.floor, pace.budget
        with pace:
            is_paused = walker.advance(budget)
        yield drain(walker.state.output) if run.writes else int(run.solutions)
        if control.floor != floor:
            pace.budget = min(pace.budget, budget)


def _judged_slices(walker: Walker, callbacks: Callbacks) -> Iterator[Block]:
    """As `_slices`, one node at a time."""
    run, is_paused = walker.state.run, True
    run.writes = False
    while is_paused:
        found, deadline = {}, time.perf_counter() + SLICE_SECONDS
        while is_paused := walker.advance(1):
            if solution := callbacks.judge(walker, bool(run.solutions)):
                found[solution[0]] = solution[1]
            run.solutions = 0
            if time.perf_counter() > deadline:
                break
        yield Block.of(list(found), found.values())
