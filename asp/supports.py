"""The facts of supports.lp, and the supports that the costs of a model stand for."""

from collections.abc import Sequence
from itertools import accumulate
from operator import mul

from asp.program import Program, is_narrow
from asp.sums import in_digits
from cpminer.backends.pieces.piece import Piece


def add_supports(program: Program, piece: Piece) -> None:
    """Make the costs tell the support in each class: one cost for each or, beyond 32 bits, one for each digit."""
    program.use("supports")
    bases, digits = in_digits(piece.weights)
    program.place_values = list(accumulate(bases, mul, initial=1))
    program.fact("level", f"0..{piece.class_count * len(digits) - 1}")
    if is_narrow(piece.weights):
        program.fact("rows_are_exact")
        return
    for place, column in enumerate(digits):
        rows = enumerate(zip(column, piece.classes, strict=True))
        program.facts(
            "digit", [f"{row},{digit},{label * len(digits) + place}" for row, (digit, label) in rows if digit]
        )


def supports_in(costs: Sequence[int], place_values: Sequence[int]) -> Sequence[int]:
    """The support in each class."""
    if (width := len(place_values)) == 1:
        return costs
    return [sum(map(mul, costs[start : start + width], place_values)) for start in range(0, len(costs), width)]
