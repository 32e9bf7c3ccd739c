"""Guesses at the column of counts and at those of utilities, by their names and their cells."""

from collections.abc import Hashable, Sequence

import numpy as np

from cpminer.model.arrays import distinct
from cpminer.readers.tables.hints import words_of
from cpminer.readers.tables.table import folded
from cpminer.readers.tables.traits import Traits

QUANTITY_WORDS = {"quantity", "qty"}

_COUNT_NAMES = {"count", "counts", "freq", "frequency", "n", "weight", "weights"}
_PRICE_WORDS = {"price", "unitprice"}
_WORTH_WORDS = {"utility", "profit", "revenue", "sales", "amount"}


def is_named_like_amounts(name: Hashable) -> bool:
    """Whether a column is worth reading to find out."""
    return folded(name) in _COUNT_NAMES or bool(words_of(name) & (QUANTITY_WORDS | _PRICE_WORDS | _WORTH_WORDS))


def count_column(columns: Sequence[Traits]) -> Traits | None:
    """One that is named so, in a table that has each combination of its other cells once."""
    for column in filter(_is_like_counts, columns):
        others = [each for each in columns if each is not column]
        is_measured = any(
            each.is_numeric and each.is_varied and not each.counts_rows for each in others
        )  # as weight is
        if others and not is_measured and _tell_rows_apart(others):
            return column
    return None


def count_column_of_log(columns: Sequence[Traits], ids: Sequence[Traits]) -> Traits | None:
    """One that is named so, and the same in all the rows of a record."""
    for column in filter(_is_like_counts, columns if ids else ()):
        if _combinations([*ids, column]) == _combinations(ids) < len(column.table):
            return column
    return None


def utility_columns(columns: Sequence[Traits]) -> list[Traits]:
    """A quantity and a price; or else one column of money or of quantities."""
    quantity, price, worth = (
        [each for each in columns if words_of(each.name) & words and each.is_full and each.holds_numbers][:1]
        for words in (QUANTITY_WORDS, _PRICE_WORDS, _WORTH_WORDS)
    )
    return quantity + price if quantity and price else worth or price or quantity


def _is_like_counts(column: Traits) -> bool:
    if folded(column.name) not in _COUNT_NAMES or not column.is_full or column.holds_flags or column.counts_rows:
        return False
    return column.holds_numbers and all(amount >= 0 and amount % 1 == 0 for amount in column.amounts)


def _tell_rows_apart(columns: Sequence[Traits]) -> bool:
    if any(each.column.holds_lists for each in columns):  # lists cannot be numbered
        return True
    return _combinations(columns) == len(columns[0].table)


def _combinations(columns: Sequence[Traits]) -> int:
    """How many different rows these columns have."""
    keys = np.zeros(len(columns[0].table), np.int64)
    for each in (each for each in columns if each.values):
        codes = np.zeros_like(keys)
        codes[each.column.rows] = each.column.encoded[0] + 1
        keys = np.unique(keys * (len(each.values) + 1) + codes, return_inverse=True)[1]
    return len(distinct(keys))
