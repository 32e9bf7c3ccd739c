"""Chooses what puts the lines of a file together: NumPy at first, and a kernel once the result has proved large."""

import sys
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait

from cpminer.solving.background import POLL_SECONDS, in_background
from cpminer.writers.strings import Cells, Splice, Text, side_by_side

# In strings spliced so far. Until Numba is loaded, the kernel must also make up for that.
_WORK_FOR_A_KERNEL, _WORK_FOR_A_FIRST_KERNEL = 1_000_000, 20_000_000


class Splicer:
    """A `Splice` for one file. It stops waiting for the compiler once `is_over` says so."""

    def __init__(self, is_over: Callable[[], bool] = lambda: False) -> None:
        self._is_over = is_over
        self._work = 0
        self._kernel: Future[Splice] | None = None

    def __call__(self, columns: Sequence[Cells]) -> Text:
        enough = _WORK_FOR_A_KERNEL if "numba" in sys.modules else _WORK_FOR_A_FIRST_KERNEL
        if self._kernel is None and self._work >= enough:
            self._kernel = in_background(compiled_splice)
            while not wait([self._kernel], POLL_SECONDS).done and not self._is_over():
                pass
        self._work += sum(len(cells.rows) for cells in columns)
        return (self._kernel.result() if self._kernel and self._kernel.done() else side_by_side)(columns)


def compiled_splice() -> Splice:
    """Load or compile the kernel. Interpreted, it would be far slower than NumPy."""
    from cpminer_native.splicing import IS_COMPILED, Column, spliced

    def splice(columns: Sequence[Cells]) -> Text:
        return spliced([Column(table.words, table.offsets, table.sizes, *rest) for table, *rest in columns])

    if not IS_COMPILED:
        return side_by_side
    splice([Cells.repeating("", 1)] * 2)
    return splice
