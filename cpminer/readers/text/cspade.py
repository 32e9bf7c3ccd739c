"""cSPADE's files: one event a line, as the sequence's id, the time, the number of items, and the items."""

import numpy as np

from cpminer.model.arrays import Array
from cpminer.readers.grouping import group_rows
from cpminer.readers.records import Records
from cpminer.readers.rows import Rows
from cpminer.readers.text.lines import is_id
from cpminer.readers.text.stamps import numbers_at

_LONGEST_COUNT = 9


def miscounted(rows: Rows) -> Array:
    """A mask of the lines whose third word is not the number of words after it."""
    return rows.names_at(np.minimum(rows.firsts + 2, rows.lasts), _count, int) != rows.widths - 3


def _count(word: str) -> int:
    return int(word) if is_id(word) and len(word) <= _LONGEST_COUNT else -9


def read_cspade(text: bytes, rows: Rows) -> Records:
    """Lines may come in any order; those that share an id and a time are one event."""
    rows.refuse_rows(miscounted(rows), "expected a sequence id, a time, a number of items, and that many items")
    firsts = rows.firsts
    items = rows.without(firsts, firsts + 1, firsts + 2)
    return group_rows(items, [(rows.codes[firsts], rows.names)], numbers_at(rows, firsts + 1), merge=True)[0]
