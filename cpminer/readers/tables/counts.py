"""The count of each row of a table, and from those the count of each record."""

from dataclasses import replace

import numpy as np

from cpminer.model.arrays import Array
from cpminer.model.counts import MOST_RECORDS
from cpminer.readers.options import Options
from cpminer.readers.origin import quoted
from cpminer.readers.tables.amounts import exact_amounts
from cpminer.readers.tables.roles import Roles
from cpminer.readers.tables.table import Table


def with_counts(table: Table, roles: Roles, options: Options) -> Table:
    """The table, with the counts of its column of counts if it has one."""
    if not roles.counts:
        if table.counts is not None:
            table.origin.notes["counts"] = "the weights of the rows"
        return table
    if table.counts is not None:
        raise table.origin.error("its rows have weights, which are their counts, so --count-column does not apply")
    column = table.column(roles.counts[0])
    table.require_cells(column, np.ones(len(table), bool), "count")
    units, scale = exact_amounts(table, column, options, "count")
    units = units if scale == 1 else units.astype(object)
    faults = {"negative": units < 0, "not whole": units % scale != 0, "above 10**15": units > MOST_RECORDS * scale}
    for fault, cells in faults.items():
        if cells.any():
            cause = f"the count {{}} is {fault}; a count says how many records the row stands for"
            raise table.error(cause, column, int(cells.argmax()))
    return replace(table, counts=units.astype(np.int64))


def record_counts(table: Table, roles: Roles, record_of: Array, first_rows: Array) -> Array | None:
    """The rows of a record must agree. A row that is in no record has -1 in `record_of`."""
    if table.counts is None:
        return None
    counts, rows = table.counts[first_rows], np.flatnonzero(record_of >= 0)
    if (differs := counts[record_of[rows]] != table.counts[rows]).any():
        row = rows[differs.argmax()]
        other, what = first_rows[record_of[row]], f"the weight {table.counts[row]}"
        advice = ""
        if roles.counts:
            what = f"the count {table.counts[row]} in column {quoted(table.names[roles.counts[0]])}"
            advice = "; a count is that of the whole record, and for a quantity of each symbol give --utility"
        where = f"{table.origin.unit} {table.lines[other]}"
        cause = f"{what} differs from {table.counts[other]} on {where}, which is of the same record{advice}"
        raise table.origin.error(cause, table.lines[row])
    return counts
