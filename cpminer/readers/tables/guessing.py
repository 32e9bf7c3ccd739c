"""Tells the layout of a table from its content, and refuses with advice where that is open."""

import re
import shlex
from collections import Counter
from collections.abc import Hashable

import numpy as np

from cpminer.readers.options import Options
from cpminer.readers.origin import listed
from cpminer.readers.tables.layouts import basket_symbols, present_rows, values_of
from cpminer.readers.tables.lists import SEPARATORS, is_bracketed
from cpminer.readers.tables.numbers import is_flag, is_number, presence
from cpminer.readers.tables.roles import Roles
from cpminer.readers.tables.table import Column, Table, are_numbered

_WORDS = {
    "time": {"time", "timestamp", "ts", "date", "datetime", "day", "when", "eid"},
    "id": {"id", "tid", "sid", "user", "customer", "member", "session", "order", "invoice", "transaction", "case"},
    "symbol": {"symbol", "item", "items", "product", "page", "event", "action", "activity", "description", "sku"},
    "label": {"label", "class", "target", "outcome"},
}
_LIST_MARK = re.compile(r"""\[.*[,']|(?:frozenset\()?\{(?!.*:).*[,']|\(['"]""", re.DOTALL)
_FEWEST_TELLING_ROWS = 8  # in fewer, a column of baskets can differ from the others by chance
_WIDEST_LOG = 100


def guess_layout(table: Table, roles: Roles, options: Options, kind: str | None) -> str:
    """The layout of a table for which no format names one."""
    if not len(table) or not roles.symbols:
        if options.column_flags and not roles.symbols:
            raise table.origin.error("no column is left to hold the symbols; name one with --symbol")
        return "baskets"
    first = table.column(roles.symbols[0])
    if len(roles.symbols) == 1 and (first.holds_lists or _spells_lists(first)):
        return "lists"
    if len(roles.symbols) == 1 and roles.ids:
        return _log_or_lists(table, roles, first)
    may_be_unordered = kind in ("itemsets", None) or roles.ids or first.cells.dtype.kind == "b"
    if may_be_unordered and _holds_quantities(table, roles, options):
        return "onehot"
    if options.symbol is None and _holds_baskets(table, roles, kind):
        return "baskets"
    raise table.origin.error(_advice(table, options, kind))


def _spells_lists(column: Column) -> bool:
    """Brackets alone do not tell: [ERROR], (3, 4) and {"page": "a", "tab": 2} are symbols."""
    return all(map(is_bracketed, column.cells)) and any(map(_LIST_MARK.match, column.cells))


def _log_or_lists(table: Table, roles: Roles, column: Column) -> str:
    is_split = (isinstance(cell, str) and any(mark in cell for mark in SEPARATORS) for cell in column.cells)
    if len(roles.ids) == 1 and len(values_of(table, table.column(roles.ids[0]))[1]) == len(table) and any(is_split):
        raise table.origin.error(
            "each id has one row, whose cell may be a list or one symbol; give --format lists or --format log"
        )
    return "log"


def _holds_quantities(table: Table, roles: Roles, options: Options) -> bool:
    """Whether the cells are all truth values, or are numbers that cannot well be ids or symbols."""
    columns, has_names = map(table.nonzero or table.column, roles.symbols), _has_names(table)
    sorts = Counter(_sort_of(table, column, blank_is_zero=has_names) for column in columns)
    names = [table.names[position] for position in roles.symbols]
    is_headless = not (table.in_memory or "header" in table.origin.notes)
    if sorts["flags"] == len(names) and not (is_headless and len(names) < 3):
        if not table.in_memory and (labels := [name for name in names if _role(name) == "label"]):
            table.origin.warn(f"the column {listed(labels)} was read as an item; if it is a label, give --label-column")
        return True
    if sorts["other"] or is_headless:
        return False
    if options.symbol is not None:
        return len(names) > 1
    is_log = len(names) < _WIDEST_LOG and any(_suits_a_log(table, position) for position in roles.symbols)
    return not (is_log or sorts["ids"]) and 2 * sorts["numbers"] <= len(names)


def _suits_a_log(table: Table, position: int) -> bool:
    """A name alone does not tell: a column "day cream" that is mostly zero holds no times."""
    if _role(table.names[position]) not in ("id", "time", "symbol"):
        return False
    return 2 * len(present_rows(table, table.column(position))) > len(table)


def _sort_of(table: Table, column: Column, blank_is_zero: bool) -> str:
    """One of flags, quantities (numbers, some of them zero or blank), ids (all different), numbers and other."""
    if column.holds_lists:
        return "other"
    cells = column.cells
    if cells.dtype.kind == "b" or (cells.dtype.kind in "iuf" and ((cells == 0) | (cells == 1)).all()):
        return "flags"
    if all(map(is_flag, values := values_of(table, column)[1])):
        return "flags"
    if not all(map(is_number, values)):
        return "other"
    is_distinct = len(values) == len(table) > 2
    if is_distinct and all(str(cell) == str(row) for row, cell in enumerate(cells)):
        return "ids"  # row numbers, in spite of their zero
    if not all(map(presence, values)) or ((blank_is_zero or column.omits_zeros) and len(column.rows) < len(table)):
        return "quantities"
    return "ids" if is_distinct else "numbers"


