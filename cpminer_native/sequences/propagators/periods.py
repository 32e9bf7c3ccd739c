"""Where in a record one more symbol would fit into a pattern.

It goes into a slot: 2k for a new element before element k, and 2k + 1 within element k. The slot's period in a record
lies between the earliest match of what precedes it and the latest of what follows. For the pattern `a c` in the
record `a b c d c`:

    symbol               a  b  c  d  c
    slot 2, before c        b  c  d
    slot 4, at the end            d  c
    slot 2, back-scan       b              only up to the earliest match of the whole pattern
"""

from typing import Any, NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline, registers, view
from cpminer_native.sequences.database import INDEX, Database
from cpminer_native.sequences.propagators.elements import first_match, last_match
from cpminer_native.sequences.propagators.text import Text, find_first, find_last, start_after, stop_before

_LONGEST_SPARSE = 16  # the matches of a longer pattern mostly lie side by side, too near for a vector to pay


class Periods(NamedTuple):
    """Those of one pattern in one record. Only the live slots are kept up to date."""

    text: Text
    openings: Array  # [element]: the index of its first token
    starts: Array  # [element]: where it may start, after the earliest match of those before it
    stops: Array  # [element]: the end of what may precede the latest match of it and those after it
    held: Any  # registers: elements, is_back_scan, first_live, last_live, work


def new_periods(text: Text, max_size: int) -> Periods:
    """Scratch space for one thread."""
    openings, starts, stops = np.zeros((3, max_size + 1), np.int64)
    held = registers(elements=0, is_back_scan=0, first_live=0, last_live=0, work=0)
    return Periods(text, openings, starts, stops, held)


@inline
def cut_into_elements(periods: Periods, db: Database, pattern: Array) -> None:
    """Start on a new pattern."""
    elements = 0
    for index in range(len(pattern)):
        periods.openings[elements] = index
        elements += pattern[index] < db.width
    periods.openings[elements] = len(pattern)
    periods.held.elements = elements


@view
def element_at(periods: Periods, pattern: Array, index: int) -> Array:
    """The tokens of one element."""
    return pattern[periods.openings[index] : periods.openings[index + 1]]


@inline
def find_periods(periods: Periods, db: Database, pattern: Array, start: int, stop: int) -> bool:
    """Bound the periods of the live slots, if the positions [start, stop) hold the pattern."""
    text, held, match = periods.text, periods.held, start
    periods.starts[0] = start
    held.work += held.elements
    reads_in_turn = db.has_events or len(pattern) > _LONGEST_SPARSE
    for index in range(held.elements if held.is_back_scan or db.has_span else held.last_live >> 1):
        if reads_in_turn:
            match = first_match(db, element_at(periods, pattern, index), start, stop)
        else:
            match = find_first(text, db, pattern[index], start, stop)
        if match >= stop:
            return False
        start = periods.starts[index + 1] = start_after(text, db, match)
    stop = periods.stops[held.elements] = match + 1 if held.is_back_scan else stop
    for index in range(held.elements - 1, (held.first_live >> 1) - 1, -1):
        if reads_in_turn:
            match = last_match(db, element_at(periods, pattern, index), stop)
        else:
            match = find_last(text, db, pattern[INDEX(index)], stop)
        stop = periods.stops[INDEX(index)] = stop_before(text, match)
    return True
