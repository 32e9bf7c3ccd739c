"""Shares the parts of a job among workers, and hands their results to one consumer."""

import atexit
import heapq
import itertools
import threading
import time
import weakref
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import closing
from typing import Any

from cpminer.backends.compiling import is_interpreting
from cpminer.backends.interface import Control, Part, Rest
from cpminer.errors import BackendError
from cpminer.model.measures import Floor
from cpminer.solving.background import POLL_SECONDS, have_ended, in_background
from cpminer.solving.jobs import Job, Key, keyed, weight_in_memory

_SECONDS_TO_WIND_DOWN = 5.0
_SECONDS_ALONE = 0.025  # sharing a shorter search costs more than it gains
_live: "weakref.WeakSet[Schedule]" = weakref.WeakSet()


class WorkersLost(BackendError):
    """No worker can be reached any more. What they had returned is still right."""


class Schedule:
    """Workers `take` the earliest parts, `post` results and `finish`; the consumer calls `collect`.

    Workers are daemon threads that nobody waits for: the consumer can leave at once, even while one of
    them is inside a solver or the compiler.
    """

    def __init__(self, job: Job, parts: Iterable[Part], ordered: bool, capacity: int) -> None:
        self.job = job
        self.statistics: Counter[str] = Counter()
        self.stopped = threading.Event()
        self._ordered = ordered
        self._capacity = capacity
        self._floor = Floor()
        self._changed = threading.Condition()
        self._pending: list[tuple[Key, Part]] = [((index,), part) for index, part in enumerate(parts)]
        self._running: dict[Key, Control] = {}
        self._results: list[tuple[Key, int, Any]] = []
        self._arrival = itertools.count()
        self._bytes = 0
        self._shares_from = time.monotonic() + _SECONDS_ALONE
        self._error: BaseException | None = None
        _live.add(self)

    def start(self, work: Callable[[], None]) -> None:
        """Run a worker in a thread of its own. What it raises is raised to the consumer."""

        def guarded() -> None:
            try:
                work()
            except BaseException as error:
                with self._changed:
                    self._error = self._error or error
                    self._changed.notify_all()

        in_background(guarded)

    def work_here(self) -> None:
        """The worker that runs parts in its own thread."""
        while taken := self.take():
            [(key, part)], control = taken
            rest: list[tuple[Key, Part]] = []
            with closing(self.job.run(part, control)) as results:
                for result in results:
                    if control.stopped:
                        break
                    if isinstance(result, Rest):
                        rest = keyed(key, result)
                    elif result is not None:
                        self.post([(key, result)])
                        self._wait_for_room(key)
            self.finish(key, rest)

    def take(self, share: float = 0) -> tuple[list[tuple[Key, Part]], Control] | None:
        """The earliest part, or that share of those pending; None when the job is over."""
        with self._changed:
            while not self.stopped.is_set() and (self._pending or self._running):
                if self._pending and self._has_room(self._pending[0][0]):
                    parts = [heapq.heappop(self._pending) for _ in range(max(1, int(len(self._pending) * share)))]
                    control = self._running[parts[0][0]] = Control(floor=self._floor)
                    return parts, control
                delay = POLL_SECONDS if is_interpreting() else max(0, self._shares_from - time.monotonic())
                if not (self._pending or delay):
                    for control in self._running.values():
                        control.sharing = True
                self._changed.wait(delay or None)
        return None

    def post(self, results: Iterable[tuple[Key, Any]]) -> None:
        """Hand results to the consumer."""
        with self._changed:
            for key, result in results:
                heapq.heappush(self._results, (key, next(self._arrival), result))
                self._bytes += weight_in_memory(result)
            self._changed.notify_all()

    def finish(self, key: Key, rest: Iterable[tuple[Key, Part]], effort: Counter[str] | None = None) -> None:
        """Close what `take` gave, by its first key, and return the work that is left of it."""
        with self._changed:
            self.statistics.update(self._running.pop(key).statistics)
            self.statistics.update(effort)
            for entry in rest:
                heapq.heappush(self._pending, entry)
            self._changed.notify_all()

    @property
    def backlog(self) -> int:
        """The number of parts that wait for a worker."""
        return len(self._pending)

    @property
    def is_over(self) -> bool:
        """Whether every result has been collected. A part whose worker failed stays running."""
        with self._changed:
            return not (self._pending or self._running or self._results)

    def collect(self, seconds: float) -> tuple[Key, Any] | None:
        """The next result, if one is due within this time."""
        with self._changed:
            self._changed.wait_for(lambda: self._error or self._is_due() or self.is_over, seconds)
            if self._error:
                raise self._error
            if not self._is_due():
                return None
            key, _, result = heapq.heappop(self._results)
            was_full = self._bytes >= self._capacity
            self._bytes -= weight_in_memory(result)
            if was_full:
                self._changed.notify_all()
            return key, result

    def raise_floor(self, floor: Floor) -> None:
        """Tell every search, running or still to start."""
        with self._changed:
            self._floor = floor
            for control in self._running.values():
                control.floor &= floor

    def stop(self) -> list[tuple[Key, Any]]:
        """End the job, and return the results that were never collected."""
        with self._changed:
            if not self.stopped.is_set():
                for control in self._running.values():
                    control.stopped = True
                    self.statistics.update(dict(control.statistics))
            self.stopped.set()
            self._changed.notify_all()
            left, self._results = self._results, []
        return [(key, result) for key, _, result in sorted(left)]

    def _wait_for_room(self, key: Key) -> None:
        with self._changed:
            self._changed.wait_for(lambda: self.stopped.is_set() or self._has_room(key))

    def _earliest(self) -> Key | None:
        return min([*self._running, *(key for key, _ in self._pending[:1])], default=None)

    def _is_due(self) -> bool:
        if not self._results or not self._ordered:
            return bool(self._results)
        earliest = self._earliest()
        return earliest is None or self._results[0][0] <= earliest

    def _has_room(self, key: Key) -> bool:
        """A full buffer holds up everyone but the worker whose results the consumer is waiting for."""
        return self._bytes < self._capacity or (key == self._earliest() and not self._is_due())


def wind_down(seconds: float = _SECONDS_TO_WIND_DOWN) -> bool:
    """Stop every worker, and say whether all have ended. One that is inside C code can crash the exit."""
    for schedule in list(_live):
        schedule.stop()
    return have_ended(seconds)


atexit.register(wind_down)
