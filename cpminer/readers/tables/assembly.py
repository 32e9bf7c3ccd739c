"""Takes a table; leaves records: one for each row, or one for each id."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from cpminer.model.arrays import Array
from cpminer.readers.grouping import group_rows
from cpminer.readers.options import LAYOUTS, Options
from cpminer.readers.origin import quoted
from cpminer.readers.records import Records
from cpminer.readers.rows import Numbering
from cpminer.readers.tables import layouts
from cpminer.readers.tables.guessing import guess_layout
from cpminer.readers.tables.lists import list_records
from cpminer.readers.tables.roles import Roles
from cpminer.readers.tables.table import Column, Table
from cpminer.readers.tables.times import read_times

_SYMBOLS = {
    "log": layouts.log_symbols,
    "baskets": layouts.basket_symbols,
    "onehot": layouts.onehot_symbols,
    "categorical": layouts.categorical_symbols,
}


def table_records(table: Table, options: Options, kind: str | None) -> Records:
    """The kind decides what becomes of times, and of rows that share one."""
    if not table.names:
        return Records(layouts.basket_symbols(table, []))
    roles = Roles.of(table, options)
    layout = options.format if options.format in LAYOUTS else guess_layout(table, roles, options, kind)
    table.origin.notes["layout"] = layout
    if layout == "log" and not roles.ids:
        raise table.origin.error("a log needs --id, the column that says which record a row belongs to")
    if layout == "lists":
        records = list_records(table, roles.symbols, options.separator)
    else:
        records = Records(_SYMBOLS[layout](table, roles.symbols), ordered=layout in ("log", "baskets"))
    if roles.ids:
        return _by_id(table, records, roles, options, kind)
    rows = np.arange(len(table))
    return replace(records, ids=table.row_ids, labels=_labels(table, roles, rows, rows))


def _by_id(table: Table, records: Records, roles: Roles, options: Options, kind: str | None) -> Records:
    """Each row is an event of the record that its id names."""
    timed = roles.times if kind != "itemsets" else []
    columns = [table.column(position) for position in roles.ids + timed]
    if records.record_rows is not None:
        return _named_rows(table, records, roles, columns)
    kept = _complete_rows(table, columns, records.rows.widths > 0)
    columns = [column.within(kept) for column in columns]
    keys = [layouts.values_of(table, column) for column in columns[: len(roles.ids)]]
    times = read_times(table, columns[len(roles.ids) :], options) if timed and kept.any() else None
    grouped, members = group_rows(records.rows.keep_rows(kept), keys, times, merge=kind == "events")
    rows = np.flatnonzero(kept)
    is_log = table.origin.notes["layout"] == "log"
    if len(members.firsts) == len(table) and not timed and not is_log:
        return _named_rows(table, records, roles, columns)
    if kind == "itemsets" or (times is None and kind != "events" and (records.ordered or kind is None)):
        grouped = replace(grouped.flattened(), ordered=records.ordered)
    record_of = np.full(len(table), -1)
    record_of[rows] = members.records
    return replace(
        grouped, ids=_ids(keys, members.firsts), labels=_labels(table, roles, record_of, rows[members.firsts])
    )


def _named_rows(table: Table, records: Records, roles: Roles, columns: Sequence[Column]) -> Records:
    """Each row is a whole record, so the id only names it."""
    rows = np.arange(len(table))
    _complete_rows(table, columns, np.ones(len(table), bool))
    ids = _ids([layouts.values_of(table, column) for column in columns], rows)
    if len(columns) > len(roles.ids) or len(set(ids)) < len(ids):
        raise table.origin.error("a list of lists is a whole record, so its id cannot repeat and --time does not apply")
    return replace(records, ids=ids, labels=_labels(table, roles, rows, rows))


def _complete_rows(table: Table, columns: Sequence[Column], needed: Array) -> Array:
    """A mask of the rows that fill all the columns. Only rows that are not `needed` may fail to."""
    complete = np.ones(len(table), bool)
    for column in columns:
        filled = np.zeros(len(table), bool)
        filled[column.rows] = True
        if (lacking := needed & ~filled).any():
            raise table.origin.error(f"column {quoted(column.name)} has no value", table.lines[lacking.argmax()])
        complete &= filled
    return complete


def _ids(keys: Sequence[tuple[Array, Sequence[Hashable]]], rows: Array) -> list[Hashable]:
    parts = [[names[code] for code in codes[rows].tolist()] for codes, names in keys]
    return parts[0] if len(parts) == 1 else list(zip(*parts, strict=True))


def _labels(table: Table, roles: Roles, record_of: Array, first_rows: Array) -> list[Hashable] | None:
    """The label of each record. One of its rows must give it, and no other may differ."""
    if not roles.labels:
        return None
    column = table.column(roles.labels[0]).within(record_of >= 0)
    codes, values = layouts.values_of(table, column)
    numbering, records = Numbering(), record_of[column.rows]
    codes = numbering.codes(values)[codes]
    labels = np.full(len(first_rows), -1)
    labelled, first_cells = np.unique(records, return_index=True)
    labels[labelled] = codes[first_cells]
    names = numbering.names
    if (differs := labels[records] != codes).any():
        cell = int(differs.argmax())
        earlier = quoted(names[labels[records[cell]]])
        raise table.error(f"the label {{}} differs from {earlier} on an earlier row of the record", column, cell)
    if (lacking := labels < 0).any():
        raise table.origin.error(
            f"column {quoted(column.name)} has no label", table.lines[first_rows[lacking.argmax()]]
        )
    return [names[label] for label in labels.tolist()]
