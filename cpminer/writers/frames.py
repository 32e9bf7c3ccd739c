"""Sheets as pandas, Polars and Arrow tables."""

from collections.abc import Hashable, Sequence
from datetime import date
from typing import Any

import numpy as np

from cpminer.errors import import_extra
from cpminer.model.arrays import rows_of
from cpminer.model.block import Block
from cpminer.model.matching import Matcher
from cpminer.writers.sheet import Sheet, nest


def as_tuples(block: Block, matcher: Matcher) -> list[Any]:
    """The `symbols` of each pattern."""
    return matcher.spelled(block)


def values_of(sheet: Sheet, name: str, matcher: Matcher) -> list[Any]:
    """A column of patterns as tuples, or one of labels."""
    block = sheet.patterns[name]
    if name in sheet.labels:
        return list(map(sheet.labels[name].__getitem__, block.tokens.tolist()))
    return as_tuples(block, matcher)


def to_pandas(sheet: Sheet, matcher: Matcher) -> Any:
    """A frame whose patterns are tuples of the user's own symbols."""
    pandas = import_extra("pandas", "pandas")
    patterns = {name: np.fromiter(values_of(sheet, name, matcher), object) for name in sheet.patterns}
    return pandas.DataFrame(patterns | sheet.numbers)


def to_polars(sheet: Sheet, matcher: Matcher) -> Any:
    """A frame whose patterns are lists. It needs no PyArrow."""
    polars = import_extra("polars", "polars")
    names = of_one_type(matcher.data.vocabulary)
    vocabulary = polars.Series(names, dtype=None if names else polars.String)

    def lists(name: str, block: Block) -> Any:
        if name in sheet.labels:
            return polars.Series(of_one_type(sheet.labels[name])).gather(block.tokens)
        symbols, levels = nest(block, matcher)
        parts = vocabulary.gather(symbols)
        for offsets in reversed(levels):  # no list is empty, so each has a group
            frame = polars.DataFrame({"list": rows_of(offsets), "part": parts}).set_sorted("list")
            parts = frame.group_by("list", maintain_order=True).agg("part")["part"]
        return parts

    return polars.DataFrame({name: lists(name, block) for name, block in sheet.patterns.items()} | sheet.numbers)


class ArrowTables:
    """Makes Arrow tables, all with one schema, whose patterns are lists."""

    def __init__(self, matcher: Matcher) -> None:
        self._arrow = import_extra("pyarrow", "arrow")
        self._matcher = matcher
        names = of_one_type(matcher.data.vocabulary)
        is_text = not names or isinstance(names[0], str)
        self._vocabulary = self._arrow.array(names, self._arrow.large_string() if is_text else None)

    def of(self, sheet: Sheet) -> Any:
        """One sheet as a table."""
        return self._arrow.table({name: self._column(sheet, name) for name in sheet.patterns} | sheet.numbers)

    def _column(self, sheet: Sheet, name: str) -> Any:
        block = sheet.patterns[name]
        if name in sheet.labels:
            return self._arrow.array(of_one_type(sheet.labels[name])).take(block.tokens)
        symbols, levels = nest(block, self._matcher)
        parts = self._vocabulary.take(symbols)
        for offsets in reversed(levels):
            parts = self._arrow.LargeListArray.from_arrays(offsets, parts)
        return parts


def of_one_type(vocabulary: Sequence[Any]) -> list[Hashable]:
    """The symbols if a typed column can hold them all unchanged; otherwise as text, still all different."""
    types = set(map(type, vocabulary))
    if types in ({float}, {bool}, {bytes}, {date}):
        return list(vocabulary)
    if types == {int} and all(-(2**63) <= symbol < 2**63 for symbol in vocabulary):
        return list(vocabulary)
    texts = list(map(str, vocabulary))
    if len(set(texts)) < len(texts):
        texts = list(map(repr, vocabulary))
    return [text.encode(errors="backslashreplace").decode() for text in texts]  # UTF-8 has no lone surrogates
