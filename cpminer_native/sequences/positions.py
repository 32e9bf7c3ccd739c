"""Numbers the symbols that matter, and indexes them. In NumPy, that would take as long as a search with narrow gaps."""

from typing import Any, NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer.model.dataset import Dataset
from cpminer_native.compiler import entry, inline

INDEX: Any = np.uint32
"""Unsigned, so that indexing with it needs no check for a negative value."""


class Positions(NamedTuple):
    """Fields of a `Database`. A place is an index into the dataset's own symbols."""

    symbols: Array
    records: Array
    occurrences: Array
    before: Array  # [place]: the number of positions before it
    windows: Any  # [distance][position]: the first position that lies so many places on, or its sequence's end
    offsets: Array
    occurrence_offsets: Array


def encode(data: Dataset, wanted: Array, distances: list[int]) -> Positions:
    """Keep the symbols in a mask."""
    width, different = int(wanted.sum()), np.array(sorted(set(distances)), np.int64)
    kept = np.count_nonzero(wanted[data.symbols])
    rows = np.empty((3 + len(different), kept + 1), INDEX)  # in one piece, which gets large pages
    symbols, records, occurrences, before = *rows[:3], np.empty(len(data.symbols) + 1, INDEX)
    offsets, cursors = np.empty(len(data) + 1, INDEX), np.zeros(width + 3, INDEX)
    numbers = np.where(wanted, np.cumsum(wanted) - 1, width).astype(INDEX)
    originals, bounds, sequences = (
        np.require(array, None, ["C", "W"]) for array in (data.symbols, data.offsets, data._sequences.offsets)
    )
    positions = Positions(symbols, records, occurrences, before, rows[3:], offsets, cursors)
    _encode(positions, originals, bounds, sequences, numbers, different)
    symbols, records, occurrences, *windows = rows[:, :kept]
    by_distance = dict(zip(different.tolist(), windows, strict=True))
    return Positions(symbols, records, occurrences, before, by_distance, offsets, cursors[: width + 1])


@entry
def _encode(
    positions: Positions, originals: Array, records: Array, sequences: Array, numbers: Array, distances: Array
) -> None:
    _copy(positions, originals, records, numbers)
    _sort(positions)
    for row in range(len(distances)):
        _look_ahead(positions.before, sequences, distances[row], positions.windows[row])


@inline
def _copy(positions: Positions, originals: Array, records: Array, numbers: Array) -> None:
    """Each symbol is written, and then kept or not. It is tallied two places after its number."""
    filled, unwanted = 0, len(positions.occurrence_offsets) - 3
    for record in range(len(records) - 1):
        positions.offsets[record] = filled
        for place in range(INDEX(records[record]), INDEX(records[record + 1])):
            number, position = numbers[INDEX(originals[place])], INDEX(filled)
            positions.before[place], positions.symbols[position], positions.records[position] = filled, number, record
            positions.occurrence_offsets[INDEX(number + 2)] += 1
            filled += number != unwanted
    positions.offsets[len(records) - 1] = positions.before[len(originals)] = filled


@inline
def _sort(positions: Positions) -> None:
    """A counting sort. Each symbol's cursor lies one place after its number, and ends up at the next one's start."""
    cursors = positions.occurrence_offsets[1:]
    for number in range(1, len(cursors)):
        cursors[number] += cursors[number - 1]
    for position in range(positions.offsets[len(positions.offsets) - 1]):
        symbol = positions.symbols[position]
        positions.occurrences[cursors[symbol]] = position
        cursors[symbol] += 1


@inline
def _look_ahead(before: Array, sequences: Array, distance: int, window: Array) -> None:
    """A place that is not kept writes to the next position, whose own place comes later."""
    for sequence in range(len(sequences) - 1):
        stop = sequences[sequence + 1]
        for place in range(INDEX(sequences[sequence]), INDEX(stop)):
            window[before[place]] = before[INDEX(min(place + distance, stop))]
