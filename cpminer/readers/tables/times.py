"""Takes the time columns of a table; leaves a number or a datetime64 for each cell."""

import re
from collections.abc import Sequence
from datetime import timedelta

import numpy as np

from cpminer.model.arrays import Array
from cpminer.readers.options import Options
from cpminer.readers.tables.numbers import is_number, number
from cpminer.readers.tables.table import Column, Refusal, Table

_LARGEST = 2**62
_COMPACT_DATE = re.compile(r"(19|20)[0-9]{2}(0[1-9]|1[0-2])(0[1-9]|[12][0-9]|3[01])")
_SERIAL_EPOCH = np.datetime64("1899-12-30")
_SERIAL_DAYS = 32874, 54789  # the years 1990 to 2049
_MAY_BE_DATES = "the times were read as numbers; if they are {}, give --date-order ymd"
_SAMPLE = 101


def read_times(table: Table, columns: Sequence[Column], options: Options) -> Array:
    """Several columns, such as a date and a time of day, must have the same rows and are read as one text."""
    column = columns[0] if len(columns) == 1 else _joined(columns)
    if column.cells.dtype.kind == "O" and all(isinstance(cell, timedelta) for cell in column.cells):
        times = column.cells.astype("m8[us]")
    elif column.cells.dtype.kind in "iufMm":
        times = column.cells
    else:
        times = _read_texts(table, column, options)
    if times.dtype.kind not in "Mm":
        if (bad := ~(np.abs(times.astype(float)) < _LARGEST)).any():
            raise table.error("the time {} is too large", column, int(bad.argmax()))
        times = times.astype(np.int64) if times.dtype.kind == "u" else times
    table.origin.notes["times"] = "dates" if times.dtype.kind == "M" else "numbers"
    return times


def _joined(columns: Sequence[Column]) -> Column:
    spellings = []
    for column in columns:
        codes, values = column.encoded
        spellings.append(np.array([str(value).removesuffix(" 00:00:00") for value in values], object)[codes])
    cells = np.array([" ".join(parts) for parts in zip(*spellings, strict=True)], object)
    return Column(", ".join(str(column.name) for column in columns), columns[0].rows, cells)


def _read_texts(table: Table, column: Column, options: Options) -> Array:
    codes, values = column.encoded
    if hasattr(values[0], "start_time"):  # periods of pandas
        values = [getattr(value, "start_time", value) for value in values]
    texts = [str(value).strip() for value in values]

    def refuse(index: int, cause: str) -> Exception:
        return table.error(cause, column, int((codes == index).argmax()))

    is_compact = all(map(_COMPACT_DATE.fullmatch, texts))
    if is_compact and options.date_order is None:
        table.origin.warn(_MAY_BE_DATES.format("dates"))
    sample = texts[:_SAMPLE]
    if 2 * sum(map(is_number, sample)) < len(sample) or (is_compact and options.date_order):
        from cpminer.readers.tables.dates import read_dates

        return read_dates(texts, options.date_order, refuse)[codes]
    # Where commas are no decimal mark, as the use of them as delimiter suggests, 1.234 is no whole number.
    trusts_point = table.origin.notes.get("delimiter") != "semicolon"
    numbers = _read_numbers(texts, options.decimal or table.decimal, trusts_point, refuse)
    if numbers.dtype.kind in "if" and _SERIAL_DAYS[0] <= numbers.min() and numbers.max() < _SERIAL_DAYS[1]:
        if options.date_order:
            return (_SERIAL_EPOCH + np.rint(numbers * 86_400_000).astype("m8[ms]"))[codes]
        table.origin.warn(_MAY_BE_DATES.format("a spreadsheet's serial dates"))
    return numbers[codes]


def _read_numbers(texts: Sequence[str], mark: str | None, trusts_point: bool, refuse: Refusal) -> Array:
    if all(text.isascii() and text.isdigit() and len(text) <= 18 for text in texts):
        return np.array(list(map(int, texts)))
    readings = []
    for choice in mark or ".,":
        readings.append([number(text, choice) for text in texts])
        if choice == "." and trusts_point and None not in readings[0] and not any("," in text for text in texts):
            break
    whole = [reading for reading in readings if None not in reading]
    if not whole:
        closest = min(readings, key=lambda reading: reading.count(None))
        raise refuse(closest.index(None), "the time {} is not a number, as the others are")
    if whole[0] != whole[-1]:
        index = next(index for index, value in enumerate(whole[0]) if value != whole[-1][index])
        raise refuse(index, "the number {} is ambiguous; give --decimal . or --decimal ,")
    return np.array(whole[0])
