"""Occurrence delivery, as in LCM: one pass over a node's windows counts its children and gathers their projections.

For the prefix `a` of the record `a b a c b`, under `MaxGap(1)`:

    position      0  1  2  3  4
    symbol        a  b  a  c  b
    ends of a     x     x
    reached          b  a  c  b     `count` reads the windows 1 2 and 3 4, and tallies each token
    ends of a a         x           `expand` deals the positions out to the frequent ones
    ends of a b      x        x
    ends of a c            x

An end has a deadline, before which the span makes the pattern stop: the latest of any embedding that ends there.
Positions and deadlines both ascend, so a position is best reached from the last end whose window holds it.
"""

from typing import Any, NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline, kernel, registers, view
from cpminer_native.sequences.branch import Branch, frame, offer
from cpminer_native.sequences.database import INDEX, SIGNED, Database
from cpminer_native.sequences.projections.interface import count, expand, has_room, list_cover, project, with_room
from cpminer_native.state.bits import ZERO
from cpminer_native.state.prefetch import LOOKAHEAD, prefetch
from cpminer_native.state.trail import Trail, assign, new_trail

START, STOP, TOP = REVERSIBLES = range(3)  # the current projection is ends[START:STOP]; nothing from TOP on is in use
WINDOWS: Any = np.False_  # as NumPy values, so that one compiled pass serves both
DEADLINES: Any = np.True_

_END = np.dtype((np.record, [("position", INDEX), ("deadline", INDEX)]))
_REACHED = np.dtype((np.record, [("token", INDEX), ("position", INDEX), ("deadline", INDEX)]))
# A turn is a number above 0 that stands for one record.
_TALLY = np.dtype((np.record, [("last_turn", np.int64), ("support", INDEX), ("ends", INDEX)]))
_NARROW = 4  # windows up to this wide are read without a loop, whose end could not be predicted


class Delivery(NamedTuple):
    """`ends` is a stack that holds the projections of all the choices along the branch."""

    trail: Trail
    ends: Array
    reached: Array  # what the last `count` found, in order
    tallies: Array  # [token]
    frequent: Array  # the tokens that it found often enough
    cursors: Array  # [token]: while delivering, where its next end goes; otherwise 0
    fill: Any  # registers: reached, frequent
    keeps_all: bool  # otherwise the first end in a record reaches all that a later one does
    is_narrow: bool  # whether each window is narrow and follows its position, and each deadline ends a record


def has_narrow_windows(db: Database) -> bool:
    """The field `is_narrow`."""
    if db.has_events or db.has_span or db.has_min_gap:
        return False
    return bool((db.next_stop - db.next_start).max(initial=0) <= _NARROW)


def new_delivery(
    db: Database, max_size: int, keeps_all: bool, is_narrow: bool = False, trail: Trail | None = None
) -> Delivery:
    """Nothing is projected yet."""
    return Delivery(
        trail or new_trail(len(REVERSIBLES), max_size, len(REVERSIBLES) * (max_size + 1)),
        np.empty(2 * _level(db), _END),
        np.empty(_level(db), _REACHED),
        np.zeros(len(db.names), _TALLY),
        np.empty(len(db.names) + 1, INDEX),
        np.zeros(len(db.names), np.int64),
        registers(reached=0, frequent=0),
        keeps_all,
        is_narrow,
    )


def _level(db: Database) -> int:
    """The most ends that one node adds: the occurrences of a first symbol, new elements, and joins."""
    return 3 * len(db.symbols) + _NARROW


@has_room.register(Delivery)
def _has_room(delivery: Delivery, db: Database) -> bool:
    return delivery.trail.values[TOP] + len(delivery.reached) <= len(delivery.ends)


@with_room.register(Delivery)
def _with_room(delivery: Delivery, db: Database) -> Delivery:
    return delivery._replace(ends=with_room_for(delivery.ends, delivery.trail.values[TOP], len(delivery.reached)))


