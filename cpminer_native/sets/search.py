"""Drives the compiled searches for pattern sets."""

import threading
from collections.abc import Generator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from cpminer.backends.interface import Control, Form, Found, Part, Rest, Search
from cpminer.model.arrays import Array, offsets_of
from cpminer.model.block import Block
from cpminer.model.code import Cells, Code
from cpminer.model.problem import SetProblem
from cpminer_native.compiler import registers
from cpminer_native.pacing import Pace
from cpminer_native.pool import Pool
from cpminer_native.sets.hashing import echelon_of, explore_cell
from cpminer_native.sets.listing import explore
from cpminer_native.sets.members import Union, arrange, new_union
from cpminer_native.sets.partners import strike_loners
from cpminer_native.state.output import Output, drain, new_output

_FIRST_BUDGET = 64
_LARGEST_BUDGET = 1 << 21
_TESTS_PER_MEMBER = 200  # on average; the members that are not reached within that are kept


class Stretch(NamedTuple):
    """A part: the sets that start with the members that `union` holds, and go on at a position in [start, stop)."""

    union: Union
    depth: int
    start: int
    stop: int


class SetSearch(Search):
    problem: SetProblem

    def __init__(self, problem: SetProblem) -> None:
        super().__init__(problem)
        self._members = arrange(problem)
        self._count = len(problem.members)
        self._workspaces = Pool(partial(_new_workspace, problem.k, len(self._members.classes)))
        self._numbered: Array | None = None
        self._numbering = threading.Lock()

    @property
    def code(self) -> Code:
        return Code(self._members.indices[self._positions()].astype(np.int32), self.problem.k, unordered=True)

    def _positions(self) -> Array:
        """The position of each member that the code gives a number."""
        with self._numbering:
            if self._numbered is None:
                kept, needs = np.ones(self._count, bool), self._needs()
                if self.problem.k > 1:
                    union, state = new_union(self._members, 1), registers(position=0, partner=0, unspent=0)
                    strike_loners(self._members, union, needs, state, kept, _TESTS_PER_MEMBER * self._count)
                # Shuffled, or a large cell might start with a long run of members that have few partners.
                self._numbered = np.random.default_rng(0).permutation(np.flatnonzero(kept))
            return self._numbered

    def _needs(self) -> Any:
        """What a set must reach, before any floor."""
        return registers(k=self.problem.k, support=self.problem.min_support, area=0)

    def solve(self, part: Part, control: Control) -> Generator[Found, None, None]:
        members = self._members
        if self.problem.k > len(members.indices):
            return
        part = part or Stretch(new_union(members, self.problem.k), 0, 0, len(members.indices))
        union = Union(*(column.copy() for column in part.union))
        needs, counts_only = self._needs(), control.form is Form.COUNT
        state = _state(root=part.depth, depth=part.depth, position=part.start, stop=part.stop, counts_only=counts_only)
        with self._workspaces.borrow() as (output, pace):
            while state.depth >= state.root:
                needs.support, needs.area = max(needs.support, control.floor.support), control.floor.area
                budget = pace.budget
                with pace:
                    explore(members, union, needs, state, output, budget)
                control.statistics["nodes"] += budget - int(state.unspent)
                yield int(state.found) if counts_only else drain(output)
                if control.sharing:
                    break
        if state.depth >= state.root:
            yield Rest(self._rest(union, state))

    def _rest(self, union: Union, state: Any) -> list[Stretch]:
        """What is left at each depth, the deepest first. The last is the largest, and is halved."""
        depths = range(state.depth, state.root - 1, -1)
        starts = [int(state.position), *(int(union.positions[depth]) + 1 for depth in depths[1:])]
        parts = [Stretch(union, depth, start, self._count) for depth, start in zip(depths, starts, strict=True)]
        last, middle = parts.pop(), (starts[-1] + int(state.stop)) // 2
        return [*parts, last._replace(stop=middle), last._replace(start=max(middle, last.start), stop=int(state.stop))]

    def solve_cells(self, cells: Cells, most: int, control: Control) -> tuple[Block, Array]:
        positions, code = self._positions(), self.code
        if self.problem.k > len(positions):
            return Block.of(), np.zeros(len(cells.rows) + 1, np.int64)
        needs = self._needs()
        needs.support, needs.area = max(needs.support, control.floor.support), control.floor.area
        union, blocks, counts = new_union(self._members, self.problem.k), [], []
        with self._workspaces.borrow() as (output, pace):
            for rows, parities in zip(*cells, strict=True):
                system, state = echelon_of(rows, parities, code), _state(stop=most)
                while system and state.depth >= 0 and state.found < most and not control.stopped:
                    with pace:
                        explore_cell(self._members, positions, system, union, needs, state, output, pace.budget)
                    blocks.append(drain(output))
                counts.append(state.found)
        return Block.join(blocks), offsets_of(counts)


def _new_workspace(k: int, classes: int) -> tuple[Output, Pace]:
    return new_output(k, classes), Pace(_FIRST_BUDGET, _LARGEST_BUDGET)


def _state(**values: int) -> Any:
    fields = ("root", "depth", "position", "stop", "counts_only", "found", "unspent")
    return registers(**dict.fromkeys(fields, 0) | values)
