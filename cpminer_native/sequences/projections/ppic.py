"""Prefix projection with incremental counting (Aoga, Guns and Schaus, listing 1.3).

Its four improvements: only the next token's domain is filtered, frequencies come from the last-position lists,
the last-position map spares hopeless scans, and the projected database is a stacked reversible vector.
"""

from typing import Any, NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline, kernel
from cpminer_native.sequences.branch import Branch
from cpminer_native.sequences.database import INDEX, Database, find, symbol_of
from cpminer_native.sequences.projections.interface import count, list_cover, project
from cpminer_native.sequences.projections.last_positions import (
    Frequencies,
    LastPositions,
    add_suffix,
    new_frequencies,
    occurs_from,
    offer_frequent,
)
from cpminer_native.state.trail import Stacked, Trail, new_trail, stack

PROJECTED = Stacked(start=0, stop=1)


class Ppic(NamedTuple):
    """The pseudo-projected database: each record that holds the pattern, and the start of its suffix."""

    trail: Trail
    records: Array  # the paper's sids
    starts: Array  # the paper's poss
    last: LastPositions
    frequencies: Frequencies


def new_ppic(db: Database, last: LastPositions, max_size: int, trail: Trail | None = None) -> Ppic:
    """Along a branch no suffix comes twice, so the vectors need one entry for each position."""
    records, starts = np.empty((2, len(db.symbols)), INDEX)
    return Ppic(trail or new_trail(2, max_size, 2 * max_size), records, starts, last, new_frequencies(db))


@inline
def entries(ppic: Ppic) -> range:
    """Where the vectors hold the current projected database."""
    return range(ppic.trail.values[PROJECTED.start], ppic.trail.values[PROJECTED.stop])


@inline
def push(ppic: Ppic, top: int, record: int, start: int) -> int:
    """Write an entry of the next projected database, and return the new top."""
    ppic.records[top] = record
    ppic.starts[top] = start
    return top + 1


@inline
def commit(ppic: Ppic, top: int) -> int:
    """Make the entries that were pushed the projected database, and return their number."""
    stack(ppic.trail, PROJECTED, top)
    return top - ppic.trail.values[PROJECTED.start]


@kernel
def count_afresh(ppic: Ppic) -> None:
    """Add the symbols of each suffix to the frequencies."""
    for entry in entries(ppic):
        add_suffix(ppic.frequencies, ppic.last, ppic.records[entry], ppic.starts[entry])


@project.register(Ppic)
def _project(ppic: Ppic, db: Database, branch: Branch, choice: Any) -> int:
    symbol, top = symbol_of(db, choice.token), ppic.trail.values[PROJECTED.stop]
    if branch.at.depth == 1:  # the index spares a pass over all the records for each first symbol
        for position in db.occurrences[db.occurrence_offsets[symbol] : db.occurrence_offsets[symbol + 1]]:
            if top == 0 or ppic.records[top - 1] != db.records[position]:
                top = push(ppic, top, db.records[position], position + 1)
    for entry in entries(ppic):
        record, start = ppic.records[entry], ppic.starts[entry]
        if occurs_from(ppic.last, record, symbol, start):
            top = push(ppic, top, record, find(db, symbol, start, db.offsets[record + 1]) + 1)
    return commit(ppic, top)


@count.register(Ppic)
def _count(ppic: Ppic, db: Database, branch: Branch, least: int) -> None:
    count_afresh(ppic)
    offer_frequent(ppic.frequencies, branch, least)


@list_cover.register(Ppic)
def _list_cover(ppic: Ppic, db: Database, branch: Branch, cover: Array) -> None:
    first = ppic.trail.values[PROJECTED.start]
    for entry in entries(ppic):
        cover[entry - first] = ppic.starts[entry] - 1
