"""The default projection for sequences with maximum gaps or spans, where a record can have several ends.

It is a `Delivery` down to a node whose windows are wide and hold few symbols. There it copies into a `Table` one
track for each deadline: the positions from the first end with that deadline up to it. A track lies within the span,
so below that node only the gaps need checking. For the prefix `a` of the record `a b a c b`, under `MaxGap(1)`:

    place        0      1      2      3      4
    symbol       a      b      a      c      b
    window       1 2    2 3    3 4    4      -
    ahead        a b    a c    b c    b      -      the symbols in the window
    open-ended   no     no     yes    yes    yes    whether the window runs to the end of the track

The ends of `a` are places 0 and 2, and their windows hold those of `a b`: 1 and 4. An end is dropped if its window
stops where that of the end before it does, since it reaches nothing new. That is so for all after an open-ended one.
"""

from typing import Any, NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline, kernel, registers
from cpminer_native.sequences.branch import Branch, frame
from cpminer_native.sequences.database import INDEX, SIGNED, Database
from cpminer_native.sequences.projections import table as tables
from cpminer_native.sequences.projections.delivery import (
    DEADLINES,
    WINDOWS,
    Delivery,
    current_ends,
    new_delivery,
    reach_all,
    with_room_for,
)
from cpminer_native.sequences.projections.interface import count, expand, has_room, list_cover, project, with_room
from cpminer_native.sequences.projections.table import BITS, ENTRIES, PLACES_AT_ONCE, Table
from cpminer_native.state.bits import (
    ZERO,
    bit,
    low_bits,
    lowest_bit,
    only_if,
    unless,
    up_to_lowest,
    without_lowest,
)
from cpminer_native.state.lanes import LANES, column
from cpminer_native.state.trail import Trail, assign, stack

_WIDEST_TRACKS = 4  # a table pays if its tracks are at most this many times as long as the node's windows ...
_LEAST_FAN_OUT = 4  # ... and the supports of the node's children add up to this many times its own

# The window of a place is [start, stop), and `ahead` has the bits of the symbols in it.
_REACH = np.dtype((np.record, [("ahead", np.uint64), ("start", INDEX), ("stop", INDEX)]))
_END = np.dtype((np.record, [("place", INDEX), ("record", INDEX), ("start", INDEX), ("stop", INDEX)]))
_OPEN_ENDED = BITS  # the spare row of `Table.places` marks these


class Tracks(NamedTuple):
    """Below the table's node a projection is a stacked vector of ends, each with its word `ahead`."""

    trail: Trail
    delivery: Delivery
    table: Table
    reaches: Array  # [place]
    ends: Array
    ahead: Array
    merged: Array  # for each record of the latest projection, the union of its words
    nearest: Array  # [bit]: its first place in the window that slides back over a track
    held: Any  # registers: least (support), places, records


def new_tracks(db: Database, max_size: int, is_narrow: bool) -> Tracks:
    """Nothing is projected yet."""
    trail, table = tables.trail_with_table(max_size), tables.new_table(db)
    room = len(table.bits)
    return Tracks(
        trail,
        new_delivery(db, max_size, True, is_narrow, trail),
        table,
        reaches=np.empty(room, _REACH),
        ends=np.empty(2 * room + LANES, _END),
        ahead=np.empty(2 * room + LANES, np.uint64),
        merged=np.empty(len(db.offsets), np.uint64),
        nearest=np.empty(BITS, np.int64),
        held=registers(least=0, places=0, records=0),
    )


@inline
def _table_pays(tracks: Tracks, branch: Branch) -> bool:
    """Whether the subtree looks large enough, and the tracks short enough, to be worth the copy."""
    choices, children = frame(branch), 0
    for choice in choices:
        children += choice.support
    if len(choices) >= BITS or children < _LEAST_FAN_OUT * branch.supports[branch.at.depth]:
        return False
    length, deadline = 0, 0
    for end in current_ends(tracks.delivery):
        length += (SIGNED(end.deadline) - SIGNED(end.position)) * (end.deadline != deadline)
        deadline = SIGNED(end.deadline)
    return length < min(len(tracks.reaches), _WIDEST_TRACKS * tracks.delivery.fill.reached)


