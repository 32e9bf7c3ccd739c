"""Records as Python programs hold them, made into flat symbols with offsets."""

import numbers
import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import chain
from typing import Any

import numpy as np

from cpminer.errors import DataError, MiningWarning
from cpminer.model.arrays import Array, offsets_of
from cpminer.model.vocabulary import is_missing

_PLAIN = {list, tuple, set, frozenset, range}
_SEPARATORS = "\t;|,\u3001\uff0c\n "  # first those that are least likely to be part of a name
_CALLER = 5  # the stack level of the user's code, seen from a function that `_spelled_out` calls


def flat_records(records: Any, are_sets: bool) -> tuple[list[Any], Array]:
    """The symbols of transactions or of sequences. A string is its letters, unless the other records hold words."""
    rows = _listed(records, "record")
    if not _are_plain(rows):
        rows = _spelled_out(rows, "record", _has_words(chain.from_iterable(_lists_among(rows))), are_sets)
    if are_sets and len(rows) > 1 and is_one_hot(rows):
        message = "the only items are 0 and 1; for a one-hot matrix, use cm.read_transactions(numpy.array(rows))"
        warnings.warn(message, MiningWarning, stacklevel=3)
    return _joined(rows)


def flat_events(records: Any) -> tuple[list[Any], Array, Array]:
    """The items, the offsets of the records into the events, and those of the events into the items.

    A string is one item, unless every event is a string.
    """
    rows = _listed(records, "record")
    if not _are_plain(rows):
        seen = chain.from_iterable(_lists_among(chain.from_iterable(_lists_among(rows))))
        rows = _spelled_out(rows, "record", _has_words(seen), False)
    events, offsets = _joined(rows)
    if not _are_plain(events):
        are_words = not all(isinstance(event, str | bytes) or is_missing(event) for event in events)
        events = _spelled_out(events, "event", are_words, True)
    items, event_offsets = _joined(events)
    return items, offsets, event_offsets


def settled(records: Any) -> list[Any]:
    """The records, in a form that can be read again."""
    return _listed(records, "record")


def flat_times(times: Any, offsets: Array) -> list[Any] | None:
    """The time of each event."""
    if times is None:
        return None
    rows = _listed(times, "time list")
    flat, time_offsets = _joined([list(row) if isinstance(row, Iterable) else [] for row in rows])
    if not np.array_equal(time_offsets, offsets):
        raise DataError("times must hold one list for each record, with one time for each of its events")
    return flat


def is_one_hot(rows: Sequence[Any]) -> bool:
    """Whether the rows are those of a matrix: of one length, and too long to be sets of just 0 and 1."""
    flags = (isinstance(cell, numbers.Real | np.bool_) and cell in (0, 1) for row in rows for cell in row)
    return len(rows[0]) > 2 and all(flags) and len(set(map(len, rows))) == 1


def _listed(rows: Any, what: str) -> list[Any]:
    """The rows, each of which can be read more than once."""
    is_table = any(hasattr(rows, mark) for mark in ("columns", "tocsr"))
    if is_table or isinstance(rows, str | bytes | os.PathLike):
        raise DataError(
            f"expected a list of {what}s, not a {type(rows).__name__}; "
            "cm.read_transactions, cm.read_sequences and cm.read_events take files and tables"
        )
    if isinstance(rows, Mapping):
        raise DataError(f"expected a list of {what}s, not a mapping; pass its values, and its keys as ids=")
    if type(rows) is np.ndarray and rows.ndim > 1 and rows.dtype.kind in "biuf":
        return list(rows.tolist())
    try:
        each = iter(rows.to_pylist() if hasattr(rows, "to_pylist") else rows)  # Arrow wraps each value
    except TypeError as error:
        raise DataError(f"expected a list of {what}s, each a list itself: {error}") from None
    listed = list(each)
    return _all_settled(listed)


def _are_plain(rows: list[Any]) -> bool:
    return set(map(type, rows)) <= _PLAIN


def _all_settled(rows: list[Any]) -> list[Any]:
    return rows if set(map(type, rows)) <= {*_PLAIN, str, dict} else list(map(_settled, rows))


def _settled(row: Any) -> Any:
    """Whatever can be iterated as a list, but for strings and mappings."""
    if type(row) in _PLAIN or isinstance(row, str | bytes | Mapping):
        return row
    try:
        each = iter(row.to_pylist() if hasattr(row, "to_pylist") else row)
    except TypeError:
        return row
    return list(each)


def _lists_among(rows: Iterable[Any]) -> Iterable[Any]:
    """Without the iterators, which a look would use up."""
    return (row for row in rows if type(row) in _PLAIN or (type(row) is not str and isinstance(row, Mapping)))


def _has_words(symbols: Iterable[Any]) -> bool:
    return any(isinstance(symbol, str | bytes) and len(symbol) > 1 for symbol in symbols)


def _spelled_out(rows: list[Any], what: str, are_words: bool, are_sets: bool) -> list[Any]:
    """Each row as a collection of its members. A missing row is empty, and a bare symbol stands alone."""
    rows = _all_settled(rows)
    _warn_of_separators([row for row in rows if isinstance(row, str) and not are_words], what)
    if not are_words and set(map(type, rows)) == {str}:
        return rows
    reads_values = _values_tell([row for row in rows if isinstance(row, Mapping)], what, are_sets)

    def members(row: Any) -> Any:
        if type(row) in _PLAIN:
            return row
        if isinstance(row, str | bytes):
            return (row,) if are_words and row else row
        if isinstance(row, Mapping):
            return [key for key, value in row.items() if not reads_values or (not is_missing(value) and value > 0)]
        if is_missing(row):
            return ()
        if what == "record":
            raise DataError(f"expected a list of records, each a list itself, but one is {row!r:.60}")
        return (row,)

    return list(map(members, rows))


def _warn_of_separators(texts: list[str], what: str) -> None:
    if mark := next(filter("".join(texts).__contains__, _SEPARATORS), None):
        text = next(text for text in texts if mark in text)
        warnings.warn(
            f"the {what} {text!r:.60} is a string, so each of its characters is a symbol, {mark!r} too; "
            f"split it with text.split({mark!r}) or series.str.split({mark!r}), "
            "or write list(text) if the characters are meant",
            MiningWarning,
            _CALLER,
        )


def _values_tell(mappings: list[Mapping[Any, Any]], what: str, are_sets: bool) -> bool:
    """Whether the values say which keys are present. In a sequence a number is more likely a time than a quantity."""
    telling = (bool, np.bool_, numbers.Real, Decimal) if are_sets else (bool, np.bool_)
    doubt, tells = None, False
    for key, value in chain.from_iterable(mapping.items() for mapping in mappings):
        if is_missing(value):
            doubt = key, value
        elif not (tells := isinstance(value, telling)):
            doubt = key, value
            break
    if doubt and not tells:
        is_quantity = " or quantity" * are_sets
        warnings.warn(
            f"{'an' if what == 'event' else 'a'} {what} maps {doubt[0]!r} to {doubt[1]!r:.60}, which is no truth "
            f"value{is_quantity}, so all keys count and no value is read; pass list(mapping) if that is meant, "
            "or give pandas.DataFrame(records) to a cm.read_ function",
            MiningWarning,
            _CALLER,
        )
    return tells


def _joined(rows: list[Any]) -> tuple[list[Any], Array]:
    flat: list[Any] = []
    for row in rows:
        flat.extend(row)
    return flat, offsets_of(map(len, rows))
