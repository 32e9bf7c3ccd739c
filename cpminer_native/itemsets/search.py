"""The itemset engine behind the interface of a back end."""

from collections.abc import Generator, Iterator
from functools import partial

import numpy as np

from cpminer.backends.interface import Control, Form, Found, Part, Rest, Search
from cpminer.model.arrays import Array, offsets_of
from cpminer.model.block import Block
from cpminer.model.code import Cells
from cpminer.model.problem import Problem
from cpminer_native.itemsets import families
from cpminer_native.itemsets.eclat_xor import new_batch
from cpminer_native.itemsets.root import root_of
from cpminer_native.itemsets.settings import settings_of, without_families
from cpminer_native.itemsets.walker import Walker
from cpminer_native.pacing import Pace
from cpminer_native.pool import Pool

_FORMS = {Form.PATTERNS: families.PATTERNS, Form.FAMILIES: families.FAMILIES, Form.COUNT: families.COUNT}

_FIRST_BUDGET = 1 << 12
_LARGEST_BUDGET = 1 << 22

_MOST_CELLS = 1024
_MOST_COLUMNS = 1 << 21


class ItemsetSearch(Search):
    """Eclat for parts and EclatXOR for cells, over one root that all threads share."""

    def __init__(self, problem: Problem, classes: int) -> None:
        super().__init__(problem)
        self._settings = settings_of(problem, classes)
        self._walkers = Pool(partial(Walker, problem, root_of(problem, self._settings), self._settings))

    def solve(self, part: Part, control: Control) -> Generator[Found, None, None]:
        with self._walkers.borrow() as walker:
            walker.settings, walker.batch = self._settings, None
            walker.set_floor(control.floor)
            walker.seek(part)
            pace, unfinished, rest = Pace(_FIRST_BUDGET, _LARGEST_BUDGET), True, []
            while unfinished and not control.stopped:
                form = control.form
                walker.set_floor(control.floor)
                with pace:
                    unfinished = walker.advance(_FORMS[form], pace.budget)
                control.statistics["nodes"] += int(walker.tree.cursor.nodes)
                yield walker.take_count() if form is Form.COUNT else walker.take_block()
                if unfinished and control.sharing:
                    rest = walker.rest()
                    break
        if rest:
            yield Rest(rest)

    def solve_cells(self, cells: Cells, most: int, control: Control) -> tuple[Block, Array]:
        step = max(1, min(_MOST_CELLS, _MOST_COLUMNS // (self.problem.code.bits + 1)))
        blocks, owners = [], [np.zeros(0, np.int64)]
        for start in range(0, len(cells.rows), step):
            batch = Cells(cells.rows[start : start + step], cells.parities[start : start + step])
            for block, found_in in self._solve_batch(batch, most, control):
                blocks.append(block)
                owners.append(start + found_in)
        owner = np.concatenate(owners)
        by_cell = Block.join(blocks).take(np.argsort(owner, kind="stable"))
        return by_cell, offsets_of(np.bincount(owner, minlength=len(cells.rows)))

    def _solve_batch(self, cells: Cells, most: int, control: Control) -> Iterator[tuple[Block, Array]]:
        """Blocks of solutions, with the cell of each row."""
        with self._walkers.borrow() as walker:
            walker.settings = without_families(self._settings)
            walker.set_floor(control.floor)
            walker.seek(None)
            symbols = len(self.problem.data.vocabulary)
            walker.batch = batch = new_batch(cells, self.problem.code, most, walker.tree, symbols)
            pace, unfinished = Pace(_LARGEST_BUDGET, _LARGEST_BUDGET), True
            while unfinished and not control.stopped:
                with pace:
                    unfinished = walker.advance(families.PATTERNS, pace.budget)
                control.statistics["nodes"] += int(walker.tree.cursor.nodes)
                hits, batch.fill.hits = int(batch.fill.hits), 0
                yield walker.take_block().take(batch.hit_rows[:hits]), batch.hit_cells[:hits]
