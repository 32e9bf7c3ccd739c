"""Time that does not count while code is being compiled."""

import time


class Stopwatch:
    """Runs from its creation."""

    def __init__(self) -> None:
        self._state: tuple[float, float | None] = (0.0, time.monotonic())  # one value, since threads share it

    @property
    def seconds(self) -> float:
        """The time for which it has run."""
        before, since = self._state
        return before if since is None else before + time.monotonic() - since

    def reset(self) -> None:
        """Go back to 0. A paused one stays paused."""
        self._state = (0.0, None if self._state[1] is None else time.monotonic())

    def pause(self) -> None:
        """Stop counting."""
        self._state = (self.seconds, None)

    def resume(self) -> None:
        """Count on."""
        self._state = (self.seconds, time.monotonic())
