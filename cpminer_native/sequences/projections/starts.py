"""The projection for occurrences: each start is a record, and the records overlap.

Windows never move back, so two embeddings that cross can swap their tails. Hence the starts that lead to an end
lie side by side among those that are left, and an end needs only their range. For the prefix `a b` of the sequence
`a a b a b`, under `MaxGap(1)`:

    position      0  1  2  3  4
    symbol        a  a  b  a  b
    start         0  1     2          the starts that are left, numbered
    ends               0:2   2:3      each with the range of its starts

A token's support is the size of the union of its ranges. One pass over the windows finds it for all tokens, and no
start has to list what it can reach.
"""

from typing import Any, NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline, kernel, registers, view
from cpminer_native.sequences.branch import Branch, frame, offer
from cpminer_native.sequences.database import INDEX, SIGNED, Database
from cpminer_native.sequences.projections.delivery import allot, next_place, position_ahead, release, with_room_for
from cpminer_native.sequences.projections.interface import count, expand, has_room, list_cover, project, with_room
from cpminer_native.state.prefetch import prefetch
from cpminer_native.state.trail import Stacked, Trail, assign, new_trail, stack

_STARTS = Stacked(start=0, stop=1)
_FIRST, _STOP, _TOP = range(2, 5)  # the current ends are ends[_FIRST:_STOP]; nothing from _TOP on is in use
_REVERSIBLES = 5

_END = np.dtype((np.record, [("position", INDEX), ("first", INDEX), ("stop", INDEX)]))
_REACHED = np.dtype((np.record, [("token", INDEX), ("position", INDEX), ("first", INDEX), ("stop", INDEX)]))
# The starts before `counted` are in `support` if they lead to the token.
_TALLY = np.dtype((np.record, [("counted", INDEX), ("support", INDEX), ("ends", INDEX)]))


class Starts(NamedTuple):
    """As in a `Delivery`, `ends` holds those of all the choices along the branch, each with its parent's numbers."""

    trail: Trail
    starts: Array  # a stacked vector of positions
    ends: Array
    reached: Array
    tallies: Array  # [token]
    tallied: Array
    cursors: Array  # [token]
    fill: Any  # registers: reached, tallied
    keeps_all: bool  # otherwise a start's first end reaches all that a later one does


def new_starts(db: Database, max_size: int, keeps_all: bool) -> Starts:
    """Nothing is projected yet."""
    level = 2 * len(db.symbols) + 1  # new elements and joins
    return Starts(
        new_trail(_REVERSIBLES, max_size, (_REVERSIBLES + 1) * (max_size + 1)),
        np.empty(level, INDEX),
        np.empty(2 * level, _END),
        np.empty(level, _REACHED),
        np.zeros(len(db.names), _TALLY),
        np.empty(len(db.names) + 1, INDEX),
        np.zeros(len(db.names), np.int64),
        registers(reached=0, tallied=0),
        keeps_all,
    )


@has_room.register(Starts)
def _has_room(projection: Starts, db: Database) -> bool:
    tops, level = projection.trail.values, len(db.symbols)
    return tops[_STARTS.stop] + level <= len(projection.starts) and tops[_TOP] + 3 * level <= len(projection.ends)


@with_room.register(Starts)
def _with_room(projection: Starts, db: Database) -> Starts:
    tops, level = projection.trail.values, len(db.symbols)
    starts, ends = (
        with_room_for(projection.starts, tops[_STARTS.stop], level),
        with_room_for(projection.ends, tops[_TOP], 3 * level),
    )
    return projection._replace(starts=starts, ends=ends)


@view
def _current_starts(projection: Starts) -> Array:
    return projection.starts[projection.trail.values[_STARTS.start] : projection.trail.values[_STARTS.stop]]


@inline
def _start_at_each(projection: Starts, positions: Array) -> None:
    for index in range(len(positions)):
        end = projection.ends[index]
        projection.starts[index] = end.position = positions[index]
        end.first, end.stop = index, index + 1
    stack(projection.trail, _STARTS, len(positions))
    assign(projection.trail, _TOP, len(positions))


@inline
def _keep_starts_of(projection: Starts, ends: Array) -> None:
    """Copy the starts that lead to these ends, and give the ends their new numbers."""
    parents, kept = _current_starts(projection), projection.starts[projection.trail.values[_STARTS.stop] :]
    copied = dropped = 0
    for end in ends:
        first, stop = SIGNED(end.first), SIGNED(end.stop)
        dropped += max(0, first - copied)
        for number in range(max(first, copied), stop):
            kept[INDEX(number - dropped)] = parents[INDEX(number)]
        copied, end.first, end.stop = stop, first - dropped, stop - dropped
    stack(projection.trail, _STARTS, projection.trail.values[_STARTS.stop] + copied - dropped)


