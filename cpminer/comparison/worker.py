"""The process of one run. It reads an order from standard input, and answers on standard output."""

import ctypes
import gc
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, NoReturn

from cpminer.comparison.memory import forget_high_water, high_water
from cpminer.comparison.messages import Order, Outcome, Signal
from cpminer.comparison.settings import Settings
from cpminer.comparison.stopwatch import Stopwatch
from cpminer.comparison.warming import FirstStep, report_compiling, reporting_imports
from cpminer.errors import MiningError
from cpminer.model.task import Task
from cpminer.solving.run import Run
from cpminer.solving.schedule import wind_down

_REHEARSAL_SECONDS = 0.1
_SECONDS_TO_WIND_DOWN = 1.0
_PR_SET_PDEATHSIG = 1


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
    def __init__(self) -> None:
        self._channel = os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)  # what solvers and users' functions print must not pass for an answer
        self._sending = threading.Lock()
        self._watch = Stopwatch()

    def send(self, message: Signal | int | Outcome) -> None:
        if message is Signal.PAUSED:
            self._watch.pause()
        elif message is Signal.RESUMED:
            self._watch.resume()
        with self._sending:
            pickle.dump(message, self._channel)
            self._channel.flush()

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
        return Outcome(run.stopped_by or "done", found, run.name, statistics, high_water())


def _end_with_parent() -> None:
    """A parent that is killed cannot stop its run, but it does close the pipe."""

    def wait() -> None:
        os.read(0, 1)
        os._exit(1)

    threading.Thread(target=wait, daemon=True).start()
    if sys.platform == "linux":  # that thread never wakes while a solver holds the GIL
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))


def main() -> NoReturn:
    """Carry out one order."""
    try:
        worker, payload = _Worker(), pickle.load(sys.stdin.buffer)
    except (EOFError, pickle.UnpicklingError):  # the parent has gone already
        os._exit(1)
    _end_with_parent()
    outcome = worker.outcome(payload)
    sys.stdout.flush()
    worker.send(outcome)
    threading.Event().wait()  # the parent ends this process, together with any that it has started
    os._exit(0)
