"""A line on standard error with the count so far and the rate, or with what else is being done."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from cpminer.backends.compiling import is_compiling
from cpminer.errors import TaskError
from cpminer.solving.watching import meanwhile

ProgressOption = bool | Callable[[int], object] | None

_QUIET_SECONDS = 1.0
_SECONDS_BETWEEN_LOOKS = 0.15
_LATE_LOOKS_IN_SILENCE = 5
_WIPE = "\r\x1b[K"

_is_drawn = threading.Event()  # a process has one such line


def clear() -> None:
    """Wipe the line, before something else is written to the terminal."""
    if _is_drawn.is_set():
        _is_drawn.clear()
        _write(_WIPE)


def _write(text: str) -> None:
    with suppress(OSError):  # the terminal has hung up
        print(text, end="", file=sys.stderr, flush=True)


class Progress:
    """True shows it, False hides it, None shows it on long runs on a terminal; a function gets the count."""

    def __init__(self, option: ProgressOption) -> None:
        if not (option is None or isinstance(option, bool) or callable(option)):
            raise TaskError(f"progress must be True, False, None or a function, not {option!r}")
        self.found = 0
        self.activity: str | None = None  # None while searching
        self._option = option
        self._on_terminal = sys.stderr is not None and sys.stderr.isatty()
        self._interval = 0.2 if self._on_terminal or callable(option) else 2.0
        self._started = time.monotonic()
        self._due = self._started + (_QUIET_SECONDS if option is None else self._interval)

    def tick(self, activity: str | None = None) -> None:
        """Report, if it is time to."""
        now = time.monotonic()
        if now >= self._due and (self._option or (self._option is None and self._on_terminal)):
            self._due = now + self._interval
            self._report(self._on_terminal, "compiling" if is_compiling.is_set() else activity or self.activity)

    @contextmanager
    def showing(self, activity: str, is_overdue: Callable[[], bool] = lambda: False) -> Iterator[None]:
        """Keep the line alive through work that may not tick, and say so if it runs on past a stop."""
        late_looks = 0

        def look() -> None:
            nonlocal late_looks
            if time.monotonic() > self._due + _SECONDS_BETWEEN_LOOKS / 2:  # nobody else ticks
                self.tick(activity)
            late_looks += is_overdue()
            if late_looks == _LATE_LOOKS_IN_SILENCE:
                clear()
                _write(f"cpminer: stopping, but first {activity}\n")

        if self._option is False or callable(self._option):
            yield
            return
        try:
            with meanwhile(look, _SECONDS_BETWEEN_LOOKS):
                yield
        finally:
            clear()

    def _report(self, in_place: bool, activity: str | None = None) -> None:
        if callable(self._option):
            self._option(self.found)
            return
        seconds = max(time.monotonic() - self._started, 1e-3)
        line = f"{self.found:,} found in {seconds:.1f} s, {self.found * 1000 // int(seconds * 1000):,} a second"
        if activity:
            line = f"{activity}, {seconds:.1f} s"
        _write(f"{_WIPE * _is_drawn.is_set()}{line}" if in_place else f"{line}\n")
        if in_place:
            _is_drawn.set()

    def close(self) -> None:
        """Wipe the line or, if progress was asked for, leave the final count."""
        clear()
        if self._option:
            self._report(in_place=False)
