"""Utility, with the bounds of HUSP-SP (Zhang, Yang, Du, Gan and Yu).

Each end carries the utility of the best embedding up to it, and a bound: that, plus the positive utilities that
remain before its deadline. No pattern from a node on earns more in a record than the highest bound of its ends there,
and their sum is the prefix extension utility, PEU. For the prefix `a` of the record `a[1] b[2] a[9] b[3]`:

    position         0   1   2   3
    ends of a        1       9        utilities
                    15      12        bounds
    ends of a b          3      12
                        15      12

One pass gives the very PEU of every child, where the paper estimates it by TRSU. Before that pass, the symbols that
occur only in records too poor to reach the minimum are found irrelevant, and no longer count as remaining (IIP).

The best embedding under one deadline says nothing about another. So ends come in tracks, one for each record and
deadline, and a position can be an end in several.
"""

from typing import Any, NamedTuple

import numpy as np

from cpminer.model.arrays import Array, offsets_of
from cpminer.model.problem import Problem
from cpminer_native.compiler import inline, kernel, registers, view
from cpminer_native.sequences.branch import Branch, siblings
from cpminer_native.sequences.database import INDEX, SIGNED, Database, count_of, wanted_symbols
from cpminer_native.sequences.projections.delivery import WINDOWS, allot, release, window_stop, with_room_for

_TALLYING: Any = np.False_  # as NumPy values, so that one compiled pass serves both
_DELIVERING: Any = np.True_


def _record(**fields: Any) -> np.dtype[Any]:
    return np.dtype((np.record, np.dtype(list(fields.items()), align=True)))


_END = _record(position=INDEX, deadline=INDEX, record=INDEX, utility=np.int64, bound=np.int64)
_LEVEL = _record(first=np.int64, stop=np.int64, top=np.int64, bound=np.int64)  # a prefix's ends, and its PEU
# `stamp` is 1 + the last record that had the token, in which `best` is its highest bound.
_TALLY = _record(stamp=INDEX, support=INDEX, ends=np.int64, best=np.int64, bound=np.int64)
# The records in whose rest a symbol is, and their bounds. A turn is one record at one node, so none needs clearing.
_PROSPECT = _record(last_turn=np.int64, support=np.int64, bound=np.int64)


class Prices(NamedTuple):
    """Read-only, and shared by all threads."""

    units: Array  # [position]
    gains: Array  # [position]: the sum of the positive units before it
    narrows: bool  # whether to seek irrelevant symbols, which reads the tracks to their ends
    keeps_all: bool  # otherwise an end is of no use unless it is better than those before it in its track


class Utility(NamedTuple):
    """`ends` is a stack with the ends of all the choices along the branch, by record, deadline and position."""

    prices: Prices
    ends: Array
    levels: Array  # [size]
    gains: Array  # as those of the prices, for the relevant symbols, and right only within the current tracks
    prospects: Array  # [symbol]
    tallies: Array  # [token]
    tallied: Array
    cursors: Array  # [token]
    queue: Array  # the ends whose windows are open, less those that a later one beats
    held: Any  # registers: tallied, turn, least, minimum; the node of size `debtor` `owes` its children so many ends


def new_prices(problem: Problem) -> Prices:
    """For the positions of the problem's database."""
    data, embedding = problem.data, problem.embedding
    assert data._utilities is not None
    units = data._utilities.units[wanted_symbols(problem)[data.symbols]]
    narrows = embedding.bounds_span or not (embedding.bounds_steps or embedding.is_anchored)
    return Prices(units, offsets_of(np.maximum(units, 0)), narrows, embedding.bounds_steps or data.kind == "events")


def new_utility(db: Database, prices: Prices, max_size: int) -> Utility:
    """At the empty pattern."""
    return Utility(
        prices,
        np.empty(2 * len(db.symbols), _END),
        np.zeros(max_size + 1, _LEVEL),
        np.empty_like(prices.gains) if prices.narrows else prices.gains,
        np.zeros(db.width, _PROSPECT),
        np.zeros(len(db.names), _TALLY),
        np.empty(len(db.names), INDEX),
        np.zeros(len(db.names), np.int64),
        np.empty(len(db.symbols), INDEX),
        registers(tallied=0, turn=0, least=0, minimum=0, debtor=0, owes=0),
    )


@inline
def has_room_for_children(utility: Utility) -> bool:
    """Whether the ends that are owed would fit."""
    return utility.levels[utility.held.debtor].top + utility.held.owes <= len(utility.ends)


