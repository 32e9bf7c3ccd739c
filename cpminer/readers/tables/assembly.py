"""Takes a table; leaves records: one for each row, or one for each id."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from cpminer.model.arrays import Array
from cpminer.readers.grouping import group_rows
from cpminer.readers.options import Options
from cpminer.readers.origin import listed, quoted
from cpminer.readers.records import Records
from cpminer.readers.rows import Numbering
from cpminer.readers.tables import layouts
from cpminer.readers.tables.attributes import attribute_symbols
from cpminer.readers.tables.checks import Reading, check_table
from cpminer.readers.tables.columns import Column
from cpminer.readers.tables.counts import record_counts, with_counts
from cpminer.readers.tables.detection import table_layout
from cpminer.readers.tables.guesses.layouts import guesses
from cpminer.readers.tables.guesses.survey import Survey
from cpminer.readers.tables.lists import list_records
from cpminer.readers.tables.roles import Roles
from cpminer.readers.tables.table import Table
from cpminer.readers.tables.times import read_times
from cpminer.readers.tables.utilities import quantity_symbols, with_utilities


def table_records(table: Table, options: Options, kind: str | None) -> Records:
    """The kind decides what becomes of times, and of rows that share one."""
    if not table.names:
        return Records(layouts.basket_symbols(table, []))
    roles = Roles.of(table, options)
    if not roles.times and (flags := options.given("session_gap", "time_format", "time_unit")):
        raise table.origin.error(f"{flags[0]} needs --time, the column of times; the columns are {listed(table.names)}")
    if (
        kind == "itemsets"
        and not roles.ids
        and options.session_gap is None
        and (roles.times or options.layout == "log")
    ):
        cause = "the rows of a log make itemsets only in groups, so --id must say which those are"
        raise table.origin.unsettled(cause, None, guesses(Survey(table, roles, options, kind)))
    layout = options.layout or table.layout or table_layout(table, roles, options, kind)
    table.origin.notes["layout"] = layout
    table = with_counts(table, roles, options)
    records = with_utilities(_row_records(table, roles, layout, options, kind), table, roles, layout, options)
    reading = Reading(table, roles, options, kind, layout, records)
    if roles.ids or roles.times or layout == "log":
        records = _grouped(reading)
    else:
        rows = np.arange(len(table))
        records = replace(records, ids=table.row_ids, labels=_labels(table, roles, rows, rows), counts=table.counts)
    check_table(replace(reading, record_count=len(records)))
    return records


def _row_records(table: Table, roles: Roles, layout: str, options: Options, kind: str | None) -> Records:
    """A record for each row."""
    positions = roles.symbols
    if layout in ("log", "lists") and len(positions) != 1:
        what = "one column of the log" if layout == "log" else "the column of lists"
        cause = f"--symbol must name {what}; the columns are {listed(table.names)}"
        remedies = guesses(Survey(table, roles, options, kind))
        raise table.origin.unsettled(
            cause, None, (each for each in remedies if each.changes.get("format", "log") == layout)
        )
    if layout == "lists":
        return list_records(table, positions[0], options.separator)
    if layout == "states":
        return layouts.state_records(table, positions, kind)
    if layout == "categorical":
        return Records(attribute_symbols(table, positions, options), ordered=False)
    if layout == "quantities":
        return Records(quantity_symbols(table, positions, options), ordered=False)
    symbols = {"log": layouts.log_symbols, "baskets": layouts.basket_symbols, "onehot": layouts.onehot_symbols}
    return Records(symbols[layout](table, positions), ordered=layout != "onehot")


def _grouped(reading: Reading) -> Records:
    """Each row is an event of the record that its id names. Without ids, all are of one record."""
    table, roles, options, kind, records = reading.table, reading.roles, reading.options, reading.kind, reading.records
    timed = roles.times if kind != "itemsets" or options.session_gap is not None else []
    columns = [table.column(position) for position in roles.ids + timed]
    if records.record_rows is not None or (reading.layout == "states" and kind != "itemsets"):
        return _named_rows(table, records, roles, columns)
    kept = _complete_rows(table, columns, records.rows.offsets[1:] > records.rows.offsets[:-1])
    columns = [column.within(kept) for column in columns]
    keys = [layouts.values_of(table, column) for column in columns[: len(roles.ids)]]
    times = read_times(table, columns[len(roles.ids) :], options) if timed else None
    if times is not None and len(timed) == 1 and timed != roles.labels:
        columns[-1].keep_as(times)
    grouped, members = group_rows(records.rows.keep_rows(kept), keys, times, kind == "events", options.session_gap)
    if len(grouped) == len(table) and not timed and reading.layout != "log":
        return _named_rows(table, records, roles, columns)
    is_trace = table.layout == "log" or not roles.ids  # its order counts, even without times or a kind
    if kind == "itemsets" or (times is None and kind != "events" and not is_trace and (records.ordered or not kind)):
        grouped = replace(grouped.flattened(), ordered=records.ordered)
    if not roles.labels and table.counts is None:
        return grouped
    record_of, first_rows = np.full(len(table), -1), np.flatnonzero(kept)[members.firsts]
    record_of[kept] = members.records
    labels = _labels(table, roles, record_of, first_rows)
    return replace(grouped, labels=labels, counts=record_counts(table, roles, record_of, first_rows))


def _named_rows(table: Table, records: Records, roles: Roles, columns: Sequence[Column]) -> Records:
    """Each row is a whole record, so the id only names it."""
    rows = np.arange(len(table))
    _complete_rows(table, columns, np.ones(len(table), bool))
    keys = [layouts.values_of(table, column) for column in columns]
    parts = [[names[code] for code in codes.tolist()] for codes, names in keys]
    ids = parts[0] if len(parts) == 1 else list(zip(*parts, strict=True))
    if len(columns) > len(roles.ids) or len(set(ids)) < len(ids):
        raise table.origin.error("each row is a whole sequence, so its id cannot repeat and --time does not apply")
    return replace(records, ids=ids, labels=_labels(table, roles, rows, rows), counts=table.counts)


def _complete_rows(table: Table, columns: Sequence[Column], needed: Array) -> Array:
    """A mask of the rows that fill all the columns. Only rows that are not `needed` may fail to."""
    complete = np.ones(len(table), bool)
    for column in columns:
        complete &= table.require_cells(column, needed, "value")
    return complete


def _labels(table: Table, roles: Roles, record_of: Array, first_rows: Array) -> list[Hashable] | None:
    """The label of each record. One of its rows must give it, and no other may differ."""
    if not roles.labels:
        return None
    column = table.column(roles.labels[0]).within(record_of >= 0)
    codes, values = layouts.values_of(table, column)
    numbering, records = Numbering(), record_of[column.rows]
    codes = numbering.codes(values)[codes]
    first_cells = np.full(len(first_rows), len(codes))
    np.minimum.at(first_cells, records, np.arange(len(codes)))
    labels = np.append(codes, -1)[first_cells]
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
