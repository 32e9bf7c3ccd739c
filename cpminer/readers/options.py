"""What a user can say about an input. The fields are named like the command's flags."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TypedDict

from cpminer.errors import DataError

LINE_FORMATS = ("fimi", "plain", "spmf", "cp4im", "labelled", "matrix", "cspade", "fasta")
LAYOUTS = ("log", "baskets", "onehot", "categorical", "lists")
TABLE_FILES = ("csv", "tsv", "xlsx", "parquet", "arff")
FORMATS = LINE_FORMATS + LAYOUTS + TABLE_FILES
DATE_ORDERS = ("dmy", "mdy", "ymd")
DECIMAL_MARKS = (".", ",")

Columns = Hashable | list[Hashable]


class Keywords(TypedDict, total=False):
    """The keyword arguments of the public readers."""

    id: Columns
    time: Columns
    symbol: Columns
    label_column: Hashable
    encoding: str | None
    delimiter: str | None
    separator: str | None
    header: bool | None
    skip: int | None
    sheet: str | None
    date_order: str | None
    decimal: str | None


@dataclass(frozen=True)
class Options:
    """None leaves a choice to detection."""

    format: str | None = None
    id: Columns = None
    time: Columns = None
    symbol: Columns = None
    label_column: Hashable = None
    encoding: str | None = None
    delimiter: str | None = None
    separator: str | None = None
    header: bool | None = None
    skip: int | None = None
    sheet: str | None = None
    date_order: str | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        for field, choices in (("format", FORMATS), ("date_order", DATE_ORDERS), ("decimal", DECIMAL_MARKS)):
            if (value := getattr(self, field)) is not None and value not in choices:
                raise DataError(f"{flag(field)} must be one of {' '.join(choices)}, not {value!r}")
        if self.skip is not None and not (isinstance(self.skip, int) and self.skip >= 0):
            raise DataError(f"--skip must be a number of lines, not {self.skip!r}")

    def given(self, *fields: str) -> list[str]:
        """The flags of those of `fields` that were set."""
        return [flag(field) for field in fields if getattr(self, field) is not None]

    @property
    def column_flags(self) -> list[str]:
        """The flags that were set and name a column."""
        return self.given("id", "time", "symbol", "label_column")

    @property
    def table_flags(self) -> list[str]:
        """The flags that were set and mean something only for a table."""
        return self.column_flags + self.given("delimiter", "separator", "header")


def flag(field: str) -> str:
    """The command's name for an option."""
    return "--" + field.replace("_", "-")