def with_room_for(stack: Array, used: int, more: int) -> Array:
    """The stack, or a longer one that starts alike if so many more entries would not fit."""
    if used + more <= len(stack):
        return stack
    longer = np.empty(2 * (used + more), stack.dtype)
    longer[:used] = stack[:used]
    return longer


@view
def current_ends(delivery: Delivery) -> Array:
    """The projection of the current pattern."""
    return delivery.ends[delivery.trail.values[START] : delivery.trail.values[STOP]]


@inline
def position_ahead(ends: Array, index: int) -> int:
    """The position to prefetch while at this end."""
    return ends[min(index + LOOKAHEAD, len(ends) - 1)].position


@inline
def window_stop(db: Database, ends: Array, index: int, to_deadline: bool) -> int:
    """The end of the positions that are best reached from this end."""
    stop = ends[index].deadline if to_deadline else min(db.next_stop[ends[index].position], ends[index].deadline)
    return min(stop, db.next_start[ends[index + 1].position]) if index + 1 < len(ends) else stop


@project.register(Delivery)
def _project(delivery: Delivery, db: Database, branch: Branch, choice: Any) -> int:
    start, stop = choice.start, choice.stop
    if branch.at.depth == 1:
        start, stop, previous = 0, 0, -1
        for position in db.occurrences[db.occurrence_offsets[choice.token] : db.occurrence_offsets[choice.token + 1]]:
            delivery.ends[stop].position = position
            delivery.ends[stop].deadline = db.span_stop[position]
            stop += delivery.keeps_all or db.records[position] != previous
            previous = SIGNED(db.records[position])
        assign(delivery.trail, TOP, stop)
    assign(delivery.trail, START, start)
    assign(delivery.trail, STOP, stop)
    return choice.support


@inline
def _clear_tallies(delivery: Delivery) -> None:
    """All at once, unless the last pass reached fewer tokens than there are."""
    tallies, reached = delivery.tallies, delivery.reached[: delivery.fill.reached]
    if len(tallies) <= len(reached):
        for tally in tallies:
            tally.last_turn = tally.support = tally.ends = 0
    else:
        for entry in reached:
            tally = tallies[entry.token]
            tally.last_turn = tally.support = tally.ends = 0
    delivery.fill.reached = delivery.fill.frequent = 0


@inline
def _tally(delivery: Delivery, token: int, turn: int, least: int, frequent: np.uint64) -> tuple[bool, np.uint64]:
    """Count a token. Returns whether it makes an end, and the new number of frequent tokens.

    No branch depends on the data, so none is mispredicted.
    """
    tally = delivery.tallies[token]
    is_first = tally.last_turn != turn
    is_kept, support = is_first | delivery.keeps_all, tally.support + is_first
    tally.last_turn, tally.support, tally.ends = turn, support, tally.ends + is_kept
    delivery.frequent[frequent] = token
    return is_kept, frequent + np.uint64(is_first & (support == least))


@inline
def _reach(delivery: Delivery, db: Database, end: Any, start: int, stop: int, first_token: int, least: int) -> None:
    """Note the tokens at the positions [start, stop)."""
    reached, frequent = np.uint64(delivery.fill.reached), np.uint64(delivery.fill.frequent)
    turn, deadline = SIGNED(db.records[end.position]) + 1, end.deadline
    for position in range(INDEX(start), INDEX(stop)):
        token, entry = INDEX(db.symbols[position] + first_token), delivery.reached[reached]
        is_kept, frequent = _tally(delivery, token, turn, least, frequent)
        entry.token, entry.position, entry.deadline = token, position, deadline
        reached += np.uint64(is_kept)
    delivery.fill.reached, delivery.fill.frequent = reached, frequent


