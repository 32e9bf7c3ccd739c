"""A back-scan that holds under maximum gaps and delays, where BIDE's does not.

A detour is one more token before the last that leads to exactly the same ends. Under `MaxGap(1)`:

    record           a  b  c  d  e
    ends of a c            x
    ends of a b c          x           b is a detour

Whatever follows `a c` then follows `a b c` in the same records, so nothing from `a c` on is closed or maximal.
"""

from typing import Any

from cpminer.model.arrays import Array
from cpminer_native.compiler import generic, inline
from cpminer_native.sequences.branch import Branch, siblings
from cpminer_native.sequences.database import SIGNED, Database, symbol_of
from cpminer_native.sequences.projections.delivery import WINDOWS, Delivery, current_ends, window_stop
from cpminer_native.sequences.projections.interface import Projection


@generic
def has_detour(projection: Projection, db: Database, branch: Branch, choice: Any) -> bool:
    """Whether a sibling of the choice that was just projected is such a token. Only delivery knows their ends."""
    return False


@has_detour.register(Delivery)
def _has_detour(delivery: Delivery, db: Database, branch: Branch, choice: Any) -> bool:
    ends, joins = current_ends(delivery), choice.token >= db.width
    first = SIGNED(ends[0].position)
    # A detour must lead to the first end, so only the symbols just before that are tried.
    position, limits = first - 1, db.event_stop if joins else db.next_stop
    while branch.at.depth > 1 and position >= 0 and limits[position] > first:
        for sibling in siblings(branch):
            is_candidate = symbol_of(db, sibling.token) == db.symbols[position] and (
                sibling.token >= db.width or not joins
            )
            if is_candidate and _leads_to(db, delivery.ends[sibling.start : sibling.stop], choice.token, ends):
                return True
        position -= 1
    return False


@inline
def _leads_to(db: Database, sources: Array, token: int, ends: Array) -> bool:
    """Whether these are the ends of the token after the sources, deadlines included."""
    matched, symbol = 0, symbol_of(db, token)
    for index in range(len(sources)):
        source = sources[index]
        start, stop = SIGNED(db.next_start[source.position]), SIGNED(window_stop(db, sources, index, WINDOWS))
        if token >= db.width:
            start, stop = SIGNED(source.position) + 1, SIGNED(db.event_stop[source.position])
        if matched < len(ends) and ends[matched].position < start:
            return False
        for position in range(start, stop):
            if db.symbols[position] == symbol:
                if (
                    matched == len(ends)
                    or ends[matched].position != position
                    or ends[matched].deadline != source.deadline
                ):
                    return False
                matched += 1
    return matched == len(ends)
