"""Sums with smaller weights, for solvers that pay for large ones or cannot hold them."""

import math
from collections.abc import Sequence
from typing import NamedTuple


class Rounded(NamedTuple):
    """Whatever reached the old bound reaches this one. If `is_exact`, nothing else does."""

    weights: list[int]
    bound: int
    is_exact: bool


def rounded(weights: Sequence[int], bound: int, most: int) -> Rounded:
    """Shrink weights, none of them negative, until they add up to `most` plus at most one for each."""
    weights, bound = _in_units(weights, max(bound, 0), math.gcd(*weights) or 1)
    weights = [min(weight, bound) for weight in weights]
    unit = max(1, -(-sum(weights) // most))
    weights, bound = _in_units(weights, bound, unit)
    return Rounded(weights, min(bound, sum(weights) + 1), unit == 1)


def _in_units(weights: Sequence[int], bound: int, unit: int) -> tuple[list[int], int]:
    return [-(-weight // unit) for weight in weights], -(-bound // unit)
