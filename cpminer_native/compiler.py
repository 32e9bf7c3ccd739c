"""How kernels are compiled.

Compiled code never allocates: Python owns every array, so there are no reference counts to pay for, and a
search can pause by returning. Array expressions and copying slice assignments do allocate; write loops.

Numba's private hooks buy speed and the cache, and no answer depends on them: each is used only where it exists.
Without Numba, and at first without a cache (see `tiers.py`), the kernels run as the plain Python that they are.
"""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial, singledispatch
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from cpminer.errors import BackendError, MiningWarning
from cpminer_native.cache import KernelCache, has_lost_code, report_loss, required_folder
from cpminer_native.interpreter import interpret
from cpminer_native.tiers import Tiered, allowance

F = TypeVar("F", bound=Callable[..., Any])

try:
    import numba
except ImportError as error:
    _IS_INTERPRETED = True
    warnings.warn(f"the native engine is very slow without Numba ({error}); install numba", MiningWarning, stacklevel=1)
else:
    from numba.extending import intrinsic, overload

    from cpminer_native import lowering

    _IS_INTERPRETED = bool(numba.config.DISABLE_JIT)  # type: ignore[attr-defined]


def entry(function: F) -> F:
    """A kernel that Python calls. It is cached on disk together with all that it calls."""
    if _IS_INTERPRETED:
        return cast(F, partial(interpret, function))
    compiled = numba.njit(nogil=True, **lowering.ENTRY_OPTIONS)(function)
    if lowering.can_cache(compiled):
        with suppress(OSError):  # without its source files, as in a zip archive, there is no key for an entry
            compiled._cache = KernelCache(function, needs_runtime="_nrt" not in lowering.ENTRY_OPTIONS)
            return cast(F, Tiered(function, compiled))
        has_lost_code.set()
    else:
        report_loss(f"every run compiles the native engine, since it cannot be cached with Numba {numba.__version__}")
    return cast(F, compiled)


@contextmanager
def filling_cache() -> Iterator[Path]:
    """Compile every kernel that is called, into the folder that this gives; it is an error if one is not kept."""
    if _IS_INTERPRETED:
        raise BackendError("nothing can be compiled without Numba; install it, and leave NUMBA_DISABLE_JIT unset")
    folder = required_folder()
    allowance.reads = 0
    has_lost_code.clear()
    yield folder
    if has_lost_code.is_set():
        raise BackendError(f"not all of the compiled code could be kept in {folder}")


def _inner(function: F, **options: Any) -> F:
    return function if _IS_INTERPRETED else cast(F, numba.njit(**options, **lowering.INNER_OPTIONS)(function))


def kernel(function: F) -> F:
    """A function that only compiled code may call."""
    return _inner(function, forceinline=False)


def inline(function: F) -> F:
    """A `kernel` that is merged into its callers, so that passing it many arrays costs nothing."""
    return _inner(function, forceinline=True)


def view(function: F) -> F:
    """A `kernel` that returns a slice. Without reference counts Numba allows that only if it inlines the source."""
    return _inner(function, inline="always")


def generic(default: Callable[..., Any]) -> Any:
    """`functools.singledispatch` over named tuples, for kernels too: Numba picks the version as it compiles."""
    function = singledispatch(default)
    if not _IS_INTERPRETED:
        options: Any = {**lowering.INNER_OPTIONS, "forceinline": True}
        overload(function, options, strict=False)(lambda *types: function.dispatch(types[0].instance_class))
    return function


def instruction(meaning: Callable[..., Any]) -> Callable[[Callable[..., Any]], Any]:
    """Decorates the definition of an intrinsic of Numba's. `meaning` does the same in Python."""

    def define(definition: Callable[..., Any]) -> Any:
        if _IS_INTERPRETED:
            return meaning
        compiled: Any = intrinsic(definition)
        compiled.py_func = meaning  # where the interpreter looks, as on a kernel
        return compiled

    return define


def registers(**values: int) -> Any:
    """Named int64 fields that both Python and kernels read and write in place, as in `state.depth += 1`."""
    return np.rec.array([tuple(values.values())], dtype=[(name, np.int64) for name in values])[0]
