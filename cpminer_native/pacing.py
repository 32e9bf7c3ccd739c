"""Sizes the slices of a compiled search, which cannot look at a clock or see Ctrl-C."""

import time

_SECONDS_PER_SLICE = 0.005
_FIRST_BUDGET = 64
_LARGEST_BUDGET = 1 << 16


class Pace:
    """Wrap each call of a kernel in it, and pass that `budget` steps."""

    def __init__(self, largest: int = _LARGEST_BUDGET) -> None:
        self.budget = _FIRST_BUDGET
        self._largest = largest
        self._started = 0.0

    def __enter__(self) -> None:
        self._started = time.perf_counter()

    def __exit__(self, *error: object) -> None:
        seconds = time.perf_counter() - self._started
        if seconds < _SECONDS_PER_SLICE:
            self.budget = min(self._largest, 2 * self.budget)
        elif seconds > 4 * _SECONDS_PER_SLICE:
            self.budget = max(1, int(self.budget * _SECONDS_PER_SLICE / seconds))
