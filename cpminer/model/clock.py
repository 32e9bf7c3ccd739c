"""Timestamps as whole ticks, so that delays are compared exactly."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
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

    @classmethod
    def of(cls, times: Sequence[Any] | Array) -> "Clock":
        """Read numbers, dates, datetimes or NumPy datetimes."""
        if len(times) and isinstance(times[0], date):
            times = [_naive_utc(time) for time in times]
        values = np.asarray(times)
        if values.dtype.kind in "Mm":
            if np.isnat(values).any():
                raise DataError("a time is missing")
            return cls(values.astype(f"{values.dtype.kind}8[us]").astype(np.int64), 10**6, is_dated=True)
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
        return cls(np.rint(values * scale).astype(np.int64), scale)


def _naive_utc(time: object) -> np.datetime64:
    if not isinstance(time, date) or time != time:
        raise DataError(f"times must all be numbers or all be dates, but {time!r} stands among dates")
    if isinstance(time, datetime) and time.tzinfo is not None:
        time = time.astimezone(UTC).replace(tzinfo=None)
    return np.datetime64(time, "us")
