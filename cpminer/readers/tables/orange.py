"""Orange's tables, whose header also gives the type and the part of each column: in two more rows, or as in cD#name."""

import re
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from cpminer.readers.evidence import Against, Evidence, For, decide
from cpminer.readers.options import Options
from cpminer.readers.origin import quoted
from cpminer.readers.rows import Rows
from cpminer.readers.tables.columns import Column
from cpminer.readers.tables.grid import body_table, note_header, refuse_longer_rows
from cpminer.readers.tables.table import Table

_TYPES = {"discrete": "d", "continuous": "c", "string": "s", "text": "s", "time": "t", "basket": "b"}
_TYPES |= {letter: letter for letter in "dcst"}
_FLAGS = {"class": "c", "meta": "m", "weight": "w", "ignore": "i"} | {letter: letter for letter in "cmwi"}
_PREFIXED = re.compile(r"([cmiw]?[CDST]|[CDST]?[cmiw])#(.+)")
_TELLING_WORDS = {"discrete", "continuous", "class", "meta", "ignore"}
_UNKNOWN = ("?", "~")
_TOP = 10  # rows in which the names are looked for


class _Header(NamedTuple):
    row: int
    types: list[str]
    flags: list[str]


def is_orange(grid: Rows, options: Options) -> bool:
    """Whether a grid has either of Orange's headers."""
    if options.format == "orange":
        return len(grid) > 0
    return options.header is not False and len(grid) > 1 and decide({"orange": _orange}, grid, grid.origin) is not None


def _orange(grid: Rows) -> Evidence:
    if _is_prefixed(grid[0]):
        yield For("names such as cD#name give the types and parts of the columns")
    elif header := _header(grid):
        row, types, flags = header
        is_followed_by_blank = len(grid) > 2 and grid.lines[2] == grid.lines[1] + 2
        is_tabbed = grid.origin.notes.get("delimiter") == "tab" and row == 0 and len(types) == len(grid[0])
        # Single letters alone may as well be symbols.
        if _has_word(types + flags) or (is_tabbed and is_followed_by_blank) or ".tab" in grid.origin.suffixes:
            yield For("the rows below the names give types and parts")
        if not set(grid[row]).isdisjoint(
            cell for below in range(row + 3, min(len(grid), _TOP)) for cell in grid[below] if cell
        ):
            yield Against("the names occur among the cells")


def _has_word(cells: list[str]) -> bool:
    """Whether a type or flag is spelled out. Time and text are as likely to be symbols."""
    return any(word in _TELLING_WORDS for cell in cells for word in cell.split())


def _is_prefixed(names: list[str]) -> bool:
    """A single name with a flag but no type, such as c#1, may be a symbol."""
    prefixes = [match[1] for match in map(_PREFIXED.fullmatch, names) if match]
    return len(prefixes) > 1 or any(len(prefix) > 1 for prefix in prefixes)


def _header(grid: Rows) -> _Header | None:
    """The first row, titles aside, that has a row of types below it. Either that or the row of flags may be blank."""
    for row in range(min(len(grid) - 1, _TOP)):
        types, flags = grid[row + 1], grid[row + 2] if row + 2 < len(grid) else []
        if "class" in types and grid.lines[row + 1] == grid.lines[row] + 2 and set(types) <= {"", *_FLAGS}:
            return _Header(row, [], types)
        words = [word for cell in flags for word in re.split(r"(?<!\\) +", cell) if word]
        are_flags = all(word in _FLAGS or "=" in word for word in words)
        if not (flags and are_flags and (grid.lines[row + 2] == grid.lines[row + 1] + 1 or _has_word(flags))):
            flags = []
        are_types = all(not cell or cell in _TYPES or " " in cell for cell in types)  # a list of values is one too
        is_declared = any(cell in _TYPES for cell in types) or "class" in flags
        if are_types and is_declared and max(len(types), len(flags)) <= len(grid[row]):
            return _Header(row, types, flags)
    return None


def orange_table(grid: Rows) -> Table:
    """The class is the label, a weight is a count, and columns marked meta or ignore are left out."""
    header = None if _is_prefixed(grid[0]) else _header(grid)
    row = header.row if header else 0
    origin, names, line = grid.origin, grid[row], int(grid.lines[row])
    origin.notes["format"] = "orange" if origin.notes["format"] == "csv" else origin.notes["format"]
    if header:
        declared = list(zip_longest(names, header.types, header.flags, fillvalue=""))
        types = [_TYPES.get(cell, cell and "d") for _, cell, _ in declared]
        flags = [[_FLAGS.get(word) for word in cell.split()] for _, _, cell in declared]
    else:
        parts = [match.groups() if (match := _PREFIXED.fullmatch(name)) else ("", name) for name in names]
        names, flags = [name for _, name in parts], [list(prefix) for prefix, _ in parts]
        types = ["".join(filter(str.isupper, prefix)).lower() for prefix, _ in parts]
    if "b" in types:
        raise origin.error(
            f"column {quoted(names[types.index('b')])} is one of Orange's baskets, which are not read", line
        )
    body = grid.keep_rows(np.arange(len(grid)) > row + (bool(header.types) + bool(header.flags) if header else 0))
    note_header(origin, line, [])
    refuse_longer_rows(body, names, line)
    cells = body_table(body, names)
    columns = [_known(cells, position) for position in range(len(names))]
    flagged = {flag: [position for position, held in enumerate(flags) if flag in held] for flag in "cmwi"}
    labels = flagged["c"] if len(flagged["c"]) == 1 and types[flagged["c"][0]] != "c" else []
    if labels and len(columns[labels[0]]) < len(body):
        origin.warn(f"some rows have no class, so {quoted(names[labels[0]])} was read as items and not as the label")
        labels = []
    ignored = sorted(flagged["m"] + flagged["i"] + flagged["w"][1:])
    return Table.of(
        origin,
        body.lines,
        columns,
        header_line=line,
        layout="categorical",
        presets={"label_column": labels, "count_column": flagged["w"][:1], "ignore": ignored},
        is_numeric={position: letter == "c" for position, letter in enumerate(types) if letter},
    )


def _known(table: Table, position: int) -> Column:
    column = table.column(position)
    known = np.ones(len(table), bool)
    known[column.rows[np.isin(column.cells, _UNKNOWN)]] = False
    return column.within(known)
