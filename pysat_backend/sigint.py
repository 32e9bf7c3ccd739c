"""Keeps Ctrl-C working while CryptoMiniSat runs.

For each call pycryptosat installs a handler of its own, which prints to standard output and tells nobody. It then
releases the GIL, so another thread can put the old handler back.
"""

import ctypes
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

_get_handler = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int)(("PyOS_getsig", ctypes.pythonapi))
_set_handler = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p)(("PyOS_setsig", ctypes.pythonapi))

_helper = ThreadPoolExecutor(1)
_turn = threading.Lock()  # calls that overlap would restore each other's handler, and leave it in place for good


@contextmanager
def sigint_kept() -> Iterator[None]:
    """Wrap one call of the solver in this."""
    with _turn:
        _helper.submit(_set_handler, signal.SIGINT, _get_handler(signal.SIGINT))
        yield
