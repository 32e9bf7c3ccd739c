"""The repeats of each contestant on each task, taken together."""

from collections.abc import Iterable
from decimal import Decimal
from statistics import median, median_low
from typing import Any, NamedTuple

from cpminer.comparison.rows import Row

_LONGEST_NUMBER = 10**15


class Repeats(NamedTuple):
    """The runs of one contestant on one task."""

    rows: list[Row]

    @property
    def shown(self) -> Row:
        """The first run that did not finish, or else the first."""
        return next((row for row in self.rows if not row["complete"]), self.rows[0])

    @property
    def complete(self) -> bool:
        """Whether all finished. A median of only those that did would flatter."""
        return self.shown["complete"]

    def value(self, column: str) -> Any:
        """The median if all finished, or else what the `shown` run had reached. None if it is not known."""
        values = [row.get(column) for row in (self.rows if self.complete else [self.shown])]
        known = [value for value in values if value is not None]
        if not known:
            return None
        return median_low(known) if isinstance(known[0], int) else median(known)


Summary = dict[str, dict[str, Repeats]]


def summarise(rows: Iterable[Row]) -> Summary:
    """By task and then by contestant, both in the order of the rows."""
    summary: Summary = {}
    for row in rows:
        summary.setdefault(row["task"], {}).setdefault(row["contestant"], Repeats([])).rows.append(row)
    return summary


def disagree(rows: Iterable[Row]) -> bool:
    """Whether finished runs of one task have different answers, or a sampler drew what is no solution."""
    finished = [row for row in rows if row["complete"]]
    return len({(row["patterns"], row["digest"]) for row in finished}) > 1 or any(row.get("strays") for row in finished)


def whole_number(number: int) -> str:
    """With commas, or rounded if it is too long to read."""
    return f"{number:,}" if number < _LONGEST_NUMBER else f"{Decimal(number):.3e}"


def significant(number: float) -> str:
    """Three significant digits, never with an exponent."""
    return f"{number:,.0f}" if number >= 100 or not number else f"{Decimal(f'{number:.2e}'):f}"
