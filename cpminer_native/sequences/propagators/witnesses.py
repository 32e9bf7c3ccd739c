"""A witness is a record outside a pattern's cover that holds the pattern without one of its tokens.

The witness of the last pattern, a parent or a sibling, often serves again. If not, the search goes on from there,
since the records before it have just been tried on much the same pattern.
"""

from typing import Any, NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline, kernel, registers, view
from cpminer_native.sequences.database import INDEX, SIGNED, Database, symbol_of
from cpminer_native.sequences.propagators.embedding import embeds
from cpminer_native.sequences.propagators.text import Text, find_first, start_after


class Witnesses(NamedTuple):
    """Scratch space for one thread."""

    text: Text
    is_greedy: bool  # whether each token may simply take its first match
    latest: Array  # [index of the token that is left out]
    covered_at: Array  # [record]: the last node whose cover had it
    shorter: Array
    embedding: Array
    at: Any  # registers: node


def new_witnesses(db: Database, text: Text, max_size: int, bounds_steps: bool) -> Witnesses:
    """For patterns up to this size."""
    latest, shorter, embedding = np.zeros((3, max_size), np.int64)
    is_greedy = not (db.has_events or db.has_span or bounds_steps)
    covered_at = np.zeros(len(db.offsets) - 1, np.int64)
    return Witnesses(text, is_greedy, latest, covered_at, shorter, embedding, registers(node=0))


@inline
def mark_cover(witnesses: Witnesses, db: Database, cover: Array) -> None:
    """Start on a new pattern."""
    node = witnesses.at.node = witnesses.at.node + 1
    for end in cover:
        witnesses.covered_at[db.records[end]] = node


@view
def without(witnesses: Witnesses, db: Database, pattern: Array, index: int) -> Array:
    """The pattern less one token."""
    shorter = witnesses.shorter[: len(pattern) - 1]
    for slot in range(len(shorter)):
        shorter[slot] = pattern[slot + (slot >= index)]
    if index < len(shorter) and pattern[index] < db.width:
        shorter[index] = symbol_of(db, shorter[index])
    return shorter


@inline
def _is_witness(witnesses: Witnesses, db: Database, shorter: Array, record: int) -> bool:
    if witnesses.covered_at[INDEX(record)] == witnesses.at.node:
        return False
    if not witnesses.is_greedy:
        return embeds(db, shorter, witnesses.embedding, INDEX(record))
    start, stop = SIGNED(db.offsets[INDEX(record)]), SIGNED(db.offsets[INDEX(record + 1)])
    for symbol in shorter:
        match = find_first(witnesses.text, db, symbol, start, stop)
        if match >= stop:
            return False
        start = start_after(witnesses.text, db, match)
    return True


@inline
def _rarest(db: Database, pattern: Array) -> int:
    rarest = pattern[0]
    for token in pattern:
        if db.supports[symbol_of(db, token)] < db.supports[rarest]:
            rarest = symbol_of(db, token)
    return rarest


@inline
def _count_below(ascending: Array, limit: int) -> int:
    low, length = 0, len(ascending)
    while length > 1:
        half = length >> 1
        low += half * (ascending[INDEX(low + half - 1)] < limit)
        length -= half
    return low + (ascending[low] < limit)


@kernel
def _next_witness(witnesses: Witnesses, db: Database, shorter: Array, previous: int) -> int:
    """The first after a record, going round those with the rarest symbol, or -1."""
    rarest = _rarest(db, shorter)
    positions = db.occurrences[db.occurrence_offsets[rarest] : db.occurrence_offsets[rarest + 1]]
    first = _count_below(positions, SIGNED(db.offsets[previous + 1]))
    for index in range(first - len(positions), first):
        record = SIGNED(db.records[positions[index]])
        if record != previous and _is_witness(witnesses, db, shorter, record):
            return record
        previous = record
    return -1


@inline
def has_witness(witnesses: Witnesses, db: Database, shorter: Array, index: int) -> bool:
    """Whether the pattern that lacks the token at this index is in a record outside the cover."""
    if _is_witness(witnesses, db, shorter, witnesses.latest[index]):
        return True
    record = _next_witness(witnesses, db, shorter, witnesses.latest[index])
    if record >= 0:
        witnesses.latest[index] = record
    return record >= 0
