"""A kernel that is not in the cache is interpreted, until the process has spent a second or two on that.

So a small task does not wait for the compiler, and a large one, or many small ones, wait only that much longer. All
state is in the arguments: the call that spends the allowance is undone, and made again in compiled code.
"""

import os
import threading
from collections.abc import Callable
from typing import Any

from cpminer.backends.compiling import ALWAYS_VARIABLE, interpreting, is_compiling
from cpminer_native.cache import NotCached, refuses_to_compile, without_compiling
from cpminer_native.interpreter import attempt
from cpminer_native.operands import Allowance

allowance = Allowance(reads=1_750_000)

_one_compiles = threading.Lock()


class Tiered:
    """An entry kernel in its two forms."""

    def __init__(self, function: Callable[..., Any], compiled: Callable[..., Any]) -> None:
        self._function, self._compiled = function, compiled
        self._missed: set[tuple[type, ...]] = set()  # to look in the cache takes longer than a slice

    def __call__(self, *arguments: Any) -> Any:
        if refuses_to_compile():
            return self._compiled(*arguments)
        kinds = tuple(map(type, arguments))
        if kinds not in self._missed or not _may_interpret():
            try:
                return self._call_if_cached(arguments)
            except NotCached:
                self._missed.add(kinds)
        if _may_interpret():
            try:
                with interpreting():
                    return attempt(self._function, arguments, allowance)
            except Exception:  # whatever the interpreter cannot do is for the compiler too
                allowance.reads = 0
        with _one_compiles:
            is_compiling.set()
            try:
                return self._compiled(*arguments)
            finally:
                is_compiling.clear()

    def _call_if_cached(self, arguments: tuple[Any, ...]) -> Any:
        with without_compiling():
            return self._compiled(*arguments)


def never_interpreted(kernel: Callable[..., Any]) -> Callable[..., Any]:
    """For an entry whose caller has a quicker way than the interpreter to do small work."""
    return kernel._compiled if isinstance(kernel, Tiered) else kernel


def _may_interpret() -> bool:
    return allowance.reads > 0 and os.environ.get(ALWAYS_VARIABLE, "") in ("", "0")
