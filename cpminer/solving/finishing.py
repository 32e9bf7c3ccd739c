"""The work after a search, such as sorting and writing, under the same timeout, Ctrl-C and progress line."""

import threading
import time
import warnings
from collections.abc import Callable, Generator, Sized
from concurrent.futures import wait
from contextlib import closing, suppress
from functools import partial
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from cpminer.errors import LimitError, MiningWarning
from cpminer.model.arrays import Array, stable_order
from cpminer.model.block import Block
from cpminer.solving import progress
from cpminer.solving.background import POLL_SECONDS, in_background
from cpminer.solving.run import Run

T = TypeVar("T")
Rows = TypeVar("Rows", bound=Sized)
Check = Callable[[], None]
"""Long work calls it now and then. It raises once the work is abandoned."""

_FIRST_TRY, _GROWTH, _LAST_TRY = 16, 4, 1 << 18  # patterns, when there may be no time for all
_FIRST_PIECE, _LARGEST_PIECE, _LARGEST_ON_A_TERMINAL = 64, 1 << 18, 256  # rows
_SECONDS_PER_PIECE = 0.1
_SECONDS_PER_CHUNK = 0.5


class Abandoned(Exception):
    """Ends work whose result nobody waits for."""


class Phase(NamedTuple, Generic[T]):
    """Work on all the patterns at once."""

    activity: str
    work: Callable[[Block, Check], T]
    priority: Callable[[Block], Array]  # whole numbers, the lowest for the patterns that matter most
    preferred: str  # a name for those


def in_time(phase: Phase[T], blocks: list[Block], run: Run) -> T:
    """The work on all the blocks or, after a timeout or Ctrl-C, on as many patterns as a moment allows."""
    found = sum(map(len, blocks))
    activity = f"{phase.activity} {found:,} patterns"
    if not run.is_overdue:
        with suppress(Abandoned):
            return attend(run, activity, lambda check: phase.work(Block.join(blocks), check))
    first = _foremost(blocks, phase.priority, _LAST_TRY)
    result, done, is_over = phase.work(Block.of(), lambda: None), 0, run.overtime()
    with suppress(Abandoned, LimitError):
        while done < len(first):
            some = first.take(slice(max(_FIRST_TRY, done * _GROWTH)))
            result, done = attend(run, activity, partial(phase.work, some), is_over), len(some)
    if done < found:
        run.cut_off()
        progress.clear()
        share = f"the {done:,} {phase.preferred} of the {found:,} patterns found"
        warnings.warn(f"time was left for {phase.activity} only {share}", MiningWarning, stacklevel=4)
    return result


def attend(run: Run, activity: str, work: Callable[[Check], T], is_over: Callable[[], bool] | None = None) -> T:
    """Do the work, or raise `Abandoned` after a stop. NumPy's calls cannot be ended, so they are left behind."""
    is_over = is_over or run.overtime()
    is_abandoned = threading.Event()

    def check() -> None:
        if is_abandoned.is_set():
            raise Abandoned

    result = in_background(partial(work, check))
    run.progress.activity = activity
    try:
        while not wait([result], POLL_SECONDS).done:
            if is_over():
                raise Abandoned
    finally:
        is_abandoned.set()
        run.progress.activity = None
    return result.result()


def _foremost(blocks: list[Block], priority: Callable[[Block], Array], most: int) -> Block:
    """So many of the patterns, by priority. Two quick passes find them, with no sort of the others."""
    lowest, last = np.zeros(0, np.int64), np.iinfo(np.int64).max
    for keys in map(priority, blocks):
        if len(lowest := np.append(lowest, keys[keys < last])) > 2 * most:
            lowest = np.partition(lowest, most - 1)[:most]
            last = lowest[-1]
    lowest = np.sort(lowest)[:most]
    last = lowest[-1] if len(lowest) else 0
    room_for_ties, chosen = np.count_nonzero(lowest == last), []
    for block in blocks:
        keys = priority(block)
        ties = np.flatnonzero(keys == last)[:room_for_ties]
        room_for_ties -= len(ties)
        chosen.append(block.take(np.append(np.flatnonzero(keys < last), ties)))
    joined = Block.join(chosen)
    return joined.take(stable_order(priority(joined)))


def paced(
    batches: Generator[Rows, None, None], take: Callable[[Rows, slice], Rows], run: Run, to_terminal: bool
) -> Generator[Rows, None, None]:
    """The same rows for a writer, in pieces that each take it a moment. After a timeout or Ctrl-C it gets a few."""
    size, largest = _FIRST_PIECE, _LARGEST_ON_A_TERMINAL if to_terminal else _LARGEST_PIECE
    is_over, written = run.overtime(), 0
    with closing(batches):
        for batch in batches:
            start = 0
            while start < len(batch):
                if written and (is_over() or (to_terminal and run.stopped_by == "interrupt")):
                    return
                piece = batch if len(batch) <= size and not start else take(batch, slice(start, start + size))
                if to_terminal:
                    progress.clear()
                started = time.monotonic()
                yield piece
                start, written = start + len(piece), written + len(piece)
                if (seconds := time.monotonic() - started) > _SECONDS_PER_PIECE:
                    size = max(1, size // 2)
                elif len(piece) == size and seconds < _SECONDS_PER_PIECE / 4:
                    size = min(2 * size, largest)
                if not run.is_searching:
                    run.progress.activity = f"{written:,} of {written - start + len(batch):,} written"
            run.progress.activity = None


def chunks(blocks: Generator[Block, None, None], rows: int) -> Generator[Block, None, None]:
    """The blocks, joined until each has so many rows or has been waited for a while."""
    waiting: list[Block] = []
    count, due = 0, time.monotonic() + _SECONDS_PER_CHUNK
    with closing(blocks):
        for block in blocks:
            waiting.append(block)
            if (count := count + len(block)) >= rows or time.monotonic() > due:
                yield Block.join(waiting)
                waiting, count, due = [], 0, time.monotonic() + _SECONDS_PER_CHUNK
    if waiting:
        yield Block.join(waiting)
