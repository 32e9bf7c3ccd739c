"""Makes one run in a process of its own, and kills it when it is over its time or its memory."""

import math
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, Any

from cpminer.comparison.memory import SECONDS_BETWEEN_LOOKS, Gauge, high_water
from cpminer.comparison.messages import Order, Outcome, Signal
from cpminer.comparison.stopwatch import Stopwatch
from cpminer.solving.progress import Progress, ProgressOption

_GRACE_SECONDS = {Signal.WARMING: 3.0, Signal.STARTED: 0.5}  # a run that stops by itself keeps its statistics
_COMPILER_MB = 2048
# A new interpreter, since a fork would inherit threads and memory, and multiprocessing runs the user's script again.
_ARGUMENTS = ("-P", "-W", "ignore:resource_tracker", "-c", "from cpminer.comparison.worker import main; main()")


def supervise(order: Order, progress: ProgressOption) -> Outcome:
    """How the run ended. However this returns or raises, the run's processes are gone."""
    if order.settings.timeout == 0:
        return Outcome("timeout")
    first = _Attempt(order, progress, _COMPILER_MB)
    outcome = first.outcome()
    # Compiling leaves its memory behind, and has filled the cache for a second try.
    return _Attempt(order, progress, 0).outcome() if first.has_compiled and outcome.status != "interrupt" else outcome


class _Attempt:
    def __init__(self, order: Order, progress: ProgressOption, compiler_mb: float) -> None:
        self._order, self._progress_option, self._compiler_mb = order, progress, compiler_mb
        self._progress = Progress(False)
        self._phase: Signal | None = None
        self._watch = Stopwatch()
        self._peak_mb = 0.0
        self.has_compiled = False

    def outcome(self) -> Outcome:
        with _worker(self._order.packed()) as (process, messages):
            try:
                outcome = self._follow(process, messages)
            except KeyboardInterrupt:
                outcome = Outcome("interrupt")
            finally:
                self._progress.clear()
        self._peak_mb = max(self._peak_mb, outcome.peak_mb or 0)
        if outcome.status == "done" and self._is_over_memory:  # between two looks
            outcome = replace(outcome, status="memory")
        if not outcome.statistics:
            outcome = replace(
                outcome,
                found=outcome.found._replace(patterns=self._progress.found),
                statistics={"seconds": self._watch.seconds if self._phase else 0.0},
            )
        return replace(outcome, peak_mb=self._peak_mb)

    def _follow(self, process: subprocess.Popen[bytes], messages: SimpleQueue[Any]) -> Outcome:
        gauge = Gauge(process.pid)
        while True:
            try:
                message = messages.get(timeout=SECONDS_BETWEEN_LOOKS)
            except Empty:
                message = None if process.poll() is None else EOFError()  # its own workers may hold the pipe open
            if isinstance(message, Outcome):
                self._read(gauge, process.pid, is_last=True)
                return message
            if isinstance(message, Exception):
                return Outcome("crash", error=_cause_of_death(process, message))
            self._hear(message)
            if messages.empty():  # or the limits might be held against a phase that is over
                self._read(gauge, process.pid)
                if self._phase and self._is_over_memory:
                    return Outcome("memory")
                if self._is_over_time:
                    return Outcome("timeout")

    def _hear(self, message: Signal | int | None) -> None:
        match message:
            case Signal.WARMING | Signal.STARTED:
                self._phase, self._peak_mb = message, 0.0
                self._watch.reset()
                self._progress = Progress(self._progress_option if message is Signal.STARTED else False)
            case Signal.PAUSED:
                self._watch.pause()
            case Signal.RESUMED:
                self._watch.resume()
            case Signal.COMPILED:
                self.has_compiled = True
            case int():
                self._progress.found = message
        self._progress.tick()

    def _read(self, gauge: Gauge, pid: int, is_last: bool = False) -> None:
        gauge.peak_mb = self._peak_mb  # which starts again with each phase
        gauge.look(is_last)
        self._peak_mb = max(gauge.peak_mb, high_water(pid))

    @property
    def _is_over_memory(self) -> bool:
        return self._peak_mb > (self._order.settings.max_memory or math.inf) + self.has_compiled * self._compiler_mb

    @property
    def _is_over_time(self) -> bool:
        timeout = self._order.settings.timeout or math.inf
        return self._phase is not None and self._watch.seconds > timeout + _GRACE_SECONDS[self._phase]


@contextmanager
def _worker(payload: bytes) -> Iterator[tuple[subprocess.Popen[bytes], SimpleQueue[Any]]]:
    """A process at work, and what it says. In a session of its own, it does not hear the terminal's Ctrl-C."""
    paths = os.pathsep.join(str(Path(path).absolute()) for path in sys.path)
    messages: SimpleQueue[Any] = SimpleQueue()
    process = subprocess.Popen(
        [sys.executable, *_ARGUMENTS],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": paths},
        start_new_session=True,
    )
    assert process.stdin is not None
    try:
        threading.Thread(target=_listen, args=(process.stdout, messages), daemon=True).start()
        with suppress(BrokenPipeError):  # it has died, as the listener will say
            pickle.dump(payload, process.stdin)
            process.stdin.flush()
        yield process, messages
    finally:
        _kill(process)
        with suppress(OSError):
            process.stdin.close()


def _listen(channel: IO[bytes], messages: SimpleQueue[Any]) -> None:
    with channel:
        try:
            while True:
                messages.put(pickle.load(channel))
        except Exception as error:
            messages.put(error)


def _kill(process: subprocess.Popen[bytes]) -> None:
    # Its workers are only terminated: loky's tracker ignores that, frees their semaphores and then ends.
    if hasattr(os, "killpg"):
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGTERM)
    process.kill()
    process.wait()


def _cause_of_death(process: subprocess.Popen[bytes], error: Exception) -> str:
    try:
        status = process.wait(1)
    except subprocess.TimeoutExpired:
        return f"its answer could not be read: {error!r}"
    return f"killed by signal {-status} ({signal.strsignal(-status)})" if status < 0 else f"exited with status {status}"
