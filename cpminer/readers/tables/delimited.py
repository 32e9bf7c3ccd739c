"""Takes decoded CSV or TSV text; leaves its cells, in rows of any length."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain

from cpminer._limits import limits
from cpminer.errors import DataError
from cpminer.readers.options import ITEM_COLUMN_LAYOUTS, Options
from cpminer.readers.origin import Origin, quoted
from cpminer.readers.rows import Rows
from cpminer.readers.tables.grid import batched, grid_of
from cpminer.readers.text.words import blocks, split_words

DELIMITER_NAMES = {"\t": "tab", " ": "space", ",": "comma", ";": "semicolon"}

_DELIMITERS = "\t;,|"  # those that are rarer inside a cell come first, and win ties
_NAMED = {name: mark for mark, name in DELIMITER_NAMES.items()} | {"\\t": "\t"}
_DECLARATION = re.compile(rb'\n*"?sep=([,;\t|])"?[,;\t ]*(?=\n)', re.IGNORECASE)  # a line that Excel obeys
_QUOTED = re.compile(r'"[^"]*"')
_LINE = re.compile(r".*\n")
_SAMPLE_BYTES = 1 << 16
_LARGEST_FIELD = 2**31 - 1


def sample_text(text: bytes) -> str:
    """The first lines."""
    return text[: text.find(b"\n", _SAMPLE_BYTES) + 1 or len(text)].decode()


def sample_lines(text: bytes) -> list[str]:
    """The first lines that are not blank."""
    return [line for line in sample_text(text).split("\n") if line.strip()]


def block_end(text: bytes, start: int, size: int) -> int:
    """The end of a line some `size` bytes on; if possible, of one that does not end within quotes."""
    first = end = text.find(b"\n", start + size) + 1 or len(text)
    quotes = text.count(b'"', start, end) if text.find(b'"', start, end) >= 0 else 0
    while quotes % 2 and end < min(first + size, len(text)):
        start, end = end, text.find(b"\n", end) + 1 or len(text)
        quotes += text.count(b'"', start, end)
    return first if quotes % 2 else end


def likeliest_delimiter(lines: list[str]) -> str | None:
    """The delimiter that splits most lines, and among equals most evenly. None if no line holds one."""
    bare = _QUOTED.sub("q", "\n".join(lines))

    def merit(delimiter: str) -> tuple[int, int]:
        counts = Counter(line.count(delimiter) for line in bare.split("\n") if delimiter in line)
        return counts.total(), max(counts.values(), default=0)

    return max(filter(bare.__contains__, _DELIMITERS), key=merit, default=None)


def delimited(text: bytes, origin: Origin, options: Options) -> tuple[bytes, str]:
    """The text less any line that declares its delimiter, and the delimiter: given, declared or detected."""
    delimiter = _given_delimiter(origin, options)
    if declared := _DECLARATION.match(text):
        text, delimiter = b"\n" * declared[0].count(b"\n") + text[declared.end() :], delimiter or declared[1].decode()
    delimiter = delimiter or likeliest_delimiter(sample_lines(text)) or _lone_delimiter(text, options)
    origin.notes["delimiter"] = DELIMITER_NAMES.get(delimiter, delimiter)
    return text, delimiter


def text_grid(text: bytes, delimiter: str, origin: Origin) -> Rows:
    """The cells, as Python's csv module splits them."""
    if delimiter == " " and b'"' not in text:
        return split_words(text, origin)
    previous = csv.field_size_limit(min(limits.get("line_length"), _LARGEST_FIELD))
    try:
        if b'"' not in text:
            return grid_of(_bare_rows(text, delimiter), origin)
        return grid_of(batched(_quoted_rows(text, delimiter, origin)), origin)
    except DataError:
        if delimiter != "\t":
            raise
        origin.warn("its quotes do not enclose whole cells, so they were read as ordinary characters")  # usual in TSV
        return grid_of(_bare_rows(text, delimiter), origin)
    finally:
        csv.field_size_limit(previous)


def _given_delimiter(origin: Origin, options: Options) -> str | None:
    if options.delimiter is None:
        return "\t" if options.format == "tsv" else None
    delimiter = _NAMED.get(options.delimiter, options.delimiter)
    if len(delimiter) != 1 or not delimiter.isascii() or delimiter in '"\r\n\0':
        raise origin.error(f"--delimiter must be one ASCII character, tab or space, not {quoted(delimiter)}")
    return delimiter


def _lone_delimiter(text: bytes, options: Options) -> str:
    """For text without a usual delimiter: spaces if it must have several columns, else one column."""
    needs_columns = set(options.column_flags) - {"--symbol"} or options.format in (*ITEM_COLUMN_LAYOUTS, "states")
    may_have_columns = (options.format == "log" or options.interval_flags) and all(
        " " in line.strip() for line in sample_lines(text)
    )
    return " " if (needs_columns and b" " in text) or may_have_columns else ","


def _bare_rows(text: bytes, delimiter: str) -> Iterator[tuple[range, list[list[str]]]]:
    """Without quotes, each line is a row."""
    line = 1
    for block in blocks(text):
        rows = list(csv.reader(block[:-1].decode().split("\n"), delimiter=delimiter, quoting=csv.QUOTE_NONE))
        yield range(line, line + len(rows)), rows
        line += len(rows)


def _quoted_rows(text: bytes, delimiter: str, origin: Origin) -> Iterator[tuple[int, list[str]]]:
    spaces_after_quote = re.compile(rb'"(?<!"") +(?=[%b\n])' % re.escape(delimiter).encode())
    pieces = (block if delimiter == " " else spaces_after_quote.sub(b'"', block) for block in blocks(text))
    lines = chain.from_iterable(_LINE.findall(piece.decode()) for piece in pieces)
    reader, line = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True), 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise origin.error(
            f'a quoted cell does not end as it should ({error}); within quotes, write a quote as ""', line
        ) from None