@inline
def _number_symbols(tracks: Tracks, last: int) -> int:
    """Give bits to the pattern's last symbol and to the frequent ones of the tallies. Returns how many need one."""
    delivery, numbered = tracks.delivery, 1
    tables.forget_symbols(tracks.table)
    tables.number_symbol(tracks.table, last, SIGNED(0))
    for symbol in delivery.frequent[: delivery.fill.frequent]:
        if symbol != last:
            if numbered < BITS:
                tables.number_symbol(tracks.table, symbol, numbered)
            numbered += 1
    return numbered


@inline
def _index_track(tracks: Tracks, db: Database, first: int, limit: int) -> None:
    """Fill `reaches` for the track [first, limit), by sliding a window back from its end."""
    table, nearest = tracks.table, tracks.nearest
    start, stop, ahead = limit, limit, ZERO
    for place in range(limit - 1, first - 1, -1):
        origin = table.origins[INDEX(place)]
        while table.origins[INDEX(start - 1)] >= db.next_start[origin]:
            start -= 1
            nearest[table.bits[INDEX(start)]] = start
            ahead |= bit(table.bits[INDEX(start)])
        while stop > start and table.origins[INDEX(stop - 1)] >= db.next_stop[origin]:
            stop -= 1
            number = table.bits[INDEX(stop)]
            is_gone = nearest[number] == stop  # the window has no earlier place with this symbol
            ahead ^= np.uint64(is_gone) << np.uint64(number)
        reach = tracks.reaches[INDEX(place)]
        reach.ahead, reach.start, reach.stop = ahead, start, stop
        table.places[_OPEN_ENDED, INDEX(place) >> 6] |= only_if(bit(place), stop == limit)
        tables.mark(table, INDEX(place))


@kernel
def _build(tracks: Tracks, db: Database, bits: int) -> None:
    """Copy the tracks, and restate the delivery's ends as places."""
    table, ends = tracks.table, current_ends(tracks.delivery)
    size = place = deadline = 0
    for index in range(len(ends)):
        if ends[index].deadline != deadline:
            place, deadline = size, SIGNED(ends[index].deadline)
            size = SIGNED(tables.copy(table, db, ends[index].position, ends[index].deadline, np.uint64(size)))
            tracks.reaches[place].stop = size  # until the track is indexed
        while table.origins[place] != ends[index].position:
            place += 1
        tracks.ends[index].place, tracks.ends[index].record = place, db.records[ends[index].position]
    tables.clear_places(table, size, bits)
    first = 0
    while first < size:
        limit = SIGNED(tracks.reaches[first].stop)
        _index_track(tracks, db, first, limit)
        first = limit
    tracks.held.places = size
    assign(tracks.trail, ENTRIES.stop, _look_ahead(tracks, tracks.ends[: len(ends)], tracks.ahead))


@kernel
def _find_matches(ends: Array, ahead: Array, new_ends: Array, unaligned: Array, open_ended: Array, number: int) -> int:
    """Write the place and the record of each match of a symbol in the ends' windows. Returns their number.

    Windows overlap, so each is read only from where the last one was `done`.
    """
    kept = done = 0
    for first in range(0, len(ends), LANES):
        holders = column(ahead, first, number)
        while holders != ZERO:
            end = ends[INDEX(first + lowest_bit(holders))]
            holders = without_lowest(holders)
            start, done = max(done, SIGNED(end.start)), SIGNED(end.stop)
            while start < done:
                matches = tables.places_from(unaligned, start) & low_bits(min(done - start, PLACES_AT_ONCE))
                final = matches & tables.places_from(open_ended, start)
                matches &= up_to_lowest(final)  # the first open-ended match reaches all that a later one does
                while matches != ZERO:
                    new_end = new_ends[INDEX(kept)]
                    new_end.place, new_end.record = start + lowest_bit(matches), end.record
                    matches = without_lowest(matches)
                    kept += 1
                start = start + PLACES_AT_ONCE if final == ZERO else done
    return kept


