"""Utilities as text, spelled from their whole units so that every digit is exact."""

from functools import cache

_MOST_FOR_PEOPLE = 8


@cache
def decimals_of(scale: int) -> int | None:
    """The decimals that any number of these units takes; None if they never end, as with thirds."""
    return next((decimals for decimals in range(scale.bit_length()) if 10**decimals % scale == 0), None)


def decimals_for_people(scale: int) -> int | None:
    """Those that every row shows, so that the points line up; None if they are too many to read."""
    decimals = decimals_of(scale)
    return None if decimals is None or decimals > _MOST_FOR_PEOPLE else decimals


def with_decimals(units: int, scale: int, decimals: int, grouping: str = "") -> str:
    """With this many decimals, which must be enough."""
    whole, rest = divmod(abs(units) * 10**decimals // scale, 10**decimals)
    return f"{'-' * (units < 0)}{whole:{grouping}}" + (f".{rest:0{decimals}}" if decimals else "")


def exactly(units: int, scale: int) -> str:
    """In the fewest digits. If any utility has decimals, all have one, so that a reader gives the column one type."""
    if (decimals := decimals_of(scale)) is None:
        return repr(units / scale)
    text = with_decimals(units, scale, decimals)
    return text[: max(len(text.rstrip("0")), len(text) - decimals + 1)]
