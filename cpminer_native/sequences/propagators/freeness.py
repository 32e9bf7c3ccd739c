"""Free patterns: each pattern with one token less is in some record outside the cover."""

from typing import NamedTuple

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline, kernel
from cpminer_native.sequences.database import SIGNED, Database, symbol_of
from cpminer_native.sequences.propagators.elements import element_start, implies
from cpminer_native.sequences.propagators.embedding import embeds
from cpminer_native.sequences.propagators.idle import has_idle_token, new_ends
from cpminer_native.sequences.propagators.text import Text
from cpminer_native.sequences.propagators.witnesses import Witnesses, has_witness, mark_cover, new_witnesses, without

FREE, NOT_FREE, NONE_FREE_BELOW = range(3)


class Shortening(NamedTuple):
    """Scratch space for one thread."""

    witnesses: Witnesses
    bounds_steps: bool  # neighbours then do not decide, and what passes for free is judged again after the search
    ends: Array


def new_shortening(db: Database, text: Text, max_size: int, bounds_steps: bool) -> Shortening:
    """For patterns up to this size."""
    return Shortening(new_witnesses(db, text, max_size, bounds_steps), bounds_steps, new_ends(db, bounds_steps))


@inline
def _ends_alike(scratch: Witnesses, db: Database, pattern: Array, shorter: Array, cover: Array) -> bool:
    for end in cover:
        embeds(db, pattern, scratch.embedding, db.records[end])
        earliest = scratch.embedding[len(pattern) - 1]
        embeds(db, shorter, scratch.embedding, db.records[end])
        if scratch.embedding[len(shorter) - 1] != earliest:
            return False
    return True


@inline
def _stays_idle(scratch: Witnesses, db: Database, pattern: Array, shorter: Array, index: int, cover: Array) -> bool:
    """Whether a token that does not narrow this pattern's cover cannot narrow that of an extension either."""
    opening = element_start(db, pattern)
    if index >= opening:
        return opening < len(shorter) and implies(db, cover, shorter[opening:], symbol_of(db, pattern[index]))
    return not db.has_span and _ends_alike(scratch, db, pattern, shorter, cover)


@inline
def _are_alike(db: Database, one: int, other: int) -> bool:
    """Whether two records have the same symbols and windows."""
    start, length = SIGNED(db.offsets[one]), SIGNED(db.offsets[one + 1]) - SIGNED(db.offsets[one])
    shift = SIGNED(db.offsets[other]) - start
    if SIGNED(db.offsets[other + 1]) != start + shift + length:
        return False
    for here in range(start, start + length):
        there = here + shift
        if (
            db.symbols[here] != db.symbols[there]
            or db.event_stop[here] + shift != db.event_stop[there]
            or db.next_start[here] + shift != db.next_start[there]
            or db.next_stop[here] + shift != db.next_stop[there]
            or db.span_stop[here] + shift != db.span_stop[there]
        ):
            return False
    return True


@kernel
def are_all_alike(db: Database, cover: Array) -> bool:
    """Whether no pattern can tell the records apart."""
    first, alike = SIGNED(db.records[cover[0]]), 1
    while alike < len(cover) and _are_alike(db, first, SIGNED(db.records[cover[alike]])):
        alike += 1
    return alike == len(cover)


@kernel
def judge_freeness(
    shortening: Shortening, db: Database, pattern: Array, cover: Array, narrows: bool, prunes: bool
) -> int:
    """`FREE`, `NOT_FREE`, or `NONE_FREE_BELOW` if no extension is free either.

    `narrows` says whether the last token has narrowed the cover, and `prunes` whether the last verdict is of use.
    """
    witnesses, verdict = shortening.witnesses, FREE if narrows else NOT_FREE
    if shortening.bounds_steps:
        return NONE_FREE_BELOW if prunes and has_idle_token(witnesses, db, pattern, cover, shortening.ends) else verdict
    mark_cover(witnesses, db, cover)
    for index in range(len(pattern) if len(pattern) > 1 else 0):
        if verdict == NOT_FREE and not prunes:
            break
        if not db.has_events and index and pattern[index] == pattern[index - 1]:
            continue  # the same shorter pattern again
        is_last = index == len(pattern) - 1
        shorter = without(witnesses, db, pattern, index)
        if not (narrows if is_last else has_witness(witnesses, db, shorter, index)):
            if prunes and _stays_idle(witnesses, db, pattern, shorter, index, cover):
                return NONE_FREE_BELOW
            verdict = NOT_FREE
    return verdict
