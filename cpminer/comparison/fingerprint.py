"""A digest of what a task means, the same in every process. A pickle is not: it has paths, caches and set order."""

import copyreg
import dis
import hashlib
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from cpminer.errors import TaskError
from cpminer.model.dataset import Dataset
from cpminer.model.task import PatternSets, Task

_PLAIN = {type(None), bool, int, float, complex, str, bytes, range, type(...)}
_CONSTANTS = (*_PLAIN, list, tuple, set, frozenset, dict, np.ndarray)


class Fingerprints:
    """Reads each dataset once, however many tasks it is in."""

    def __init__(self) -> None:
        self._datasets: dict[Dataset, bytes] = {}
        self._open: list[int] = []

    def of(self, task: Task | PatternSets, *more: object) -> str:
        """Covers the data and the normal form, which holds the text of rules and the code of functions."""
        meaning = task._statement if isinstance(task, Task) else (task.task._statement, task.k, task._draft)
        try:
            return self._digest((meaning, more)).hex()
        except (TypeError, RecursionError) as error:
            raise TaskError(f"it cannot be recognised again, so its runs cannot be saved: {error}") from None

    def _digest(self, value: Any) -> bytes:
        if isinstance(value, Dataset) and value in self._datasets:
            return self._datasets[value]
        if id(value) in self._open:
            return f"cycle {self._open[::-1].index(id(value))}".encode()
        digest = hashlib.blake2b(type(value).__qualname__.encode(), digest_size=8)
        self._open.append(id(value))
        for part in self._parts(value):
            digest.update(part)
        self._open.pop()
        if isinstance(value, Dataset):
            self._datasets[value] = digest.digest()
        return digest.digest()

    def _parts(self, value: Any) -> Iterator[bytes]:
        if type(value) in _PLAIN or (type(value) in (list, tuple) and set(map(type, value)) <= _PLAIN):
            yield ascii(value).encode()
        elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
            yield from (f"{value.dtype}{value.shape}".encode(), value.tobytes())
        elif isinstance(value, set | frozenset):
            yield from sorted(map(self._digest, value))
        elif isinstance(value, dict):
            yield from sorted(map(self._digest, value.items()))
        else:
            yield from map(self._digest, value if isinstance(value, list | tuple) else _contents(value))


def _contents(value: Any) -> list[Any]:
    if isinstance(value, ModuleType):
        return [value.__name__]
    if isinstance(value, type):
        return [value.__qualname__, *(_members(base) for base in value.__mro__ if not _is_library(base.__module__))]
    if isinstance(value, CodeType):
        return [value.co_code, value.co_consts, value.co_names]
    if isinstance(value, FunctionType):
        return _contents_of_function(value)
    reducer = copyreg.dispatch_table.get(type(value))
    recipe = reducer(value) if reducer else value.__reduce_ex__(4)
    if isinstance(recipe, str):
        return [recipe, getattr(value, "__wrapped__", None)]
    return [_uncached(value, list(part) if isinstance(part, Iterator) else part) for part in recipe]


def _is_library(module: str | None) -> bool:
    """Whether the code is not the user's own. It then goes by its name, since rows carry the versions."""
    if (module or "").partition(".")[0] in {"cpminer", *sys.stdlib_module_names}:
        return True
    return "-packages" in (getattr(sys.modules.get(module or ""), "__file__", None) or "") and module != "__main__"


def _members(kind: type) -> dict[str, Any]:
    """Its methods and constants."""
    members = {name: getattr(each, "fget", getattr(each, "__func__", each)) for name, each in vars(kind).items()}
    return {
        name: each
        for name, each in members.items()
        if isinstance(each, FunctionType) or (isinstance(each, _CONSTANTS) and not name.startswith("__"))
    }


def _contents_of_function(function: FunctionType) -> list[Any]:
    """Its code, and the values that it reads."""
    cells = []
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # an empty one
            cells.append(cell.cell_contents)
    if _is_library(home := function.__globals__.get("__name__")):
        return [home, function.__code__.co_qualname, cells]
    uses = list(_uses(function.__code__))
    read = {name: function.__globals__.get(name) for name, is_global in uses if is_global}
    modules = [each for each in (*read.values(), *cells) if isinstance(each, ModuleType)]
    attributes = [
        {name: vars(each).get(name) for name, _ in uses} for each in modules if not _is_library(each.__name__)
    ]
    return [function.__code__, function.__defaults__, function.__kwdefaults__, cells, read, attributes]


def _uses(code: CodeType) -> Iterator[tuple[str, bool]]:
    """The globals and attributes that the code names, each with whether it is a global."""
    for step in dis.get_instructions(code):
        if step.opcode in dis.hasname:
            yield step.argval, step.opname == "LOAD_GLOBAL"
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _uses(constant)


def _uncached(owner: object, state: Any) -> Any:
    """An object's state, less what depends on whether it has been used."""
    if not isinstance(state, dict):
        return state
    return {
        name: value
        for name, value in state.items()
        if not isinstance(getattr(type(owner), str(name), None), cached_property)
    }
