"""A run as a flat row, which is all that tables, plots and saved files know of it."""

import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

Row = dict[str, Any]

INTERPRETED = " (interpreted)"
"""Follows the name of a back end whose kernels were not compiled."""

_AFTER_THE_COUNTS = "task"


def sizes_of(statistics: Mapping[str, float]) -> dict[str, int]:
    """The back end's own counts, without its times."""
    return {name: int(count) for name, count in statistics.items() if not f"_{name}".endswith("_seconds")}


def new_row(
    backend: str, patterns: int, status: str, statistics: Mapping[str, float], peak_mb: float | None, names: Row
) -> Row:
    """`names` says which run it is, and starts with "task". `agree` is settled once all runs are known."""
    seconds, encoding = statistics.get("seconds", 0.0), statistics.get("encode_seconds", 0.0)
    solver = statistics.get("solver_seconds")
    return {
        "backend": backend,
        "patterns": patterns,
        "complete": status == "done",
        "agree": None,
        "encode_seconds": round(encoding, 6),
        "solve_seconds": round(max(0.0, seconds - encoding), 6),
        **sizes_of(statistics),
        **names,
        "status": status,
        "seconds": round(seconds, 6),
        "solver_seconds": None if solver is None else round(solver, 6),
        "peak_mb": None if peak_mb is None else round(peak_mb, 1),
    }


def size_names(row: Row) -> list[str]:
    """The keys of the back end's own counts."""
    names = list(row)
    return names[names.index("solve_seconds") + 1 : names.index(_AFTER_THE_COUNTS)]


@contextmanager
def long_numbers() -> Iterator[None]:
    """Let ints of any length be written and read: one long transaction has thousands of digits' worth of itemsets."""
    most = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        yield
    finally:
        sys.set_int_max_str_digits(most)
