"""Streams sheets to a file or to standard output."""

import gzip
import io
import os
import sys
import warnings
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import Any

from cpminer.errors import DataError, MiningWarning, TaskError, import_extra
from cpminer.model.block import Block
from cpminer.model.matching import Matcher
from cpminer.model.measures import RankedBy
from cpminer.model.quantities import whole
from cpminer.writers.atomic import replacing
from cpminer.writers.frames import ArrowTables
from cpminer.writers.lines import Lines
from cpminer.writers.notations import NOTATIONS, Notation
from cpminer.writers.page.about import About
from cpminer.writers.sheet import Sheet
from cpminer.writers.strings import Splice, side_by_side
from cpminer.writers.text import FORMATS

Destination = str | os.PathLike[str] | None
"""A path; None and "-" are standard output."""

FOR_PEOPLE = ("table", "html")
"""The formats that show what ranks a result. The others are read by programs, and keep their columns."""

_SUFFIXES = {f".{name}": name for name in FORMATS} | {".ndjson": "jsonl", ".pq": "parquet", ".htm": "html"}
_FOREIGN_SUFFIXES = (".json", ".tsv", ".xls", ".xlsx", ".xml", ".arrow", ".feather", ".pkl", ".png", ".pdf")
_PLAIN_SUFFIXES = (".txt", ".text", ".out", ".log", ".dat", ".tmp")
_NOT_TEXT = "Parquet is not text; name a file to write it to"
_ROW_GROUP = 1 << 17
_BYTES_IN_GROUP = 1 << 27
_TABLES_IN_GROUP = 1024  # a solver's blocks can be tiny, and each table has its overhead


def write_blocks(
    blocks: Iterable[Block],
    matcher: Matcher,
    destination: Destination,
    to: str | None = None,
    measures: Sequence[str] = (),
    label: Hashable | None = None,
    about: About | None = None,
    ranked_by: RankedBy = (),
    splice: Splice = side_by_side,
) -> int:
    """Write plain blocks as they arrive, and return the number of patterns.

    Every argument is checked before the first block is asked for. If `blocks` raises, a file is left as it was.
    """
    to = format_of(destination, to)
    shown = ranked_by if to in FOR_PEOPLE else ()
    columns = Sheet.of(Block.of(), matcher, measures, label, shown)
    sheets = (Sheet.of(block, matcher, measures, label, shown) for block in blocks)
    return write_sheets(chain(sheets, [columns]), matcher, destination, to, about, splice)


def write_sheets(
    sheets: Iterable[Sheet],
    matcher: Matcher,
    destination: Destination,
    to: str | None = None,
    about: About | None = None,
    splice: Splice = side_by_side,
) -> int:
    """As `write_blocks`, for one or more sheets with the same columns."""
    to, about = format_of(destination, to), about or About()
    _check_examples(about.examples, to)
    if about.examples and not matcher.has_records:
        raise DataError("these patterns were stored without their records, which examples need; mine them again")
    with opened(destination) as file:
        if to == "html":
            return _write_page(sheets, matcher, file, about)
        if to == "parquet":
            tables = ArrowTables(matcher)
            parts = (part for sheet in sheets for part in (sheet.cut(_ROW_GROUP) if len(sheet) else [sheet]))
            return write_parquet(map(tables.of, parts), file)
        return _write_text(sheets, matcher, file, NOTATIONS[to](matcher.data), splice)


def check_output(destination: Destination, to: str | None, examples: int = 0) -> None:
    """Raise now what the choice of a format would raise once there is something to write."""
    to = format_of(destination, to)
    _check_examples(examples, to)
    if to == "parquet":
        import_extra("pyarrow.parquet", "arrow")
        if destination in (None, "-") and _StandardOutput().isatty():
            raise DataError(_NOT_TEXT)


def _check_examples(examples: int, to: str) -> None:
    if whole(examples, "examples") and to != "html":
        raise TaskError(f"examples are shown only on a page, not in {to}; write to a file that ends in .html")


