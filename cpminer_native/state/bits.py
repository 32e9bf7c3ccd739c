"""Bit vectors as arrays of uint64 words: element e is bit e % 64 of word e // 64."""

from typing import Any

import numpy as np

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline, instruction

ZERO = np.uint64(0)
ONE = np.uint64(1)
_GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)  # 2**64 divided by it


@instruction(lambda word: int(word).bit_count())
def popcount(context: Any, word: Any) -> Any:
    """The number of set bits in a word, in one instruction."""
    from numba import int64, uint64

    return int64(uint64), lambda context, builder, signature, args: builder.ctpop(args[0])


@instruction(lambda word: (int(word) & -int(word)).bit_length() - 1 if word else 64)
def lowest_bit(context: Any, word: Any) -> Any:
    """The index of a word's lowest set bit, or 64."""
    from numba import boolean, int64, uint64

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], context.get_constant(boolean, False))

    return int64(uint64), generate


def words_for(elements: int) -> int:
    """The words that hold this many bits."""
    return (elements + 63) >> 6


def pack(matrix: Array) -> Array:
    """The last axis of a Boolean array, as words."""
    packed = np.zeros((*matrix.shape[:-1], 8 * words_for(matrix.shape[-1])), np.uint8)
    packed[..., : (matrix.shape[-1] + 7) >> 3] = np.packbits(matrix, axis=-1, bitorder="little")
    return packed.view("<u8")


def unpack(words: Array, elements: int) -> Array:
    """The inverse of `pack`."""
    return np.unpackbits(words.view(np.uint8), axis=-1, count=elements, bitorder="little").view(bool)


@inline
def bit(element: int) -> np.uint64:
    """The mask of an element within its word."""
    return ONE << np.uint64(element & 63)


@inline
def has(vector: Array, element: int) -> bool:
    """Whether the element's bit is set."""
    return (vector[element >> 6] & bit(element)) != ZERO


@inline
def low_bits(count: int) -> np.uint64:
    """A mask of the lowest `count` bits, for a count below 64."""
    return bit(count) - ONE


@inline
def without_lowest(word: np.uint64) -> np.uint64:
    """10110 -> 10100"""
    return word & (word - ONE)


@inline
def weight_of(word: np.uint64, index: int, weights: Array) -> int:
    """The sum of the weights of the elements in word `index` of a vector."""
    total = 0
    while word:
        total += weights[64 * index + lowest_bit(word)]
        word = without_lowest(word)
    return total


@inline
def only_lowest(word: np.uint64) -> np.uint64:
    """10110 -> 00010"""
    return word & ~(word - ONE) if word else ZERO


@inline
def up_to_lowest(word: np.uint64) -> np.uint64:
    """10100 -> 00111, and 00000 -> 11111"""
    return word ^ (word - ONE)


@inline
def only_if(word: np.uint64, condition: bool) -> np.uint64:
    """The word or 0, without a branch."""
    return word * np.uint64(condition)


@inline
def unless(word: np.uint64, condition: bool) -> np.uint64:
    """0 or the word, without a branch."""
    return word & (np.uint64(condition) - ONE)


@inline
def fibonacci_hash(word: np.uint64, bits: int) -> np.uint64:
    """Knuth's multiplicative hash, of this many bits."""
    return np.multiply(word, _GOLDEN_RATIO) >> np.uint64(64 - bits)
