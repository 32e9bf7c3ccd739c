"""How kernels are compiled and cached.

Compiled code never allocates: Python owns every array, so there are no reference counts to pay for, and a
search can pause by returning. Array expressions and copying slice assignments do allocate; write loops.
"""

import hashlib
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, singledispatch
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.extending import overload

from cpminer_native.lowering import Lowering

F = TypeVar("F", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parent
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_INNER_OPTIONS: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True, "pipeline_class": Lowering}


class _Index(IndexDataCacheFile):
    def _load_index(self) -> dict[Any, str]:
        """An index from another release may name classes that are gone. Numba unpickles it before it sees the stamp."""
        try:
            return super()._load_index()  # type: ignore[misc]
        except (AttributeError, ImportError, TypeError):
            return {}


class _Cache(FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file.__class__ = _Index
        # Numba watches only the function's own file, and would miss a change to a callee.
        self._cache_file._source_stamp = _stamp(Path(function.__code__.co_filename).parent)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba would first import its whole library, SciPy included: half of a warm start. No kernel calls into it."""
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


def entry(function: F) -> F:
    """A kernel that Python calls. It is cached on disk together with all that it calls."""
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    if not numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        with suppress(RuntimeError):  # with no folder to write to, each process compiles for itself
            compiled._cache = _Cache(function)
    return cast(F, compiled)


def kernel(function: F) -> F:
    """A function that only compiled code may call."""
    return cast(F, numba.njit(forceinline=False, **_INNER_OPTIONS)(function))


def inline(function: F) -> F:
    """A `kernel` that is merged into its callers, so that passing it many arrays costs nothing."""
    return cast(F, numba.njit(forceinline=True, **_INNER_OPTIONS)(function))


def view(function: F) -> F:
    """A `kernel` that returns a slice. Without reference counts Numba allows that only if it inlines the source."""
    return cast(F, numba.njit(inline="always", **_INNER_OPTIONS)(function))


def generic(default: Callable[..., Any]) -> Any:
    """`functools.singledispatch` over named tuples, for kernels too: Numba picks the version as it compiles."""
    function = singledispatch(default)
    options: Any = {**_INNER_OPTIONS, "forceinline": False}
    overload(function, options, strict=False)(lambda *types: function.dispatch(types[0].instance_class))
    return function


def registers(**values: int) -> Any:
    """Named int64 fields that both Python and kernels read and write in place, as in `state.depth += 1`."""
    return np.rec.array([tuple(values.values())], dtype=[(name, np.int64) for name in values])[0]


@cache
def _stamp(folder: Path) -> str:
    """A digest of the sources that a kernel in `folder` may call: its own engine's, and the shared ones."""
    engine = _PACKAGE.joinpath(*folder.relative_to(_PACKAGE).parts[:1]) if folder.is_relative_to(_PACKAGE) else folder
    own = engine.glob("*.py") if engine == _PACKAGE else engine.rglob("*.py")
    sources = sorted({*own, *(_PACKAGE / "state").glob("*.py"), Path(__file__), _PACKAGE / "lowering.py"})
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()


class _Notice(event.Listener):
    """Explains the wait, once. Loading from the cache raises no event."""

    given = False

    def on_start(self, started: event.Event) -> None:
        if not self.given and started.data["dispatcher"].py_func.__module__.startswith(_PACKAGE.name):
            self.given = True
            print("cpminer: compiling the native engine; later runs load it from a cache", file=sys.stderr)

    def on_end(self, ended: event.Event) -> None:
        pass


event.register("numba:compile", _Notice())
