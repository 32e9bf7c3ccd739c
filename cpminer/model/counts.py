"""Records that stand for several. `counts` has a whole number of at least 1 for each, or is None if each is one."""

import math
import numbers
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from cpminer.errors import DataError
from cpminer.model.arrays import Array

MOST_RECORDS = 10**15  # a float holds every support exactly
_CELLS_AT_ONCE = 1 << 20


def checked_counts(values: Any, place: Callable[[int], str]) -> Array:
    """A user's counts as int64, zeros included. `place` names the record with an index."""
    if not (isinstance(values, np.ndarray) and values.dtype.kind in "iu" and values.min(initial=0) >= 0):
        for index, value in enumerate(values.tolist() if isinstance(values, np.ndarray) else values):
            if (type(value) is not int or value < 0) and (fault := _fault_of(value)):
                raise DataError(f"{place(index)}: the count {value!r} is {fault}; a count is a whole number, 0 or more")
        values = np.array([min(int(value), MOST_RECORDS + 1) for value in values], np.int64)
    if values.sum(dtype=float) > MOST_RECORDS:
        raise DataError("the counts add up to more than 10**15; divide them by a common factor")
    return values.astype(np.int64)


def _fault_of(value: Any) -> str | None:
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal) or value != value:
        return "not a number"
    if value < 0:
        return "negative"
    return "not whole" if value == float("inf") or value != math.floor(value) else None


def weigh(counts: Array | None, records: Array) -> int:
    """The support of a cover."""
    return len(records) if counts is None else int(counts[records].sum())


def weigh_by(counts: Array | None, records: Array, keys: Array, width: int) -> Array:
    """For each key below `width`, the support of the records that are listed with it."""
    if counts is None:
        return np.bincount(keys, minlength=width)
    supports = np.zeros(width, np.int64)
    np.add.at(supports, keys, counts[records])
    return supports


def weigh_words(counts: Array | None, covers: Array) -> Array:
    """The support of each cover, given as a row of words in which record r is bit r % 64 of word r // 64."""
    if counts is None:
        return np.bitwise_count(covers).sum(axis=-1, dtype=np.int64)
    rows, step = np.atleast_2d(covers), max(1, _CELLS_AT_ONCE // max(1, len(counts)))
    supports = np.zeros(len(rows), np.int64)
    for start in range(0, len(rows), step):
        octets = np.ascontiguousarray(rows[start : start + step], "<u8").view(np.uint8)
        holds = np.unpackbits(octets, axis=1, count=len(counts), bitorder="little")
        supports[start : start + step] = np.einsum("pr,r->p", holds, counts)
    return supports.reshape(covers.shape[:-1])


def fewest_records(counts: Array | None, support: int) -> int:
    """How many records it takes at least to reach a support; one more than there are if all of them do not."""
    if counts is None or support <= 0:
        return support
    return int(np.sort(counts)[::-1].cumsum().searchsorted(support)) + 1


def from_the_top(counts: Array | None, values: Array) -> tuple[Array, Array]:
    """A value for each record, from the highest down, and with each the support of the records up to it."""
    if counts is None:
        return np.sort(values)[::-1], np.arange(1, len(values) + 1)
    order = np.argsort(-values)
    return values[order], counts[order].cumsum()


def reaches_ratio(numerators: Array, denominators: Array, ratio: Fraction) -> Array:
    """Whether each quotient of two supports is at least the ratio, however large the products get."""
    largest = max(int(numerators.max(initial=0)), int(denominators.max(initial=0)))
    if largest * max(ratio.numerator, ratio.denominator) >= 2**63:
        numerators, denominators = numerators.astype(object), denominators.astype(object)
    return numerators * ratio.denominator >= denominators * ratio.numerator
