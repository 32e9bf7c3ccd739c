"""The ways in which a row of a table holds symbols. Each takes some columns and leaves the symbols of each row."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from cpminer.model.arrays import Array, offsets_of
from cpminer.readers.decoding import respelled
from cpminer.readers.origin import listed
from cpminer.readers.rows import Rows, told_apart
from cpminer.readers.tables.numbers import presence
from cpminer.readers.tables.table import Column, Table

_Part = tuple[Array, Array, Sequence[Hashable]]  # the rows, codes and names that one column adds


def as_text(value: object) -> str:
    """A symbol or label of a file, which is text whatever type the file gave it."""
    if isinstance(value, bytes):
        value = value.decode(errors="backslashreplace")
    return respelled(str(value)).strip()


def values_of(table: Table, column: Column) -> tuple[Array, list[Any]]:
    """A code for each cell, and the symbol, label or id that each code stands for."""
    try:
        codes, values = column.encoded
    except TypeError:
        cell = next((cell for cell, value in enumerate(column.cells) if not isinstance(value, Hashable)), 0)
        raise table.error("{} is no single value; a column of lists needs --format lists", column, cell) from None
    return codes, values if table.in_memory else list(map(as_text, values))


def basket_symbols(table: Table, positions: Sequence[int]) -> Rows:
    """Each cell is a symbol."""
    return _gathered(table, ((column.rows, *values_of(table, column)) for column in map(table.column, positions)))


def log_symbols(table: Table, positions: Sequence[int]) -> Rows:
    """One column holds the symbol of each row."""
    if len(positions) != 1:
        raise table.origin.error(f"--symbol must name one column of the log; the columns are {listed(table.names)}")
    symbols = basket_symbols(table, positions)
    if len(empty := table.lines[symbols.widths == 0]) and not table.in_memory:
        table.origin.warn(f"there is no symbol here; such rows ({len(empty):,} in all) add nothing", empty[0])
    return symbols


def onehot_symbols(table: Table, positions: Sequence[int]) -> Rows:
    """A column's name is an item of the rows in which it is true or above zero."""

    def part(position: int, name: Hashable) -> _Part:
        rows = present_rows(table, (table.nonzero or table.column)(position))
        return rows, np.zeros(len(rows), np.int32), [name]

    return _gathered(table, map(part, positions, _distinct_names(table, positions)))


def categorical_symbols(table: Table, positions: Sequence[int]) -> Rows:
    """Each cell is the item `column=value`."""

    def part(position: int, name: Hashable) -> _Part:
        column = table.column(position)
        codes, values = values_of(table, column)
        return column.rows, codes, [f"{name}={value}" for value in values]

    return _gathered(table, map(part, positions, _distinct_names(table, positions)))


def _distinct_names(table: Table, positions: Sequence[int]) -> Sequence[Hashable]:
    names = [table.names[position] for position in positions]
    return names if table.in_memory else told_apart(list(map(as_text, names)), [index + 1 for index in positions])


def present_rows(table: Table, column: Column) -> Array:
    """The rows in which the column is true or above zero."""
    if column.cells.dtype.kind in "biuf":
        return column.rows[column.cells > 0]
    codes, values = values_of(table, column)
    present = list(map(presence, values))
    if None in present:
        cause = "{} is no quantity or truth value; if the column is no item, give it as --id or --label-column"
        raise table.error(cause, column, int((codes == present.index(None)).argmax()))
    return column.rows[np.array(present, bool)[codes]]


def _gathered(table: Table, parts: Iterable[_Part]) -> Rows:
    """Within a row, symbols keep the order of their columns."""
    all_rows, all_codes = [np.zeros(0, np.int64)], [np.zeros(0, np.int32)]
    all_names: list[Hashable] = []
    for rows, codes, names in parts:
        all_rows.append(rows)
        all_codes.append(codes.astype(np.int32) + len(all_names))
        all_names += names
    rows = np.concatenate(all_rows)
    codes = np.concatenate(all_codes)[np.argsort(rows, kind="stable")]
    return Rows(table.origin, codes, all_names, offsets_of(np.bincount(rows, minlength=len(table))), table.lines)