@project.register(Starts)
def _project(projection: Starts, db: Database, branch: Branch, choice: Any) -> int:
    first, stop = choice.start, choice.stop
    if branch.at.depth == 1:
        first, stop = 0, SIGNED(choice.support)
        _start_at_each(
            projection, db.occurrences[db.occurrence_offsets[choice.token] : db.occurrence_offsets[choice.token + 1]]
        )
    else:
        _keep_starts_of(projection, projection.ends[first:stop])
    assign(projection.trail, _FIRST, first)
    assign(projection.trail, _STOP, stop)
    return choice.support


@inline
def _reach(
    projection: Starts, fill: tuple[int, int], token: int, position: int, first: int, stop: int
) -> tuple[int, int]:
    """Note that these starts lead to a token at a position. Returns the new fill of `reached` and `tallied`."""
    reached, tallied = fill
    tally, entry = projection.tallies[INDEX(token)], projection.reached[INDEX(reached)]
    projection.tallied[INDEX(tallied)] = token
    counted = SIGNED(tally.counted)
    new = stop - max(first, counted)
    is_kept = (new > 0) | projection.keeps_all
    tally.counted, tally.support, tally.ends = stop, tally.support + new, tally.ends + is_kept
    entry.token, entry.position, entry.first, entry.stop = token, position, first, stop
    return reached + is_kept, tallied + (counted == 0)


@kernel
def _reach_all(projection: Starts, db: Database) -> None:
    """A position's starts run from the first of the earliest end that reaches it to the last of the latest.

    Those whose deadline has passed are cut off at the front.
    """
    starts, ends = (
        _current_starts(projection),
        projection.ends[projection.trail.values[_FIRST] : projection.trail.values[_STOP]],
    )
    earliest = in_time = 0
    fill = 0, 0
    for index in range(len(ends)):
        end, later = ends[index], position_ahead(ends, index)
        prefetch(db.symbols, later + 1)
        prefetch(db.next_start, later)
        prefetch(db.next_stop, later)
        prefetch(db.span_stop, later)
        last = SIGNED(end.stop)
        stop = min(db.next_stop[end.position], db.span_stop[starts[INDEX(last - 1)]])
        if index + 1 < len(ends):
            stop = min(stop, db.next_start[ends[index + 1].position])
        for position in range(db.next_start[end.position], stop):
            while db.next_stop[ends[INDEX(earliest)].position] <= position:
                earliest += 1
            in_time = max(in_time, SIGNED(ends[INDEX(earliest)].first))
            while db.span_stop[starts[INDEX(in_time)]] <= position:
                in_time += 1
            fill = _reach(projection, fill, SIGNED(db.symbols[position]), SIGNED(position), in_time, last)
        if db.has_events:
            for joined in range(SIGNED(end.position) + 1, SIGNED(db.event_stop[end.position])):
                fill = _reach(projection, fill, db.width + db.symbols[joined], joined, SIGNED(end.first), last)
    projection.fill.reached, projection.fill.tallied = fill


@count.register(Starts)
def _count(projection: Starts, db: Database, branch: Branch, least: int) -> None:
    for token in projection.tallied[: projection.fill.tallied]:
        tally = projection.tallies[token]
        tally.counted = tally.support = tally.ends = 0
    _reach_all(projection, db)
    for token in projection.tallied[: projection.fill.tallied]:
        if projection.tallies[token].support >= least:
            offer(branch, token, projection.tallies[token].support)


@expand.register(Starts)
def _deliver(projection: Starts, db: Database, branch: Branch) -> None:
    top = allot(frame(branch), projection.tallies, projection.cursors, projection.trail.values[_TOP])
    assign(projection.trail, _TOP, top)
    for entry in projection.reached[: projection.fill.reached]:
        end = projection.ends[next_place(projection.cursors, entry.token, top)]
        end.position, end.first, end.stop = entry.position, entry.first, entry.stop
    release(frame(branch), projection.cursors)


@list_cover.register(Starts)
def _list_cover(projection: Starts, db: Database, branch: Branch, cover: Array) -> None:
    starts = _current_starts(projection)
    for index in range(len(starts)):
        cover[index] = starts[index]
