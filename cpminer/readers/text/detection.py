"""A detector for each format in which white space separates words."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cpminer.model.arrays import distinct, run_starts
from cpminer.readers.evidence import Against, Doubt, Evidence, For, decide
from cpminer.readers.origin import Remedy
from cpminer.readers.rows import Rows
from cpminer.readers.text.cspade import miscounted
from cpminer.readers.text.lines import are_ids, is_id, without_comments
from cpminer.readers.text.stamps import is_time

_CP4IM_HEADER = re.compile(r"@\d+:.*|@class:.*")
_FEWEST_CSPADE_LINES = 4  # fewer lines of numbers can fit that format by chance
_FEWEST_LABELLED_LINES = 10
_NARROWEST_MATRIX = 3  # narrower rows could be sets of the items 0 and 1


@dataclass(frozen=True)
class _Words:
    """All the lines of a file, and the kind that is asked for."""

    rows: Rows
    kind: str | None

    @cached_property
    def data(self) -> Rows:
        """The lines that cannot be comments."""
        return without_comments(self.rows)

    @cached_property
    def marks(self) -> list[str]:
        """The first words of the other lines."""
        if len(self.data) == len(self.rows):
            return []
        return [word for word in self.rows.spell(distinct(self.rows.codes[self.rows.firsts])) if word[0] in "#%@"]

    @cached_property
    def only_ids(self) -> bool:
        return are_ids(self.data) or bool(self.data.words_where(is_id).all())

    @property
    def may_be_itemsets(self) -> bool:
        return self.kind in ("itemsets", None)


def word_format(rows: Rows, kind: str | None) -> str:
    """The format of a file of words that has no utilities."""
    return decide(_DETECTORS, _Words(rows, kind), rows.origin) or "plain"


def _cp4im(words: _Words) -> Evidence:
    if any(map(_CP4IM_HEADER.fullmatch, words.marks)):
        yield For("@ lines name the items or classes")


def _spmf(words: _Words) -> Evidence:
    if any(word.startswith(("@ITEM=", "@CONVERTED_FROM")) for word in words.marks):
        yield For("it has SPMF's @ lines")
        return
    if are_ids(rows := words.data):
        return
    ends_event, ends_sequence = rows.names_where("-1".__eq__), rows.names_where("-2".__eq__)
    lasts = rows.codes[rows.lasts]
    before_lasts = rows.codes[np.maximum(rows.lasts - 1, rows.firsts)]
    all_end = len(rows) > 0 and (ends_event | ends_sequence)[lasts].all()
    if all_end or (ends_sequence[lasts] & ends_event[before_lasts]).any():
        yield For("its lines end in -1 or -2")


def _unless_tagged(words: _Words) -> Evidence:
    """Among few records of numbers, lines such as "#tag @name" are likelier to be records than comments."""
    if any(len(word) > 1 for word in words.marks) and 2 * len(words.data) < len(words.rows):
        yield Against("most lines start with a word such as #tag")


def _matrix(words: _Words) -> Evidence:
    if not _is_matrix(words.data):
        return
    yield For("its lines are equally long and hold 0 and 1")
    yield from _unless_tagged(words)
    if words.may_be_itemsets:
        all_items = Remedy("makes every column an item", format="onehot", header=False)
        confirmed = Remedy("confirms that", format="matrix")
        yield Doubt("read as a 0/1 matrix whose first column is a label", [confirmed, all_items])
    else:
        as_items = Remedy("for a label and then items", kind="itemsets", format="matrix")
        as_words = Remedy("for sequences of the symbols 0 and 1", format="plain")
        yield Doubt("looks like a 0/1 matrix", [as_items, as_words], is_grave=True)


def _is_matrix(rows: Rows) -> bool:
    """Whether all columns but the first hold 0 and 1."""
    if len(rows) < 2 or rows.widths[0] < _NARROWEST_MATRIX or (rows.widths != rows.widths[0]).any():
        return False
    binary = rows.names_where(("0", "1").__contains__)
    cells = rows.codes.reshape(len(rows), -1)[:, 0 if rows.widths[0] == _NARROWEST_MATRIX else 1 :]
    return bool(binary.sum() == 2 and binary[cells[0]].all() and binary[cells].all())


def _could_be_events(rows: Rows) -> bool:
    """The first line alone rules out most files."""
    first = rows.take(np.arange(rows.offsets[1]), rows.offsets[:2], rows.lines[:1])
    if miscounted(first).any() or miscounted(rows).any():
        return False
    return bool(rows.names_at(np.minimum(rows.firsts + 1, rows.lasts), is_time).all())


def _cspade(words: _Words) -> Evidence:
    rows = words.rows
    if not len(words.data) or not _could_be_events(rows):
        return
    yield For("every line could be an id, a time, a number of items and that many items")
    yield from _unless_tagged(words)
    if words.kind == "events":
        return
    if len(rows) < (_FEWEST_CSPADE_LINES if words.only_ids else 2):
        yield Against("so few lines can be by chance")
    if words.only_ids and run_starts(rows.codes[rows.firsts + 1]).sum() == 1:
        yield Against("the times would all be the same")
    if words.only_ids and words.kind is not None:
        cause = "every line could be an event (id, time, number of items, items) or a record of its own"
        yield Doubt(cause, [Remedy(format="cspade"), Remedy(format="plain")], is_grave=True)


def _fimi(words: _Words) -> Evidence:
    rows = words.data
    if not len(rows) or not words.only_ids:
        return
    yield For("it holds only whole numbers")
    yield from _unless_tagged(words)
    if not words.may_be_itemsets or len(rows) < _FEWEST_LABELLED_LINES:
        return
    binary, lasts = rows.names_where(("0", "1").__contains__), rows.codes[rows.lasts]
    if binary[lasts].all() and np.ptp(lasts) and not binary.all():
        remedies = [Remedy("takes those for labels", format="labelled"), Remedy("keeps them as items", format="fimi")]
        yield Doubt("every line ends in 0 or 1", remedies)


def _plain(words: _Words) -> Evidence:
    yield For("no other format fits")
    rows, as_words = words.rows, Remedy("for a record a line", format="plain")
    if len(rows) < 2:
        return
    line, below = int(rows.lines[0]), rows.keep_rows(np.arange(len(rows)) > 0)
    if words.may_be_itemsets and (rows.widths == rows.widths[0]).all() and _is_matrix(below):
        as_table = Remedy("for a column per item", format="onehot")
        yield Doubt("looks like a 0/1 table under a header", [as_table, as_words], is_grave=True)
    if len(below) >= _FEWEST_CSPADE_LINES and _could_be_events(below):
        as_events = Remedy("to leave it out", skip=line)
        yield Doubt("the lines below this one look like cSPADE's events", [as_events, as_words], True, line)


_DETECTORS = {
    "cp4im": _cp4im,
    "spmf": _spmf,
    "matrix": _matrix,
    "cspade": _cspade,
    "fimi": _fimi,
    "plain": _plain,
}
