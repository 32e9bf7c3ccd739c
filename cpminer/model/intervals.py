"""Turns a column of numbers into items: intervals (`age=30..41`), or the sides of thresholds (`age<=41`).

`fit` chooses from one column and `codes` applies the choice to any. NaN is a missing value, and has no item.
With `weights`, each value counts that many times.
An item's name is true of every value that has the item.
"""

import math
import numbers
from dataclasses import dataclass
from decimal import ROUND_CEILING, Context, Decimal
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from cpminer.errors import DataError
from cpminer.model.arrays import Array, distinct
from cpminer.model.counts import weigh_by
from cpminer.model.vocabulary import MISSING

_DIGITS = 6  # of a bound, unless it takes more to tell two values apart
_EXACT_DIGITS = 17


@dataclass(frozen=True)
class Bins:
    """Intervals that ascend and include their ends. A value where two of them meet is in the lower one."""

    lows: tuple[float, ...]
    highs: tuple[float, ...]

    @classmethod
    def fit(cls, values: ArrayLike, count: int, weights: Array | None = None) -> Self:
        """Up to `count` intervals of about equal frequency, each from its least value to its greatest."""
        check_count("bins", count)
        levels, totals = _tally(values, weights)
        if not levels:
            return cls((), ())
        lows: list[float] = []
        highs: list[float] = []
        first = 0
        for last in [*_even_splits(totals, count), len(levels) - 1]:
            low, high = levels[first], levels[last]
            if low != high:
                low = -_rounded_up(-low, -highs[-1] if highs else math.inf)
                high = _rounded_up(high, levels[last + 1] if last + 1 < len(levels) else math.inf)
            lows.append(low)
            highs.append(high)
            first = last + 1
        return cls(tuple(lows), tuple(highs))

    def widened(self) -> Self:
        """Intervals that meet halfway and reach to infinity, so that every value of other data has one."""
        if not self.lows:
            return self
        borders = []
        for high, low in zip(self.highs, self.lows[1:], strict=False):
            middle = float(_decimal(high) / 2 + _decimal(low) / 2) if math.isfinite(low - high) else high
            borders.append(_rounded_up(middle, low) if high <= middle < low else high)
        return type(self)((-math.inf, *borders), (*borders, math.inf))

    def names(self, column: object) -> list[str]:
        """The name of each item: `age=30..41`, or `age=30` for a single value."""
        return [
            f"{column}={_spell(low)}" + (f"..{_spell(high)}" if low != high else "")
            for low, high in zip(self.lows, self.highs, strict=True)
        ]

    def codes(self, values: ArrayLike) -> Array:
        """An int32 matrix [row, 1] of indices into `names`; `MISSING` for a value in no interval."""
        column = _floats(values)
        places = np.searchsorted(self.highs, column).astype(np.int32)
        places[~(np.array([*self.lows, math.nan])[places] <= column)] = MISSING
        return places[:, None]


@dataclass(frozen=True)
class Cuts:
    """Thresholds that ascend. A value has an item for each: the side that it lies on."""

    thresholds: tuple[float, ...]

    @classmethod
    def fit(cls, values: ArrayLike, count: int, weights: Array | None = None) -> Self:
        """Up to `count` thresholds at evenly spaced quantiles, each with values on both sides."""
        check_count("cuts", count)
        levels, totals = _tally(values, weights)
        if len(levels) <= count + 1:
            places = list(range(len(levels) - 1))
        else:
            # The first level at which the total reaches i / (count + 1) of all; the greatest would split nothing.
            quantiles = np.searchsorted(totals * (count + 1), np.arange(1, count + 1) * totals[-1])
            places = distinct(np.minimum(quantiles, len(levels) - 2)).tolist()
        return cls(tuple(_rounded_up(levels[place], levels[place + 1]) for place in places))

    def names(self, column: object) -> list[str]:
        """The name of each item: `age<=41` and then `age>41`, threshold after threshold."""
        return [f"{column}{side}{_spell(threshold)}" for threshold in self.thresholds for side in ("<=", ">")]

    def codes(self, values: ArrayLike) -> Array:
        """An int32 matrix [row, threshold] of indices into `names`; `MISSING` throughout for a missing value."""
        column = _floats(values)
        codes = 2 * np.arange(len(self.thresholds), dtype=np.int32) + (column[:, None] > np.array(self.thresholds))
        codes[np.isnan(column)] = MISSING
        return codes


def check_count(name: str, count: object) -> None:
    """Refuse a number of bins or cuts that is none."""
    if isinstance(count, bool) or not isinstance(count, numbers.Integral) or int(count) < 1:
        raise DataError(f"{name} must be a whole number of at least 1, not {count!r}")


def _floats(values: ArrayLike) -> Array:
    column = np.asarray(values)
    if column.dtype in (np.float16, np.float32):  # 33.7 in 32 bits must not become 33.70000076
        levels, places = np.unique(column, return_inverse=True)
        return levels.astype(str).astype(float)[places]
    return column.astype(float, copy=False)


def _tally(values: ArrayLike, weights: Array | None) -> tuple[list[float], Array]:
    """The different values, ascending, and for each the number of values up to and including it."""
    column = _floats(values)
    if weights is None:
        levels, counts = np.unique(column[~np.isnan(column)], return_counts=True)
    else:
        held = np.flatnonzero(~np.isnan(column) & (weights > 0))
        levels, places = np.unique(column[held], return_inverse=True)
        counts = weigh_by(weights, held, places, len(levels))
    return levels.tolist(), counts.cumsum()


def _even_splits(totals: Array, count: int) -> list[int]:
    """The last level of each interval but the last.

    Each takes its share of what is left, so one very common value does not use up several intervals.
    """
    splits: list[int] = []
    first = taken = 0
    for left in range(min(count, len(totals)), 1, -1):
        wanted = taken + (totals[-1] - taken) / left
        last = int(np.searchsorted(totals, math.ceil(wanted)))
        if last > first and wanted - totals[last - 1] < totals[last] - wanted:
            last -= 1
        last = min(last, len(totals) - left)  # each interval to come needs a level
        splits.append(last)
        first, taken = last + 1, totals[last]
    return splits


def _decimal(value: float) -> Decimal:
    return Decimal(repr(value))


def _rounded_up(value: float, below: float) -> float:
    """A number of few digits that is at least `value` and less than `below`; failing that, `value`."""
    if math.isfinite(value) and not _spell(value).lstrip("-").isdigit():
        for digits in range(_DIGITS, _EXACT_DIGITS):
            rounded = float(Context(digits, ROUND_CEILING).plus(_decimal(value)))
            if rounded < below:
                return rounded
    return value


def _spell(value: float) -> str:
    return repr(value + 0.0).removesuffix(".0")  # adding 0 turns -0 into 0
