"""The decomposed model (Negrevergne and Guns, section 5): a variable E_ij for where record i matches token j.

The main search only raises their lower bounds, and makes C_i false when a domain is left with no match. A sub-search
for each record then looks for one embedding that keeps to all the windows.
"""

from typing import Any, NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline
from cpminer_native.sequences.branch import Branch
from cpminer_native.sequences.database import Database, find, symbol_of
from cpminer_native.sequences.projections.global_ import offer_every_symbol
from cpminer_native.sequences.projections.interface import count, list_cover, project
from cpminer_native.sequences.projections.last_positions import (
    Frequencies,
    LastPositions,
    add_suffix,
    new_frequencies,
    offer_frequent,
)
from cpminer_native.sequences.propagators.embedding import sub_search
from cpminer_native.state.trail import Trail, assign, new_trail


class Decomposed(NamedTuple):
    """Record i has one reversible integer, which is 1 once C_i is false."""

    trail: Trail
    lowest: Array  # the lower bound of E_ij is at db.offsets[i] + j: a record has as many variables as positions
    embedding: Array  # the copy of E_i that a sub-search works on
    last: LastPositions
    frequencies: Frequencies
    projects_frequency: bool


def new_decomposed(db: Database, last: LastPositions, max_size: int, projects_frequency: bool = True) -> Decomposed:
    """Every C_i is still open."""
    records = len(db.offsets) - 1
    lowest, embedding = np.empty(len(db.symbols), np.int64), np.empty(max_size, np.int64)
    trail = new_trail(records, max_size, records)
    return Decomposed(trail, lowest, embedding, last, new_frequencies(db), projects_frequency)


@inline
def _position_match(model: Decomposed, db: Database, record: int, slot: int, symbol: int) -> bool:
    """Equations 8 and 9 for the newest variable: whether it has a value other than no-match."""
    variable, stop = db.offsets[record] + slot, db.offsets[record + 1]
    position = find(db, symbol, model.lowest[variable - 1] + 1 if slot else variable, stop)
    if position < stop:
        model.lowest[variable] = position
    return position < stop


@inline
def _has_embedding(model: Decomposed, db: Database, record: int, pattern: Array) -> bool:
    """Algorithm 3, for one record."""
    for slot in range(len(pattern)):
        model.embedding[slot] = model.lowest[db.offsets[record] + slot]
    return sub_search(db, pattern, model.embedding, db.offsets[record + 1])


@project.register(Decomposed)
def _propagate(model: Decomposed, db: Database, branch: Branch, choice: Any) -> int:
    size, symbol, support = branch.at.depth, symbol_of(db, choice.token), 0
    pattern = branch.pattern[:size]
    for record in range(len(model.trail.values)):
        if model.trail.values[record]:
            continue
        if _position_match(model, db, record, size - 1, symbol) and _has_embedding(model, db, record, pattern):
            support += 1
        else:  # an embedding of a longer pattern would start with one of this
            assign(model.trail, record, 1)
    return support


@count.register(Decomposed)
def _projected_frequency(model: Decomposed, db: Database, branch: Branch, least: int) -> None:
    """Equation 11, for the next token."""
    if not model.projects_frequency:
        offer_every_symbol(db, branch)
        return
    for record, is_false in enumerate(model.trail.values):
        if not is_false:
            add_suffix(
                model.frequencies, model.last, record, model.lowest[db.offsets[record] + branch.at.depth - 1] + 1
            )
    offer_frequent(model.frequencies, branch, least)


@list_cover.register(Decomposed)
def _list_cover(model: Decomposed, db: Database, branch: Branch, cover: Array) -> None:
    filled = 0
    for record, is_false in enumerate(model.trail.values):
        if not is_false:
            cover[filled] = model.lowest[db.offsets[record] + branch.at.depth - 1]
            filled += 1
