"""A detector for each kind of file. They see only the start of the content."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from cpminer.readers import files
from cpminer.readers.decoding import marked_encoding, wide_encoding
from cpminer.readers.evidence import Against, Evidence, For, decide
from cpminer.readers.foreign import refuse_binary, refuse_result, refuse_text
from cpminer.readers.options import LAYOUTS, LINE_FORMATS, WORD_FORMATS, Options
from cpminer.readers.origin import Origin
from cpminer.readers.tables.delimited import DELIMITER_NAMES, likeliest_delimiter, sample_text
from cpminer.readers.tables.jsonl import is_json
from cpminer.readers.tables.serverlogs import SERVER_LOGS
from cpminer.readers.text.cspade import miscounted
from cpminer.readers.text.words import split_words

_XES_START = re.compile(r"\s*(?:<\?.*?\?>\s*|<!--.*?-->\s*)*+(<!DOCTYPE\s+log|<(\w+:)?log[\s>/])", re.DOTALL)
_XES_CONTENT = re.compile(r"<(\w+:)?(trace|event|extension|global|string)[\s>/]|xes|^\s*<\?xml")
_ARFF_HEADER = re.compile(r"@attribute\s", re.IGNORECASE)
_TOOL_HEADER = re.compile(r"@ITEM=|@CONVERTED_FROM|@[0-9]+:|@class:")
_SPMF_END = re.compile(r"(^|\s)-1\s+-2(\s+SUtility:\S+)?$")
_FASTA_LETTERS = re.compile(r"[A-Za-z*.-]+")
_INTEGERS = re.compile(r"[0-9\s]+")
_UTILITIES = re.compile(r"[0-9\s]+:[-0-9.\s]+:[-0-9.\s]+")
_TABLE_SUFFIXES = (".csv", ".tsv")
_JSON_LINES_SUFFIXES = (".jsonl", ".ndjson")
_FIRST_LINES = 5  # a title, or a damaged line, does not hide the format


def container_format(head: bytes, origin: Origin, options: Options) -> str | None:
    """The format of a file that is not read as lines of text, if it is one."""
    refuse_binary(head, origin)
    if options.format in _CONTAINERS:
        return options.format
    if options.format in LINE_FORMATS and not head.startswith((files.ZIP_MARK, files.PARQUET_MARK)):
        return None
    return decide(_CONTAINERS, head, origin)


def _parquet(head: bytes) -> Evidence:
    if head.startswith(files.PARQUET_MARK) and b"\0" in head:
        yield For("it starts with PAR1")


def _xlsx(head: bytes) -> Evidence:
    if head.startswith(files.ZIP_MARK):
        yield For("it is a zip archive of Office's parts")


def _xes(head: bytes) -> Evidence:
    text = head.decode(marked_encoding(head) or wide_encoding(head) or "utf-8", "replace").lstrip("\ufeff")
    if _XES_START.match(text) and _XES_CONTENT.search(text):
        yield For("it is XML whose root is <log>")


_CONTAINERS = {"parquet": _parquet, "xlsx": _xlsx, "xes": _xes}


@dataclass(frozen=True)
class _Start:
    """The start of a text."""

    text: bytes
    origin: Origin
    options: Options

    @cached_property
    def sample(self) -> str:
        """It is far quicker to search than its lines."""
        return sample_text(self.text)

    @cached_property
    def lines(self) -> list[str]:
        return list(filter(None, map(str.strip, self.sample.split("\n"))))


def text_format(text: bytes, origin: Origin, options: Options) -> str:
    """A format of tables, fasta, or "words" for any of the formats in which white space separates words."""
    if options.format not in ("plain", "labelled"):
        refuse_result(sample_text(text), origin)
    if options.format in WORD_FORMATS:
        return "words"
    if options.format not in (None, "csv", "tsv", *LAYOUTS):
        return "csv" if options.format == "orange" else options.format
    start = _Start(text, origin, options)
    if marked := decide(_MARKED, start, origin):
        return marked
    if options.format is None and options.delimiter is None and options.header is None:
        refuse_text(sample_text(text), origin)
    if options.format is None and _has_tool_marks(start):
        return "words"
    return decide({"fasta": _fasta, "csv": _csv}, start, origin) or "words"


def is_named_as_table(origin: Origin) -> bool:
    """Whether the file's name says that it is CSV."""
    return any(suffix in _TABLE_SUFFIXES for suffix in origin.suffixes)


