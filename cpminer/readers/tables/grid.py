"""Takes the cells of a sheet or CSV file; finds the header, if there is one, and leaves a table.

A grid is `Rows` of stripped text in which no row is empty or ends in an empty cell.
"""

from array import array
from collections.abc import Iterable
from dataclasses import replace
from string import digits

import numpy as np

from cpminer.model.arrays import Array, distinct, offsets_of, row_sums
from cpminer.readers.margins import warn_of_title, warn_of_total
from cpminer.readers.options import Options
from cpminer.readers.origin import Origin
from cpminer.readers.rows import Numbering, Rows
from cpminer.readers.tables.lists import SEPARATORS, is_bracketed
from cpminer.readers.tables.numbers import is_flag, is_number
from cpminer.readers.tables.table import Column, Table, are_numbered, folded, wanted_columns

_TOP = 30  # rows in which a header is looked for
_BATCH = 1 << 16


def grid_of(rows: Iterable[tuple[int, list[str]]], origin: Origin) -> Rows:
    """A grid from numbered rows of cells."""
    numbering, lines, widths, codes = Numbering(), array("q"), array("q"), []
    batch: list[str] = []
    for line, cells in rows:
        lines.append(line)
        widths.append(len(cells))
        batch += cells
        if len(batch) > _BATCH:
            codes.append(numbering.codes(batch))
            batch.clear()
    codes.append(numbering.codes(batch))
    offsets = offsets_of(np.asarray(widths))
    return tidied(Rows(origin, np.concatenate(codes), numbering.names, offsets, np.asarray(lines)))


def tidied(cells: Rows) -> Rows:
    """A grid from cells as they were split."""
    grid, stripped = cells, list(map(str.strip, cells.names))
    if stripped != cells.names:
        numbering = Numbering()
        grid = replace(cells, codes=numbering.codes(stripped)[cells.codes], names=numbering.names)
    if "" in grid.names:
        filled = offsets_of(_filled(grid))
        grid = grid.keep_words(filled[:-1] < np.repeat(filled[grid.offsets[1:]], grid.widths))
    return grid.keep_rows(grid.widths > 0)


def grid_table(grid: Rows, options: Options) -> Table:
    """The rows below the header. Without one, the columns are named 1, 2, 3 and so on."""
    header = _header(grid, options)
    if header is None:
        grid = _without_comments(grid)
        warn_of_title(grid, options)
        return _table(grid, [str(number + 1) for number in range(grid.widths.max(initial=0))])
    names = grid[header]
    grid.origin.notes["header"] = f"{grid.origin.unit} {grid.lines[header]}"
    repeats = _rows_equal_to(grid, header) & (not are_numbered(names) or not names[0].isdigit())
    if len(repeated := grid.lines[repeats][1:]):
        grid.origin.warn("the header is repeated; its repeats were left out", repeated[0])
    body = grid.keep_rows((np.arange(len(grid)) > header) & ~repeats)
    body.refuse_rows(
        body.widths > len(names),
        f"more cells than the {len(names)} of the header on {grid.origin.notes['header']}; quote a cell that holds "
        "the delimiter, or, if that is not the header, give --skip or --no-header",
    )
    warn_of_total(body)
    return _table(body, names)


def named_header(grid: Rows, options: Options) -> int | None:
    """The first row that holds most of the column names in the options, if any holds one."""
    wanted = wanted_columns(options)
    found = [len(wanted.intersection(map(folded, grid[row]))) for row in range(min(len(grid), _TOP))]
    if not any(found):
        return None
    # A number is as likely to be a cell as a name.
    return _widest_row(grid) if all(map(str.isdigit, wanted)) else found.index(max(found))


def _header(grid: Rows, options: Options) -> int | None:
    if options.header is False or not len(grid):
        return None
    if (row := named_header(grid, options)) is not None:
        return row
    row = _widest_row(grid)
    if options.header or options.column_flags:
        return row
    verdict = _is_header(grid, row, options.format)
    if verdict is None and options.format in ("onehot", "categorical", "lists"):
        raise grid.origin.error("this may be a header or data; give --header or --no-header", grid.lines[row])
    return row if verdict else None


