"""Timestamps as whole ticks, so that delays are compared exactly."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from fractions import Fraction
from typing import Any

import numpy as np

from cpminer.errors import DataError
from cpminer.model.arrays import Array

_FINEST_DECIMALS = 9
_LARGEST_TICK = 2**62


@dataclass(frozen=True, eq=False)
class Clock:
    """The int64 time of each event. The unit is the user's own for numbers, and the second for dates."""

    ticks: Array
    ticks_per_unit: int
    is_dated: bool = False
    slack: int = 0  # the ticks by which rounding may have changed a delay
    is_elapsed: bool = False  # whether dated ticks were given as durations, and so name no day

    @classmethod
    def of(cls, times: Sequence[Any] | Array) -> "Clock":
        """Read numbers, dates, datetimes, timedeltas, or NumPy's forms of these."""
        if len(times) and isinstance(times[0], date):
            times = [_naive_utc(time) for time in times]
        elif len(times) and all(isinstance(time, timedelta) for time in times):
            times = np.array(times, "m8[us]")
        values = np.asarray(times)
        if values.dtype.kind in "Mm":
            if np.isnat(values).any():
                raise DataError("a time is missing")
            is_elapsed = values.dtype.kind == "m"
            coarse = values.astype(f"{values.dtype.kind}8[us]")
            if np.datetime_data(values.dtype) == ("ns", 1) and (coarse != values).any():
                return cls(cls.of(values.astype(np.int64)).ticks, 10**9, is_dated=True, is_elapsed=is_elapsed)
            return cls(coarse.astype(np.int64), 10**6, is_dated=True, is_elapsed=is_elapsed)
        if values.dtype.kind not in "iuf" or not (np.abs(values) < _LARGEST_TICK).all():
            raise DataError("times must all be finite numbers below 2**62, or all be dates")
        if values.dtype.kind != "f":
            return cls(values.astype(np.int64), 1)
        scale = 1
        while (
            scale < 10**_FINEST_DECIMALS
            and (np.rint(values * scale) / scale != values).any()
            and np.abs(values).max() * scale * 10 < _LARGEST_TICK
        ):
            scale *= 10
        ticks = np.rint(values * scale)
        return cls(ticks.astype(np.int64), scale, slack=int((ticks / scale != values).any()))

    def times(self, events: Array) -> Array:
        """For people: numbers as they were given, durations in seconds, and dates to the microsecond."""
        ticks = self.ticks[events]
        if self.is_dated and not self.is_elapsed:
            return (ticks // (self.ticks_per_unit // 10**6)).astype("M8[us]")
        return ticks if self.ticks_per_unit == 1 else ticks / self.ticks_per_unit

    def most_ticks_in(self, time: Fraction) -> int:
        """The longest delay that is within this time, however its two times were rounded."""
        return math.floor(time * self.ticks_per_unit) + self.slack

    def followed_by(self, other: "Clock") -> "Clock":
        """The times of both, in the finer ticks."""
        if self.is_dated != other.is_dated:
            raise DataError("the times of one dataset are dates, and those of the other are numbers")
        unit = max(self.ticks_per_unit, other.ticks_per_unit)
        ticks = [clock.ticks * (unit // clock.ticks_per_unit) for clock in (self, other)]
        slack = max(clock.slack * (unit // clock.ticks_per_unit) for clock in (self, other))
        return Clock(np.concatenate(ticks), unit, self.is_dated, slack, self.is_elapsed)


def _naive_utc(time: object) -> np.datetime64:
    if not isinstance(time, date) or time != time:
        raise DataError(f"times must all be numbers or all be dates, but {time!r} stands among dates")
    if isinstance(time, datetime) and time.tzinfo is not None:
        time = time.astimezone(UTC).replace(tzinfo=None)
    return np.datetime64(time, "us")
