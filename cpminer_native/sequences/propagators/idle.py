"""Prunes for free patterns under maximum gaps and delays, where a shorter pattern can have a smaller cover.

A token is idle if the pattern has exactly the same ends without it, in all the records. Under `MaxGap(1)`:

    record           a  b  c  d  e
    ends of a b c          x
    ends of a c            x           b is idle

Whatever follows `a b c` then follows `a c` in the same records, so nothing from `a b c` on is free.
"""

import numpy as np

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline, kernel
from cpminer_native.sequences.database import INDEX, SIGNED, Database, symbol_of
from cpminer_native.sequences.projections.delivery import WINDOWS, window_stop
from cpminer_native.sequences.propagators.text import Text, find_first
from cpminer_native.sequences.propagators.witnesses import Witnesses, has_witness, mark_cover, without

_END = np.dtype((np.record, [("position", INDEX), ("deadline", INDEX)]))
_OF_PATTERN, _OF_SHORTER, _SPARE = range(3)
_RECORDS_FIRST = 2  # these mostly tell the ends apart, and cost less than to learn that there is no witness


def new_ends(db: Database, bounds_steps: bool) -> Array:
    """Three rows, each with room for the ends in one record."""
    return np.empty((3, int(np.diff(db.offsets).max()) * bounds_steps), _END)


@inline
def _step(db: Database, sources: Array, token: int, ends: Array) -> int:
    """Write the ends of a token after the sources, and return their number."""
    filled = 0
    for index in range(len(sources)):
        source = sources[index]
        start, stop = SIGNED(db.next_start[source.position]), SIGNED(window_stop(db, sources, index, WINDOWS))
        if token >= db.width:
            start, stop = SIGNED(source.position) + 1, SIGNED(db.event_stop[source.position])
        for position in range(start, stop):
            if db.symbols[position] == symbol_of(db, token):
                ends[filled].position, ends[filled].deadline = position, source.deadline
                filled += 1
    return filled


@kernel
def _list_ends(text: Text, db: Database, pattern: Array, record: int, ends: Array, spare: Array) -> int:
    """Write the pattern's ends in a record, and return their number."""
    if len(pattern) % 2 == 0:  # the two swap at each step
        ends, spare = spare, ends
    filled, stop = 0, SIGNED(db.offsets[record + 1])
    position = find_first(text, db, pattern[0], SIGNED(db.offsets[record]), stop)
    while position < stop:
        ends[filled].position, ends[filled].deadline = position, db.span_stop[position]
        filled, position = filled + 1, find_first(text, db, pattern[0], position + 1, stop)
    for token in pattern[1:]:
        filled = _step(db, ends[:filled], token, spare)
        ends, spare = spare, ends
    return filled


@kernel
def _has_same_ends(text: Text, db: Database, pattern: Array, shorter: Array, cover: Array, rows: Array) -> bool:
    ends, others = rows[_OF_PATTERN], rows[_OF_SHORTER]
    for end in cover:
        filled = _list_ends(text, db, pattern, db.records[end], ends, rows[_SPARE])
        if filled != _list_ends(text, db, shorter, db.records[end], others, rows[_SPARE]):
            return False
        for index in range(filled):
            if ends[index].position != others[index].position or ends[index].deadline != others[index].deadline:
                return False
    return True


@inline
def has_idle_token(witnesses: Witnesses, db: Database, pattern: Array, cover: Array, rows: Array) -> bool:
    """The last token is never idle, as the pattern would end on another symbol or one position sooner."""
    mark_cover(witnesses, db, cover)
    for index in range(len(pattern) - 1):
        shorter = without(witnesses, db, pattern, index)
        if (
            _has_same_ends(witnesses.text, db, pattern, shorter, cover[:_RECORDS_FIRST], rows)
            and not has_witness(witnesses, db, shorter, index)
            and _has_same_ends(witnesses.text, db, pattern, shorter, cover[_RECORDS_FIRST:], rows)
        ):
            return True
    return False
