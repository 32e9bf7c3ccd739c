"""Checks and exact readings of the numbers that users give."""

import math
import numbers
import re
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

import numpy as np

from cpminer.errors import TaskError

_UNITS = {
    Fraction(1, 1000): ("ms", "millisecond", "milliseconds"),
    Fraction(1): ("", "s", "sec", "secs", "second", "seconds"),
    Fraction(60): ("m", "min", "mins", "minute", "minutes"),
    Fraction(3600): ("h", "hr", "hour", "hours"),
    Fraction(86400): ("d", "day", "days"),
    Fraction(604800): ("w", "week", "weeks"),
}
_SECONDS_IN = {name: seconds for seconds, names in _UNITS.items() for name in names}
_SIMPLE = 10**6  # about one float in 30,000 is nearest to a fraction with a denominator up to this
_DURATION_TERM = re.compile(r"(\d+(?:\.\d+)?|\.\d+)\s*([a-z]*)\s*")


def whole(value: object, what: str, least: int = 0) -> int:
    """`value` as an int, if it is a whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise TaskError(f"{what} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def as_written(value: object, what: str) -> Fraction:
    """The number in its decimal digits: 0.07 is 7/100, not the nearest binary fraction."""
    if isinstance(value, numbers.Real | Decimal | str) and not isinstance(value, bool):
        try:
            if isinstance(value, numbers.Rational) or math.isfinite(float(value)):
                return Fraction(str(value)) if float(value) else Fraction(0)
        except (ValueError, OverflowError):
            pass
    raise TaskError(f"{what} must be a finite number, not {value!r}")


def exact(value: object, what: str) -> Fraction:
    """The number that was meant, be that 0.07 or 5 / 6."""
    written = as_written(value, what)
    if isinstance(value, float) and written.denominator > _SIMPLE:
        # Larger floats lie further apart, so that fewer denominators match one by more than chance.
        simple = written.limit_denominator(max(1, int(_SIMPLE / math.sqrt(max(1, abs(value))))))
        if float(simple) == value:
            return simple
    return written


def threshold(value: object, what: str, is_maximum: bool = False) -> Fraction:
    """A bound on ratios of counts, which every ratio meets whose nearest float is `value`, however large its terms."""
    meant = exact(value, what)
    is_simple = isinstance(value, float) and meant.denominator <= _SIMPLE
    if is_simple or not meant or not isinstance(value, float | np.floating):
        return meant
    beyond = np.nextafter(value, type(value)(math.inf if is_maximum else -math.inf))
    return (Fraction(*value.as_integer_ratio()) + Fraction(*beyond.as_integer_ratio())) / 2


def record_count(value: object, what: str, records: int, is_maximum: bool = False) -> int:
    """A count or a share of the records, as the count that bounds the same supports."""
    if isinstance(value, numbers.Integral) and not isinstance(value, bool) and int(value) >= 1:
        return int(value)
    share = Fraction(0)
    if isinstance(value, str) and value.strip().endswith("%"):
        share = exact(value.strip()[:-1].strip(), f"the percentage in {what}") / 100
    elif not isinstance(value, str | numbers.Integral):
        share = exact(value, what)
    if not 0 < share <= 1:
        raise TaskError(
            f'{what} must be a count of at least 1, a share in (0, 1] or a percentage such as "5%", not {value!r}'
        )
    if not isinstance(value, str):
        share = threshold(value, what, is_maximum)
    return math.floor(share * records) if is_maximum else math.ceil(share * records)


def has_unit(value: object) -> bool:
    """Whether a `duration` is given as more than a plain number."""
    return isinstance(value, timedelta | np.timedelta64) or str(value).strip()[-1].isalpha()


def duration(value: object, what: str) -> Fraction:
    """A number, a timedelta or a text such as "1h 30min". Those with a unit come out in seconds."""
    if isinstance(value, np.timedelta64):
        is_fine = value.dtype == "m8[ns]"
        value = Fraction(int(value.astype(int)), 10**9) if is_fine else value.astype("m8[us]").item()
    if isinstance(value, timedelta):
        amount = Fraction(value // timedelta(microseconds=1), 10**6)
    elif isinstance(value, str):
        text = re.sub(r"(?<![a-zA-Z])M\b", "months", value).strip().lower()  # rather than take it for minutes
        terms = _DURATION_TERM.findall(text)
        if not terms or _DURATION_TERM.sub("", text) or any(unit not in _SECONDS_IN for _, unit in terms):
            raise TaskError(
                f'{what} must be a number of at least 0 or a duration such as "30min" '
                f"(units: ms, s, min, h, d, w), not {value!r}"
            )
        amount = sum((Fraction(number) * _SECONDS_IN[unit] for number, unit in terms), Fraction(0))
    else:
        amount = exact(value, what)
    if amount < 0:
        raise TaskError(f"{what} cannot be negative: {value!r}")
    return amount


def round_up(value: Fraction, most: int) -> Fraction:
    """The least fraction that is at least `value` (itself at most `most`) and has no term over `most`.

    A ratio of two counts up to `most` reaches the one exactly when it reaches the other, so a threshold
    with many digits can be replaced without changing an answer.
    """
    if max(value.numerator, value.denominator) <= most:
        return value
    nearest = value.limit_denominator(most) if value < 1 else 1 / (1 / value).limit_denominator(most)
    if nearest >= value:
        return nearest
    # Its right neighbour c/d among such fractions has c * b - a * d = 1, with terms as large as they may be.
    a, b = nearest.as_integer_ratio()
    d = -pow(a, -1, b) % b
    c = (1 + a * d) // b
    steps = min((most - d) // b, (most - c) // a if a else most)
    return Fraction(c + steps * a, d + steps * b)


def in_whole_units(weights: list[Fraction], bound: Fraction) -> tuple[list[int], int]:
    """The smallest integers such that a sum of weights reaches the bound exactly when it did before."""
    scale = math.lcm(*(weight.denominator for weight in weights))
    unit = Fraction(math.gcd(*(int(weight * scale) for weight in weights)) or 1, scale)
    return [int(weight / unit) for weight in weights], math.ceil(bound / unit)
