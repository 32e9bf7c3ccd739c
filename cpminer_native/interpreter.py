"""Runs a kernel as the plain Python that it is, on the same arrays as its compiled form and to the same effect."""

import builtins
import math
from collections import ChainMap, deque
from collections.abc import Callable
from functools import cache
from types import CellType, FunctionType, ModuleType
from typing import Any

import numpy as np

from cpminer_native.operands import Allowance, Log, operand, undo

_READS_PER_CALL = 10  # in the time that it takes to begin one


def interpret(kernel: Callable[..., Any], *arguments: Any) -> Any:
    """Call it, however long that takes."""
    return _call(kernel, arguments, Allowance(math.inf), deque(maxlen=0))


def attempt(kernel: Callable[..., Any], arguments: tuple[Any, ...], allowance: Allowance) -> Any:
    """Call it within an allowance. If this raises, the arguments are as they were."""
    log: Log = []
    allowance.reads -= _READS_PER_CALL
    try:
        return _call(kernel, arguments, allowance, log)
    except Exception:
        undo(log)
        raise


def _call(kernel: Callable[..., Any], arguments: tuple[Any, ...], allowance: Allowance, log: Log) -> Any:
    with np.errstate(all="ignore"):  # words overflow on purpose
        return _plain_function(kernel)(*operand(arguments, allowance, log))


@cache
def _plain_function(function: Any) -> Callable[..., Any]:
    """A copy of a function, in which the names of kernels stand for such copies."""
    if hasattr(function, "dispatch"):  # a `generic`
        version: Any = cache(lambda kind: _plain(function.dispatch(kind)))
        return lambda *arguments: version(type(arguments[0]))(*arguments)
    cells = tuple(CellType(_plain(cell.cell_contents)) for cell in function.__closure__ or ())
    return FunctionType(function.__code__, _Scope(function.__globals__), None, function.__defaults__, cells)


class _Scope(dict[str, Any]):
    """The names of a module. Each is made plain when it is first used."""

    def __init__(self, names: dict[str, Any]) -> None:
        self._names = ChainMap(names, vars(builtins))

    def __missing__(self, name: str) -> Any:
        return self.setdefault(name, _plain(self._names[name]))


class _Module:
    """The same, as attributes."""

    def __init__(self, module: ModuleType) -> None:
        self._scope = _Scope(vars(module))

    def __getattr__(self, name: str) -> Any:
        return vars(self).setdefault(name, self._scope[name])


def _plain(value: Any) -> Any:
    """What a global value stands for."""
    if isinstance(value, ModuleType):
        return _Module(value)
    if isinstance(function := getattr(value, "py_func", value), FunctionType):
        return _plain_function(function)
    if isinstance(value, type) and issubclass(value, np.integer):
        return _cast(np.dtype(value))
    return operand(value, Allowance(math.inf), [])


@cache
def _cast(dtype: np.dtype[Any]) -> Callable[[Any], Any]:
    """As in C, it wraps around."""
    least, mask = np.iinfo(dtype).min, (1 << np.iinfo(dtype).bits) - 1
    if dtype == np.uint64:
        return lambda number: np.uint64(int(number) & mask)
    return lambda number: ((int(number) - least) & mask) + least
