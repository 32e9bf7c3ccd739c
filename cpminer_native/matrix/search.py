"""Drives the compiled search from Python: slices of work, parts, users' propagators and cells."""

from collections.abc import Generator
from functools import partial
from typing import NamedTuple

import numpy as np

from cpminer.backends.interface import Control, Form, Found, Part, Rest, Search
from cpminer.model.arrays import Array, offsets_of
from cpminer.model.block import Block
from cpminer.model.code import Cells
from cpminer.model.conditions import CustomPropagator
from cpminer.model.counts import weigh
from cpminer.model.measures import Floor
from cpminer.model.problem import Problem
from cpminer_native.compiler import registers
from cpminer_native.matrix.dmcp import Branch, explore
from cpminer_native.matrix.domain import EVERY_BOUND, FAILED, ITEMS_UPPER, Domain
from cpminer_native.matrix.model import Model
from cpminer_native.matrix.propagators.gauss import NO_PIVOT, System
from cpminer_native.node import consult
from cpminer_native.pacing import Pace
from cpminer_native.pool import Pool
from cpminer_native.state.bits import pack, unpack
from cpminer_native.state.output import drain, new_output

_NO_LIMIT = -1
_FIRST_BUDGET = 64
_LARGEST_BUDGET = 1 << 16


class Snapshot(NamedTuple):
    """A part: a domain, and the bounds whose change has not been propagated yet."""

    domain: Domain
    changed: int
    consulted: int = 0
    rejected: int = 0


class Walker:
    """One thread's search."""

    def __init__(self, model: Model, hashing: bool) -> None:
        self.model = model
        self.network = model.network(hashing)
        self.system = System(np.zeros((0, len(model.root.store)), np.uint64), np.zeros(0, int), np.zeros(0, int))
        longest = int(np.diff(model.problem.data.offsets).max(initial=0))
        self.output = new_output(longest, model.classes, sums_utilities=model.problem.sums_utilities)
        levels = longest + 2
        stack = Domain(*(np.zeros((levels, len(bound)), np.uint64) for bound in model.root))
        self.state = registers(
            graph=model.graph,
            class_row=model.class_row,
            consults=bool(model.problem.all(CustomPropagator)),
            **dict.fromkeys(("counts_only", "room", "level", "changed", "waits", "nodes", "failures", "found"), 0),
        )
        decisions, consulted, rejected = np.zeros((3, levels), np.int64)
        self.branch = Branch(stack, decisions, consulted, rejected, model.symbols, self.state)
        self._pace = Pace(_FIRST_BUDGET, _LARGEST_BUDGET)

    def start(self, part: Snapshot | None, counts_only: bool = False, room: int = _NO_LIMIT) -> None:
        part = part or Snapshot(self.model.root, EVERY_BOUND)
        for stacked, bound in zip(self.branch.stack, part.domain, strict=True):
            stacked[0] = bound
        self.branch.consulted[0], self.branch.rejected[0] = part.consulted, part.rejected
        state = self.state
        state.level, state.changed, state.counts_only, state.room, state.found = 0, part.changed, counts_only, room, 0
        self.output.fill.rows = self.output.fill.tokens = 0

    @property
    def is_done(self) -> bool:
        return self.state.level < 0 or self.state.found == self.state.room

    def advance(self, floor: Floor, control: Control, budget: int | None = None) -> None:
        """Do one slice of the search."""
        needs, state = self.network.floor, self.state
        needs.support = max(floor.support, self.model.problem.min_support)
        needs.class_row, needs.negatives = self.model.class_row + floor.label, floor.negatives
        needs.positives = floor.positives if self.model.classes else 0
        needs.utility = self.model.problem.least_utility(floor)
        with self._pace:
            explore(self.network, self.system, self.branch, self.output, budget or self._pace.budget)
        if state.waits:
            self._consult()
        control.statistics.update(nodes=int(state.nodes), failures=int(state.failures))
        state.nodes = state.failures = 0

    def _consult(self) -> None:
        level, symbols, problem = int(self.state.level), self.model.symbols, self.model.problem
        lower, upper = (unpack(bound[level], len(symbols)) for bound in self.branch.stack[:2])
        tokens = tuple(sorted(symbols[lower].tolist()))
        candidates = sorted(symbols[upper & ~lower].tolist())
        is_reported, kept = consult(
            problem, tokens, weigh(problem.data.counts, problem.matcher.cover(tokens)), candidates
        )
        lower[self.model.item_of[kept]] = True
        self.branch.stack.items_upper[level] = pack(lower)
        self.branch.consulted[level], self.branch.rejected[level] = len(tokens), not is_reported
        self.state.changed, self.state.waits = ITEMS_UPPER if is_reported or kept else FAILED, False

    def rest(self) -> Rest:
        """The current node, and then for each level below it the branch without the item that it took in."""
        branch, parts = self.branch, []
        for level in range(self.state.level, -1, -1):
            domain, changed = Domain(*(bound[level].copy() for bound in branch.stack)), int(self.state.changed)
            if level < self.state.level:
                word, place = divmod(int(branch.decisions[level]), 64)
                domain.items_upper[word] &= ~np.uint64(1 << place)
                changed = ITEMS_UPPER
            parts.append(Snapshot(domain, changed, int(branch.consulted[level]), int(branch.rejected[level])))
        return Rest(parts)


class MatrixSearch(Search):
    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._model = Model(problem)
        self._walkers = Pool(partial(Walker, self._model, hashing=False))
        self._cell_walkers = Pool(partial(Walker, self._model, hashing=True))

    def solve(self, part: Part, control: Control) -> Generator[Found, None, None]:
        rest = None
        with self._walkers.borrow() as walker:
            walker.start(part, counts_only=control.form is Form.COUNT)
            while not walker.is_done and rest is None:
                walker.advance(control.floor, control)
                found, walker.state.found = int(walker.state.found), 0
                yield found if control.form is Form.COUNT else drain(walker.output)
                if control.sharing and walker.state.level > 0:
                    rest = walker.rest()
        if rest is not None:
            yield rest

    def solve_cells(self, cells: Cells, most: int, control: Control) -> tuple[Block, Array]:
        rows = np.zeros((*cells.parities.shape, len(self._model.symbols)), bool)
        rows[..., self._model.item_of[self.problem.code.tokens]] = cells.rows
        blocks, counts = [], []
        with self._cell_walkers.borrow() as walker:
            for words, parities in zip(pack(rows), cells.parities.astype(np.int64), strict=True):
                walker.system = System(words, parities, np.full(len(parities), NO_PIVOT))
                walker.start(None, room=most)
                while not (walker.is_done or control.stopped):
                    walker.advance(control.floor, control)
                    blocks.append(drain(walker.output))
                counts.append(walker.state.found)
        return Block.join(blocks), offsets_of(counts)