def with_room_for_children(utility: Utility) -> Utility:
    """The same state, in which they do."""
    used = utility.levels["top"][utility.held.debtor]
    return utility._replace(ends=with_room_for(utility.ends, used, utility.held.owes))


@view
def ends_at(utility: Utility, size: int) -> Array:
    """Those of the prefix of this size."""
    return utility.ends[utility.levels[size].first : utility.levels[size].stop]


@inline
def _is_same_track(one: Any, other: Any) -> bool:
    return one.record == other.record and one.deadline == other.deadline


@inline
def _record_stop(ends: Array, first: int) -> int:
    stop = first + 1
    while stop < len(ends) and ends[stop].record == ends[first].record:
        stop += 1
    return stop


@inline
def _best_bound(ends: Array) -> int:
    """An extension may leave the record, which is worth 0."""
    best = 0
    for end in ends:
        best = max(best, end.bound)
    return best


@kernel
def follow(utility: Utility, db: Database, branch: Branch, choice: Any) -> None:
    """Take up the ends of the choice that was just appended, and set the node's utility."""
    size, held = branch.at.depth, utility.held
    level, parent = utility.levels[size], utility.levels[size - 1]
    if size == 1:
        level.first, level.stop = 0, _start(utility, db, choice.token)
        level.top = level.stop
    else:
        if held.debtor == size - 1:  # only now is there room, and it is known that a child is wanted
            _deliver(utility, db, size - 1, siblings(branch))
        level.first, level.stop, level.top = choice.start, choice.stop, parent.top
    held.debtor = held.owes = 0
    if not utility.prices.keeps_all:
        level.stop = level.first + _keep_improving(ends_at(utility, size))
    ends, first = ends_at(utility, size), 0
    branch.at.utility = level.bound = 0
    while first < len(ends):
        stop, best, count = _record_stop(ends, first), ends[first].utility, count_of(db, ends[first].record)
        for end in ends[first:stop]:
            best = max(best, end.utility)
        branch.at.utility += best * count
        level.bound += _best_bound(ends[first:stop]) * count
        first = stop


@inline
def _deliver(utility: Utility, db: Database, size: int, choices: Array) -> None:
    """Go over the windows of the prefix of this size again, and write the ends of its open choices."""
    level = utility.levels[size]
    level.top = allot(choices, utility.tallies, utility.cursors, level.top)
    _reach_all(utility, db, ends_at(utility, size), _DELIVERING)
    release(choices, utility.cursors)


@inline
def _start(utility: Utility, db: Database, symbol: int) -> int:
    """Write the ends of a first symbol, and return their number."""
    positions = db.occurrences[db.occurrence_offsets[symbol] : db.occurrence_offsets[symbol + 1]]
    units, gains = utility.prices.units, utility.prices.gains
    for index in range(len(positions)):
        end, position = utility.ends[index], positions[index]
        end.position, end.deadline, end.record = position, db.span_stop[position], db.records[position]
        end.utility, end.bound = units[position], units[position] + gains[end.deadline] - gains[position + 1]
    return len(positions)


@inline
def _keep_improving(ends: Array) -> int:
    kept = min(1, len(ends))
    for index in range(1, len(ends)):
        if ends[index].utility > ends[kept - 1].utility or not _is_same_track(ends[index], ends[kept - 1]):
            ends[kept] = ends[index]
            kept += 1
    return kept


@kernel
def bound_children(utility: Utility, db: Database, branch: Branch, least: int) -> None:
    """Tally each token that may come next, with its support and its PEU."""
    size, held = branch.at.depth, utility.held
    for token in utility.tallied[: held.tallied]:
        tally = utility.tallies[token]
        tally.stamp = tally.support = tally.ends = tally.bound = 0
    held.tallied, held.least, held.minimum = 0, least, branch.at.min_utility
    if utility.levels[size].bound >= held.minimum:
        if utility.prices.narrows:
            _weigh_prospects(utility, db, ends_at(utility, size))
            _sum_gains(utility, db, ends_at(utility, size))
        _reach_all(utility, db, ends_at(utility, size), _TALLYING)


@inline
def is_promising(utility: Utility, token: int) -> bool:
    """Whether a child, or a pattern below it, may be frequent and reach the minimum."""
    tally = utility.tallies[token]
    return tally.support >= utility.held.least and tally.bound >= utility.held.minimum


