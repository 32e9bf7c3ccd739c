"""What the layers above know of kernels that are not compiled yet."""

import math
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
