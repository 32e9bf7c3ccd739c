"""The depth-first search. All its state is in arrays, so it pauses by returning and resumes when called again."""

from typing import Any, NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer_native.compiler import entry, inline
from cpminer_native.sequences.branch import Branch, breadth, descend, frame, offer, sort, withdraw
from cpminer_native.sequences.database import Database, symbol_of, weigh
from cpminer_native.sequences.projections.interface import Projection, count, expand, has_room, list_cover, project
from cpminer_native.sequences.propagators.bide import Bide, back_scan, has_rival
from cpminer_native.sequences.propagators.classes import Classes, count_classes, is_hopeless, meets_ratios
from cpminer_native.sequences.propagators.detour import has_detour
from cpminer_native.sequences.propagators.embedding import keep_embedded
from cpminer_native.sequences.propagators.forced import keep_forced
from cpminer_native.sequences.propagators.formula import Circuit, tokens_needed, tokens_needed_among
from cpminer_native.sequences.propagators.freeness import (
    FREE,
    NONE_FREE_BELOW,
    Shortening,
    are_all_alike,
    judge_freeness,
)
from cpminer_native.sequences.propagators.outgrown import is_outgrown, note_frequent
from cpminer_native.sequences.propagators.room import has_room_to_grow
from cpminer_native.state.bits import ZERO
from cpminer_native.state.output import Output, commit, is_full
from cpminer_native.state.trail import restore, save

DONE, PAUSED, NEEDS_ROOM = range(3)

_PRUNES: Any = np.True_  # a NumPy value, or Numba would compile the kernel anew for the constant
_FEW_CHILDREN = 3
_LONGEST_UNFORCED = 16  # to look for a forced symbol pays only in records that are alike, where patterns grow long


class Settings(NamedTuple):
    """What stays the same throughout a search."""

    max_size: int
    max_support: int
    rival_support: int  # a longer pattern with this support, or with that of the pattern itself, rules it out
    is_monotone: bool
    drops_beaten: bool  # rivals are judged after the search, which may leave out what has a longer one
    wants_free: bool  # nothing is lost with a pattern that has the cover of a shorter one
    reads_cover: bool
    offers_joins: bool  # whether the projection tells a new element from a join
    offers_exactly: bool  # whether the choices are all the frequent children, each with its very support
    projects_exactly: bool  # otherwise it ignores windows and events, and each record has to be checked
    sums_exactly: bool  # whether no predicate will change a node's utility
    node_cost: int  # the work of a node, besides that on its cover


class State(NamedTuple):
    """What the search works on, whichever the projection."""

    branch: Branch
    circuit: Circuit
    classes: Classes
    cover: Array  # of the current pattern, as `list_cover` writes it
    embedding: Array
    output: Output
    record_keys: Array
    # Registers: the floor's support, the least records that can have it, its size and its area; writes (or only
    # counts), solutions, nodes, scanned.
    run: Any


@entry
def advance(
    projection: Projection,
    db: Database,
    settings: Settings,
    state: State,
    bide: Bide | None,
    shortening: Shortening | None,
    budget: int,
) -> int:
    """Visit nodes until the budget of work is spent, and stay on the last. A propagator that is None is left out."""
    branch = state.branch
    while budget > 0 and not is_full(state.output):
        if not _backtrack(projection, branch, state.run.least):
            return DONE
        size = branch.at.depth
        if branch.frames[size + 1] + len(db.names) > len(branch.choices) or not has_room(projection, db):
            return NEEDS_ROOM
        choice = branch.choices[branch.cursors[size]]
        branch.cursors[size] += 1
        save(projection.trail)
        descend(branch, choice.token)
        if _visit(projection, db, settings, state, bide, shortening, choice):
            _report(db, state)
        budget -= settings.node_cost + choice.support
        if bide is not None:
            budget -= (bide.periods.held.work - state.run.scanned) >> 4
            state.run.scanned = bide.periods.held.work
    return PAUSED


