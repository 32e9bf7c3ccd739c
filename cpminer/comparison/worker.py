"""The process of one run. It reads an order from standard input, and answers on standard output."""

import gc
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from cpminer.backends.compiling import by_default, has_interpreted
from cpminer.comparison.memory import forget_high_water, high_water
from cpminer.comparison.messages import Order, Outcome, Signal
from cpminer.comparison.rows import INTERPRETED
from cpminer.comparison.settings import Settings
from cpminer.comparison.stopwatch import Stopwatch
from cpminer.comparison.warming import FirstStep, report_compiling, reporting_imports
from cpminer.errors import MiningError
from cpminer.model.task import Task
from cpminer.solving.processes import Parent
from cpminer.solving.run import Run
from cpminer.solving.schedule import wind_down

_REHEARSAL_SECONDS = 0.1
_SECONDS_TO_WIND_DOWN = 1.0


class _PausingRun(Run):
    """A run whose time does not count while its stopwatch is paused."""

    def __init__(self, order: Order, watch: Stopwatch, progress: Callable[[int], None] | None = None) -> None:
        super().__init__(order.task, order.backend, None, order.settings.jobs, progress or False)
        self._watch, self._limit = watch, order.settings.timeout

    @property
    def is_stopped(self) -> bool:
        if self._limit is not None and self._watch.seconds >= self._limit:
            self.stopped_by = "timeout"
        return super().is_stopped


class _Worker:
    def __init__(self, parent: Parent) -> None:
        self._parent = parent
        self._watch = Stopwatch()

    def send(self, message: Signal | int | Outcome) -> None:
        if message is Signal.PAUSED:
            self._watch.pause()
        elif message is Signal.RESUMED:
            self._watch.resume()
        self._parent.send(message)

    def outcome(self, payload: bytes) -> Outcome:
        try:
            with reporting_imports(self.send):
                self._warm_up(Order.unpacked(payload))
            gc.collect()
            return self._timed(Order.unpacked(payload))  # a copy, on which the warm-up has cached nothing
        except MemoryError:
            return Outcome("memory", error="out of memory")
        except MiningError as error:
            return Outcome("error", error=str(error))
        except Exception as error:
            return Outcome("crash", error=f"{type(error).__name__}: {error}")

    def _warm_up(self, order: Order) -> None:
        run = Run(order.task, order.backend, jobs=1, progress=False)
        if run.backend.name != "native":
            # A solver needs only importing, and the real task might ground for ever.
            dataset: Any = type(order.task.data)
            toy = order._replace(task=Task(dataset([["a"], ["b"]])), settings=Settings())
            for backend in {run.name, order.backend} - {"auto"}:  # a sampler may pick another variant
                with suppress(MiningError):
                    self._rehearse(toy._replace(backend=backend))
            return
        # Which kernels are needed depends on the task.
        report_compiling(self.send)
        list(run.execute(FirstStep(run.plan(run.problem))))
        self.send(Signal.WARMING)
        self._rehearse(order)

    def _rehearse(self, order: Order) -> None:
        settings = replace(order.settings, timeout=_REHEARSAL_SECONDS, jobs=1)
        self._watch.reset()
        with _PausingRun(order._replace(settings=settings), self._watch) as run:
            order.work(run, settings, order.method)
        while not wind_down(_SECONDS_TO_WIND_DOWN):  # or its threads would compete with the timed ones
            pass

    def _timed(self, order: Order) -> Outcome:
        forget_high_water()
        self.send(Signal.STARTED)
        self._watch.reset()
        with _PausingRun(order, self._watch, self.send) as run:
            found = order.work(run, order.settings, order.method)
            statistics = run.statistics
            _ = run.is_stopped  # an answer that came after the timeout is late all the same
        name = run.name + INTERPRETED * has_interpreted()
        return Outcome(run.stopped_by or "done", found, name, statistics, high_water())


def main() -> None:
    """Carry out one order."""
    parent = Parent()
    with by_default(always_compile=True):  # the time of interpreted kernels says little
        outcome = _Worker(parent).outcome(parent.receive())
    sys.stdout.flush()
    parent.send(outcome)
    parent.receive()  # the parent ends this process, together with any that it has started
