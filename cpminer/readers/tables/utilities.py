"""Gives the symbols of a table their utilities: from other columns, or from the cells of a table of quantities."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from cpminer.model.amounts import Amounts
from cpminer.readers.options import Options
from cpminer.readers.origin import Remedy
from cpminer.readers.records import Records
from cpminer.readers.rows import Rows
from cpminer.readers.tables.amounts import exact_amounts
from cpminer.readers.tables.columns import Column
from cpminer.readers.tables.layouts import Part, distinct_names, encoded, gathered
from cpminer.readers.tables.lists import beside_symbols
from cpminer.readers.tables.numbers import is_unknown
from cpminer.readers.tables.roles import Roles
from cpminer.readers.tables.table import Table


def with_utilities(records: Records, table: Table, roles: Roles, layout: str, options: Options) -> Records:
    """`records` has one for each row. Several columns multiply."""
    if not roles.utilities:
        return records
    if layout == "lists":
        columns = [beside_symbols(table, roles.symbols[0], each, options.separator) for each in roles.utilities]
    elif layout == "log" or not len(table):
        has_symbol = records.rows.widths > 0  # other rows need no utility
        columns = [table.column(position).within(has_symbol) for position in roles.utilities]
        for column in columns:
            table.require_cells(column, has_symbol, "utility")
    elif layout == "quantities":
        raise table.origin.error("in the quantities layout each cell is a utility, so --utility does not apply")
    else:
        cause = f"--utility needs a number for each symbol, and the {layout} layout has none"
        otherwise = "it takes a log or a column of lists; if each cell is a utility, give --format quantities instead"
        raise table.origin.unsettled(cause, None, [Remedy("for a symbol in each row", format="log")], otherwise)
    factors = (exact_amounts(table, column, options, "utility") for column in columns)
    return replace(records, rows=replace(records.rows, utilities=reduce(Amounts.times, factors)))


def quantity_symbols(table: Table, positions: Sequence[int], options: Options) -> Rows:
    """A column's name is an item of the rows in which it is not zero, and the cell is its utility."""
    parts: list[Part] = []
    cells = [Amounts(np.zeros(0, np.int64), 1)]
    for position, name in zip(positions, distinct_names(table, positions), strict=True):
        column = _known(table, (table.nonzero or table.column)(position))
        amounts = exact_amounts(table, column, options, "quantity")
        rows = column.rows[is_held := amounts.units != 0]
        parts.append((rows, np.zeros(len(rows), np.int32), [name]))
        cells.append(amounts.take(is_held))
    scale = math.lcm(*(each.scale for each in cells))
    units = [each.units if each.scale == scale else each.units.astype(object) * (scale // each.scale) for each in cells]
    by_row = np.argsort(np.concatenate([np.zeros(0, np.int64), *(rows for rows, _, _ in parts)]), kind="stable")
    return replace(gathered(table, parts), utilities=Amounts(np.concatenate(units)[by_row], scale))


def _known(table: Table, column: Column) -> Column:
    """Without the cells that hold a word such as NA."""
    if column.kind != "O":
        return column
    codes, values = encoded(table, column)
    known = np.ones(len(table), bool)
    known[column.rows] = ~np.fromiter(map(is_unknown, values), bool)[codes]
    return column.within(known)
