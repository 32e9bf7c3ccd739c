"""SPMF's utility files: `1 2:9:4 5` is a transaction, and `1[5] -1 2[3] -1 -2 SUtility:8` a sequence.

The marks become words of their own. What is left are short words that often repeat, and so are read quickly.
"""

import re
from dataclasses import replace
from decimal import Decimal
from itertools import islice

import numpy as np

from cpminer.model.amounts import Amounts
from cpminer.model.arrays import Array, compacted, offsets_of, ranges, row_sums
from cpminer.readers.evidence import Against, Evidence, For, decide
from cpminer.readers.origin import Origin
from cpminer.readers.records import Records
from cpminer.readers.rows import Rows
from cpminer.readers.text.lines import is_id, with_spmf_names, without_comments
from cpminer.readers.text.spmf import read_spmf
from cpminer.readers.text.stamps import is_time
from cpminer.readers.text.words import split_words

_DATA_LINE = re.compile(rb"^[ \t]*+[^\s#%@].*", re.MULTILINE)
_PRICED_ITEM = re.compile(rb"\s*[^\s\[\]]+\[[-+]?[0-9.]+([eE][-+]?[0-9]+)?\](?!\S)")
_TRANSACTION = re.compile(rb"([0-9]+ )*[0-9]+ ?: ?-?[0-9.]+ ?: ?-?[0-9.]+( -?[0-9.]+)*")
_FIRST_LINES = 5  # a title, or a damaged line, does not hide the format
_ROUNDING = 1e-12  # of a total, which its maker may have summed in floats
_MOST_DIGITS = 18  # of a number that fits 64 bits
_FORM = "expected items, a colon, their total utility, a colon, and a utility for each item"


def has_utilities(text: bytes, origin: Origin) -> bool:
    """Whether a file of words starts like one of the two formats."""
    return decide({"utility": _utility}, _first_lines(text), origin) is not None


def _first_lines(text: bytes) -> list[bytes]:
    return [line[0] for line in islice(_DATA_LINE.finditer(text), _FIRST_LINES)]


def _utility(first: list[bytes]) -> Evidence:
    if any(_PRICED_ITEM.match(line) and b"-2" in line.split() for line in first):
        yield For("its sequences hold words of the form item[utility]")
    spaced = [b" ".join(line.split()) for line in first if line.count(b":") == 2]
    if lines := list(filter(_TRANSACTION.fullmatch, spaced)):
        yield For("its lines have the form items:total:utilities")
        parts = [line.split(b":") for line in lines]
        if not any(len(items.split()) == len(utilities.split()) for items, _, utilities in parts):
            yield Against("not with a utility for each item")
        if not any(b" " in line for line in lines) and any(total != utility for _, total, utility in parts):
            yield Against("they may be times of day")


def read_utility(text: bytes, origin: Origin) -> Records:
    """The items, with a utility for each."""
    is_sequences = any(b"[" in line and b"-2" in line.split() for line in _first_lines(text))
    return _sequences(text, origin) if is_sequences else _transactions(text, origin)


def _transactions(text: bytes, origin: Origin) -> Records:
    rows = without_comments(split_words(text.replace(b":", b" : "), origin))
    is_colon = rows.words_where(":".__eq__)
    rows.refuse_rows(row_sums(is_colon, rows.offsets) != 2, _FORM)
    first, second = np.flatnonzero(is_colon).reshape(-1, 2).T
    widths = first - rows.firsts
    rows.refuse_rows((second != first + 2) | (rows.lasts - second != widths), _FORM)
    if not _are_whole([name for name in rows.names if name != ":"]):
        rows.refuse_words(~(rows.words_where(_is_number) | is_colon), "{} is not a number")
    utilities, offsets = _amounts(rows, ranges(second + 1, widths)), offsets_of(widths)
    _check_totals(rows, first + 1, np.arange(len(rows)), utilities, offsets)
    items = replace(rows, codes=rows.codes[ranges(rows.firsts, widths)], offsets=offsets, utilities=utilities)
    return Records(with_spmf_names(items, text))


def _sequences(text: bytes, origin: Origin) -> Records:
    rows = without_comments(split_words(text.replace(b"[", b" [").replace(b"SUtility:", b" : "), origin))
    is_colon, is_utility = rows.words_where(":".__eq__), rows.words_where(lambda word: word[0] == "[")
    is_mark = rows.words_where(("-1", "-2").__contains__)
    is_total, is_item = _after(is_colon, rows), np.roll(is_utility, -1)
    is_number = rows.words_where(lambda word: _is_number(word[1:-1] if word[0] + word[-1] == "[]" else word))
    rows.refuse_words(is_utility & ~is_number, "{} is not a number in brackets")
    is_name = rows.words_where(lambda word: word[0] not in "[<:-")
    rows.refuse_words(is_utility & ~_after(is_name & ~is_total, rows), "the utility {} follows no item")
    rows.refuse_words(is_total & (is_utility | ~is_number), "the total {} is not a number")
    is_known = is_item | is_utility | is_mark | is_colon | is_total
    rows.refuse_words(~is_known, "{} is not of the form item[utility]")
    places, totals = np.flatnonzero(is_utility), np.flatnonzero(is_total)
    utilities, owners = _amounts(rows, places), np.searchsorted(rows.offsets, totals, "right") - 1
    _check_totals(rows, totals, owners, utilities, np.searchsorted(places, rows.offsets))
    bare = rows.keep_words(~(is_utility | is_colon | is_total))
    records = read_spmf(text, bare.keep_rows(bare.widths > 0))
    return replace(records, rows=replace(records.rows, utilities=utilities))


def _after(marked: Array, rows: Rows) -> Array:
    """A mask of the words that follow a marked one on their line."""
    follows = np.roll(marked, 1)
    follows[rows.firsts] = False
    return follows


def _is_number(word: str) -> bool:
    return (is_id(word) and len(word) <= _MOST_DIGITS) or is_time(word)


def _are_whole(words: list[str]) -> bool:
    """The usual case, which needs no look at each word."""
    return is_id("".join(words)) and max(map(len, words)) <= _MOST_DIGITS


def _amounts(rows: Rows, positions: Array) -> Amounts:
    """The words there, which are numbers, perhaps in brackets."""
    used, codes = compacted(rows.codes[positions])
    if _are_whole(words := rows.spell(used)):
        return Amounts.of(np.fromstring(" ".join(words), np.int64, sep=" "), str).take(codes)
    bare = (word.strip("[]") for word in words)
    return Amounts.of([int(word) if is_id(word) else Decimal(word) for word in bare], str).take(codes)


def _check_totals(rows: Rows, totals: Array, owners: Array, utilities: Amounts, offsets: Array) -> None:
    """A line's total is the sum of its utilities or, in SPMF's files with losses, of the positive ones."""
    stated = _amounts(rows, totals)
    sums = gains = utilities.numbers(row_sums(utilities.units, offsets)[owners])
    if utilities.units.min(initial=0) < 0:
        gains = utilities.numbers(row_sums(utilities.units.clip(0), offsets)[owners])
    claimed, net, gross = (each.astype(float) for each in (stated.numbers(stated.units), sums, gains))
    is_wrong = np.minimum(abs(claimed - net), abs(claimed - gross)) > _ROUNDING * (2 * gross - net)
    if is_wrong.any():
        first = int(is_wrong.argmax())
        rows.origin.warn(
            f"the total is {rows.names[rows.codes[totals[first]]]}, but the utilities add up to {sums[first]} "
            f"(lines like this: {is_wrong.sum():,}); the utilities were read, and the totals are not used",
            rows.lines[owners[first]],
        )
