"""Finds the rows of a result that a mask, row numbers or a pattern's symbols stand for."""

import warnings
from collections.abc import Hashable, Iterable, Set
from typing import Any, Protocol

import numpy as np

from cpminer.errors import MiningWarning
from cpminer.model.arrays import Array
from cpminer.model.block import Block, Tokens, tokens_of
from cpminer.model.dataset import Dataset
from cpminer.model.matching import Matcher, SetMatcher
from cpminer.model.vocabulary import is_missing


class _Column(Protocol):
    def __array__(self) -> Array: ...


Rows = list[int] | list[bool] | range | _Column


def selected_rows(index: Any, rows: int, noun: str) -> Array:
    """A mask or row numbers from a list, or from a column of NumPy, pandas, Polars or Arrow. Unknown is false."""
    values = np.asarray(index)
    if values.dtype == object and values.ndim == 1:
        known = np.array([False if is_missing(value) else value for value in values])
        values = known if known.dtype == bool or not any(map(is_missing, values)) else values
    if values.ndim != 1 or (len(values) and values.dtype.kind not in "biu"):
        raise IndexError(
            f"{noun}s are chosen by one column of truth values or of row numbers, "
            f"not by a {type(index).__name__} of {values.dtype} in the shape {values.shape}"
        )
    if values.dtype != bool:
        return values.astype(np.int64)
    if len(values) != rows:
        raise IndexError(
            f"the mask has {len(values):,} values for {rows:,} {noun}s; "
            f"for the rows of a filtered pandas frame, write {noun}s[frame.index]"
        )
    # A pandas frame that was sorted still has the row numbers as its labels.
    labels = np.asarray(index.index) if hasattr(index, "iloc") else None
    if labels is not None and labels.dtype.kind in "iu" and np.array_equal(np.sort(labels), np.arange(rows)):
        return values[np.argsort(labels)]
    return values


def rows_with(block: Block, tokens: Tokens) -> Array:
    """The rows that are this pattern."""
    rows = np.flatnonzero(block.sizes == len(tokens))
    for slot, token in enumerate(tokens):
        rows = rows[block.tokens[block.offsets[rows] + slot] == token]
    return rows


def tokens_for(symbols: Any, matcher: Matcher) -> Tokens:
    """The tokens of a pattern in the user's symbols, with its sets in any order; none if the data cannot hold it."""
    if isinstance(matcher, SetMatcher):
        members = [tokens_for(member, matcher.member_matcher) for member in _parts(symbols)]
        rows = [rows_with(matcher.members, member).tolist() for member in members]
        return tuple(sorted(found[0] for found in rows)) if all(rows) else ()
    data = matcher.data
    if data.kind == "itemsets":
        return _itemset(symbols, data)
    if isinstance(symbols, Set) and len(symbols) > 1 and not _is_symbol(symbols, data):
        warnings.warn("a set has no order, so it is no sequence; write a tuple or a list", MiningWarning, stacklevel=4)
        return ()
    if data.kind == "sequences":
        return _ids(symbols, data)
    is_word = isinstance(symbols, str) and _is_symbol(symbols, data)
    elements = [_itemset(element, data) for element in ([symbols] if is_word else _parts(symbols))]
    return tokens_of(elements) if all(elements) else ()


def _itemset(symbols: Any, data: Dataset) -> Tokens:
    return tuple(sorted(set(_ids(symbols, data))))


def _ids(symbols: Any, data: Dataset) -> Tokens:
    """A bare symbol stands alone. A string is its letters only if it is no symbol itself."""
    parts = _parts(symbols)
    is_spelled = bool(parts) and all(_is_symbol(part, data) for part in parts)
    if _is_symbol(symbols, data) and (isinstance(symbols, str | bytes) or not is_spelled):
        return (data.symbol_ids[symbols],)
    return tuple(data.symbol_ids[part] for part in parts) if is_spelled else ()


def _parts(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Iterable) else []


def _is_symbol(value: Hashable, data: Dataset) -> bool:
    try:
        return value in data.symbol_ids
    except TypeError:
        return False