@inline
def _backtrack(projection: Projection, branch: Branch, least: int) -> bool:
    """Move the cursor to the next choice that is worth trying, if there is one."""
    while True:
        size = branch.at.depth
        while branch.cursors[size] < branch.frames[size + 1]:
            if branch.choices[branch.cursors[size]].support >= least:
                return True
            branch.cursors[size] += 1
        if size == 0:
            return False
        branch.at.depth = size - 1
        restore(projection.trail)


@inline
def _visit(
    projection: Projection,
    db: Database,
    settings: Settings,
    state: State,
    bide: Bide | None,
    shortening: Shortening | None,
    choice: Any,
) -> bool:
    """Propagate a new node, leave its choices in its frame, and say whether it is a solution."""
    branch, size = state.branch, state.branch.at.depth
    branch.supports[size] = 0  # until the node is known to be frequent and of use
    needed = tokens_needed(state.circuit, size, choice.token) if len(state.circuit.needs) else 0
    if size + needed > settings.max_size:
        return False
    state.run.nodes += 1
    records = _propagate_cover(projection, db, settings, state, choice, needed)
    if records < state.run.least:
        return False
    cover = state.cover[:records]
    support = branch.at.support = weigh(db, cover)
    if support < state.run.support:
        return False
    is_solution = needed == 0 and support <= settings.max_support and meets_ratios(state.classes, support)
    is_solution &= size >= state.run.size and size * support >= state.run.area
    is_solution &= branch.at.utility >= branch.at.min_utility or not settings.sums_exactly
    if bide is not None:
        note_frequent(bide.outgrown, db, branch.pattern[:size])
    grows = size < settings.max_size
    if settings.wants_free and bide is None:  # otherwise the children are needed as rivals
        grows &= records > state.run.least  # a free extension has to lose a record
        if shortening is not None:
            grows = grows and not are_all_alike(db, cover)
    if bide is not None or shortening is not None:
        # In records that are alike most nodes keep the cover, and are pruned: their children are not worth counting.
        is_tried_first = grows and not _narrows(branch, cover)
        if is_tried_first and _all_below_have_rivals(db, branch, bide, shortening, cover):
            return False
    branch.supports[size] = records
    if grows:
        _offer_children(projection, db, settings, state, needed)
    if settings.drops_beaten and settings.offers_exactly and breadth(branch, size):
        is_solution &= branch.choices[branch.frames[size]].support < records
    if bide is not None or shortening is not None:
        is_solution = _judge_rivals(db, settings, branch, bide, shortening, cover, is_solution)
    if breadth(branch, size) and not _children_are_known(settings, size):
        expand(projection, db, branch)
        if bide is not None and size > _LONGEST_UNFORCED:
            keep_forced(db, branch, cover)
    return is_solution


@inline
def _propagate_cover(
    projection: Projection, db: Database, settings: Settings, state: State, choice: Any, needed: int
) -> int:
    """The number of the new node's records, or 0 if its cover rules out every solution from here on."""
    branch, least = state.branch, state.run.support
    if _children_are_known(settings, branch.at.depth - 1):
        return choice.support
    records = project(projection, db, branch, choice)
    if settings.drops_beaten and has_detour(projection, db, branch, choice):
        return 0
    size, area = branch.at.depth, state.run.area
    needed = max(needed, state.run.size - size)
    wants_room = needed > 1 or size * records < area
    if records < state.run.least or not (settings.reads_cover or wants_room):
        return records
    list_cover(projection, db, branch, state.cover)
    if not settings.projects_exactly:
        records = keep_embedded(db, branch.pattern[: branch.at.depth], state.embedding, state.cover[:records])
    cover = state.cover[:records]
    if wants_room and not has_room_to_grow(db, cover, size, needed, least, area):
        return 0
    if len(state.classes.counts):
        count_classes(state.classes, db, cover)
        if is_hopeless(state.classes, weigh(db, cover), least):
            return 0
    return records


@inline
def _children_are_known(settings: Settings, size: int) -> bool:
    """Whether the children of a node are leaves of which the support is all that matters."""
    return size + 1 == settings.max_size and settings.offers_exactly and not settings.reads_cover


