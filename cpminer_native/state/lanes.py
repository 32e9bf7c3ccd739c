"""Looks at 64 bytes or words at once, with the processor's vector instructions.

These read past the end of an array, so it must be a slice of one that has `LANES` more entries.
"""

import sys
from typing import Any

import numpy as np

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline, instruction
from cpminer_native.state.bits import low_bits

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


def _load(context: Any, builder: Any, kind: Any, array: Any, start: Any) -> Any:
    from llvmlite import ir

    address = builder.gep(context.make_array(kind)(context, builder, array).data, [start])
    vector = ir.VectorType(context.get_data_type(kind.dtype), LANES)
    return builder.load(builder.bitcast(address, vector.as_pointer()), align=1)


def _in_each_lane(builder: Any, like: Any, value: Any) -> Any:
    from llvmlite import ir

    lane = ir.IntType(32)
    first = builder.insert_element(like.type(None), builder.trunc(value, like.type.element), lane(0))
    return builder.shuffle_vector(first, first, ir.VectorType(lane, LANES)(None))


def _definition(array: Any, is_backward: bool) -> Any:
    from llvmlite import ir
    from numba import int64

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        word = ir.IntType(LANES)
        loaded = _load(context, builder, array, args[0], builder.sub(args[1], word(LANES * is_backward)))
        matches = _as_word(builder, builder.icmp_unsigned("==", loaded, _in_each_lane(builder, loaded, args[2])))
        return (builder.ctlz if is_backward else builder.cttz)(matches, ir.IntType(1)(0))

    return int64(array, int64, int64), generate


@instruction(lambda array, start, number: _distance(array, range(start, min(start + LANES, len(array))), number))
def bytes_until(context: Any, array: Any, start: Any, number: Any) -> Any:
    """How many of the `low_bytes` from `start` on come before the first that is the number's, up to 64."""
    return _definition(array, is_backward=False)


@instruction(lambda array, stop, number: _distance(array, range(stop - 1, max(stop - LANES, 0) - 1, -1), number))
def bytes_since(context: Any, array: Any, stop: Any, number: Any) -> Any:
    """How many of the `low_bytes` before `stop` come after the last that is the number's, up to 64."""
    return _definition(array, is_backward=True)


def _as_word(builder: Any, flags: Any) -> Any:
    """Bit i is the flag of lane i."""
    from llvmlite import ir

    packed = builder.bitcast(flags, ir.IntType(LANES))
    return packed if sys.byteorder == "little" else builder.bitreverse(packed)


def _holders(words: Array, start: int, number: int) -> np.uint64:
    indices = range(start, min(start + LANES, len(words)))
    return np.uint64(sum(((int(words[index]) >> int(number)) & 1) << (index - start) for index in indices))


@instruction(_holders)
def _with_bit(context: Any, words: Any, start: Any, number: Any) -> Any:
    from numba import int64, uint64

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        loaded = _load(context, builder, words, args[0], args[1])
        at_the_top = builder.shl(loaded, _in_each_lane(builder, loaded, builder.sub(args[2].type(63), args[2])))
        return _as_word(builder, builder.icmp_signed("<", at_the_top, loaded.type(None)))

    return uint64(words, int64, int64), generate


@inline
def column(words: Array, start: int, number: int) -> np.uint64:
    """Which of up to 64 words from `start` on have the bit with this number, as a word."""
    holders, left = _with_bit(words, start, number), len(words) - start
    return holders if left >= LANES else holders & low_bits(left)
