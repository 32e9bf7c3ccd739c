"""A column whose cells are lists of symbols, or lists of such lists; as objects, or spelled out as text."""

import ast
import json
import re
import warnings
from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from cpminer.model.arrays import offsets_of
from cpminer.readers.origin import Remedy, quoted
from cpminer.readers.records import Records
from cpminer.readers.rows import Numbering, Rows
from cpminer.readers.tables.columns import Column, is_list, is_missing
from cpminer.readers.tables.layouts import as_text
from cpminer.readers.tables.table import Table

SEPARATORS = ",;|"

_BRACKETED = re.compile(
    r"""\[.*\]|\{.*\}|\((?:['"].*|[-0-9., ]*)\)|frozenset\(\{.*\}\)|(?:frozen)?set\(\)""", re.DOTALL
)
_SQL_ARRAY = re.compile(r"""\{(?:(?:"[^"\\]*"|[^"'{},:\s]+),?)++\}""")  # only some items are quoted
_LIST_MARK = re.compile(r"""\[.*[,']|(?:frozenset\()?\{(?!.*:).*[,']|\(['"]""", re.DOTALL)
_BRACKETS = re.compile(r"\A(?:frozenset\(\{|[a-z]*.)|(?:\}\)|.)\Z")


def is_bracketed(cell: object) -> bool:
    """Whether a cell spells a list as JSON does, an array as PostgreSQL does, or a list, set or tuple of Python."""
    return isinstance(cell, str) and _BRACKETED.fullmatch(cell) is not None


def spells_lists(column: Column) -> bool:
    """Brackets alone do not tell: [ERROR], (3, 4) and {"page": "a", "tab": 2} are symbols."""
    if not all(map(is_bracketed, column.values(0, 1))):
        return False
    return all(map(is_bracketed, column.cells)) and any(map(_LIST_MARK.match, column.cells))


def is_joined(cell: object) -> bool:
    """Whether a cell may be several symbols, such as "tea,jam"."""
    return isinstance(cell, str) and any(mark in cell for mark in SEPARATORS)


def list_records(table: Table, position: int, separator: str | None) -> Records:
    """A record for each row. Lists of lists are events."""
    lists = _list_of_each_row(table, position, separator)
    ordered = not any(isinstance(cell, set | frozenset) for cell in lists)
    if not _holds_events(lists):
        return Records(_rows(table, lists, table.lines), ordered=ordered)
    lengths = np.fromiter(map(len, lists), np.int64, len(lists))
    events = [item if is_list(item) else [item] for item in chain.from_iterable(lists)]
    return Records(_rows(table, events, np.repeat(table.lines, lengths)), offsets_of(lengths), ordered=ordered)


def beside_symbols(table: Table, symbols: int, position: int, separator: str | None) -> Column:
    """A cell for each symbol, from a column whose lists have the shape of those of the symbols."""
    records, name = _list_of_each_row(table, symbols, separator), table.names[position]
    beside = _list_of_each_row(table, position, separator or table.origin.notes.get("separator"))
    has_events, rows, cells = _holds_events(records), list[int](), list[Any]()
    for row, both in enumerate(zip(records, beside, strict=True)):
        events, values = (
            [each if is_list(each) else [each] for each in side] if has_events else [side] for side in both
        )
        if any(isinstance(each, set | frozenset) for each in (*both, *events, *values)):
            raise table.origin.error(f"a set has no order, so column {quoted(name)} cannot follow it", table.lines[row])
        if list(map(len, events)) != list(map(len, values)):
            found, wanted = (" + ".join(str(len(each)) for each in side) or "0" for side in (values, events))
            cause = f"column {quoted(name)} needs a number for each symbol, and has {found} for {wanted}"
            raise table.origin.error(cause, table.lines[row])
        pairs = zip(chain.from_iterable(events), chain.from_iterable(values), strict=True)
        cells += [value for symbol, value in pairs if not is_missing(symbol)]
        rows += [row] * (len(cells) - len(rows))
    return Column(name, np.array(rows, np.int64), np.fromiter(cells, object, len(cells)))


def _list_of_each_row(table: Table, position: int, separator: str | None) -> list[Any]:
    column = table.column(position)
    lists: list[Any] = [()] * len(table)
    for row, cell in zip(column.rows.tolist(), _lists(table, column, separator), strict=True):
        lists[row] = cell
    return lists


def _holds_events(lists: Sequence[Any]) -> bool:
    """A tuple within a list is a symbol."""
    return any(is_list(item) and not isinstance(item, tuple) for item in chain.from_iterable(lists))


def _rows(table: Table, lists: Sequence[Any], lines: Any) -> Rows:
    numbering = Numbering()
    try:
        codes = numbering.codes(chain.from_iterable(lists))
    except TypeError as error:
        raise table.origin.error(f"a list holds something that cannot be a symbol ({error})") from None
    missing = np.fromiter(map(is_missing, numbering.names), bool)
    names = numbering.names if table.in_memory else list(map(as_text, numbering.names))
    return Rows(table.origin, codes, names, offsets_of(map(len, lists)), lines).keep_words(~missing[codes])


def _lists(table: Table, column: Column, separator: str | None) -> list[Any]:
    cells = column.cells.tolist()
    if column.holds_lists:
        lists = [cell if is_list(cell) else None for cell in cells]
    elif separator is None and any(map(is_bracketed, cells)):
        lists = list(map(_spelled_list, cells))
    else:
        texts = list(map(str, cells))
        separator = separator or _separator(table, texts)
        return [
            [item.strip() for item in text.split(None if separator in (" ", "space") else separator)] for text in texts
        ]
    for cell, items in enumerate(lists):
        if items is None:
            raise table.error("{} is not a list like ['a', 'b']; to split it as text give --separator", column, cell)
    return lists


def _separator(table: Table, texts: Sequence[str]) -> str:
    found = [separator for separator in SEPARATORS if any(separator in text for text in texts)]
    if len(found) > 1:
        remedies = [Remedy(separator=separator) for separator in found]
        raise table.origin.unsettled(f"the lists hold both {found[0]} and {found[1]}", None, remedies)
    table.origin.notes["separator"] = found[0] if found else "space"
    return table.origin.notes["separator"]


def _spelled_list(cell: object) -> list[Any] | None:
    if not isinstance(cell, str) or not is_bracketed(cell):
        return None
    if _SQL_ARRAY.fullmatch(cell):
        return [item.strip('"') for item in re.findall(r'"[^"]*"|[^,]+', cell[1:-1])]
    cell = f"[{_BRACKETS.sub('', cell)}]"
    try:
        return json.loads(cell)
    except (ValueError, RecursionError):
        pass
    if not any(mark in cell[1:-1] for mark in "'\"[]{}") and ("," in cell or " " not in cell):
        return [item.strip() for item in cell[1:-1].split(",")]
    try:
        with warnings.catch_warnings(action="ignore"):
            # NumPy prints no commas, and Python would join the strings.
            items = ast.literal_eval(cell.replace("' '", "', '").replace("'\n '", "', '"))
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        return None
    return items if isinstance(items, list) else None
