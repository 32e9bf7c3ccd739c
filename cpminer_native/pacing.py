"""Sizes the slices of a compiled search, which cannot look at a clock or see Ctrl-C."""

import time

SLICE_SECONDS = 0.01
_MOST_GROWTH = 4


class Pace:
    """Wrap each call of a kernel in it, and pass that `budget`, which is in the kernel's own unit of work.

    Slices start short, so that a floor can rise before much is listed. They settle within a factor of two of
    `SLICE_SECONDS`, or at the `largest` budget.
    """

    def __init__(self, first: int, largest: int) -> None:
        self.budget = first
        self._largest = largest
        self._started = 0.0

    def __enter__(self) -> None:
        self._started = time.perf_counter()

    def __exit__(self, *error: object) -> None:
        seconds = max(time.perf_counter() - self._started, SLICE_SECONDS / _MOST_GROWTH)
        if not SLICE_SECONDS / 2 <= seconds <= 2 * SLICE_SECONDS:
            self.budget = max(1, min(round(self.budget * SLICE_SECONDS / seconds), self._largest))
