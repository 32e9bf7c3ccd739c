"""Utilities as whole units, so that their sums are exact."""

import math
import numbers
import warnings
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from cpminer.errors import DataError, MiningWarning
from cpminer.model.arrays import Array

MOST_UNITS = 2**61
"""All the utilities of a dataset, without their signs and with their counts, add up to less than this."""


class Amounts(NamedTuple):
    """Number i is `units[i] / scale`. Until they are `fitted`, the units may be Python's own integers."""

    units: Array
    scale: int

    @classmethod
    def of(cls, values: Sequence[Any] | Array, place: Callable[[int], str]) -> "Amounts":
        """Read a user's numbers. `place` names where the one with an index stands."""
        if isinstance(values, np.ndarray) and values.dtype.kind in "iu":
            return cls(_narrowed(values), 1)
        if isinstance(values, np.ndarray) and values.dtype.kind == "f":
            different, codes = np.unique(values, return_inverse=True)
            fractions = list(map(_as_fraction, different))
        elif set(map(type, values)) <= {int}:
            return cls(_narrowed(np.array(values, object)), 1)
        else:
            known: dict[Any, int] = {}
            keys = ((type(value), value if isinstance(value, numbers.Number) else None) for value in values)
            codes = np.array([known.setdefault(key, len(known)) for key in keys], np.int64)
            fractions = [_as_fraction(value) for _, value in known]
        if None in fractions:
            index = int(np.array([fraction is None for fraction in fractions])[codes].argmax())
            value = values[index].item() if isinstance(values[index], np.generic) else values[index]
            raise DataError(f"{place(index)}: the utility {value!r:.60} is not a finite number")
        exact = [fraction for fraction in fractions if fraction is not None]
        scale = math.lcm(*{fraction.denominator for fraction in exact})
        units = [fraction.numerator * (scale // fraction.denominator) for fraction in exact]
        return cls(_narrowed(np.array(units, object))[codes], scale)

    def take(self, indices: Array) -> "Amounts":
        """Those that an index array or a mask selects."""
        return Amounts(self.units[indices], self.scale)

    def times(self, other: "Amounts") -> "Amounts":
        """The products, as of quantities and prices."""
        is_small = _largest(self.units) * _largest(other.units) < MOST_UNITS
        return Amounts((self.units if is_small else self.units.astype(object)) * other.units, self.scale * other.scale)

    def followed_by(self, other: "Amounts") -> "Amounts":
        """The numbers of both, in common units."""
        scale = math.lcm(self.scale, other.scale)
        parts = [part.units.astype(object) * (scale // part.scale) for part in (self, other)]
        return Amounts(_narrowed(np.concatenate(parts)), scale)

    def fitted(self, uses: Array | None) -> "Amounts":
        """In int64, such that no sum overflows which takes each number up to `uses` times. That may cost decimals."""
        sizes = np.abs(self.units) if self.units.dtype == object else np.abs(self.units).astype(float)
        total = int(sizes.sum() if uses is None else sizes @ uses.astype(sizes.dtype))
        if total < MOST_UNITS and self.scale < MOST_UNITS:
            return Amounts(self.units.astype(np.int64), self.scale)
        room = min(MOST_UNITS // 2 * self.scale // max(total, 1), 10**18)
        if not room or self.scale == 1:
            raise DataError("the utilities, times the counts, add up to more than 10**18; give them in larger units")
        decimals = len(str(room)) - 1
        message = f"the utilities have more digits than their sums can hold, and were rounded to {decimals} decimals"
        warnings.warn(message, MiningWarning, stacklevel=2)
        doubled = self.units.astype(object) * (2 * 10**decimals) // self.scale
        return Amounts(((doubled + 1) // 2).astype(np.int64), 10**decimals)

    def numbers(self, units: Array) -> Array:
        """What these units stand for: integers if all the utilities are, or else the nearest floats."""
        if self.scale == 1:
            return units
        is_exact = max(_largest(units), self.scale) <= 2**53
        return units / self.scale if is_exact else (units.astype(object) / self.scale).astype(float)


def _as_fraction(value: Any) -> Fraction | None:
    """A float is read to 15 digits, as spreadsheets do: 6 * 2.55 is 15.3, not 15.299999999999999."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        return None
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if not math.isfinite(value):
        return None
    if isinstance(value, Decimal):
        return Fraction(value)
    number = float(str(value))  # a narrow float gains no digits this way
    return Fraction(number if number.is_integer() else Decimal(f"{number:.15g}"))


def _largest(units: Array) -> int:
    return max(int(units.max(initial=0)), -int(units.min(initial=0)))


def _narrowed(units: Array) -> Array:
    return units.astype(np.int64 if _largest(units) < MOST_UNITS else object)
