"""Tells from the start of a text whether it is a table, or a file of words."""

import re

import numpy as np

from cpminer.readers.options import LAYOUTS, LINE_FORMATS, Options
from cpminer.readers.origin import Origin, quoted
from cpminer.readers.rows import Rows
from cpminer.readers.tables.delimited import likeliest_delimiter, sample_lines
from cpminer.readers.text.cspade import miscounted
from cpminer.readers.text.words import split_words

_ARFF_HEADER = re.compile(r"@attribute\s", re.IGNORECASE)
_TOOL_HEADER = re.compile(r"@ITEM=|@CONVERTED_FROM|@[0-9]+:|@class:")
_SPMF_END = re.compile(r"(^|\s)-1\s+-2$")
_FASTA_LETTERS = re.compile(r"[A-Za-z*.-]+")
_JSON = re.compile(r'\{\s*"[^"]*"\s*:|\[\s*(\[|\{|"[^"]*"\s*[],]|[0-9]+\s*,)|[\[{]$')
_INTEGERS = re.compile(r"[0-9\s]+")
_INNER_DELIMITER = re.compile(r".[,;]")
_FEWEST_TABLE_ROWS = 8


def text_family(text: bytes, origin: Origin, options: Options) -> str:
    """One of arff, csv, fasta and words."""
    if options.format in LINE_FORMATS:
        return "fasta" if options.format == "fasta" else "words"
    lines = [line.strip() for line in sample_lines(text)]
    if options.format == "arff" or any(map(_ARFF_HEADER.match, lines)):
        return "arff"
    if options.format in ("csv", "tsv", *LAYOUTS):
        return "csv"
    if any(_TOOL_HEADER.match(line) or _SPMF_END.search(line) for line in lines):
        return "words"
    if _is_fasta(lines):
        return "fasta"
    if lines and _JSON.match(lines[0]) and not options.table_flags:
        raise origin.error("looks like JSON, which is not read; load it, and pass the lists or a frame in Python")
    return "csv" if options.table_flags or _is_named_as_table(origin) or _is_delimited(lines, origin) else "words"


def warn_of_other_reading(rows: Rows, options: Options) -> None:
    """Speak up where detection alone chose between words and cells, and the result hints at the other."""
    origin = rows.origin
    if options.format or options.table_flags or "header" in origin.notes or _is_named_as_table(origin):
        return
    if origin.notes.get("layout") == "baskets" and (name := next((n for n in rows.names if " " in n), None)):
        origin.warn(f"{quoted(name)} was read as one symbol; --format baskets confirms that, --format plain splits it")
    elif origin.notes["format"] == "plain" and (name := next(filter(_INNER_DELIMITER.search, rows.names), None)):
        origin.warn(f"{quoted(name)} was read as one symbol; --format plain confirms that, --format baskets splits it")
    elif origin.notes["format"] == "plain" and (_has_header(rows) or (len(rows) and rows[0][0] == "#")):
        cause = "this was read as a record; --format plain confirms that, and --skip leaves out a header or comment"
        origin.warn(cause, rows.lines[0])


def _has_header(rows: Rows) -> bool:
    """Whether many lines are equally long, and the words of the first occur in no other."""
    if len(rows) < _FEWEST_TABLE_ROWS or rows.widths[0] < 2 or (rows.widths != rows.widths[0]).any():
        return False
    return not np.isin(rows.codes[rows.widths[0] :], rows.codes[: rows.widths[0]]).any()


def _is_named_as_table(origin: Origin) -> bool:
    return bool({".csv", ".tsv"}.intersection(origin.suffixes[-2:]))


def _is_fasta(lines: list[str]) -> bool:
    lines = [line for line in lines if not line.startswith(";")]
    letters = next((line for line in lines if not line.startswith(">")), "")
    return bool(letters and lines[0].startswith(">") and _FASTA_LETTERS.fullmatch(letters))


def _is_delimited(lines: list[str], origin: Origin) -> bool:
    """Whether a delimiter splits at least half of the lines that anything splits."""
    lines = [line for line in lines if line[0] not in "#%"]
    delimiter = likeliest_delimiter(lines)
    if delimiter is None:
        return False
    if delimiter == "\t":
        words = split_words("\n".join([*lines, ""]).encode(), origin)
        if all(map(_INTEGERS.fullmatch, lines)) or not miscounted(words).any():
            return False
    split = sum(delimiter in line for line in lines)
    if delimiter == "|":  # also a word of shell commands
        return split == len(lines) and len({line.count("|") for line in lines}) == 1 and " | " not in lines[0]
    return 2 * split >= sum(delimiter in line or " " in line for line in lines)
