"""Reads a column as numbers. The decimal mark is settled for the whole column, never cell by cell."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from cpminer.model.amounts import Amounts
from cpminer.model.arrays import Array
from cpminer.readers.options import DECIMAL_MARKS, Options
from cpminer.readers.origin import Remedy
from cpminer.readers.tables.columns import Column
from cpminer.readers.tables.layouts import encoded
from cpminer.readers.tables.numbers import exact_number, is_number, is_unknown, number
from cpminer.readers.tables.table import Table

_LONGEST_INTEGER = 18


def trusts_point(table: Table, options: Options) -> bool:
    """Whether 1.234 is no whole number. Between semicolons it may be, as commas may be the decimal mark there."""
    mark = options.decimal or table.decimal
    return mark == "." if mark else table.origin.notes.get("delimiter") != "semicolon"


def read_amounts(table: Table, column: Column, options: Options, cause: str, may_lack: bool = False) -> Array:
    """A number for each cell. A word is refused for `cause`; but one such as NA is NaN if cells `may_lack` one."""

    def parse(value: object, mark: str) -> float | None:
        text = str(value).strip()
        return np.nan if may_lack and is_unknown(text) else number(text, mark)

    codes, amounts = _parsed(table, column, options, cause, parse)
    return np.array(amounts)[codes]


def exact_amounts(table: Table, column: Column, options: Options, what: str) -> Amounts:
    """A count or utility for each cell. Text never passes through a float."""
    cause = f"the {what} {{}} is not a number"
    if column.kind in "iuf":
        if not (is_finite := np.isfinite(column.cells)).all():
            raise table.error(cause, column, int(is_finite.argmin()))
        return Amounts.of(column.cells, str)
    codes, amounts = _parsed(table, column, options, cause, _exact)
    if table.origin.notes.get("format") == "xlsx":  # its numbers are floats, of which a spreadsheet shows 15 digits
        amounts = list(map(float, amounts))
    return Amounts.of(amounts, str).take(codes)


def _exact(value: Any, mark: str) -> Any:
    amount: Any = exact_number(value.strip(), mark) if isinstance(value, str) else value
    return amount if is_number(amount) and not isinstance(amount, bool) and math.isfinite(amount) else None


def _parsed(
    table: Table, column: Column, options: Options, cause: str, parse: Callable[[Any, str], Any]
) -> tuple[Array, list[Any]]:
    """A code for each cell, and the number of each code. `parse` takes a value and a decimal mark."""
    codes, values = encoded(table, column)
    texts = [str(value).strip() for value in values]
    if all(text.isascii() and text.isdigit() and len(text) <= _LONGEST_INTEGER for text in texts):
        return codes, list(map(int, texts))
    marks = options.decimal or table.decimal or DECIMAL_MARKS
    readings = []
    for mark in marks:
        readings.append([parse(value, mark) for value in values])
        if trusts_point(table, options) and None not in readings[0] and not any("," in text for text in texts):
            break
    whole = [reading for reading in readings if None not in reading]
    if not whole:
        closest = min(readings, key=lambda reading: reading.count(None))
        raise table.error(cause, column, int(np.array([amount is None for amount in closest])[codes].argmax()))
    if whole[0] != whole[-1]:
        differs = np.array([one is not other and one != other for one, other in zip(*whole, strict=True)])[codes]
        cell = int(differs.argmax())
        remedies = [Remedy(f"for {each[codes[cell]]}", decimal=mark) for mark, each in zip(marks, whole, strict=True)]
        raise table.error("the number {} is ambiguous", column, cell, remedies, "give --decimal . or --decimal ,")
    return codes, whole[0]