def format_of(destination: Destination, to: str | None, default: str = "table") -> str:
    """The format that is asked for, or else the one that the file's suffix names, or else the default."""
    if to is None:
        suffix = Path(_name(destination).removesuffix(".gz")).suffix
        if suffix in _FOREIGN_SUFFIXES:
            known = ".jsonl, .csv, .spmf, .parquet or .html"
            raise TaskError(f"cannot write {suffix} files; use {known}, or choose with --to")
        if suffix[1:].isalpha() and suffix not in (*_SUFFIXES, *_PLAIN_SUFFIXES):
            message = f"{suffix} is no format of this result, so the file is written as {default}; choose with --to"
            warnings.warn(message, MiningWarning, stacklevel=2)
        return _SUFFIXES.get(suffix, default)
    if to not in FORMATS:
        raise TaskError(f"unknown output format {to!r}; the formats are {', '.join(FORMATS)}")
    return to


def _name(destination: Destination) -> str:
    if not isinstance(destination, str | os.PathLike | None):
        raise DataError(f'expected a path to write to, or "-", not a {type(destination).__name__}')
    return os.fspath(destination or "").lower()


@contextmanager
def opened(destination: Destination) -> Iterator[Any]:
    """A binary file that writes there, through gzip if the name ends in .gz."""
    is_compressed = _name(destination).endswith(".gz")
    if destination is None or destination == "-":
        sys.stdout.flush()
        yield _StandardOutput()
        return
    with replacing(destination, "wb") as file:
        if is_compressed:
            with gzip.GzipFile("", "wb", compresslevel=3, fileobj=file, mtime=0) as compressed:
                yield compressed
        else:
            yield file


class _StandardOutput(io.RawIOBase):
    """Takes bytes even where standard output takes only text, as in a notebook, and never closes it."""

    def writable(self) -> bool:
        return True

    def isatty(self) -> bool:
        return not hasattr(sys.stdout, "buffer") or sys.stdout.isatty()

    def write(self, data: Any) -> int:
        rest = memoryview(data)
        if hasattr(sys.stdout, "buffer"):
            while rest:  # unbuffered, it may take only a part
                rest = rest[sys.stdout.buffer.write(rest) :]
        else:
            sys.stdout.write(str(rest, "utf-8"))
        sys.stdout.flush()
        return len(data)


def _write_text(sheets: Iterable[Sheet], matcher: Matcher, file: Any, notation: Notation, splice: Splice) -> int:
    lines, rows = Lines(notation, matcher, splice), 0
    for index, sheet in enumerate(sheets):
        if index == 0:
            file.write(notation.header(sheet).encode())
        file.writelines(lines.of(sheet))
        file.flush()
        rows += len(sheet)
    return rows


def _write_page(sheets: Iterable[Sheet], matcher: Matcher, file: Any, about: About) -> int:
    from cpminer.writers.page.content import content_of
    from cpminer.writers.page.document import document

    content = content_of(sheets, matcher, about)
    file.write(document(content).encode())
    return content["total"]


def write_parquet(tables: Iterable[Any], file: Any) -> int:
    """Write one or more Arrow tables of one schema, and return the number of rows."""
    parquet = import_extra("pyarrow.parquet", "arrow")
    if file.isatty():
        raise DataError(_NOT_TEXT)
    groups, rows = _row_groups(tables), 0
    first = next(groups)
    with parquet.ParquetWriter(file, first.schema) as writer:
        for group in chain([first], groups):
            writer.write_table(group)
            rows += len(group)
    return rows


def _row_groups(tables: Iterable[Any]) -> Iterator[Any]:
    """Tables of a size that suits Parquet; at least one, to give the file its columns."""
    concat = import_extra("pyarrow", "arrow").concat_tables
    waiting: list[Any] = []
    rows = size = 0
    for table in tables:
        if len(table) and (rows >= _ROW_GROUP or size >= _BYTES_IN_GROUP or len(waiting) >= _TABLES_IN_GROUP):
            yield concat(waiting)
            waiting, rows, size = [], 0, 0
        waiting.append(table)
        rows, size = rows + len(table), size + table.nbytes
    yield concat(waiting)
