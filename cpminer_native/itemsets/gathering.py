"""Copies the rows of a branch side by side, so that one loop can run over all their tokens.

A loop for each row would end at a point that the processor cannot predict, and on short rows that costs more
than the tokens do. So a row is copied in whole blocks, mostly one, and the next row overwrites the excess.
"""

from typing import Any, NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline, instruction
from cpminer_native.state.prefetch import LOOKAHEAD, prefetch

BLOCK = 32
"""Arrays of tokens need room for this many beyond their last."""


class Rows(NamedTuple):
    """Row r is tokens[offsets[r]:offsets[r + 1]]."""

    tokens: Array
    offsets: Array
    breaks: Array  # scratch space: for each token, how many rows end just before it
    holders: Array  # scratch space: for each value of a token, which of 64 rows hold it


def new_rows(tokens: Array, offsets: Array, values: int) -> Rows:
    """Over these arrays, or over copies if kernels would not take them. Tokens are below `values`."""
    tokens, offsets = np.require(tokens, np.int32, ["C", "W"]), np.require(offsets, np.int64, ["C", "W"])
    return Rows(tokens.view(np.uint32), offsets, np.empty(len(tokens) + 1, np.uint8), np.empty(values, np.uint64))


@inline
def gather(tokens: Array, spans: Array, rows: Rows) -> int:
    """Make these spans the rows. Returns the number of their tokens."""
    top: Any = 0
    rows.offsets[0] = 0
    for index in range(len(spans)):
        prefetch(tokens, spans[np.uintp(min(index + LOOKAHEAD, len(spans) - 1))].start)
        start, stop = np.int64(spans[index].start), np.int64(spans[index].stop)
        _copy_block(tokens, start, rows.tokens, top)
        for more in range(BLOCK, stop - start, BLOCK):
            _copy_block(tokens, start + more, rows.tokens, top + more)
        top += stop - start
        rows.offsets[index + 1] = top
    return top


def _copy_one_by_one(source: Array, start: int, target: Array, place: int) -> None:
    for index in range(BLOCK):
        target[place + index] = source[start + index]


@instruction(_copy_one_by_one)
def _copy_block(context: Any, source: Any, start: Any, target: Any, place: Any) -> Any:
    """In a few vector instructions. A loop of fixed length would be unrolled instead."""
    from llvmlite import ir
    from numba import int64, void

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        def block_at(kind: Any, array: Any, index: Any) -> Any:
            data = context.make_array(kind)(context, builder, array).data
            return builder.bitcast(builder.gep(data, [index]), ir.VectorType(ir.IntType(32), BLOCK).as_pointer())

        builder.store(builder.load(block_at(source, *args[:2]), align=4), block_at(target, *args[2:]), align=4)
        return context.get_dummy_value()

    return void(source, int64, target, int64), generate
