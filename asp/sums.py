"""The facts of sums.lp: sums of any size, cut into digits that clingo can add."""

import math
from collections.abc import Iterable, Sequence

from asp.program import LARGEST_SUM, Program
from cpminer.backends.pieces.splitter import check_size

Terms = Iterable[tuple[str, int]]
"""What is counted, each once and in the terms of sums.lp, with its weight."""


def add_reaches(program: Program, name: str, terms: Terms, bound: int) -> None:
    """Derive reaches(name) exactly when the weights of what is counted add up to at least the bound."""
    program.use("sums")
    weights = {counted: weight for counted, weight in terms if weight}
    unit = math.gcd(*weights.values()) or 1
    weights["one"] = -bound
    bases, digits = in_digits([weight // unit for weight in weights.values()])
    check_size(len(digits) * len(weights))
    for place, column in enumerate(digits):
        program.facts(
            "term", [f"{name},{place},{y},{digit}" for y, digit in zip(weights, column, strict=True) if digit]
        )
    for place, base in enumerate(bases):
        program.fact("base", name, place, base)
        program.facts_of("carry_bit", f"{name},{place}", (1 << bit for bit in range(len(weights).bit_length())))
    program.fact("top", name, len(bases))


def over_rows(weights: Iterable[int]) -> Terms:
    """Each covered row counts with its weight."""
    return ((f"row({row})", weight) for row, weight in enumerate(weights))


def in_digits(numbers: Sequence[int]) -> tuple[list[int], list[Sequence[int]]]:
    """The bases, and the digits in each place from the lowest. The top place has no base, and keeps the sign.

    A place leaves room for its carries. The top one is as large as can be, since it is the one that prunes.
    """
    bases: list[int] = []
    digits: list[Sequence[int]] = []
    while (total := sum(map(abs, numbers))) > LARGEST_SUM:
        bases.append(base := min(LARGEST_SUM // (4 * len(numbers)), 2 * total // LARGEST_SUM))
        digits.append([number % base for number in numbers])
        numbers = [number // base for number in numbers]
    return bases, [*digits, numbers]
