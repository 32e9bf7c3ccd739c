"""Turns hashable values into integer ids whose order is the values' own order."""

from array import array
from collections.abc import Hashable, Iterable, Sequence
from decimal import Decimal
from itertools import repeat
from typing import Any

import numpy as np

from cpminer.errors import DataError
from cpminer.model.arrays import Array

MISSING = -1


def in_order(values: Iterable[Any]) -> list[Any]:
    """Sorted values. Those that cannot be compared with each other go by type first."""
    values = list(values)
    if any(issubclass(kind, frozenset) for kind in set(map(type, values))):  # `<` on sets is no total order
        return sorted(values, key=_by_spelling)
    for key in (None, lambda value: (type(value).__name__, value)):
        try:
            return sorted(values, key=key)
        except TypeError:
            continue
    return sorted(values, key=_by_spelling)


def _by_spelling(value: object) -> tuple[str, str]:
    spelling = sorted(map(repr, value)) if isinstance(value, frozenset) else value
    return type(value).__name__, repr(spelling)


def encode(values: Sequence[Any], what: str = "symbol") -> tuple[Array, Sequence[Hashable]]:
    """Codes for the values, and the value of each code, in no particular order."""
    if len(values) and type(values[0]) is int:
        try:
            numbers = np.frombuffer(array("I", values), np.uintc)
        except (TypeError, OverflowError):
            pass
        else:
            if (top := int(numbers.max())) < 4 * len(numbers) + 1024:
                return numbers.view(np.intc), range(top + 1)
    try:
        names = list(set(values))
    except TypeError as error:
        raise DataError(
            f"a {what} must be hashable ({error}); for several symbols in one event use cm.EventSequences"
        ) from None
    code_of = dict(zip(names, range(len(names)), strict=True))
    return np.fromiter(map(code_of.__getitem__, values), np.int32, len(values)), names


def renumber(codes: Array, names: Sequence[Hashable], keeps_none: bool = False) -> tuple[Array, tuple[Hashable, ...]]:
    """Ids over the sorted, distinct names that occur. A missing value is no name: it gets `MISSING`."""
    occurs = np.zeros(len(names), bool)
    occurs[codes] = True
    used = np.flatnonzero(occurs).tolist()
    if isinstance(names, range) and names == range(len(names)):  # each code is its own name, so they are in order
        return (occurs.cumsum(dtype=np.int32) - 1).take(codes), tuple(used)
    plain = list(map(names.__getitem__, used))
    if set(map(type, plain)) <= {str}:
        known = set(plain)
    else:
        plain = [name.item() if isinstance(name, np.number | np.str_) else name for name in plain]
        known = {name for name in plain if not is_missing(name) or (keeps_none and name is None)}
    vocabulary = tuple(in_order(known))
    id_of = dict(zip(vocabulary, range(len(vocabulary)), strict=True))
    ids = np.zeros(len(names), np.int32)
    ids[used] = list(map(id_of.get, plain, repeat(MISSING)))
    return ids.take(codes), vocabulary


def is_missing(value: object) -> bool:
    """Whether it is None, or a NaN, NA or NaT of any library."""
    if isinstance(value, float | np.floating | np.datetime64 | np.timedelta64):
        return bool(value != value)
    if isinstance(value, Decimal):
        return value.is_nan()
    return value is None or type(value).__name__ in ("NAType", "NaTType")
