"""Refuses to turn a result into objects or frames that would take more than `limits.result_bytes`."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from cpminer._limits import limits
from cpminer.model.matching import Matcher
from cpminer.writers.sheet import Sheet, column_names, nest


class _Cost(NamedTuple):
    """Bytes at the peak of a conversion, as measured."""

    per_list: int
    per_symbol: int
    copies_text: bool


_COSTS = {"pandas": _Cost(128, 32, False), "polars": _Cost(96, 64, True), "arrow": _Cost(32, 24, True)}
_BYTES_PER_NUMBER = 16


def check_memory(size: int, what: str, advice: str) -> None:
    """Refuse `what`, a noun phrase, if so many bytes are too many."""
    limits.check("result_bytes", size, f"the size in bytes of {what}", advice)


def check_frame(sheets: Iterable[Sheet], matcher: Matcher, library: str, measures: Sequence[str]) -> None:
    """Refuse a frame of these sheets, with these further columns, before any of it is made."""
    cost, vocabulary, size = _COSTS[library], matcher.data.vocabulary, 0
    weights = np.full(len(vocabulary), cost.per_symbol)
    if cost.copies_text:
        weights += np.fromiter((len(str(symbol).encode(errors="replace")) for symbol in vocabulary), np.int64)
    for sheet in sheets:
        size += len(sheet) * len(column_names(sheet.numbers, measures)) * _BYTES_PER_NUMBER
        for block in (block for name, block in sheet.patterns.items() if name not in sheet.labels):
            symbols, levels = nest(block, matcher)
            lists = sum(len(offsets) - 1 for offsets in levels)
            if library == "pandas" and matcher.data.kind == "events":  # elements of one symbol share their tuples
                lists -= int(np.count_nonzero(np.diff(levels[-1]) == 1))
            size += int(weights[symbols].sum() + cost.per_list * lists)
        check_memory(size, "the frame", "write the result to a file, convert a slice of it such as result[:100_000]")