def _arff(start: _Start) -> Evidence:
    if "@" in start.sample and any(map(_ARFF_HEADER.match, start.lines)):
        yield For("it has @attribute lines")


def _jsonl(start: _Start) -> Evidence:
    first = [line for line in start.lines[:_FIRST_LINES] if is_json(line)]
    if not first:
        return
    yield For("its lines are JSON")
    yield from _unless_split_by_hand(start)
    is_named = any(suffix in _JSON_LINES_SUFFIXES for suffix in start.origin.suffixes)
    if is_named:
        return
    if start.lines[0][0] in "[{" and not is_json(start.lines[0]):
        yield Against("the first is not")
    if len(start.lines) == 1 and (first[0][0] == "[" or not start.options.column_flags):
        yield Against("there is only one")
    if first[0][0] == "[" and (is_named_as_table(start.origin) or not all(map(is_json, start.lines))):
        yield Against("they may be the cells of a column")
    if 2 * len(first) <= len(start.lines[:_FIRST_LINES]) and first[0] != start.lines[0]:
        yield Against("only a few")


def _server_log(name: str, sign: str) -> Callable[[_Start], Evidence]:
    def detector(start: _Start) -> Evidence:
        first = start.lines[:_FIRST_LINES]
        if 2 * sum(SERVER_LOGS[name].line.match(line) is not None for line in first) >= len(first) > 0:
            yield For(sign)
            yield from _unless_split_by_hand(start)

    return detector


def _unless_split_by_hand(start: _Start) -> Evidence:
    if start.options.format in ("csv", "tsv") or start.options.given("delimiter", "header"):
        yield Against("the options are those of a CSV file")


_MARKED = {
    "arff": _arff,
    "jsonl": _jsonl,
    "weblog": _server_log("weblog", 'its lines hold a host, a [time] and a "request"'),
    "syslog": _server_log("syslog", "its lines hold a time, a host, a program and a colon"),
}


def _has_tool_marks(start: _Start) -> bool:
    if "@" in start.sample and any(map(_TOOL_HEADER.match, start.lines)):
        return True
    return "-2" in start.sample and any("-2" in line and _SPMF_END.search(line) for line in start.lines)


def _fasta(start: _Start) -> Evidence:
    lines = (line for line in start.lines if not line.startswith(";"))
    if start.options.format is None and next(lines, "").startswith(">"):
        yield For("it starts with >")
        if not _FASTA_LETTERS.fullmatch(next((line for line in lines if not line.startswith(">")), "")):
            yield Against("no line of letters follows")


def _csv(start: _Start) -> Evidence:
    if flags := start.options.given("format") + start.options.table_flags:
        yield For(f"{flags[0]} is given")
        return
    if is_named_as_table(start.origin):
        yield For("its name says so")
        return
    lines = [line for line in start.lines if line[0] not in "#%"]
    if (delimiter := likeliest_delimiter(lines)) is None:
        return
    yield For(f"its lines hold a {DELIMITER_NAMES.get(delimiter, delimiter)}")
    if delimiter == "\t":
        if all(map(_INTEGERS.fullmatch, lines)) or all(map(_UTILITIES.fullmatch, lines)):
            yield Against("they hold only numbers")
        if not miscounted(split_words("\n".join([*lines, ""]).encode(), start.origin)).any():
            yield Against("each could be an event of cSPADE")
    split = sum(delimiter in line for line in lines)
    if delimiter == "|":  # also a word of shell commands
        if split < len(lines) or len({line.count("|") for line in lines}) > 1 or " | " in lines[0]:
            yield Against("not as the border of columns")
    elif 2 * split < sum(delimiter in line or " " in line for line in lines):
        yield Against("most of them have only spaces")
