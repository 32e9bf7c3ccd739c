"""Takes rows with ids and times, in any order; leaves records whose events are in order of time."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from cpminer.model.arrays import Array, compacted, offsets_of, ranges, run_starts
from cpminer.model.vocabulary import in_order
from cpminer.readers.records import Records
from cpminer.readers.rows import Rows

_DIGITS = re.compile(r"([0-9]+)")


class Members(NamedTuple):
    """The record of each row, and a row of each record."""

    records: Array
    firsts: Array


def group_rows(
    rows: Rows, keys: Sequence[tuple[Array, Sequence[Any]]], times: Array | None, merge: bool
) -> tuple[Records, Members]:
    """Each key is a code for every row, and the codes' names. Records are sorted by key, whatever the rows' order.

    Rows that share a time become one event if `merge` is set, and otherwise keep their order.
    """
    record_of = np.zeros(len(rows), np.int64)
    for codes, names in keys:
        places = record_of * len(names) + _ranks(names)[codes]
        record_of = np.unique(places, return_inverse=True)[1] if record_of.any() else compacted(places)[1].astype(int)
    order = np.argsort(record_of, kind="stable") if times is None else np.lexsort((times, record_of))
    members = Members(record_of, order[run_starts(record_of[order])])
    order = order[rows.widths[order] > 0]
    widths, starts = rows.widths[order], np.ones(len(order), bool)
    if merge and times is not None:
        starts = run_starts(record_of[order]) | run_starts(times[order])
    leaders = order[starts]
    events = replace(
        rows,
        codes=rows.codes[ranges(rows.offsets[order], widths)],
        offsets=offsets_of(widths)[np.append(starts, True)],
        lines=rows.lines[leaders],
    )
    record_rows = offsets_of(np.bincount(record_of[leaders], minlength=len(members.firsts)))
    return Records(events, record_rows, times=None if times is None else times[leaders]), members


def _ranks(names: Sequence[Any]) -> Array:
    """The place of each name in an order that puts u2 before u10. Equal names share a place."""
    distinct = set(names)
    is_text = all(isinstance(name, str) for name in distinct)
    ranked = sorted(distinct, key=_natural_key) if is_text else in_order(distinct)
    place = dict(zip(ranked, range(len(ranked)), strict=True))
    return np.fromiter(map(place.__getitem__, names), np.int64, len(names))


def _natural_key(name: str) -> tuple[str, str]:
    return name.zfill(24) if name.isdigit() else _DIGITS.sub(lambda digits: digits[0].zfill(24), name), name
