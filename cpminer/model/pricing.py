"""Utilities as Python programs hold them, set beside the flat symbols of their records."""

from collections.abc import Iterable, Mapping, Set
from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np

from cpminer.errors import DataError
from cpminer.model.amounts import Amounts
from cpminer.model.arrays import Array
from cpminer.model.vocabulary import is_missing

_ORDERED = (list, tuple)


def flat_utilities(
    utilities: Any, records: Any, symbols: list[Any], offsets: Array, event_offsets: Array | None = None
) -> Amounts | None:
    """The utility of each symbol. With `event_offsets`, the offsets of the records point into those."""
    if utilities is None:
        return None
    if isinstance(utilities, Mapping) or hasattr(utilities, "columns"):
        raise DataError(
            f"utilities must have the shape of the records, and not be a {type(utilities).__name__}; from a price "
            "list, make them with [[prices[item] for item in record] for record in records]"
        )
    rows, bounds = _listed(utilities, len(records), "the dataset", "record"), offsets.tolist()
    flat: list[Any] = []
    for number, (record, row, (first, stop)) in enumerate(zip(records, rows, pairwise(bounds), strict=True)):
        if event_offsets is None:
            is_plain = type(row) in _ORDERED and type(record) in _ORDERED and len(row) == stop - first
            flat += row if is_plain else _of_symbols(row, record, symbols[first:stop], f"record {number}")
            continue
        events = record if isinstance(record, list | tuple) else [None] * (stop - first)
        for index, given in enumerate(_listed(row, stop - first, f"record {number}", "event")):
            items = symbols[event_offsets[first + index] : event_offsets[first + index + 1]]
            flat += _of_symbols(given, events[index], items, f"record {number}, event {index}")
    starts = offsets if event_offsets is None else event_offsets[offsets]

    def place(index: int) -> str:
        return f"record {starts.searchsorted(index, 'right') - 1}, symbol {symbols[index]!r}"

    types = set(map(type, flat))
    if types in ({int}, {float}):
        with suppress(OverflowError):
            numbers = np.fromiter(flat, np.int64 if int in types else float, len(flat))
            if not np.isnan(numbers).any():
                return Amounts.of(numbers, place)
    if any(map(is_missing, flat)):  # a symbol that is missing needs none
        flat = [0 if is_missing(symbol) else value for symbol, value in zip(symbols, flat, strict=True)]
    return Amounts.of(flat, place)


def _of_symbols(given: Any, holder: Any, symbols: list[Any], place: str) -> list[Any]:
    """The utilities of one transaction, sequence or event."""
    if not isinstance(given, Mapping):
        if isinstance(holder, Set) and len(holder) > 1:
            raise DataError(f"{place} is a set, which has no order; give its utilities as a mapping from its items")
        return _listed(given, len(symbols), place, "symbol")
    present = [symbol for symbol in symbols if not is_missing(symbol)]
    if len(set(present)) < len(present):
        raise DataError(f"{place} repeats a symbol, so its utilities must be a list with one for each")
    if odd := set(present) ^ given.keys():
        symbol = min(odd, key=repr)
        fault = (
            f"has no symbol {symbol!r}, which has a utility" if symbol in given else f"has no utility for {symbol!r}"
        )
        raise DataError(f"{place} {fault}")
    return [given.get(symbol) for symbol in symbols]


def _listed(given: Any, length: int, place: str, part: str) -> list[Any]:
    if isinstance(given, Set | Mapping):
        raise DataError(f"the utilities of {place} must be a list with one for each {part}")
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        listed = [] if is_missing(given) and not length else [given]
    else:  # a narrow float would gain digits in `tolist`
        is_wide = isinstance(given, np.ndarray) and (given.dtype.kind in "iu" or given.dtype == float)
        listed = given.tolist() if is_wide else list(given.to_pylist() if hasattr(given, "to_pylist") else given)  # type: ignore[attr-defined]
    if len(listed) != length:
        raise DataError(f"{place} has {length:,} {part}{'s' * (length != 1)}, but utilities for {len(listed):,}")
    return listed