@inline
def _reach_narrowly(delivery: Delivery, db: Database, ends: Array, least: int) -> None:
    """Copy as many positions after each end as any window has, and keep those of its own. Then tally them all."""
    filled, last = 0, len(db.symbols) - 1
    for index in range(len(ends)):
        start, deadline, later = SIGNED(ends[index].position) + 1, ends[index].deadline, position_ahead(ends, index)
        prefetch(db.symbols, later + 1)
        prefetch(db.next_stop, later)
        for step in range(_NARROW):
            entry = delivery.reached[INDEX(filled + step)]
            entry.token = db.symbols[INDEX(min(start + step, last))]
            entry.position, entry.deadline = start + step, deadline
        next_start = SIGNED(ends[index + 1].position) + 1 if index + 1 < len(ends) else last + 1
        filled += min(SIGNED(db.next_stop[INDEX(start - 1)]), next_start) - start
    frequent = ZERO
    for entry in delivery.reached[:filled]:
        _, frequent = _tally(delivery, entry.token, SIGNED(entry.deadline), least, frequent)
    delivery.fill.reached, delivery.fill.frequent = filled, frequent


@kernel
def reach_all(delivery: Delivery, db: Database, to_deadlines: bool, least: int) -> None:
    """Tally the tokens in the windows of the current projection, or in all that later windows can reach."""
    ends = current_ends(delivery)
    _clear_tallies(delivery)
    if delivery.is_narrow and not to_deadlines:
        _reach_narrowly(delivery, db, ends, least)
        return
    for index in range(len(ends)):
        end, later = ends[index], position_ahead(ends, index)
        prefetch(db.symbols, later)
        prefetch(db.records, later)
        prefetch(db.next_start, later)
        prefetch(db.next_stop, later)
        stop = window_stop(db, ends, index, to_deadlines)
        _reach(delivery, db, end, db.next_start[end.position], stop, SIGNED(0), least)
        if db.has_events:
            prefetch(db.event_stop, later)
            _reach(delivery, db, end, INDEX(end.position + 1), db.event_stop[end.position], db.width, least)


@count.register(Delivery)
def _count(delivery: Delivery, db: Database, branch: Branch, least: int) -> None:
    reach_all(delivery, db, WINDOWS, least)
    for token in delivery.frequent[: delivery.fill.frequent]:
        offer(branch, token, delivery.tallies[token].support)


@inline
def allot(choices: Array, tallies: Array, cursors: Array, top: int) -> int:
    """Give each choice that is not struck out room for its ends from `top` on, and return the new top."""
    for choice in choices:
        if choice.support:
            choice.start = cursors[choice.token] = top
            choice.stop = top = top + tallies[choice.token].ends
    return top


@inline
def next_place(cursors: Array, token: int, top: int) -> np.uint64:
    """Where a token's next end goes. What belongs to no choice is written at the top, and lost."""
    cursor = cursors[token]
    is_chosen = cursor != 0  # the first symbol's own ends lie at 0
    cursors[token] = cursor + is_chosen
    return np.uint64(cursor if is_chosen else top)


@inline
def release(choices: Array, cursors: Array) -> None:
    """Undo `allot`, once the ends are delivered."""
    for choice in choices:
        cursors[choice.token] = 0


@expand.register(Delivery)
def _deliver(delivery: Delivery, db: Database, branch: Branch) -> None:
    """A counting sort of `reached` by token."""
    top = allot(frame(branch), delivery.tallies, delivery.cursors, delivery.trail.values[TOP])
    assign(delivery.trail, TOP, top)
    for entry in delivery.reached[: delivery.fill.reached]:
        end = delivery.ends[next_place(delivery.cursors, entry.token, top)]
        end.position, end.deadline = entry.position, entry.deadline
    release(frame(branch), delivery.cursors)


@list_cover.register(Delivery)
def _list_cover(delivery: Delivery, db: Database, branch: Branch, cover: Array) -> None:
    filled, previous = 0, -1
    for end in current_ends(delivery):
        cover[filled] = end.position
        filled += db.records[end.position] != previous
        previous = SIGNED(db.records[end.position])
