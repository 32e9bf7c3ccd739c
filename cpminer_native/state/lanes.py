"""Looks for a byte among 64 at once, with the processor's vector instructions."""

import sys
from typing import Any

import numpy as np

from cpminer.model.arrays import Array
from cpminer_native.compiler import instruction

LANES = 64


def low_bytes(numbers: Array) -> Array:
    """The lowest byte of each number. The memory on both sides is the array's own, so a search may overrun it."""
    padded = np.zeros(len(numbers) + 2 * LANES, np.uint8)
    padded[LANES:-LANES] = numbers
    return padded[LANES:-LANES]


def _distance(array: Array, indices: range, number: int) -> int:
    for distance, index in enumerate(indices):
        if array[index] == number & 255:
            return distance
    return LANES


def _definition(array: Any, is_backward: bool) -> Any:
    from llvmlite import ir
    from numba import int64

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector, lane, word = ir.VectorType(ir.IntType(8), LANES), ir.IntType(32), ir.IntType(LANES)
        data = context.make_array(array)(context, builder, args[0]).data
        address = builder.gep(data, [builder.sub(args[1], word(LANES * is_backward))])
        loaded = builder.load(builder.bitcast(address, vector.as_pointer()), align=1)
        wanted = builder.insert_element(vector(None), builder.trunc(args[2], vector.element), lane(0))
        wanted = builder.shuffle_vector(wanted, wanted, ir.VectorType(lane, LANES)(None))
        matches = builder.bitcast(builder.icmp_unsigned("==", loaded, wanted), word)
        is_from_the_top = is_backward == (sys.byteorder == "little")
        return (builder.ctlz if is_from_the_top else builder.cttz)(matches, ir.IntType(1)(0))

    return int64(array, int64, int64), generate


@instruction(lambda array, start, number: _distance(array, range(start, min(start + LANES, len(array))), number))
def bytes_until(context: Any, array: Any, start: Any, number: Any) -> Any:
    """How many of the `low_bytes` from `start` on come before the first that is the number's, up to 64."""
    return _definition(array, is_backward=False)


@instruction(lambda array, stop, number: _distance(array, range(stop - 1, max(stop - LANES, 0) - 1, -1), number))
def bytes_since(context: Any, array: Any, stop: Any, number: Any) -> Any:
    """How many of the `low_bytes` before `stop` come after the last that is the number's, up to 64."""
    return _definition(array, is_backward=True)
