"""Which column plays which part."""

import re
from collections.abc import Hashable, Mapping
from dataclasses import dataclass

from cpminer.readers.options import COLUMN_FIELDS, Options, flag
from cpminer.readers.origin import listed
from cpminer.readers.tables.hints import conventional_columns
from cpminer.readers.tables.layouts import values_of
from cpminer.readers.tables.numbers import counts_up, is_number
from cpminer.readers.tables.table import Table

_FEWEST_COUNTED_ROWS = 3


@dataclass(frozen=True)
class Roles:
    """Positions of columns. Unless the symbols' columns are named, they are all that have no other part."""

    ids: list[int]
    times: list[int]
    labels: list[int]
    counts: list[int]
    utilities: list[int]
    symbols: list[int]
    are_symbols_named: bool

    @classmethod
    def of(cls, table: Table, options: Options) -> "Roles":
        """Look up the columns that the options name. What the file says of its columns fills in the rest."""
        found = {option: table.find(option, getattr(options, option)) for option in COLUMN_FIELDS}
        given = {position for positions in found.values() for position in positions}
        for option, positions in _presets(table, options).items():
            if option == "ignore" or not found[option]:
                found[option] += [position for position in positions if position not in given]
        ids, times, chosen, labels, counts, utilities, ignored = found.values()
        for option in ("label_column", "count_column"):
            if len(found[option]) > 1:
                raise table.origin.error(f"{flag(option)} takes one column")
        if len(set(utilities)) < len(utilities):
            raise table.origin.error("--utility names a column twice; its columns multiply")
        for option, positions in found.items():
            if positions:
                table.origin.notes[option.replace("_", " ")] = listed([table.names[index] for index in positions])
        others = {*ids, *times, *labels, *counts, *utilities, *ignored}
        if not chosen:
            return cls(ids, times, labels, counts, utilities, _unclaimed(table, others), False)
        left_out = set(ignored) if len(chosen) == 1 else others  # a range may pass over them
        symbols = [position for position in chosen if position not in left_out]
        return cls(ids, times, labels, counts, utilities, symbols, True)


def _presets(table: Table, options: Options) -> Mapping[str, list[int]]:
    if table.layout == "categorical" or options.layout in (None, "log"):
        is_spelled_out = options.id is not None and options.symbol is not None
        if table.presets or table.layout or is_spelled_out:
            return table.presets
        if found := conventional_columns(table.names):
            table.origin.reasons.append("columns: they bear the names that process mining gives them")
        return found
    return {}


def _unclaimed(table: Table, others: set[int]) -> list[int]:
    """Without the nameless columns: those that are empty, and a first one that names or counts the rows."""
    free = [position for position in range(len(table.names)) if position not in others]
    if len(table.names) == 1:
        return free
    if 0 in free and not table.has_names and _counts_rows(table):
        table.origin.notes["left out"] = "the first column, which numbers the rows"
        return free[1:]
    for position in free:
        if _is_nameless(table.names[position]) and len(column := table.column(position)):
            if position > 0 or len(values_of(table, column)[1]) < len(table):
                cause = "a column holds {} but has no name"
                raise table.error(cause, column, 0, (), "give it one, or choose columns with --symbol")
            table.origin.notes["left out"] = "the first column, which has no name"
    return [position for position in free if not _is_nameless(table.names[position])]


def _counts_rows(table: Table) -> bool:
    """Whether the first column counts from 0 or 1, beside columns in which no symbol is a number."""
    first = table.column(0)
    if len(first) != len(table) or len(table) < _FEWEST_COUNTED_ROWS or str(first.values(0, 1)[0]) not in ("0", "1"):
        return False
    if not (counts_up(first.values(0, _FEWEST_COUNTED_ROWS)) and counts_up(first.cells)):
        return False
    others = map(table.column, range(1, len(table.names)))
    return not any(column.holds_lists or any(map(is_number, values_of(table, column)[1])) for column in others)


def _is_nameless(name: Hashable) -> bool:
    """pandas calls such a column "Unnamed: 0" when it reads it, and writes it so."""
    return isinstance(name, str) and re.fullmatch(r"(Unnamed: [0-9]+)?", name) is not None
