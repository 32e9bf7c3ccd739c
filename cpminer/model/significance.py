"""Fisher's exact test, one-sided, in logarithms; and the correction for making many such tests."""

import math
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from cpminer.model.arrays import Array

_SMALL = 32
_SMALL_RESTS = np.array([0.0] + [math.log(math.factorial(n) / n**n) + n for n in range(1, _SMALL)])
_NEGLIGIBLE = 2.0**-56
_ROWS_AT_ONCE = 1 << 14
_TERMS_AT_ONCE = 8
_MOST_TERMS_TOGETHER = 2048  # a table that needs more goes on alone


class Correction(NamedTuple):
    """`alpha` is shared among Tarone's number of `tests`."""

    alpha: float
    tests: int

    @property
    def level(self) -> float:
        """The largest p-value that is significant."""
        return float(Fraction(self.alpha) / self.tests)

    def __str__(self) -> str:
        tests = f"{spelled_count(self.tests)} test{'s' * (self.tests > 1)}"
        return f"p_value <= {self.level:.3g} ({self.alpha:g} over {tests})"


def spelled_count(number: int) -> str:
    """In full, or to three digits if it is astronomical."""
    return f"{number:,}" if number < 10**15 else f"{Decimal(number):.3g}"


def log_p_value(both: Array | int, covered: Array | int, positives: Array | int, records: int) -> Array:
    """The natural logarithm of the chance that `covered` records, drawn at random, hold `both` positives or more.

    `positives` of all the `records` are positive. The first three arguments broadcast, and must describe a table
    that can occur. Tables that mirror each other get the very same value.
    """
    both, covered, positives = np.broadcast_arrays(*(np.asarray(each, np.int64) for each in (both, covered, positives)))
    shape = both.shape
    both, covered, positives = both.ravel(), covered.ravel(), positives.ravel()
    # The test is the same if the two cells of either diagonal change places.
    agreeing = np.minimum(both, records - covered - positives + both)
    fewer, more = np.minimum(covered, positives) - both, np.maximum(covered, positives) - both
    if min(agreeing.min(initial=0), fewer.min(initial=0)) < 0:
        raise ValueError(f"these counts do not fit in {records} records")
    tables, copies = _distinct(agreeing, fewer, more)
    values = np.empty(tables.shape[1])
    for start in range(0, len(values), _ROWS_AT_ONCE):
        a, b, c = tables[:, start : start + _ROWS_AT_ONCE].astype(float)
        values[start : start + _ROWS_AT_ONCE] = _log_tail(a, b, c, records - a - b - c)
    return values[copies].reshape(shape)


def _distinct(*columns: Array) -> tuple[Array, Array]:
    """The distinct rows, as columns, and which of them each given row is."""
    extents = [int(column.max(initial=0)) + 1 for column in columns]
    if math.prod(extents) >= 2**63:
        return np.array(columns), np.arange(len(columns[0]))
    keys, copies = np.unique(np.ravel_multi_index(columns, extents), return_inverse=True)
    return np.array(np.unravel_index(keys, extents)), copies


def _log_tail(a: Array, b: Array, c: Array, d: Array) -> Array:
    """Of the tables [[a, b], [c, d]], where a <= d. Whichever tail lies away from the mean is the one summed."""
    values = np.zeros(len(a))
    above = a * d > b * c
    below = ~above & (a > 0)
    values[above] = _log_falling_tail(a[above], b[above], c[above], d[above])
    values[below] = np.log1p(-np.exp(_log_falling_tail(b[below] + 1, a[below] - 1, d[below] - 1, c[below] + 1)))
    return values


def _log_falling_tail(a: Array, b: Array, c: Array, d: Array) -> Array:
    """The chance of these tables and of all with a larger `a`, which must be less and less likely."""
    sums, terms = np.ones(len(a)), np.ones(len(a))
    rows, step = np.arange(len(a)), 0
    while len(rows) and step < _MOST_TERMS_TOGETHER:
        steps = np.arange(step, step + _TERMS_AT_ONCE)[:, None]
        ratios = (b[rows] - steps) * (c[rows] - steps) / ((a[rows] + steps + 1) * (d[rows] + steps + 1))
        added = np.zeros(len(rows))
        for ratio in ratios:
            terms *= ratio
            added += terms
        sums[rows] += added
        matter = terms > _NEGLIGIBLE
        rows, terms, step = rows[matter], terms[matter], step + _TERMS_AT_ONCE
    for row in rows.tolist():
        sums[row] += terms[row] * _long_tail(a[row] + step, b[row] - step, c[row] - step, d[row] + step)
    return _log_chance(a, b, c, d) + np.log(sums)


def _long_tail(a: float, b: float, c: float, d: float) -> float:
    """The chance of all tables with a larger `a`, over that of this one. With large counts, millions matter."""
    total, term, steps = 0.0, 1.0, np.arange(float(_MOST_TERMS_TOGETHER))
    while term > _NEGLIGIBLE:
        terms = term * np.cumprod((b - steps) * (c - steps) / ((a + steps + 1) * (d + steps + 1)))
        total, term, steps = total + terms.sum(), terms[-1], steps + len(steps)
    return total


def _log_chance(a: Array, b: Array, c: Array, d: Array) -> Array:
    """The chance of exactly these tables, none of whose margins is 0.

    The large parts of the nine factorials cancel on paper, so their rounding errors do not grow with the counts.
    """
    total, excess = a + b + c + d, a * d - b * c
    value = _rest(a + b) + _rest(c + d) + _rest(a + c) + _rest(b + d) - _rest(total)
    for cell, margins, surplus in (
        (a, (a + b) * (a + c), excess),
        (b, (a + b) * (b + d), -excess),
        (c, (c + d) * (a + c), -excess),
        (d, (c + d) * (b + d), excess),
    ):
        value -= _rest(cell) + cell * np.log1p(np.where(cell > 0, surplus / margins, 0))
    return value


def _rest(n: Array) -> Array:
    """log(n!) - (n log n - n), by Stirling's series."""
    large = np.maximum(n, _SMALL)
    square = large * large
    series = (1 / 12 - (1 / 360 - (1 / 1260 - 1 / 1680 / square) / square) / square) / large
    small = _SMALL_RESTS[np.minimum(n, _SMALL - 1).astype(np.intp)]
    return np.where(n < _SMALL, small, np.log(2 * np.pi * large) / 2 + series)
