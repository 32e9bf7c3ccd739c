"""The end of a scan for rivals, in sequences without a span.

A few records rule out most symbols, but some are in a slot's period in nearly all. It is quicker to look each of these
suspects up in the records that are left than to read the periods. One search in a record has to wait for the one
before it, so several records are taken abreast, each in a lane.
"""

from typing import NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline
from cpminer_native.sequences.database import INDEX, SIGNED, Database, count_of
from cpminer_native.sequences.propagators.periods import Periods
from cpminer_native.sequences.propagators.text import Text, find_first, find_last, start_after, stop_before

_MOST_SUSPECTS = 256  # a power of two; so many look-ups can cost as much as to read long periods
_LANES = 4
_SUSPECT = np.dtype((np.record, [("slot", INDEX), ("symbol", INDEX), ("spare", np.int64)]))  # support that it may miss


class Suspects(NamedTuple):
    """`starts` and `stops` are those of `Periods`."""

    entries: Array
    starts: Array  # [element, lane]
    stops: Array
    weights: Array  # [lane]: its record's count, or 0 if the cover has run out


def new_suspects(max_size: int) -> Suspects:
    """Scratch space for one thread."""
    starts, stops = np.zeros((2, max_size + 1, _LANES), np.int64)
    return Suspects(np.zeros(_MOST_SUSPECTS, _SUSPECT), starts, stops, np.zeros(_LANES, np.int64))


@inline
def _fill_lanes(suspects: Suspects, db: Database, size: int, cover: Array, first: int) -> int:
    """Take the records from `first` on, and return their support."""
    support = 0
    for lane in range(_LANES):
        record = db.records[cover[INDEX(min(first + lane, len(cover) - 1))]]
        suspects.starts[0, lane], suspects.stops[INDEX(size), lane] = db.offsets[record], db.offsets[record + 1]
        suspects.weights[lane] = count_of(db, record) * (first + lane < len(cover))
        support += suspects.weights[lane]
    return support


@inline
def _find_periods(suspects: Suspects, periods: Periods, db: Database, pattern: Array) -> None:
    """As `find_periods`, in each lane."""
    text, held, starts, stops, size = periods.text, periods.held, suspects.starts, suspects.stops, INDEX(len(pattern))
    for index in range(size if held.is_back_scan else INDEX(held.last_live >> 1)):
        symbol = pattern[index]
        for lane in range(_LANES):
            match = find_first(text, db, symbol, starts[index, lane], stops[size, lane])
            starts[INDEX(index + 1), lane] = start_after(text, db, match)
            if held.is_back_scan and index + 1 == size:
                stops[size, lane] = match + 1
    for later in range(len(pattern), held.first_live >> 1, -1):
        symbol = pattern[INDEX(later - 1)]
        for lane in range(_LANES):
            stops[INDEX(later - 1), lane] = stop_before(text, find_last(text, db, symbol, stops[INDEX(later), lane]))


@inline
def _missed(suspects: Suspects, text: Text, db: Database, index: int, symbol: int) -> int:
    """The support of the lanes that lack the symbol before an element."""
    missed = 0
    for lane in range(_LANES):
        start, stop = suspects.starts[INDEX(index), lane], suspects.stops[INDEX(index), lane]
        missed += suspects.weights[lane] * (find_first(text, db, symbol, start, stop) >= stop)
    return missed


@inline
def _try_lanes(suspects: Suspects, periods: Periods, db: Database, number: int) -> tuple[int, int]:
    """Move those that are still suspect to the front. Returns their number, and the most that one has to spare."""
    kept = best = last_live = 0
    first_live = periods.held.last_live
    for suspect in suspects.entries[:number]:
        slot, symbol = SIGNED(suspect.slot), SIGNED(suspect.symbol)
        spare = suspect.spare - _missed(suspects, periods.text, db, slot >> 1, symbol)
        moved = suspects.entries[INDEX(kept)]
        moved.slot, moved.symbol, moved.spare = slot, symbol, spare
        kept += spare >= 0
        best = max(best, spare)
    for suspect in suspects.entries[:kept]:
        first_live, last_live = min(first_live, suspect.slot), max(last_live, suspect.slot)
    periods.held.first_live, periods.held.last_live = first_live, last_live
    periods.held.work += _LANES * number
    return kept, best


@inline
def one_is_a_rival(
    suspects: Suspects, periods: Periods, db: Database, pattern: Array, cover: Array, number: int, support: int
) -> bool:
    """Whether one of the first suspects misses no more than it can spare in these records, which have this support."""
    for first in range(0, len(cover), _LANES):
        support -= _fill_lanes(suspects, db, len(pattern), cover, first)
        _find_periods(suspects, periods, db, pattern)
        number, best = _try_lanes(suspects, periods, db, number)
        if number == 0 or best >= support:
            break
    return number > 0
