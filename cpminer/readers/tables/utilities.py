"""Gives the symbols of a table their utilities."""

from dataclasses import replace
from functools import reduce

from cpminer.model.amounts import Amounts
from cpminer.readers.options import Options
from cpminer.readers.origin import Remedy
from cpminer.readers.records import Records
from cpminer.readers.tables.amounts import exact_amounts
from cpminer.readers.tables.roles import Roles
from cpminer.readers.tables.table import Table


def with_utilities(records: Records, table: Table, roles: Roles, layout: str, options: Options) -> Records:
    """`records` has one for each row. Several columns multiply."""
    if not roles.utilities or not len(table):
        return records
    if layout != "log":
        cause = f"--utility needs a number for each symbol, and the {layout} layout has none"
        otherwise = "it takes a log, with a row for each symbol"
        raise table.origin.unsettled(cause, None, [Remedy("for a symbol in each row", format="log")], otherwise)
    factors = (_of_log(records, table, position, options) for position in roles.utilities)
    return replace(records, rows=replace(records.rows, utilities=reduce(Amounts.times, factors)))


def _of_log(records: Records, table: Table, position: int, options: Options) -> Amounts:
    """A row without a symbol needs no utility."""
    has_symbol = records.rows.widths > 0
    column = table.column(position).within(has_symbol)
    table.require_cells(column, has_symbol, "utility")
    return exact_amounts(table, column, options, "utility")
