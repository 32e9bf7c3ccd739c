"""Columns of strings that NumPy can gather and join, with no Python object per row.

A string is held as UTF-8 in whole 8-byte words, padded with a byte that UTF-8 never uses. Text is assembled
a word at a time, and one last pass deletes the padding.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cpminer.model.arrays import Array, offsets_of, ranges

_PADDING = b"\xff"
_WORD = 8
_WIDEST_GRID = 3


@dataclass(frozen=True, eq=False)
class Strings:
    """String i is words[offsets[i]:offsets[i + 1]], which is at least one word, and has sizes[i] bytes."""

    words: Array  # uint64
    offsets: Array
    sizes: Array

    @classmethod
    def of(cls, texts: Iterable[str]) -> "Strings":
        """A table from Python strings."""
        encoded = list(map(str.encode, texts))
        padded = [text.ljust(-(-len(text) // _WORD) * _WORD or _WORD, _PADDING) for text in encoded]
        words = np.frombuffer(bytearray().join(padded), np.uint64)
        return cls(words, offsets_of(map(len, padded)) // _WORD, np.fromiter(map(len, encoded), np.int64))

    def __len__(self) -> int:
        return len(self.sizes)

    @cached_property
    def _lengths(self) -> Array:
        return np.diff(self.offsets)

    @cached_property
    def _grid(self) -> Array | None:
        """The strings as rows of one width, which are quicker to gather; None if the longest is too long for that."""
        width = int(self._lengths.max(initial=1))
        if width > _WIDEST_GRID and width * len(self) > len(self.words):
            return None
        grid = np.full((len(self), width), np.frombuffer(_PADDING * _WORD, np.uint64))
        grid[np.arange(width) < self._lengths[:, None]] = self.words
        return grid

    def gathered(self, rows: Array, groups: Array) -> tuple[Array, Array]:
        """The words of the strings at `rows`, and where each group of them starts."""
        if self._grid is not None:
            return self._grid.take(rows, axis=0).ravel(), groups * self._grid.shape[1]
        lengths = self._lengths.take(rows)
        return self.words.take(ranges(self.offsets.take(rows), lengths)), offsets_of(lengths)[groups]


class Cells(NamedTuple):
    """A column of text. Its cell i is the table's strings at rows[groups[i]:groups[i + 1]], one after another."""

    table: Strings
    rows: Array  # int32
    groups: Array  # int64, from 0

    @classmethod
    def of(cls, table: Strings, rows: Array) -> "Cells":
        """With one string in each cell."""
        return cls(table, rows.astype(np.int32), np.arange(len(rows) + 1))

    @classmethod
    def repeating(cls, text: str, times: int) -> "Cells":
        """With the same text in each cell."""
        return cls.of(Strings.of([text]), np.zeros(times, np.int32))


Text = bytes | memoryview
Splice = Callable[[Sequence[Cells]], Text]
"""What `side_by_side` does, for two or more columns. A layer that may use compiled code can pass a quicker one."""


def side_by_side(columns: Sequence[Cells]) -> Text:
    """The first cell of each column, then the second of each, and so on."""
    gathered = [table.gathered(rows, groups) for table, rows, groups in columns]
    starts = np.sum([offsets for _, offsets in gathered], axis=0)
    text = np.empty(starts[-1], np.uint64)
    starts = starts[:-1]
    for words, offsets in gathered:
        lengths = np.diff(offsets)
        text[starts if len(words) == len(lengths) else ranges(starts, lengths)] = words
        starts += lengths
    return text.tobytes().translate(None, _PADDING)
