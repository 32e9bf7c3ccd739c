"""Opens a source. What comes out can be read again with other options, which is how advice is tried."""

from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cpminer.readers import files
from cpminer.readers.decoding import decode
from cpminer.readers.formats import container_format
from cpminer.readers.options import ITEM_COLUMN_LAYOUTS, LAYOUTS, Options
from cpminer.readers.origin import Origin
from cpminer.readers.records import Records
from cpminer.readers.rows import Rows
from cpminer.readers.tables.delimited import block_end
from cpminer.readers.tables.table import Table

_TRIAL_BYTES = 2 << 20
_TRIAL_ROWS = 50_000


@dataclass
class Text:
    """Decoded text. It is `whole` until `shorten` keeps only as much as a trial reads."""

    content: bytes
    whole: bool = True

    def shorten(self) -> None:
        """Free the memory of the rest."""
        end = block_end(self.content, 0, _TRIAL_BYTES)
        self.content, self.whole = self.content[:end], self.whole and end == len(self.content)


Opened = Text | Rows | Table | Records  # Rows are the cells of a sheet, and Records those of a sparse matrix


def origin_of(source: Any) -> Origin:
    """What to call the source in messages."""
    return files.origin_of(source) if files.is_file(source) else Origin(f"the {type(source).__name__}", "row")


def open_source(source: Any, origin: Origin, options: Options) -> Opened:
    """Consume the source."""
    if not files.is_file(source):
        return _open_memory(source, origin, options)
    with closing(files.stream(source, origin)) as stream:
        head, chunks = files.peeked(stream)
        if container := container_format(head, origin, options):
            origin.notes["format"] = container
        if container == "xes":
            from cpminer.readers.tables.xes import xes_table

            return xes_table(chunks, origin, options.encoding)
        content = files.joined(chunks, origin)
    if container == "parquet":
        from cpminer.readers.tables.parquet import parquet_table

        return parquet_table(content, origin)
    if container == "xlsx":
        from cpminer.readers.tables.workbook import sheet_grid

        return sheet_grid(content, origin, options)
    return Text(decode(content, origin, options.encoding))


def trial_copy(opened: Opened, origin: Origin) -> tuple[Opened, bool]:
    """The start of the input, which reports to another origin; and whether that is all of it."""
    if isinstance(opened, Text):
        opened.shorten()
        return replace(opened), opened.whole
    if isinstance(opened, Records):
        return replace(opened, rows=replace(opened.rows, origin=origin)), True
    if isinstance(opened, Table):
        return replace(opened.head(_TRIAL_ROWS), origin=origin), len(opened) <= _TRIAL_ROWS
    return replace(opened.keep_rows(np.arange(len(opened)) < _TRIAL_ROWS), origin=origin), len(opened) <= _TRIAL_ROWS


def _open_memory(source: Any, origin: Origin, options: Options) -> Opened:
    from cpminer.readers.tables.frames import memory_table, sparse_records

    if options.format not in (None, *LAYOUTS):
        raise origin.error(f"the format of a table in memory is one of {', '.join(LAYOUTS)}")
    if not callable(getattr(type(source), "tocsr", None)):
        return memory_table(source, origin, options)
    if options.column_flags or options.layout not in (None, *ITEM_COLUMN_LAYOUTS):
        raise origin.error("a sparse matrix can only be read as onehot or quantities, with every column an item")
    origin.notes["layout"] = options.layout or "onehot"
    return sparse_records(source, origin, has_utilities=options.layout == "quantities")
