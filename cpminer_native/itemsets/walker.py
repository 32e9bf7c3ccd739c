"""Steers the compiled search from Python, one slice of work at a time."""

import numpy as np

from cpminer.model.block import Block
from cpminer.model.measures import Floor
from cpminer.model.problem import Problem
from cpminer_native.itemsets import eclat
from cpminer_native.itemsets.closure import least_rival
from cpminer_native.itemsets.eclat_xor import Batch
from cpminer_native.itemsets.families import PATTERNS, SILENT, count_members, new_sorter
from cpminer_native.itemsets.merging import new_merger
from cpminer_native.itemsets.parts import Stretch, split
from cpminer_native.itemsets.settings import Settings
from cpminer_native.itemsets.tree import Root, enlarged, new_tree, with_room
from cpminer_native.itemsets.weighted import new_ledger
from cpminer_native.state.output import drain, new_output


class Walker:
    """All that one running search writes to. It can be used for one part after another."""

    def __init__(self, problem: Problem, root: Root, settings: Settings) -> None:
        longest = int(np.diff(problem.data.offsets).max(initial=0))
        self.problem = problem
        self.root = root
        self.settings = settings
        self.tree = new_tree(root, longest)
        self.batch: Batch | None = None
        sizes = len(self.tree.lists.tokens), len(root.entries), root.rows, root.lists_room
        self._ledger = new_ledger(*sizes) if root.is_weighted else None
        self._merger = None if root.is_weighted else new_merger(root.rows)
        self._sorter = new_sorter(longest)
        self._output = new_output(longest, int(settings.limits.classes), sums_utilities=problem.sums_utilities)

    def set_floor(self, floor: Floor) -> None:
        """Prune by this floor from now on."""
        cursor, limits = self.tree.cursor, self.settings.limits
        self._demand(max(limits.min_support, floor.support), self.problem.least_utility(floor))
        cursor.min_size, cursor.area = max(limits.min_size, floor.size), floor.area
        cursor.label, cursor.positives, cursor.negatives = floor.label, floor.positives, floor.negatives

    def _demand(self, support: int, utility: int) -> None:
        cursor = self.tree.cursor
        cursor.need, cursor.min_utility = support, utility
        cursor.rival_need = least_rival(self.settings.limits, int(support))

    def seek(self, stretch: Stretch | None) -> None:
        """Go down to the start of the stretch without reporting, and cut off the branches beyond its end.

        That may lower the floor, so set it again afterwards.
        """
        cursor, frames = self.tree.cursor, self.tree.frames
        frames[0] = self.root.frame[0]
        cursor.depth = 0
        if stretch is None:
            return
        nexts, ends = frames["next"], frames["end"]
        for depth, branch in enumerate(stretch.path):
            nexts[depth] = branch
            if stretch.demands:
                self._demand(*stretch.demands[depth])
            if branch < ends[depth] and frames["support"][depth] >= cursor.need:
                self.advance(SILENT, 1)
            if cursor.depth == depth:  # the floor has ruled the branch out
                break
        else:
            nexts[cursor.depth] = stretch.start
        ends[: stretch.level] = 0
        ends[stretch.level] = min(ends[stretch.level], stretch.end)

    def advance(self, form: int, budget: int) -> bool:
        """Do about this much work, and return whether there may be more. The cursor has the nodes that it took."""
        cursor = self.tree.cursor
        cursor.form, cursor.work, cursor.nodes, cursor.counted = form, 0, 0, 0
        while True:
            outcome = eclat.advance(
                self.tree,
                self.settings,
                self.root,
                self._merger,
                self._ledger,
                self._sorter,
                self._output,
                self.batch,
                budget,
            )
            if outcome != eclat.CRAMPED:
                return outcome == eclat.PAUSED
            self.tree = with_room(self.tree, self.root)
            if self._ledger is not None:
                used, length = self.tree.frames["lists_top"][cursor.depth], len(self.tree.lists.tokens)
                self._ledger = self._ledger._replace(gains=enlarged(self._ledger.gains, used, length))
            if self.batch is not None:
                is_open = enlarged(self.batch.is_open, len(self.batch.is_open), len(self.tree.entries))
                self.batch = self.batch._replace(is_open=is_open)

    def take_block(self) -> Block:
        """The patterns or families that the latest slice found."""
        return drain(self._output, families=self.tree.cursor.form != PATTERNS)

    def take_count(self) -> int:
        """The number of solutions that the latest slice counted."""
        limits = self.settings.limits
        large = count_members(self.take_block(), int(limits.min_size), int(limits.max_size))
        return int(self.tree.cursor.counted) + large

    def rest(self) -> list[Stretch]:
        """What is left to do."""
        return split(self.tree.frames[: self.tree.cursor.depth + 1])