@inline
def _offer_children(projection: Projection, db: Database, settings: Settings, state: State, needed: int) -> None:
    """Fill the frame of the current node."""
    branch, size = state.branch, state.branch.at.depth
    count(projection, db, branch, state.run.least)
    if db.has_events and not settings.offers_joins:
        for choice in frame(branch):
            if choice.token > symbol_of(db, branch.pattern[size - 1]):
                offer(branch, choice.token + db.width, choice.support)
    choices = frame(branch)
    if needed and settings.is_monotone and size + tokens_needed_among(state.circuit, size, choices) > settings.max_size:
        withdraw(branch)
    elif len(choices):
        sort(choices)


@inline
def _narrows(branch: Branch, cover: Array) -> bool:
    """Whether the last token has lost a record."""
    return len(cover) < branch.supports[branch.at.depth - 1]


@inline
def _all_below_have_rivals(
    db: Database, branch: Branch, bide: Bide | None, shortening: Shortening | None, cover: Array
) -> bool:
    """For the pattern and all that extend it."""
    pattern = branch.pattern[: branch.at.depth]
    if bide is not None and back_scan(bide, db, pattern, cover):
        return True
    if shortening is None:
        return False
    return judge_freeness(shortening, db, pattern, cover, _narrows(branch, cover), _PRUNES) == NONE_FREE_BELOW


@inline
def _judge_rivals(
    db: Database,
    settings: Settings,
    branch: Branch,
    bide: Bide | None,
    shortening: Shortening | None,
    cover: Array,
    is_solution: bool,
) -> bool:
    """Whether the pattern is still a solution. Its children are withdrawn if every pattern below it has a rival."""
    pattern, narrows = branch.pattern[: branch.at.depth], _narrows(branch, cover)
    prunes = narrows and _is_worth_pruning(branch)  # otherwise that was tried before
    if shortening is not None:
        verdict = judge_freeness(shortening, db, pattern, cover, narrows, prunes)
        if verdict == NONE_FREE_BELOW:
            withdraw(branch)
        is_solution &= verdict == FREE
    if bide is not None:
        is_solution = is_solution and not _is_outdone(bide, db, settings, branch, cover)
        # What the back-scan finds is a rival, so a solution needs none.
        if not is_solution and prunes and back_scan(bide, db, pattern, cover):
            withdraw(branch)
    return is_solution


@inline
def _is_worth_pruning(branch: Branch) -> bool:
    """A few children cost less than the check, and their own would find the same. No two levels in a row skip it."""
    children = breadth(branch, branch.at.depth)
    return children > _FEW_CHILDREN or (children > 0 and breadth(branch, branch.at.depth - 1) <= _FEW_CHILDREN)


@inline
def _is_outdone(bide: Bide, db: Database, settings: Settings, branch: Branch, cover: Array) -> bool:
    """Whether the pattern fails to be closed, or maximal."""
    size, choices = branch.at.depth, frame(branch)
    support = min(branch.at.support, settings.rival_support)
    knows_children = settings.offers_exactly and size < settings.max_size
    if knows_children and len(choices) and choices[0].support >= support:
        return True
    pattern, end_slots = branch.pattern[:size], 0 if knows_children else 1
    return is_outgrown(bide.outgrown, pattern) or has_rival(bide, db, pattern, cover, support, end_slots)


@inline
def _report(db: Database, state: State) -> None:
    branch, output = state.branch, state.output
    state.run.solutions += 1
    if state.run.writes:
        start = output.fill.tokens
        for slot in range(branch.at.depth):
            output.tokens[start + slot] = db.names[branch.pattern[slot]]
        for label in range(output.class_counts.shape[1]):
            output.class_counts[output.fill.rows, label] = state.classes.counts[label]
        if len(output.cover_keys):
            key = ZERO
            for end in state.cover[: branch.supports[branch.at.depth]]:
                key += state.record_keys[db.records[end]]
            output.cover_keys[output.fill.rows] = key
        if len(output.utilities):
            output.utilities[output.fill.rows] = branch.at.utility
        commit(output, branch.at.depth, branch.at.support)
