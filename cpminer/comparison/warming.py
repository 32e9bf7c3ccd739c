"""Keeps importing and compiling out of a timed run."""

import sys
import threading
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager
from types import SimpleNamespace
from typing import Any

from cpminer.backends.interface import Control, Part
from cpminer.comparison.messages import Signal
from cpminer.solving.jobs import Job


class FirstStep(Job):
    """Takes the first step of a search, which loads or compiles its kernel."""

    def run(self, part: Part, control: Control) -> Generator[Any, None, None]:
        with closing(self.plan.search.solve(part, control)) as found:
            next(found, None)
        yield None


@contextmanager
def reporting_imports(report: Callable[[Signal], None]) -> Iterator[None]:
    """Say that the warm-up has begun, and say so again whenever it looks for a module."""
    finder: Any = SimpleNamespace(find_spec=lambda *_: report(Signal.WARMING))
    report(Signal.WARMING)
    sys.meta_path.insert(0, finder)
    try:
        yield
    finally:
        sys.meta_path.remove(finder)


def report_compiling(report: Callable[[Signal], None]) -> None:
    """From now on, say when Numba compiles or loads a kernel. It holds one lock for both."""
    from numba.core import event

    class Lock(event.Listener):
        depth = 0  # the lock is re-entrant, and other threads may wait for it
        counting = threading.Lock()

        def on_start(self, _: event.Event) -> None:
            with self.counting:
                self.depth += 1
                if self.depth == 1:
                    report(Signal.PAUSED)

        def on_end(self, _: event.Event) -> None:
            with self.counting:
                self.depth -= 1
                if not self.depth:
                    report(Signal.RESUMED)

    class Compiler(event.Listener):
        def on_start(self, _: event.Event) -> None:
            report(Signal.COMPILED)

        def on_end(self, _: event.Event) -> None:
            pass

    event.register("numba:compiler_lock", Lock())
    event.register("numba:compile", Compiler())
