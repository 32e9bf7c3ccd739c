"""Takes rows with ids and times, in any order; leaves records whose events are in order of time."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import pairwise, repeat
from operator import itemgetter
from string import digits
from typing import Any, NamedTuple

import numpy as np

from cpminer.model.arrays import (
    Array,
    distinct,
    offsets_of,
    packed_order,
    ranges,
    rows_of,
    run_starts,
    slices,
    stable_order,
)
from cpminer.model.clock import Clock
from cpminer.model.quantities import duration, has_unit
from cpminer.model.vocabulary import in_order
from cpminer.readers.origin import Origin
from cpminer.readers.records import Records
from cpminer.readers.rows import BATCH, Rows

_DIGITS = re.compile(r"([0-9]+)")
_NUMBER_WIDTH = 24
_SORTED_AT_ONCE = 1 << 12  # rows; so few stay in the processor's cache
_ROW_BITS = 32

Key = tuple[Array, Sequence[Any]]  # a code for every row, and the codes' names


class Members(NamedTuple):
    """The record of each row, and a row of each record."""

    records: Array
    firsts: Array


def group_rows(
    rows: Rows, keys: Sequence[Key], times: Array | None, merge: bool, session_gap: object = None
) -> tuple[Records, Members]:
    """Records are sorted by key, whatever the rows' order, and named by it. Without keys the rows are one record.

    Rows that share a time become one event if `merge` is set, and otherwise keep their order.
    A pause above `session_gap` starts a new record, whose number within its key is added to its id.
    """
    record_of = _ranked_rows(len(rows), keys)
    order = _in_order_of_time(record_of, times)
    opens_record = opens_key = run_starts(record_of[order])
    times = None if times is None else times[order]
    if times is not None and session_gap is not None:
        opens_record = opens_key | _after_pauses(times, session_gap, rows.origin)
    record_of[order] = opens_record.cumsum(dtype=np.int32) - 1
    members = Members(record_of, order[opens_record])
    parts: list[Sequence[Hashable]] = [
        [names[code] for code in codes[members.firsts].tolist()] for codes, names in keys
    ]
    if session_gap is not None:
        parts.append(_counted(opens_key[opens_record]))
    ids = None if not parts else parts[0] if len(parts) == 1 else list(zip(*parts, strict=True))
    return replace(_events(rows, order, members, times, merge), ids=ids), members


def split_sessions(records: Records, session_gap: object) -> Records:
    """For records that came with their times, and not from the rows of a log."""
    assert records.record_rows is not None
    owners = rows_of(records.record_rows)
    ids = range(len(records)) if records.ids is None else records.ids
    return group_rows(records.rows, [(owners, ids)], records.times, False, session_gap)[0]


def _events(rows: Rows, order: Array, members: Members, times: Array | None, merge: bool) -> Records:
    """`times` are in `order` already. A row without symbols is no event."""
    filled = rows.offsets[1:] > rows.offsets[:-1]
    if not filled.all():
        kept = filled[order]
        order, times = order[kept], None if times is None else times[kept]
    if len(order) == len(rows.codes) == len(rows):  # a symbol in each row, so the offsets stay as they are
        codes, offsets = rows.codes[order], rows.offsets
        utilities = rows.utilities and rows.utilities.take(order)
    else:
        widths = rows.widths[order]
        codes, offsets = slices(rows.codes, rows.offsets[order], widths), offsets_of(widths)
        utilities = rows.utilities and rows.utilities.take(ranges(rows.offsets[order], widths))
    if merge and times is not None:
        opens_event = run_starts(members.records[order]) | run_starts(times)
        order, times, offsets = order[opens_event], times[opens_event], offsets[np.append(opens_event, True)]
    record_rows = np.searchsorted(members.records[order], np.arange(len(members.firsts) + 1, dtype=np.int32))
    events = replace(rows, codes=codes, offsets=offsets, lines=rows.lines[order], utilities=utilities)
    return Records(events, record_rows, times=times)


def _ranked_rows(count: int, keys: Sequence[Key]) -> Array:
    """An int32 for each row, which sorts as its keys do."""
    ranks = np.zeros(count, np.int32)
    for codes, names in keys:
        places = _ranks(names)[codes]
        if ranks.any():
            places = ranks.astype(np.int64) * len(names) + places
            levels = distinct(places)
            for start in range(0, count, BATCH):
                ranks[start : start + BATCH] = np.searchsorted(levels, places[start : start + BATCH])
        else:
            ranks = places
    return ranks


def _in_order_of_time(record_of: Array, times: Array | None) -> Array:
    """The rows by record, then time, then position."""
    packed = record_of.astype(np.int64)  # sorting numbers is many times faster than sorting by them
    packed <<= _ROW_BITS
    packed |= np.arange(len(packed), dtype=np.int32)
    packed.sort()
    order = packed.astype(np.int32)
    if times is None or not len(order):
        return order
    times = times.view(np.int64) if times.dtype.kind in "Mm" else times
    packed >>= _ROW_BITS
    bounds = distinct(np.append(np.searchsorted(packed, packed[::_SORTED_AT_ONCE]), len(packed)))
    for start, stop in pairwise(bounds.tolist()):
        rows, records = order[start:stop], packed[start:stop]
        moments = times[rows]
        if ((moments[1:] < moments[:-1]) & (records[1:] == records[:-1])).any():
            is_whole = moments.dtype.kind == "i"
            by_time = packed_order(moments.astype(np.int64)) if is_whole else np.argsort(moments, kind="stable")
            rows[:] = rows[by_time[stable_order(records[by_time])]]
    return order


def _after_pauses(times: Array, gap: object, origin: Origin) -> Array:
    """A mask of the times that come more than `gap` after the one before."""
    clock = Clock.of(times)
    if has_unit(gap) and not clock.is_dated and len(times):
        origin.warn("--session-gap has a unit, but the times are plain numbers, and were taken to be seconds")
    longest = clock.most_ticks_in(duration(gap, "--session-gap"))
    return np.diff(clock.ticks, prepend=clock.ticks[:1]) > longest


def _counted(restarts: Array) -> list[int]:
    """1, 2, 3 and so on, starting again at each place of a mask."""
    places = np.arange(len(restarts))
    return (places - np.maximum.accumulate(places * restarts) + 1).tolist()


def _ranks(names: Sequence[Any]) -> Array:
    """The place of each name in an order that puts u2 before u10. Equal names share a place."""
    if (numbers := _serial_numbers(names)) is not None and len(distinct(numbers)) == len(names):
        ranks = np.empty(len(names), np.int32)
        ranks[numbers.argsort()] = np.arange(len(names))
        return ranks
    different = list(dict.fromkeys(names))
    ranked = _naturally_sorted(different) if set(map(type, different)) == {str} else in_order(different)
    place = dict(zip(ranked, range(len(ranked)), strict=True))
    return np.fromiter(map(place.__getitem__, names), np.int32, len(names))


def _serial_numbers(names: Sequence[Any]) -> Array | None:
    """The number in each name, if they differ in nothing else, as u2 and u10 do."""
    if set(map(type, names)) != {str}:
        return None
    stem = names[0].rstrip(digits)
    pattern = re.compile(rf"(?:{re.escape(stem)}[0-9]{{1,18}}\0)*+")
    joined = "\0".join(names) + "\0"
    if joined.count("\0") != len(names) or not pattern.fullmatch(joined):
        return None
    return np.fromiter(map(int, map(itemgetter(slice(len(stem), None)), names)), np.int64, len(names))


def _naturally_sorted(names: list[str]) -> list[str]:
    """Batches are sorted apart, which leaves the last sort only a merge, and keeps each call short."""
    keys: list[str] = []
    for start in range(0, len(names), BATCH):
        batch = names[start : start + BATCH]
        padded = _padded("\0".join(batch)).split("\0")
        keys += map("\0".join, zip(padded if len(padded) == len(batch) else map(_padded, batch), batch, strict=True))
    order: list[int] = []
    for start in range(0, len(names), BATCH):
        order += sorted(range(start, min(start + BATCH, len(names))), key=keys.__getitem__)
    order.sort(key=keys.__getitem__)
    return list(map(names.__getitem__, order))


def _padded(text: str) -> str:
    """The text with zeros before each number."""
    parts = _DIGITS.split(text)
    parts[1::2] = map(str.zfill, parts[1::2], repeat(_NUMBER_WIDTH))
    return "".join(parts)
