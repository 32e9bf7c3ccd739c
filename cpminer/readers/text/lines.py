"""The formats with one record a line and nothing between its items: plain, fimi, labelled, cp4im and matrix."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from cpminer.readers.origin import Origin
from cpminer.readers.records import Records
from cpminer.readers.rows import Rows, told_apart

_SPMF_NAME = re.compile(rb"@ITEM=([^=\s]+)=(.*)")
_CP4IM_NAME = re.compile(rb"@(\d+):(.*)")


def is_id(word: str) -> bool:
    """Whether the word is a whole number without a sign."""
    return word.isascii() and word.isdigit()


def are_ids(rows: Rows) -> bool:
    """Whether every name is one, in the rows or not. No name is empty."""
    return is_id("".join(rows.names))


def without_comments(rows: Rows, marks: str = "#%@") -> Rows:
    """Drop the lines that start with a mark. SPMF takes these three for comments or metadata."""
    names = "".join(rows.names)
    if not any(mark in names for mark in marks):
        return rows
    return rows.keep_rows(~rows.names_at(rows.firsts, lambda word: word[0] in marks))


def with_spmf_names(rows: Rows, text: bytes) -> Rows:
    """Replace each id by the name that an `@ITEM=id=name` line gives it."""
    return _renamed(rows, _declared_names(_SPMF_NAME, text, rows.origin))


def read_plain(text: bytes, rows: Rows) -> Records:
    """Every word is a symbol."""
    return Records(rows)


def read_fimi(text: bytes, rows: Rows) -> Records:
    """Every word is an item id."""
    rows = without_comments(rows)
    _require_ids(rows, "; for symbols of any spelling give --format plain")
    return Records(with_spmf_names(rows, text))


def read_labelled(text: bytes, rows: Rows) -> Records:
    """The last word of a line is its label."""
    return Records(rows.without(rows.lasts), labels=rows.spell(rows.codes[rows.lasts]))


def read_cp4im(text: bytes, rows: Rows) -> Records:
    """The labelled format, under a header that names the items."""
    names = _declared_names(_CP4IM_NAME, text, rows.origin)
    labelled = read_labelled(text, without_comments(rows))
    items = labelled.rows
    _require_ids(items, "")
    if names:
        items.refuse_words(items.words_where(lambda word: word not in names), "the header declares no item {}")
    return replace(labelled, rows=_renamed(items, names))


def read_matrix(text: bytes, rows: Rows) -> Records:
    """A label, then 0 or 1 for each item. Items are numbered from 0."""
    width = int(rows.widths[0]) if len(rows) else 1
    rows.refuse_rows(rows.widths != width, f"this row of the matrix does not have the {width} columns of the first")
    present, bad = rows.words_where("1".__eq__), rows.words_where(lambda word: word not in ("0", "1"))
    present[rows.firsts] = bad[rows.firsts] = False
    rows.refuse_words(bad, "a cell of the matrix is {}, not 0 or 1")
    cells = np.flatnonzero(present)
    names = [str(item) for item in range(width - 1)]
    items = replace(rows, codes=cells % width - 1, names=names, offsets=np.searchsorted(cells, rows.offsets))
    return Records(items, labels=rows.spell(rows.codes[rows.firsts]), ordered=False)


def _require_ids(rows: Rows, advice: str) -> None:
    if not are_ids(rows):
        rows.refuse_words(~rows.words_where(is_id), "{} is not an item id, which is a whole number" + advice)


def _declared_names(pattern: re.Pattern[bytes], text: bytes, origin: Origin) -> dict[str, str]:
    names: dict[str, str] = {}
    for match in pattern.finditer(text) if b"@" in text else ():
        item, name = match[1].decode(), match[2].decode().strip()
        is_comment = text[text.rfind(b"\n", 0, match.start()) + 1 : match.start()].strip()
        if name and not is_comment and names.setdefault(item, name) != name:
            raise origin.error(f"item {item} is given a second name", text.count(b"\n", 0, match.start()) + 1)
    return names


def _renamed(rows: Rows, names: Mapping[str, str]) -> Rows:
    if not names:
        return rows
    occurs = np.zeros(len(rows.names), bool)
    occurs[rows.codes] = True
    used = np.flatnonzero(occurs)
    ids = rows.spell(used)
    spelling = np.array(rows.names, object)
    spelling[used] = told_apart([names.get(item, item) for item in ids], ids)
    return replace(rows, names=spelling.tolist())
