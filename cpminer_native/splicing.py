"""Lines of text from tables of strings, copied a word at a time."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer_native import compiler
from cpminer_native.compiler import entry, inline
from cpminer_native.tiers import never_interpreted

IS_COMPILED = not compiler._IS_INTERPRETED

_WORD = 8
_LONGEST_ASSUMED = 32  # bytes: up to this, room for the longest string everywhere costs less than adding up sizes


class Column(NamedTuple):
    """Line i gets the strings rows[groups[i]:groups[i + 1]]. String r is `sizes[r]` bytes from words[starts[r]] on."""

    words: Array  # uint64
    starts: Array  # int64
    sizes: Array  # int64
    rows: Array  # int32
    groups: Array  # int64


def spliced(columns: Sequence[Column]) -> memoryview:
    """The lines of two or more columns, side by side."""
    right = columns[-1]
    for left in reversed(columns[1:-1]):
        text, starts, sizes = _pair(left, right, _WORD)
        lines = np.arange(len(sizes) + 1)
        right = Column(text, starts // _WORD, sizes, lines[:-1].astype(np.int32), lines)
    text, starts, _ = _pair(columns[0], right, 1)
    return text.view(np.uint8)[: starts[-1]].data


def _pair(left: Column, right: Column, alignment: int) -> tuple[Array, Array, Array]:
    """Words, and the start and size in bytes of each line. Each start is a multiple of the alignment."""
    lines = len(left.groups) - 1
    text = np.empty((_most_bytes(left) + _most_bytes(right) + lines * (alignment - 1)) // _WORD + 2, np.uint64)
    word_at_byte = np.ndarray(text.nbytes - _WORD + 1, np.uint64, text, strides=(1,))
    starts, sizes = np.zeros(lines + 1, np.int64), np.empty(lines, np.int64)
    _fill(left, right, alignment, word_at_byte, starts, sizes)
    return text, starts, sizes


def _most_bytes(column: Column) -> int:
    longest = int(column.sizes.max(initial=0))
    return longest * len(column.rows) if longest <= _LONGEST_ASSUMED else int(column.sizes.take(column.rows).sum())


@never_interpreted
@entry
def _fill(left: Column, right: Column, alignment: int, word_at_byte: Array, starts: Array, sizes: Array) -> None:
    for line in range(len(sizes)):
        end = _append(right, line, word_at_byte, _append(left, line, word_at_byte, starts[line]))
        sizes[line] = end - starts[line]
        starts[line + 1] = (end + alignment - 1) & -alignment


@inline
def _append(column: Column, line: int, word_at_byte: Array, end: int) -> int:
    """A string's last word may run past its end, and the next string overwrites that part."""
    at = np.uint64  # not negative, which spares the test for wrapping around
    for place in range(column.groups[line], column.groups[line + 1]):
        row = np.uint32(column.rows[at(place)])
        start, size = column.starts[row], column.sizes[row]
        word_at_byte[at(end)] = column.words[at(start)]
        word = 1
        while word * _WORD < size:
            word_at_byte[at(end + word * _WORD)] = column.words[at(start + word)]
            word += 1
        end += size
    return end
