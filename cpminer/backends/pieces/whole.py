"""The suffix of a solver's name that asks for one formula or program, as the literature has it."""

WHOLE = "whole"


def without_whole(variant: str | None) -> tuple[str | None, bool]:
    """The rest of a variant's name, if there is any, and whether it ended in the suffix."""
    rest, _, last = (variant or "").rpartition(":")
    return (rest or None, True) if last == WHOLE else (variant, False)


def with_whole(variant: str, is_whole: bool) -> str:
    """The inverse of `without_whole`."""
    return f"{variant}:{WHOLE}" if is_whole else variant
