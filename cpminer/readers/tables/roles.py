"""Which column plays which part."""

import re
from collections.abc import Hashable
from dataclasses import dataclass

from cpminer.readers.options import Options
from cpminer.readers.origin import listed
from cpminer.readers.tables.layouts import values_of
from cpminer.readers.tables.table import Table


@dataclass(frozen=True)
class Roles:
    """Positions of columns. Unless the symbols' columns are named, they are all that have no other part."""

    ids: list[int]
    times: list[int]
    labels: list[int]
    symbols: list[int]

    @classmethod
    def of(cls, table: Table, options: Options) -> "Roles":
        """Look up the columns that the options name."""
        found = {
            field: table.find(field, getattr(options, field)) for field in ("id", "time", "label_column", "symbol")
        }
        ids, times, labels, symbols = found.values()
        if len(labels) > 1:
            raise table.origin.error("--label-column takes one column")
        if times and not ids:
            raise table.origin.error("--time orders the rows of each record, so --id must say which those are")
        for field, positions in found.items():
            if positions:
                table.origin.notes[field.replace("_", " ")] = listed([table.names[index] for index in positions])
        taken = {*ids, *times, *labels}
        return cls(ids, times, labels, symbols or [index for index in _named(table) if index not in taken])


def _named(table: Table) -> list[int]:
    """Without the nameless columns: those that are empty, and a first one that names the rows."""
    if len(table.names) == 1:
        return [0]
    for position, name in enumerate(table.names):
        if _is_nameless(name) and len((column := table.column(position)).rows):
            if position > 0 or len(values_of(table, column)[1]) < len(table):
                raise table.error("a column holds {} but has no name; choose columns with --symbol", column, 0)
            table.origin.notes["left out"] = "the first column, which has no name"
    return [position for position, name in enumerate(table.names) if not _is_nameless(name)]


def _is_nameless(name: Hashable) -> bool:
    """pandas calls such a column "Unnamed: 0" when it reads it, and writes it so."""
    return isinstance(name, str) and re.fullmatch(r"(Unnamed: [0-9]+)?", name) is not None
