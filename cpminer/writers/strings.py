"""Columns of strings that NumPy can gather and join, with no Python object per row.

A string is held as UTF-8 in whole 8-byte words, padded with a byte that UTF-8 never uses. Text is assembled
a word at a time, and one last pass deletes the padding.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cpminer.model.arrays import Array, offsets_of, ranges

_PADDING = b"\xff"
_WORD = 8
_WIDEST_GRID = 3


@dataclass(frozen=True, eq=False)
class Strings:
    """String i is words[offsets[i]:offsets[i + 1]], and has at least one word."""

    words: Array  # uint64
    offsets: Array

    @classmethod
    def of(cls, texts: Iterable[str]) -> "Strings":
        """A column from Python strings."""
        padded = [text.ljust(-(-len(text) // _WORD) * _WORD or _WORD, _PADDING) for text in map(str.encode, texts)]
        return cls(np.frombuffer(b"".join(padded), np.uint64), offsets_of(map(len, padded)) // _WORD)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @cached_property
    def lengths(self) -> Array:
        """The number of words in each string."""
        return np.diff(self.offsets)

    @cached_property
    def _grid(self) -> Array | None:
        """The strings as rows of one width, which are quicker to gather; None if the longest is too long for that."""
        width = int(self.lengths.max(initial=1))
        if width > _WIDEST_GRID and width * len(self) > len(self.words):
            return None
        grid = np.full((len(self), width), np.frombuffer(_PADDING * _WORD, np.uint64))
        grid[np.arange(width) < self.lengths[:, None]] = self.words
        return grid

    def join(self, rows: Array, groups: Array | None = None) -> "Strings":
        """The strings at `rows`. With `groups`, offsets into `rows`, each group becomes one string."""
        if self._grid is not None:
            offsets = np.arange(len(rows) + 1) if groups is None else groups
            return Strings(self._grid.take(rows, axis=0).ravel(), offsets * self._grid.shape[1])
        lengths = self.lengths.take(rows)
        offsets = offsets_of(lengths)
        words = self.words.take(ranges(self.offsets.take(rows), lengths))
        return Strings(words, offsets if groups is None else offsets[groups])


def side_by_side(columns: Sequence[Strings]) -> bytes:
    """The first string of each column, then the second of each, and so on."""
    starts = np.sum([column.offsets for column in columns], axis=0)
    words = np.empty(starts[-1], np.uint64)
    starts = starts[:-1]
    for column in columns:
        words[starts if len(column.words) == len(column) else ranges(starts, column.lengths)] = column.words
        starts += column.lengths
    return words.tobytes().translate(None, _PADDING)
