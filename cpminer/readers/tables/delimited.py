"""Takes decoded CSV or TSV text; leaves its cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from cpminer._limits import limits
from cpminer.errors import DataError
from cpminer.model.arrays import offsets_of
from cpminer.readers.options import Options
from cpminer.readers.origin import Origin, quoted
from cpminer.readers.rows import Numbering, Rows
from cpminer.readers.tables.grid import grid_of, tidied
from cpminer.readers.text.words import blocks, split_words

_DELIMITERS = "\t;,|"  # those that are rarer inside a cell come first, and win ties
_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_DECLARATION = re.compile(rb'\n*"?sep=([,;\t|])"?[,;\t ]*(?=\n)', re.IGNORECASE)  # a line that Excel obeys
_QUOTED = re.compile(r'"[^"]*"')
_SAMPLE_BYTES = 1 << 16
_LARGEST_FIELD = 2**31 - 1


def sample_lines(text: bytes) -> list[str]:
    """The first lines that are not blank."""
    sample = text[: text.find(b"\n", _SAMPLE_BYTES) + 1 or len(text)].decode()
    return [line for line in sample.split("\n") if line.strip()]


def likeliest_delimiter(lines: list[str]) -> str | None:
    """The delimiter that splits most lines, and among equals most evenly. None if no line holds one."""
    lines = _QUOTED.sub("q", "\n".join(lines)).split("\n")

    def merit(delimiter: str) -> tuple[int, int]:
        counts = Counter(line.count(delimiter) for line in lines if delimiter in line)
        return counts.total(), max(counts.values(), default=0)

    best = max(_DELIMITERS, key=merit)
    return best if merit(best)[0] else None


def text_grid(text: bytes, origin: Origin, options: Options) -> Rows:
    """The cells, split at the delimiter that was given, declared or detected."""
    delimiter = _given_delimiter(origin, options)
    if declared := _DECLARATION.match(text):
        text, delimiter = b"\n" * declared[0].count(b"\n") + text[declared.end() :], delimiter or declared[1].decode()
    delimiter = delimiter or likeliest_delimiter(sample_lines(text)) or _lone_delimiter(text, options)
    origin.notes["delimiter"] = next((name for name, mark in _NAMES.items() if mark == delimiter), delimiter)
    if b'"' in text:
        return _split_quoted(text, delimiter, origin)
    return split_words(text, origin) if delimiter == " " else _split_bare(text, delimiter, origin)


def _given_delimiter(origin: Origin, options: Options) -> str | None:
    if options.delimiter is None:
        return "\t" if options.format == "tsv" else None
    delimiter = _NAMES.get(options.delimiter, options.delimiter)
    if len(delimiter) != 1 or not delimiter.isascii() or delimiter in '"\r\n\0':
        raise origin.error(f"--delimiter must be one ASCII character, tab or space, not {quoted(delimiter)}")
    return delimiter


def _lone_delimiter(text: bytes, options: Options) -> str:
    """For text without a usual delimiter: spaces if it must have several columns, else one column."""
    has_columns = options.format in ("onehot", "log") or options.given("id", "time", "label_column")
    return " " if has_columns and b" " in text else ","


def _split_bare(text: bytes, delimiter: str, origin: Origin) -> Rows:
    numbering, codes, widths = Numbering(), [], []
    for block in blocks(text):
        characters = np.frombuffer(block, np.uint8)
        ends = characters[(characters == ord(delimiter)) | (characters == ord("\n"))]
        widths.append(np.diff(np.flatnonzero(ends == ord("\n")), prepend=-1))
        codes.append(numbering.codes(block[:-1].decode().replace(delimiter, "\n").split("\n")))
    offsets = offsets_of(np.concatenate(widths))
    return tidied(Rows(origin, np.concatenate(codes), numbering.names, offsets, np.arange(1, len(offsets))))


def _split_quoted(text: bytes, delimiter: str, origin: Origin) -> Rows:
    spaces_after_quote = rb'(?<!")" +(?=[%b\n])' % re.escape(delimiter).encode()
    trimmed = text if delimiter == " " else re.sub(spaces_after_quote, b'"', text)
    previous = csv.field_size_limit(min(limits.get("line_length"), _LARGEST_FIELD))
    try:
        return grid_of(_csv_rows(trimmed, delimiter, origin), origin)
    except DataError:
        if delimiter != "\t":
            raise
        origin.warn("its quotes do not enclose whole cells, so they were read as ordinary characters")  # usual in TSV
        return _split_bare(text, delimiter, origin)
    finally:
        csv.field_size_limit(previous)


def _csv_rows(text: bytes, delimiter: str, origin: Origin) -> Iterator[tuple[int, list[str]]]:
    lines = io.TextIOWrapper(io.BytesIO(text), "utf-8", newline="\n")
    reader, line = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True), 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise origin.error(
            f'a quoted cell does not end as it should ({error}); within quotes, write a quote as ""', line
        ) from None
