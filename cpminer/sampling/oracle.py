"""The bounded oracle of WeightGen: lists the solutions in XOR cells, unless they weigh too much."""

import math
from typing import NamedTuple

import numpy as np

from cpminer.backends.interface import Control
from cpminer.model.arrays import Array, rows_of
from cpminer.model.block import Block
from cpminer.model.code import Cells
from cpminer.sampling.weights import Weight
from cpminer.solving.plan import Plan

_MOST_FIRST_ROOM = 1 << 16  # counts and utilities can put the guess off by billions


class Abandoned(Exception):
    """The run has stopped, so an answer of the back end's may be cut short."""


class Contents(NamedTuple):
    """Solutions, and for each its weight and its cell. Those of a cell that is too heavy may be missing."""

    block: Block
    weights: Array
    cells: Array
    totals: Array  # the weight of each cell, or inf if it is over the bound


class Oracle:
    """Solves cells through a plan. It remembers the extreme weights that it has seen.

    Which solutions stand for a cell that is too heavy depends on what the solver has learnt, and so on the
    worker. Those may show a tilt to be wrong, but only `lightest`, which leaves them out, may steer the draws.
    """

    def __init__(self, plan: Plan, weight: Weight, control: Control, rows_per_weight: float) -> None:
        self.least, self.most = math.inf, 0.0
        self.lightest = math.inf
        self.rows_per_weight = rows_per_weight  # a guess at how many of the back end's solutions make weight 1
        self._plan = plan
        self._weight = weight
        self._control = control

    def solve(self, cells: Cells, bound: float) -> Contents:
        """The contents of the cells.

        A back end stops at a number of solutions and knows nothing of weights or filters, so a cell that
        it cut short while still light is solved again with twice the room.
        """
        totals = np.zeros(len(cells.rows))
        found: list[tuple[Block, Array, Array]] = []
        undecided = np.arange(len(totals))
        room = min(math.ceil(bound * self.rows_per_weight) + 1, _MOST_FIRST_ROOM)
        while len(undecided):
            raw, offsets = self._plan.solve_cells(Cells(*(part[undecided] for part in cells)), room, self._control)
            block, homes = self._sifted(raw, rows_of(offsets))
            weights = self._weighed(block)
            weighed = np.bincount(homes, weights, len(undecided))
            totals[undecided] = np.where(weighed > bound, math.inf, weighed)
            is_whole = (np.diff(offsets) < room) & (weighed <= bound)
            found.append((block.take(is_whole[homes]), weights[is_whole[homes]], undecided[homes[is_whole[homes]]]))
            undecided = undecided[~is_whole & (weighed <= bound)]
            room *= 2
            if weighed.sum() > 0:
                self.rows_per_weight = (self.rows_per_weight + 1.3 * len(raw) / weighed.sum()) / 2
        blocks, all_weights, all_homes = zip(*found, strict=True)
        self.lightest = min(self.lightest, *(weights.min(initial=math.inf) for weights in all_weights))
        return Contents(Block.join(blocks), np.concatenate(all_weights), np.concatenate(all_homes), totals)

    def _sifted(self, raw: Block, homes: Array) -> tuple[Block, Array]:
        pieces = []
        for piece in self._plan.sift(raw):
            if self._control.stopped:
                raise Abandoned
            pieces.append(piece)
        return Block.join(block for block, _ in pieces), np.concatenate([homes[rows] for _, rows in pieces])

    def _weighed(self, block: Block) -> Array:
        weights = self._weight.values(block, self._plan.problem.matcher)
        self.least = min(self.least, weights.min(initial=math.inf))
        self.most = max(self.most, weights.max(initial=0))
        self._weight.check_tilt(self.least, self.most)
        return weights
