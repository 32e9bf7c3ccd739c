"""The global model (Negrevergne and Guns, section 4): one reified exists-embedding propagator for each record."""

from typing import Any, NamedTuple

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline
from cpminer_native.sequences.branch import Branch, offer
from cpminer_native.sequences.database import Database, find, symbol_of
from cpminer_native.sequences.projections.interface import count, list_cover, project
from cpminer_native.sequences.projections.last_positions import (
    Frequencies,
    LastPositions,
    add_suffix,
    new_frequencies,
    offer_frequent,
)
from cpminer_native.state.trail import Trail, assign, new_trail

_FALSE = -1


class Global(NamedTuple):
    """The trail has each record's pos_e, or `_FALSE` once its C_i is. Ending the pattern makes the others true."""

    trail: Trail
    last: LastPositions  # from pos_e on, these are the domain of X_i
    frequencies: Frequencies
    projects_frequency: bool


def new_global(db: Database, last: LastPositions, max_size: int, projects_frequency: bool = True) -> Global:
    """Along a branch pos_e passes each position of its record at most once, and becomes false once."""
    records = len(db.offsets) - 1
    trail = new_trail(records, max_size, len(db.symbols) + records)
    trail.values[:] = db.offsets[:-1]
    return Global(trail, last, new_frequencies(db), projects_frequency)


@inline
def offer_every_symbol(db: Database, branch: Branch) -> None:
    """Branch without projected frequency: all that is known is that no child beats its parent."""
    for symbol in range(db.width):
        offer(branch, symbol, branch.supports[branch.at.depth])


@inline
def _exists_embedding(trail: Trail, db: Database, record: int, symbol: int) -> bool:
    """Algorithm 1, woken because one more symbol is assigned: whether C_i may still be true."""
    if trail.values[record] == _FALSE:
        return False
    position = find(db, symbol, trail.values[record], db.offsets[record + 1])
    found = position < db.offsets[record + 1]
    assign(trail, record, position + 1 if found else _FALSE)
    return found


@project.register(Global)
def _propagate(model: Global, db: Database, branch: Branch, choice: Any) -> int:
    support = 0
    for record in range(len(model.trail.values)):
        support += _exists_embedding(model.trail, db, record, symbol_of(db, choice.token))
    return support


@count.register(Global)
def _local_frequency_brancher(model: Global, db: Database, branch: Branch, least: int) -> None:
    """Algorithm 2."""
    if not model.projects_frequency:
        offer_every_symbol(db, branch)
        return
    for record, start in enumerate(model.trail.values):
        if start != _FALSE:
            add_suffix(model.frequencies, model.last, record, start)
    offer_frequent(model.frequencies, branch, least)


@list_cover.register(Global)
def _list_cover(model: Global, db: Database, branch: Branch, cover: Array) -> None:
    filled = 0
    for start in model.trail.values:
        if start != _FALSE:
            cover[filled] = start - 1
            filled += 1
