"""Helpers for ragged arrays: flat values, and offsets at which each row starts."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

_ROWS_AT_ONCE = 1 << 12


def offsets_of(lengths: Array | Iterable[int]) -> Array:
    """The int64 offsets of rows with these lengths; one more than there are rows."""
    if not isinstance(lengths, np.ndarray):
        lengths = np.fromiter(lengths, np.int64)
    offsets = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=offsets[1:])
    return offsets


def rows_of(offsets: Array) -> Array:
    """The row of each value."""
    return np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))


def ranges(starts: Array, lengths: Array) -> Array:
    """The ranges [start, start + length), one after another."""
    offsets = offsets_of(lengths)
    return np.arange(offsets[-1]) + np.repeat(starts - offsets[:-1], lengths)


def slices(values: Array, starts: Array, lengths: Array) -> Array:
    """The values in those ranges. A few at a time, since the indices take several times their memory."""
    if len(starts) <= _ROWS_AT_ONCE:
        return values[ranges(starts, lengths)]
    taken, filled = np.empty(lengths.sum(), values.dtype), 0
    for first in range(0, len(starts), _ROWS_AT_ONCE):
        indices = ranges(starts[first : first + _ROWS_AT_ONCE], lengths[first : first + _ROWS_AT_ONCE])
        taken[filled : filled + len(indices)] = values.take(indices)
        filled += len(indices)
    return taken


def stable_order(values: Array) -> Array:
    """A stable `argsort`; many times faster for integers of 64 bits, or in a narrow range."""
    if values.dtype.kind == "i" and len(values) and np.ptp(values) < 1 << 16:
        values = (values - values.min()).astype(np.uint16)  # NumPy sorts 16 bits by radix
    return packed_order(values) if values.dtype == np.int64 else np.argsort(values, kind="stable")


def packed_order(keys: Array) -> Array:
    """A stable `argsort` of int64 keys or floats. It packs each with its index, as values sort much faster."""
    if keys.dtype.kind == "f":
        keys = (keys + 0.0).view(np.int64)
        keys ^= (keys >> 63) & (2**63 - 1)  # negative floats run the other way
    if not len(keys):
        return np.zeros(0, np.int64)
    packed, index_bits = (keys - keys.min()).view(np.uint64), len(keys).bit_length()
    lost_bits = max(0, int(packed.max()).bit_length() + index_bits - 64)
    packed >>= np.uint64(lost_bits)
    packed <<= np.uint64(index_bits)
    packed |= np.arange(len(keys), dtype=np.uint64)
    packed.sort()
    order = packed.view(np.int64) & ((1 << index_bits) - 1)
    if lost_bits and ((ordered := keys.take(order))[1:] < ordered[:-1]).any():
        return order[np.argsort(ordered, kind="stable")]  # little is left for it to do
    return order


def row_sums(values: Array, offsets: Array) -> Array:
    """The sum of each row. A running total that wraps around still gives exact differences."""
    kind = np.result_type(values, np.int64)
    is_count = values.dtype == bool and len(values) < 1 << 32
    totals = np.zeros(len(values) + 1, np.uint32 if is_count else kind)
    totals[1:] = values  # or `cumsum` would convert them in a copy
    return np.diff(np.cumsum(totals, dtype=totals.dtype, out=totals).take(offsets)).astype(kind, copy=False)


def run_starts(values: Array) -> Array:
    """A mask of the values that differ from the one before."""
    starts = np.ones(len(values), bool)
    np.not_equal(values[1:], values[:-1], out=starts[1:])
    return starts


def distinct(values: Array) -> Array:
    """The different values, ascending; much faster on integers than the hashing of `np.unique`."""
    values = np.sort(values)
    return values[run_starts(values)]


def distinct_pairs(values: Array, offsets: Array, width: int) -> Iterator[tuple[Array, Array]]:
    """The rows and the different values, below `width`, of each. A few rows at a time sort in the cache."""
    bits = width.bit_length()
    step = max(_ROWS_AT_ONCE, width)  # a caller may spend time by the width on each piece
    key: Any = np.uint32 if step << bits < 1 << 32 else np.int64
    for first in range(0, len(offsets) - 1, step):
        bounds = offsets[first : first + step + 1]
        keys = (np.arange(len(bounds) - 1, dtype=key) << bits).repeat(np.diff(bounds))
        keys = distinct(keys | values[bounds[0] : bounds[-1]].astype(key))
        yield (keys >> bits) + first, keys & ((1 << bits) - 1)


def compacted(ids: Array) -> tuple[Array, Array]:
    """The ids that occur, ascending, and the index of each id among those. Linear in the ids and the largest."""
    occurs = np.zeros(ids.max(initial=-1) + 1, bool)
    occurs[ids] = True
    return np.flatnonzero(occurs), (occurs.cumsum(dtype=np.int32) - 1).take(ids)


def pack_rows(rows: Array, columns: Array, shape: tuple[int, int]) -> Array:
    """A Boolean matrix with these entries set, as uint64 words: column c is bit c % 64 of word c // 64."""
    words = np.zeros((shape[0], -(-shape[1] // 64)), np.uint64)
    np.bitwise_or.at(words, (rows, columns >> 6), np.uint64(1) << (columns & 63).astype(np.uint64))
    return words