@inline
def owe_ends(utility: Utility, size: int, choices: Array) -> None:
    """Note how much room the children of the node need."""
    utility.held.debtor, utility.held.owes = size, 0
    for choice in choices:
        utility.held.owes += utility.tallies[choice.token].ends


@inline
def _weigh_prospects(utility: Utility, db: Database, ends: Array) -> None:
    first, first_turn, turn = 0, utility.held.turn + 1, utility.held.turn
    while first < len(ends):
        stop, done, turn = _record_stop(ends, first), INDEX(0), turn + 1
        bound = _best_bound(ends[first:stop]) * count_of(db, ends[first].record)
        for end in ends[first:stop]:
            for position in range(max(done, INDEX(end.position + 1)), end.deadline):
                prospect = utility.prospects[db.symbols[position]]
                is_current, is_new = prospect.last_turn >= first_turn, prospect.last_turn != turn
                prospect.support = prospect.support * is_current + is_new
                prospect.bound = prospect.bound * is_current + bound * is_new
                prospect.last_turn = turn
            done = end.deadline
        first = stop
    utility.held.turn = turn


@inline
def _is_relevant(utility: Utility, symbol: int) -> bool:
    prospect = utility.prospects[symbol]
    has_prospects = (prospect.bound >= utility.held.minimum) & (prospect.support >= utility.held.least)
    return has_prospects | (not utility.prices.narrows)


@inline
def _sum_gains(utility: Utility, db: Database, ends: Array) -> None:
    """Tracks start in order, so what they share is summed once."""
    total, done = 0, INDEX(0)
    for end in ends:
        for position in range(max(done, INDEX(end.position + 1)), end.deadline):
            total += max(0, utility.prices.units[position]) * _is_relevant(utility, db.symbols[position])
            utility.gains[INDEX(position + 1)] = total
        done = end.deadline


@kernel
def _reach_all(utility: Utility, db: Database, ends: Array, delivers: bool) -> None:
    first = 0
    for index in range(len(ends)):
        if index + 1 == len(ends) or not _is_same_track(ends[index], ends[index + 1]):
            _reach_track(utility, db, ends[first : index + 1], delivers)
            first = index + 1


@inline
def _reach_track(utility: Utility, db: Database, ends: Array, delivers: bool) -> None:
    """Reach each position from the best end whose window holds it, which is at the head of the queue."""
    queue, head, tail = utility.queue, 0, 0
    for index in range(len(ends)):
        end = ends[index]
        while tail > head and ends[queue[tail - 1]].utility <= end.utility:
            tail -= 1
        queue[tail] = index
        tail += 1
        start, stop = db.next_start[end.position], window_stop(db, ends, index, WINDOWS)
        while start < stop:
            best = ends[queue[head]]
            expiry = max(start, min(stop, db.next_stop[best.position]))
            _reach(utility, db, best, start, expiry, SIGNED(0), delivers)
            start, head = expiry, head + (expiry < stop)
        if db.has_events:
            _reach(utility, db, end, INDEX(end.position + 1), db.event_stop[end.position], db.width, delivers)


@inline
def _reach(utility: Utility, db: Database, end: Any, start: int, stop: int, first_token: int, delivers: bool) -> None:
    """Go from an end to the tokens at the positions [start, stop)."""
    stamp, count = INDEX(end.record + 1), count_of(db, end.record)
    for position in range(INDEX(start), INDEX(stop)):
        token = INDEX(db.symbols[position] + first_token)
        is_wanted = utility.cursors[token] != 0 if delivers else _is_relevant(utility, db.symbols[position])
        if is_wanted:
            earned = end.utility + utility.prices.units[position]
            bound = earned + utility.gains[end.deadline] - utility.gains[INDEX(position + 1)]
            if delivers:
                child = utility.ends[utility.cursors[token]]
                child.position, child.deadline, child.record = position, end.deadline, end.record
                child.utility, child.bound = earned, bound
                utility.cursors[token] += 1
            else:
                _tally(utility, token, stamp, bound, count)


@inline
def _tally(utility: Utility, token: int, stamp: int, bound: int, count: int) -> None:
    tally = utility.tallies[token]
    if not tally.stamp:
        utility.tallied[utility.held.tallied] = token
        utility.held.tallied += 1
    before = tally.best * (tally.stamp == stamp)
    tally.best = max(before, bound)
    tally.bound += (tally.best - before) * count
    tally.support += tally.stamp != stamp
    tally.stamp = stamp
    tally.ends += 1
