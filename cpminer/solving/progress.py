"""A line on standard error with the count so far and the rate."""

import sys
import time
from collections.abc import Callable

from cpminer.errors import TaskError

ProgressOption = bool | Callable[[int], object] | None

_QUIET_SECONDS = 1.0


class Progress:
    """True shows it, False hides it, None shows it on long runs on a terminal; a function gets the count."""

    def __init__(self, option: ProgressOption) -> None:
        if not (option is None or isinstance(option, bool) or callable(option)):
            raise TaskError(f"progress must be True, False, None or a function, not {option!r}")
        self.found = 0
        self._option = option
        self._on_terminal = sys.stderr is not None and sys.stderr.isatty()
        self._interval = 0.2 if self._on_terminal or callable(option) else 2.0
        self._started = time.monotonic()
        self._due = self._started + (_QUIET_SECONDS if option is None else self._interval)
        self._is_drawn = False

    def tick(self) -> None:
        """Report, if it is time to."""
        now = time.monotonic()
        if now >= self._due and (self._option or (self._option is None and self._on_terminal)):
            self._due = now + self._interval
            self._report(self._on_terminal)

    def _report(self, in_place: bool) -> None:
        if callable(self._option):
            self._option(self.found)
            return
        seconds = max(time.monotonic() - self._started, 1e-3)
        line = f"{self.found:,} found in {seconds:.1f} s, {self.found * 1000 // int(seconds * 1000):,} a second"
        self.clear()
        print(line, end="" if in_place else "\n", file=sys.stderr, flush=True)
        self._is_drawn = in_place

    def clear(self) -> None:
        """Wipe the line, before something else is written to the terminal."""
        if self._is_drawn:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
            self._is_drawn = False

    def close(self) -> None:
        """Wipe the line or, if progress was asked for, leave the final count."""
        self.clear()
        if self._option:
            self._report(in_place=False)
