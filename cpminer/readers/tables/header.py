"""Finds the row of a grid that names its columns, if there is one."""

from string import digits

import numpy as np

from cpminer.model.arrays import Array, distinct, row_sums
from cpminer.readers.evidence import Against, For
from cpminer.readers.options import ITEM_COLUMN_LAYOUTS, Options
from cpminer.readers.origin import Remedy
from cpminer.readers.rows import Rows
from cpminer.readers.tables.hints import role_of
from cpminer.readers.tables.lists import is_bracketed, is_joined
from cpminer.readers.tables.numbers import counts_up, is_flag, is_number
from cpminer.readers.tables.table import RANGE_MARK, are_numbered, as_list, folded, wanted_columns

_TOP = 30  # rows in which a header is looked for
_NEARLY_ALL = 0.9
_MOST_REPEATS = 1 / 3  # of the rows; more equal rows are data, and not the headers of joined files
_FEWEST_COUNTED_ROWS = 4


def header_row(grid: Rows, options: Options) -> int | None:
    """The row's index."""
    if options.header is False or not len(grid):
        return None
    amounts = ",".join(map(str, as_list(options.count_column) + as_list(options.utility))).split(",")
    if options.header is None and any(map(str.isdigit, amounts)):  # their cells are numbers too, and could match
        raise _open_question(grid, _widest_row(grid))
    if (row := named_header(grid, options)) is not None:
        return row
    row = _widest_row(grid)
    if options.header or options.column_flags:
        return row
    verdict = _verdict(grid, row, options)
    if verdict is None and options.layout in (*ITEM_COLUMN_LAYOUTS, "categorical", "lists", "states"):
        raise _open_question(grid, row)
    if verdict is not None:
        grid.origin.reasons.append(f"{'a' if isinstance(verdict, For) else 'no'} header: {verdict.reason}")
    return row if isinstance(verdict, For) else None


def _open_question(grid: Rows, row: int) -> Exception:
    cause, remedies = "this may be a header or data", [Remedy(header=True), Remedy(header=False)]
    return grid.origin.unsettled(cause, grid.lines[row], remedies, "give --header or --no-header")


def named_header(grid: Rows, options: Options) -> int | None:
    """The first row that holds most of the column names in the options, if any holds one."""
    wanted = wanted_columns(options)
    found = [len(wanted.intersection(map(folded, grid[row]))) for row in range(min(len(grid), _TOP))]
    if not any(found):
        return None
    # A number is as likely to be a cell as a name.
    return (
        _widest_row(grid) if all(name.replace(RANGE_MARK, "").isdigit() for name in wanted) else found.index(max(found))
    )


def _verdict(grid: Rows, row: int, options: Options) -> For | Against | None:
    """None if the content leaves it open."""
    cells, widths, layout = list(filter(None, grid[row])), grid.widths[row + 1 :], options.layout
    if all(map(is_flag, cells)) and (len(set(cells)) < len(cells) or layout in ITEM_COLUMN_LAYOUTS):
        return Against("the first row holds truth values")
    if grid.widths.max() == 1 and (is_bracketed(cells[0]) or is_joined(cells[0])):
        return Against("the first row holds a list")
    if grid.widths.max() == 1 and layout == "lists":  # a name, or a list of one symbol
        return None
    roles = set(map(role_of, cells)) - {None}
    below = grid.spell(distinct(grid.codes[grid.offsets[row + 1] :]))
    if not below and options.format is None:
        is_of_a_log = len(roles) > 1 and 2 * sum(role_of(cell) is not None for cell in cells) > len(cells)
        return For("the only row names the columns of a log") if is_of_a_log else None
    is_too_wide_for_baskets = widths.max(initial=0) > 2
    if layout != "baskets" and (is_too_wide_for_baskets or layout in ITEM_COLUMN_LAYOUTS) and all(map(is_flag, below)):
        return For("only truth values stand below it")
    if are_numbered(cells):
        return For("it counts the columns") if len(cells) > 1 and _counts_columns(grid, row, below) else None
    has_places = len(cells) > 2 and are_numbered(cells[1:]) and not cells[1].isdigit()
    if layout == "baskets" and has_places and role_of(cells[0]) == "id" and _is_fresh(grid, row):
        return For("it names an id, and counts the other columns")
    if layout == "baskets" or all(map(is_number, cells)):
        return None
    if layout in ITEM_COLUMN_LAYOUTS:
        return For("it holds words")
    if len(widths) >= _FEWEST_COUNTED_ROWS and counts_up(map(grid.names.__getitem__, grid.codes[grid.firsts[row:]])):
        return Against("the first row is numbered like the others")
    if not _is_fresh(grid, row):
        return None
    is_ragged = widths.max(initial=0) > grid.widths[row] and 2 * (widths == grid.widths[row]).sum() < len(widths)
    if is_ragged and len(widths) > 2 and layout is None and not roles:
        return Against("the rows differ in length, and some are longer than the first")
    return For("none of its words occurs below it")


def _counts_columns(grid: Rows, row: int, below: list[str]) -> bool:
    """Whether a row such as Item1, Item2 is a header. With Item7 below it, it is a basket like the others."""
    if not grid[row][0]:  # as pandas writes it, over its index
        return True
    stem = grid[row][0].rstrip(digits)
    follows_data = row > 0 and grid.lines[row - 1] + 1 == grid.lines[row]
    return not (follows_data or any(cell.rstrip(digits) == stem != cell for cell in below)) and _is_fresh(grid, row)


def _widest_row(grid: Rows) -> int:
    """The first row that is as wide as nearly all are. Titles above a header are narrower."""
    is_filled = filled_cells(grid)
    filled = row_sums(is_filled, grid.offsets)
    width, cells = (np.quantile(counts, _NEARLY_ALL, method="lower") for counts in (grid.widths, filled))
    starts_blank = ~is_filled[grid.firsts]  # as does the header over a column of row names
    wide = (grid.widths >= width) & (filled + starts_blank >= cells) & (filled >= min(filled.max(), 2))
    row = int(wide[:_TOP].argmax())
    lacks_a_name = row > 0 and grid.lines[row - 1] + 1 == grid.lines[row] and filled[row - 1] >= max(cells - 1, 2)
    return row - 1 if lacks_a_name and filled[row - 1] == grid.widths[row - 1] else row


def _is_fresh(grid: Rows, row: int) -> bool:
    """Whether nothing in the rows down to this one occurs below it, the odd repeat of the row aside."""
    repeats = rows_equal_to(grid, grid[row])
    if repeats.sum() > max(len(grid) * _MOST_REPEATS, 1):
        return False
    top = np.zeros(len(grid.names), bool)
    top[grid.codes[: grid.offsets[row + 1]]] = True
    below = np.repeat((np.arange(len(grid)) > row) & ~repeats, grid.widths)
    return not (top[grid.codes] & below & filled_cells(grid)).any()


def filled_cells(grid: Rows) -> Array:
    """A mask of the cells that are not empty."""
    return grid.codes != (grid.names.index("") if "" in grid.names else -1)


def rows_equal_to(grid: Rows, cells: list[str]) -> Array:
    """A mask of the rows that hold just these cells."""
    rows = np.flatnonzero(grid.widths == len(cells))
    for place, cell in enumerate(cells):
        if len(rows) <= 1:
            rows = rows[[grid[row] == cells for row in rows.tolist()]]
            break
        rows = rows[grid.codes[grid.offsets[rows] + place] == (grid.names.index(cell) if cell in grid.names else -1)]
    equal = np.zeros(len(grid), bool)
    equal[rows] = True
    return equal
