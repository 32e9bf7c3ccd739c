"""Finds a symbol in a record without reading it position by position. The scans for rivals do little else."""

from typing import NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline, kernel
from cpminer_native.sequences.database import INDEX, SIGNED, Database
from cpminer_native.state.lanes import LANES, bytes_since, bytes_until, low_bytes


class Text(NamedTuple):
    """Read-only, and shared by all threads."""

    bytes: Array  # [position]: the low byte of its symbol, which other symbols may share
    trusted: int  # how many bytes one comparison decides: none if any is shared, so each match is checked
    previous_stop: Array  # [position]: the end of the positions that may precede it; empty if all earlier ones may


def new_text(db: Database) -> Text:
    """`previous_stop` is the inverse of `next_start`."""
    previous_stop = np.zeros(0, INDEX)
    if db.has_events or db.has_min_gap:
        previous_stop = np.cumsum(np.bincount(db.next_start, minlength=len(db.symbols)), dtype=INDEX)
    return Text(low_bytes(db.symbols), LANES * (db.width <= 256), previous_stop)


@inline
def start_after(text: Text, db: Database, position: int) -> int:
    """Where the element after one at this position may start."""
    return SIGNED(db.next_start[INDEX(position)]) if len(text.previous_stop) else position + 1


@inline
def stop_before(text: Text, position: int) -> int:
    """The end of where the element before one at this position may be."""
    return SIGNED(text.previous_stop[INDEX(position)]) if len(text.previous_stop) else position


@inline
def find_first(text: Text, db: Database, symbol: int, start: int, stop: int) -> int:
    """The first position of a symbol in [start, stop), or one at or after `stop`."""
    distance = bytes_until(text.bytes, start, symbol)
    # One test, which nearly always passes: no branch waits to learn if the symbol is there.
    if min(distance + 1, stop - start) <= text.trusted:
        return start + distance
    return _search_on(text.bytes, db.symbols, symbol, start + distance, stop)


@kernel
def _search_on(low: Array, symbols: Array, symbol: int, position: int, stop: int) -> int:
    while position < stop and symbols[INDEX(position)] != symbol:
        position += bytes_until(low, position + 1, symbol) + 1
    return position


@inline
def find_last(text: Text, db: Database, symbol: int, stop: int) -> int:
    """The last position of a symbol before `stop`. There is one."""
    while True:
        distance = bytes_since(text.bytes, stop, symbol)
        stop -= distance + 1
        if distance < text.trusted or db.symbols[INDEX(stop)] == symbol:
            return stop