def _has_names(table: Table) -> bool:
    return not are_numbered(name for name in table.names if name != "")


def _holds_baskets(table: Table, roles: Roles, kind: str | None) -> bool:
    """Whether the columns are mere places in a row, and not attributes with values of their own."""
    names = [table.names[position] for position in roles.symbols]
    columns = [table.column(position) for position in roles.symbols]
    if any(column.holds_lists for column in columns):
        return False
    is_even = 5 * len(columns[-1].rows) >= 4 * len(table) and len(columns) > 1
    if _has_names(table) and not are_numbered(names):
        return table.in_memory and not any(map(_role, names)) and _is_padded(table, columns)
    if table.in_memory and kind in ("sequences", "events") and all(col.cells.dtype.kind in "iuf" for col in columns):
        return True
    if len(columns) == 1:
        return _holds_single_symbols(table, columns[0])
    values = [set(values_of(table, column)[1]) for column in columns]
    if is_even and (all(is_number(value) for held in values for value in held) or _repeats_in_rows(table, roles, kind)):
        return False
    is_telling = len(table) >= _FEWEST_TELLING_ROWS or (is_even and not table.in_memory)
    return not (is_telling and _has_attribute(table, columns, values))


def _holds_single_symbols(table: Table, column: Column) -> bool:
    """Whether no cell of a lone column could be a whole record, such as "tea,jam"."""
    marks = SEPARATORS if table.in_memory else SEPARATORS + " "
    return not any(isinstance(value, str) and mark in value for value in values_of(table, column)[1] for mark in marks)


def _is_padded(table: Table, columns: list[Column]) -> bool:
    """Whether rows are filled from the left and many stop short, as baskets do under any column names."""
    widths = np.bincount(np.concatenate([column.rows for column in columns]), minlength=len(table))
    is_flush = all((widths[column.rows] > place).all() for place, column in enumerate(columns))
    values = [set(values_of(table, column)[1]) for column in columns]
    if not is_flush or 4 * (widths < len(columns)).sum() < len(table):
        return False
    return len(table) < _FEWEST_TELLING_ROWS or not _has_attribute(table, columns, values)


def _has_attribute(table: Table, columns: list[Column], values: list[set[Hashable]]) -> bool:
    """Whether a column that nearly every row fills has several values, next to none of which any other has."""
    homes = Counter(value for held in values for value in held)
    return any(
        10 * len(column.rows) >= 9 * len(table) and 20 * sum(homes[value] > 1 for value in held) < len(held) > 1
        for column, held in zip(columns, values, strict=True)
    )


def _repeats_in_rows(table: Table, roles: Roles, kind: str | None) -> bool:
    """Whether most baskets would hold an item twice, as rows of answers such as y and n do."""
    if kind not in ("itemsets", None):
        return False
    symbols = basket_symbols(table, roles.symbols)
    return 2 * sum(len(set(symbols[row])) < symbols.widths[row] for row in range(len(table))) > len(table)


def _role(name: Hashable) -> str | None:
    """The part that a column's name hints at. In item_id the item counts, and in order_date the date."""
    words = set(re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", str(name)).lower()))
    if words & _WORDS["symbol"] and not words & _WORDS["time"]:
        return "symbol"
    return next((role for role, hints in _WORDS.items() if words & hints), None)


def _advice(table: Table, options: Options, kind: str | None) -> str:
    if "header" in table.origin.notes or table.in_memory or _has_names(table):
        opening = f"cannot tell how the columns {listed(table.names)} make records"
        baskets = "--format baskets" + (" (with --header if the first row names columns)" * (not table.in_memory))
    else:
        opening = "cannot tell how the columns, which have no header and so are called 1, 2, ..., make records"
        baskets = "--format baskets"
    advice = [f"for a log, or baskets with one item a row, give {_log_flags(table, kind)}"]
    advice.append(f"if each cell is a symbol, {baskets}")
    if kind in ("itemsets", None) or options.id is not None:
        advice += ["for column=value items, --format categorical", "for a column per item, --format onehot"]
    advice.append("for a column of lists, --format lists --symbol COLUMN")
    if len(table.names) == 1 and not table.in_memory:
        advice.append("for symbols between spaces, --format plain")
    return "; ".join([opening, *advice])


def _log_flags(table: Table, kind: str | None) -> str:
    """The flags for a log, with the columns that their names suggest."""
    guesses = {_role(name): shlex.quote(str(name)) for name in reversed(table.names) if str(name).isprintable()}
    id_, time, symbol = (guesses.get(role, "COLUMN") for role in ("id", "time", "symbol"))
    if kind != "itemsets":
        when = f" --time {time}"
    else:
        when = f" (and --id {time} for a basket per time)" if "time" in guesses else ""
    numbered = " --no-header" * (not table.in_memory and "header" not in table.origin.notes and not _has_names(table))
    return f"--id {id_}{when} --symbol {symbol}{numbered}"
