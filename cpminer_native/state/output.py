"""The buffer that a compiled search writes patterns into, and that Python drains as blocks."""

from typing import Any, NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer.model.block import Block
from cpminer_native.compiler import inline, registers

_ROWS = 1 << 16
_TOKENS = 1 << 19


class Output(NamedTuple):
    """Write a pattern's tokens from `fill.tokens` on, and its optional columns at `fill.rows`; then `commit`."""

    tokens: Array
    offsets: Array
    supports: Array
    class_counts: Array  # [row, class], with no columns when classes are not counted
    spare: Array
    cover_keys: Array  # this and the next are empty when they are not wanted
    utilities: Array
    fill: Any  # registers: rows, tokens, longest


def new_output(longest: int, classes: int = 0, keys_covers: bool = False, sums_utilities: bool = False) -> Output:
    """An empty buffer for patterns of up to `longest` tokens."""
    rows = max(1, min(_ROWS, 16 * _ROWS // max(classes, 1)))
    return Output(
        np.empty(_TOKENS + longest, np.int32),
        np.zeros(rows + 1, np.int64),
        np.empty(rows, np.int64),
        np.empty((rows, classes), np.int64),
        np.empty(rows, np.int32),
        np.empty(rows * keys_covers, np.uint64),
        np.empty(rows * sums_utilities, np.int64),
        registers(rows=0, tokens=0, longest=longest),
    )


@inline
def is_full(output: Output) -> bool:
    """Whether another pattern might not fit."""
    fill = output.fill
    return fill.rows == len(output.supports) or fill.tokens + fill.longest > len(output.tokens)


@inline
def commit(output: Output, size: int, support: int) -> None:
    """Close the pattern whose `size` tokens were just written."""
    fill = output.fill
    fill.tokens += size
    output.supports[fill.rows] = support
    fill.rows += 1
    output.offsets[fill.rows] = fill.tokens


def drain(output: Output, families: bool = False) -> Block:
    """Take the patterns out. With `families`, the search has written `spare` for each."""
    rows, tokens = int(output.fill.rows), int(output.fill.tokens)
    output.fill.rows = output.fill.tokens = 0
    return Block(
        output.tokens[:tokens].copy(),
        output.offsets[: rows + 1].copy(),
        output.supports[:rows].copy(),
        output.class_counts[:rows].copy() if output.class_counts.shape[1] else None,
        output.spare[:rows].copy() if families else None,
        output.cover_keys[:rows].copy() if len(output.cover_keys) else None,
        output.utilities[:rows].copy() if len(output.utilities) else None,
    )
