"""What a user can say about an input. The fields are named like the command's flags."""

from collections.abc import Hashable
from dataclasses import dataclass
from datetime import timedelta
from typing import TypedDict

from cpminer.errors import DataError, TaskError
from cpminer.model.intervals import check_count
from cpminer.model.quantities import duration

WORD_FORMATS = ("fimi", "plain", "spmf", "utility", "cp4im", "labelled", "matrix", "cspade", "episodes")
LINE_FORMATS = (*WORD_FORMATS, "fasta")
LAYOUTS = ("log", "baskets", "states", "onehot", "quantities", "categorical", "lists")
ITEM_COLUMN_LAYOUTS = ("onehot", "quantities")  # each column is an item
TABLE_FILES = ("csv", "tsv", "xlsx", "parquet", "arff", "orange", "jsonl", "xes", "weblog", "syslog")
FORMATS = LINE_FORMATS + LAYOUTS + TABLE_FILES
DATE_ORDERS = ("dmy", "mdy", "ymd")
DECIMAL_MARKS = (".", ",")
NANOSECONDS_IN = {
    "s": 10**9,
    "ms": 10**6,
    "us": 10**3,
    "ns": 1,
    "min": 60 * 10**9,
    "h": 3600 * 10**9,
    "d": 86400 * 10**9,
}
COLUMN_FIELDS = ("id", "time", "symbol", "label_column", "count_column", "utility", "ignore")

_CHOICES = {"format": FORMATS, "date_order": DATE_ORDERS, "decimal": DECIMAL_MARKS, "time_unit": tuple(NANOSECONDS_IN)}
_RIVALS = [("bins", "cuts"), ("time_format", "time_unit")]

Columns = Hashable | list[Hashable]


class Keywords(TypedDict, total=False):
    """The keyword arguments of the public readers."""

    id: Columns
    time: Columns
    symbol: Columns
    label_column: Hashable
    count_column: Hashable
    utility: Columns
    ignore: Columns
    bins: int | None
    cuts: int | None
    session_gap: str | float | timedelta | None
    collapse_repeats: bool
    encoding: str | None
    delimiter: str | None
    separator: str | None
    header: bool | None
    skip: int | None
    sheet: str | None
    date_order: str | None
    time_format: str | None
    time_unit: str | None
    decimal: str | None


@dataclass(frozen=True)
class Options:
    """None leaves a choice to detection."""

    format: str | None = None
    id: Columns = None
    time: Columns = None
    symbol: Columns = None
    label_column: Hashable = None
    count_column: Hashable = None
    utility: Columns = None
    ignore: Columns = None
    bins: int | None = None
    cuts: int | None = None
    session_gap: str | float | timedelta | None = None
    collapse_repeats: bool = False
    encoding: str | None = None
    delimiter: str | None = None
    separator: str | None = None
    header: bool | None = None
    skip: int | None = None
    sheet: str | None = None
    date_order: str | None = None
    time_format: str | None = None
    time_unit: str | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        for field, choices in _CHOICES.items():
            if (value := getattr(self, field)) is not None and value not in choices:
                raise DataError(f"{flag(field)} must be one of {' '.join(choices)}, not {value!r}")
        if self.skip is not None and not (isinstance(self.skip, int) and self.skip >= 0):
            raise DataError(f"--skip must be a number of lines, not {self.skip!r}")
        for rivals in _RIVALS:
            if len(both := self.given(*rivals)) > 1:
                raise DataError(f"give only one of {' and '.join(both)}")
        for name in self.interval_flags:
            check_count(name, self.cuts if self.bins is None else self.bins)
            if self.format in (*LINE_FORMATS, *LAYOUTS) and self.format != "categorical":
                raise DataError(f"{name} makes items of columns, and does not go with --format {self.format}")
        if self.time_format is not None and "%" not in str(self.time_format):
            raise DataError(f"--time-format is written as for strptime, like %d/%m/%Y, not {self.time_format!r}")
        if self.session_gap is not None:
            try:
                duration(self.session_gap, "--session-gap")
            except TaskError as error:
                raise DataError(str(error)) from None

    def given(self, *fields: str) -> list[str]:
        """The flags of those of `fields` that were set."""
        return [flag(field) for field in fields if getattr(self, field) is not None]

    @property
    def column_flags(self) -> list[str]:
        """The flags that were set and name a column."""
        return self.given(*COLUMN_FIELDS)

    @property
    def interval_flags(self) -> list[str]:
        """The flags that were set and turn numbers into items."""
        return self.given("bins", "cuts")

    @property
    def table_flags(self) -> list[str]:
        """The flags that were set and mean something only for a table."""
        return self.column_flags + self.interval_flags + self.given("delimiter", "separator", "header")

    @property
    def layout(self) -> str | None:
        """The layout of a table, if the options state or imply one."""
        return self.format if self.format in LAYOUTS else "categorical" if self.interval_flags else None


def flag(field: str) -> str:
    """The command's name for an option."""
    return "--" + field.replace("_", "-")
