"""What the layers above know of kernels that are not compiled yet."""

import math
import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

ALWAYS_VARIABLE = "CPMINER_ALWAYS_COMPILE"
"""If this is set and not 0, no kernel is interpreted for want of a compiled one."""

is_compiling = threading.Event()

_SECONDS_BETWEEN_CALLS = 0.05
_interprets_until = -math.inf


@contextmanager
def interpreting() -> Iterator[None]:
    """Wrap each call of an interpreted kernel in it."""
    global _interprets_until
    _interprets_until = math.inf
    try:
        yield
    finally:
        _interprets_until = time.monotonic() + _SECONDS_BETWEEN_CALLS


def is_interpreting() -> bool:
    """Whether a search is in such a call, or between two. It holds the GIL, so more threads only add to its work."""
    return time.monotonic() < _interprets_until


def has_interpreted() -> bool:
    """Whether this process has ever made such a call."""
    return _interprets_until > -math.inf


@contextmanager
def by_default(always_compile: bool) -> Iterator[None]:
    """Set `ALWAYS_VARIABLE` for a while, here and in new child processes, unless it is set already."""
    if os.environ.get(ALWAYS_VARIABLE):
        yield
        return
    os.environ[ALWAYS_VARIABLE] = str(int(always_compile))
    try:
        yield
    finally:
        os.environ.pop(ALWAYS_VARIABLE, None)