def _is_header(grid: Rows, row: int, layout: str | None) -> bool | None:
    """None if the content leaves it open."""
    cells = list(filter(None, grid[row]))
    if all(map(is_flag, cells)) and (len(set(cells)) < len(cells) or layout == "onehot"):
        return False
    if grid.widths.max() == 1 and (is_bracketed(cells[0]) or any(mark in cells[0] for mark in SEPARATORS)):
        return False
    if grid.widths.max() == 1 and layout == "lists":  # a name, or a list of one symbol
        return None
    below = grid.spell(distinct(grid.codes[grid.offsets[row + 1] :]))
    is_too_wide_for_baskets = grid.widths[row + 1 :].max(initial=0) > 2
    if not below and layout is None:
        return None
    if layout != "baskets" and (is_too_wide_for_baskets or layout == "onehot") and all(map(is_flag, below)):
        return True
    if are_numbered(cells):
        return (len(cells) > 1 and _counts_columns(grid, row, below)) or None
    if layout == "baskets" or all(map(is_number, cells)):
        return None
    return layout == "onehot" or _is_fresh(grid, row) or None


def _counts_columns(grid: Rows, row: int, below: list[str]) -> bool:
    """Whether a row such as Item1, Item2 is a header. With Item7 below it, it is a basket like the others."""
    if not grid[row][0]:  # as pandas writes it, over its index
        return True
    stem = grid[row][0].rstrip(digits)
    follows_data = row > 0 and grid.lines[row - 1] + 1 == grid.lines[row]
    return not (follows_data or any(cell.rstrip(digits) == stem != cell for cell in below)) and _is_fresh(grid, row)


def _widest_row(grid: Rows) -> int:
    """The first row that is as wide as nearly all are. Titles above a header are narrower."""
    is_filled = _filled(grid)
    filled = row_sums(is_filled, grid.offsets)
    width, cells = (np.quantile(counts, 0.9, method="lower") for counts in (grid.widths, filled))
    starts_blank = ~is_filled[grid.firsts]  # as does the header over a column of row names
    wide = (grid.widths >= width) & (filled + starts_blank >= cells) & (filled >= min(filled.max(), 2))
    row = int(wide[:_TOP].argmax())
    lacks_a_name = row > 0 and grid.lines[row - 1] + 1 == grid.lines[row] and filled[row - 1] >= max(cells - 1, 2)
    return row - 1 if lacks_a_name and filled[row - 1] == grid.widths[row - 1] else row


def _is_fresh(grid: Rows, row: int) -> bool:
    """Whether nothing in the rows down to this one occurs below it, the odd repeat of the row aside."""
    repeats = _rows_equal_to(grid, row)
    if repeats.sum() > max(len(grid) / 3, 1):
        return False
    top = np.zeros(len(grid.names), bool)
    top[grid.codes[: grid.offsets[row + 1]]] = True
    below = np.repeat((np.arange(len(grid)) > row) & ~repeats, grid.widths)
    return not (top[grid.codes] & below & _filled(grid)).any()


def _without_comments(grid: Rows) -> Rows:
    """Drop the rows at the top that start with "# ", in which exports say what they are."""
    is_comment = grid.names_where(lambda cell: cell.startswith("# "))[grid.codes[grid.firsts]]
    return grid.keep_rows(~np.logical_and.accumulate(is_comment))


def _filled(grid: Rows) -> Array:
    return grid.codes != (grid.names.index("") if "" in grid.names else -1)


def _rows_equal_to(grid: Rows, row: int) -> Array:
    codes = grid.codes[grid.offsets[row] : grid.offsets[row + 1]]
    rows = np.flatnonzero((grid.widths == len(codes)) & (grid.codes[grid.firsts] == codes[0]))
    equal = np.zeros(len(grid), bool)
    equal[rows] = (grid.codes[grid.offsets[rows, None] + np.arange(len(codes))] == codes).all(axis=1)
    return equal


def _table(body: Rows, names: list[str]) -> Table:
    values, filled = np.array(body.names, object), _filled(body)
    widest_first = np.argsort(-body.widths, kind="stable")
    reach = len(body) - np.cumsum(np.bincount(body.widths, minlength=len(names)))

    def column(position: int) -> Column:
        rows = np.sort(widest_first[: reach[position]], kind="stable")
        rows = rows[filled[body.offsets[rows] + position]]
        codes = body.codes[body.offsets[rows] + position]
        return Column(names[position], rows, values[codes], codes)

    return Table(body.origin, names, body.lines, column)