@kernel
def _look_ahead(tracks: Tracks, ends: Array, ahead: Array) -> int:
    """Give new ends their windows, drop those that reach nothing new, and fill `merged`. Returns how many are kept.

    Each end is written and then kept or not, so that no branch waits for a load from `reaches`.
    """
    kept = records = stop = 0
    record, union = -1, ZERO
    for index in range(len(ends)):
        place, is_new, record = ends[index].place, ends[index].record != record, SIGNED(ends[index].record)
        reach, end = tracks.reaches[place], ends[INDEX(kept)]
        end.place, end.record, end.start, end.stop = place, record, reach.start, reach.stop
        ahead[INDEX(kept)] = reach.ahead
        kept += reach.stop != stop
        stop = SIGNED(reach.stop)
        records += is_new
        union = tracks.merged[INDEX(records - 1)] = reach.ahead | unless(union, is_new)
    tracks.held.records = records
    return kept


@expand.register(Tracks)
def _expand(tracks: Tracks, db: Database, branch: Branch) -> None:
    if tables.is_built(tracks.trail):
        return
    if _table_pays(tracks, branch):
        reach_all(tracks.delivery, db, DEADLINES, tracks.held.least)
        bits = _number_symbols(tracks, branch.pattern[branch.at.depth - 1])
        if bits <= BITS:
            _build(tracks, db, bits)
            return
        reach_all(tracks.delivery, db, WINDOWS, tracks.held.least)
    expand(tracks.delivery, db, branch)


@project.register(Tracks)
def _project(tracks: Tracks, db: Database, branch: Branch, choice: Any) -> int:
    if not tables.is_built(tracks.trail):
        return project(tracks.delivery, db, branch, choice)
    top, number = tracks.trail.values[ENTRIES.stop], tracks.table.bit_of[choice.token]
    ends, ahead = tables.entries(tracks.trail, tracks.ends), tables.entries(tracks.trail, tracks.ahead)
    unaligned = tracks.table.unaligned
    found = _find_matches(ends, ahead, tracks.ends[top:], unaligned[number], unaligned[_OPEN_ENDED], number)
    stack(tracks.trail, ENTRIES, top + _look_ahead(tracks, tracks.ends[top : top + found], tracks.ahead[top:]))
    return tracks.held.records


@count.register(Tracks)
def _count(tracks: Tracks, db: Database, branch: Branch, least: int) -> None:
    if tables.is_built(tracks.trail):
        tables.offer_frequent(tracks.table, tracks.merged[: tracks.held.records], ~ZERO, branch, least)
    else:
        tracks.held.least = least
        count(tracks.delivery, db, branch, least)


@list_cover.register(Tracks)
def _list_cover(tracks: Tracks, db: Database, branch: Branch, cover: Array) -> None:
    if not tables.is_built(tracks.trail):
        list_cover(tracks.delivery, db, branch, cover)
        return
    filled, previous = 0, -1
    for end in tables.entries(tracks.trail, tracks.ends):
        cover[filled] = tracks.table.origins[end.place]
        filled += end.record != previous
        previous = SIGNED(end.record)


@has_room.register(Tracks)
def _has_room(tracks: Tracks, db: Database) -> bool:
    needed = tracks.trail.values[ENTRIES.stop] + tracks.held.places + LANES
    return has_room(tracks.delivery, db) and needed <= len(tracks.ends)


@with_room.register(Tracks)
def _with_room(tracks: Tracks, db: Database) -> Tracks:
    used, more = tracks.trail.values[ENTRIES.stop], tracks.held.places + LANES
    ends, ahead = (with_room_for(vector, used, more) for vector in (tracks.ends, tracks.ahead))
    return tracks._replace(delivery=with_room(tracks.delivery, db), ends=ends, ahead=ahead)
