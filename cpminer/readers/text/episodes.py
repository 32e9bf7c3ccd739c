"""One long sequence as SPMF's episode miners take it: an event a line, as `items|time` or as items alone."""

import numpy as np

from cpminer.model.arrays import row_sums
from cpminer.readers.grouping import group_rows
from cpminer.readers.records import Records
from cpminer.readers.rows import Rows
from cpminer.readers.text.lines import with_spmf_names, without_comments
from cpminer.readers.text.stamps import numbers_at
from cpminer.readers.text.words import split_words


def read_episodes(text: bytes, rows: Rows) -> Records:
    """Lines with times may come in any order, and those with one time are one event."""
    rows = without_comments(split_words(text.replace(b"|", b" | "), rows.origin) if b"|" in text else rows)
    is_bar = rows.words_where("|".__eq__)
    if not is_bar.any():
        return Records(with_spmf_names(rows, text), np.array([0, len(rows)]))
    bars = np.maximum(rows.lasts - 1, rows.firsts)
    is_odd = (row_sums(is_bar, rows.offsets) != 1) | ~is_bar[bars] | (rows.widths < 2)
    rows.refuse_rows(is_odd, "expected items, a | and a time, as on the other lines")
    items = with_spmf_names(rows.without(bars, rows.lasts), text)
    return group_rows(items, [], numbers_at(rows, rows.lasts), merge=True)[0]
