"""Takes an xlsx workbook; leaves the cells of one sheet as text."""

import io
import warnings
from collections.abc import Iterator
from contextlib import closing
from datetime import datetime, time
from typing import Any

from cpminer.errors import MiningError, import_extra
from cpminer.readers.decoding import respelled
from cpminer.readers.files import check_size
from cpminer.readers.options import Options
from cpminer.readers.origin import Origin, listed, quoted
from cpminer.readers.rows import Rows
from cpminer.readers.tables.grid import grid_of, named_header
from cpminer.readers.tables.table import folded


def sheet_grid(content: bytes, origin: Origin, options: Options) -> Rows:
    """The sheet that was asked for; else the fullest of those that have the columns asked for."""
    openpyxl = import_extra("openpyxl", "excel")
    origin.unit = "row"
    try:
        # Its warnings are about styles and extensions, which are not read.
        with (
            warnings.catch_warnings(action="ignore"),
            closing(openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)) as book,
        ):
            sheets = _candidates(book.worksheets, origin, options.sheet)
            grids = {sheet.title: grid_of(_rows(sheet, origin, options.skip or 0), origin) for sheet in sheets}
    except MiningError:
        raise
    except Exception as error:  # openpyxl passes on whatever its XML, zip and number parsers raise
        raise origin.error(f"cannot be read as an xlsx workbook: {quoted(error)}") from None
    filled = [title for title, grid in grids.items() if len(grid)] or list(grids)
    fitting = [title for title in filled if named_header(grids[title], options) is not None] or filled
    origin.notes["sheet"] = title = max(fitting, key=lambda title: len(grids[title].codes))
    if len(fitting) > 1:
        origin.warn(f"of the sheets {listed(fitting)}, only {quoted(title)} was read; --sheet chooses one")
    return grids[title]


def _candidates(sheets: list[Any], origin: Origin, wanted: str | None) -> list[Any]:
    if wanted is None:
        found = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    else:
        found = [sheet for sheet in sheets if folded(sheet.title) == folded(wanted)]
    if not found:
        titles = listed([sheet.title for sheet in sheets])
        raise origin.error(f"no sheet {'is visible' if wanted is None else quoted(wanted)}; the sheets are {titles}")
    return found


def _rows(sheet: Any, origin: Origin, skip: int) -> Iterator[tuple[int, list[str]]]:
    sheet.reset_dimensions()  # some programs write a size that is too small
    size = 0
    for number, cells in enumerate(sheet.iter_rows(), 1):
        size += len(cells) + 1  # empty cells take no room in the file
        check_size(size, origin)
        if number > skip:
            yield number, [_text(cell) for cell in cells]


def _text(cell: Any) -> str:
    """The cell as a CSV export would spell it."""
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int) or (isinstance(value, float) and value.is_integer()):
        pads_with_zeros = set(cell.number_format) == {"0"}
        return str(int(value)).zfill(len(cell.number_format) if pads_with_zeros else 0)
    if isinstance(value, datetime) and value.time() == time():
        return str(value.date())
    return respelled(str(value))
