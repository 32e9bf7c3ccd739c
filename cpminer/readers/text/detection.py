"""Tells the format of a text file from its content, and refuses to choose where two readings make sense."""

import re

import numpy as np

from cpminer.model.arrays import run_starts
from cpminer.readers.rows import Rows
from cpminer.readers.text.cspade import miscounted
from cpminer.readers.text.lines import is_id, without_comments

_CP4IM_HEADER = re.compile(r"@\d+:.*|@class:.*")
_FEWEST_CSPADE_LINES = 4  # fewer lines of numbers can fit that format by chance
_FEWEST_LABELLED_LINES = 10


def line_format(rows: Rows, kind: str | None) -> str:
    """The format of a file of words."""
    data = without_comments(rows)
    if len(data) < len(rows):
        openers = rows.spell(np.unique(rows.codes[rows.firsts]))
        if any(map(_CP4IM_HEADER.fullmatch, openers)):
            return "cp4im"
        if any(word.startswith(("@ITEM=", "@CONVERTED_FROM")) for word in openers):
            return "spmf"
        # Among few records of numbers, lines such as "#tag @name" are likelier to be records than comments.
        marked = [word for word in openers if word[0] in "#%@" and len(word) > 1]
        if marked and 2 * len(data) < len(rows) and not _has_spmf_separators(data):
            return "plain"
    if not len(data):
        return "plain"
    if _has_spmf_separators(data):
        return "spmf"
    ids = data.names_where(is_id)
    only_ids = bool(ids.all() or ids[data.codes].all())
    if _is_matrix(data):
        return _matrix(rows, kind)
    if not only_ids and kind in ("itemsets", None) and _is_headed_matrix(rows):
        raise rows.origin.error("looks like a 0/1 table under a header; give --format onehot, or else --format plain")
    is_event = ~miscounted(rows) & ids[rows.codes[np.minimum(rows.firsts + 1, rows.lasts)]]
    if is_event.all() and _is_cspade(rows, kind, only_ids):
        return "cspade"
    if not only_ids and len(rows) > _FEWEST_CSPADE_LINES and is_event[1:].all():
        cause = f"the lines below this one look like cSPADE's events; give --skip {rows.lines[0]}, or --format plain"
        raise rows.origin.error(cause, rows.lines[0])
    if only_ids and kind in ("itemsets", None) and _ends_in_labels(data):
        rows.origin.warn("every line ends in 0 or 1; give --format labelled if those are labels, or else --format fimi")
    return "fimi" if only_ids else "plain"


def _ends_in_labels(rows: Rows) -> bool:
    binary, lasts = rows.names_where(("0", "1").__contains__), rows.codes[rows.lasts]
    return bool(len(rows) >= _FEWEST_LABELLED_LINES and binary[lasts].all() and not binary.all() and np.ptp(lasts))


def _has_spmf_separators(rows: Rows) -> bool:
    ends_event, ends_sequence = rows.names_where("-1".__eq__), rows.names_where("-2".__eq__)
    lasts = rows.codes[rows.lasts]
    before_lasts = rows.codes[np.maximum(rows.lasts - 1, rows.firsts)]
    all_end = len(rows) > 0 and (ends_event | ends_sequence)[lasts].all()
    return bool(all_end or (ends_sequence[lasts] & ends_event[before_lasts]).any())


def _is_matrix(rows: Rows) -> bool:
    """Whether all columns but the first hold 0 and 1, in rows too wide to be sets of those two items."""
    if len(rows) < 2 or rows.widths[0] < 3 or (rows.widths != rows.widths[0]).any():
        return False
    binary = rows.names_where(("0", "1").__contains__)
    cells = rows.codes.reshape(len(rows), -1)[:, 0 if rows.widths[0] == 3 else 1 :]
    return bool(binary.sum() == 2 and binary[cells[0]].all() and binary[cells].all())


def _is_headed_matrix(rows: Rows) -> bool:
    return (rows.widths == rows.widths[0]).all() and _is_matrix(rows.keep_rows(np.arange(len(rows)) > 0))


def _matrix(rows: Rows, kind: str | None) -> str:
    if kind in ("sequences", "events"):
        raise rows.origin.error(
            "looks like a 0/1 matrix, which is read with the kind itemsets; "
            "if its lines are sequences of the symbols 0 and 1, give --format plain"
        )
    rows.origin.warn(
        "read as a 0/1 matrix whose first column is a label; --format matrix confirms that, "
        "and --format onehot --no-header makes every column an item"
    )
    return "matrix"


def _is_cspade(rows: Rows, kind: str | None, only_ids: bool) -> bool:
    """Decide on a file whose every line could be an event of cSPADE."""
    if kind == "events":
        return True
    if not only_ids:
        return len(rows) > 1
    if len(rows) < _FEWEST_CSPADE_LINES or not run_starts(rows.codes[rows.firsts + 1]).sum() > 1:
        return False
    if kind is None:
        return True
    raise rows.origin.error(
        "every line could be an event (id, time, number of items, items) or a record of its own; "
        "give --format cspade or --format plain"
    )
