"""Keeps the working space of searches that have ended, so that the next part need not allocate its own."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Generic, TypeVar

W = TypeVar("W")


class Pool(Generic[W]):
    """Idle walkers. Threads share it without a lock, since `pop` and `append` are atomic."""

    def __init__(self, new_walker: Callable[[], W]) -> None:
        self._new_walker = new_walker
        self._idle: list[W] = []

    @contextmanager
    def borrow(self) -> Iterator[W]:
        """An idle walker, or a new one. One that an exception or a closed generator leaves in mid-step is dropped."""
        try:
            walker = self._idle.pop()
        except IndexError:
            walker = self._new_walker()
        yield walker
        self._idle.append(walker)
