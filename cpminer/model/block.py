"""Patterns as columns: what back ends produce, filters read and results hold."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from cpminer.model.arrays import Array, compacted, offsets_of, packed_order, slices, stable_order

Tokens = tuple[int, ...]
"""One pattern as integers.

An itemset is its symbol ids, ascending; a sequence is its symbol ids in order. In an event sequence the
first item of an element is its id and each further one, ascending, is `~id`. A pattern set is the indices
of its members, ascending.
"""


def symbols_of(tokens: Array) -> Array:
    """The symbol id behind each token."""
    return np.where(tokens < 0, ~tokens, tokens)


def tokens_of(elements: Iterable[Tokens]) -> Tokens:
    """The tokens of a sequence of elements, each ascending."""
    return tuple(~symbol if index else symbol for element in elements for index, symbol in enumerate(element))


@dataclass(frozen=True, eq=False)
class Block:
    """Pattern i is tokens[offsets[i]:offsets[i + 1]]. A block owns its arrays: nobody writes to them."""

    tokens: Array  # int32
    offsets: Array  # int64, from 0
    supports: Array  # int64
    class_counts: Array | None = None  # int64 [pattern, class]: the support within each class
    spare: Array | None = None
    """Makes row i a family of 2**spare[i] patterns with one cover: its last spare[i] tokens are optional.

    At least one token is not, and the tokens of a family may come in any order.
    """
    cover_keys: Array | None = None  # uint64: the sum of `Matcher.record_keys` over each cover
    utilities: Array | None = None  # int64, in the units of the dataset; families have none

    @classmethod
    def of(cls, patterns: Sequence[Sequence[int]] = (), supports: Iterable[int] = ()) -> "Block":
        """A block from Python lists."""
        tokens = np.fromiter(chain.from_iterable(patterns), np.int32)
        return cls(tokens, offsets_of(map(len, patterns)), np.fromiter(supports, np.int64))

    @classmethod
    def join(cls, blocks: Iterable["Block"]) -> "Block":
        """The plain patterns of several blocks, in order."""
        filled = [block for block in blocks if len(block)]
        if len(filled) < 2:
            return filled[0] if filled else cls.of()

        def column(parts: list[Array | None]) -> Array | None:
            present = [part for part in parts if part is not None]
            return np.concatenate(present) if len(present) == len(parts) else None

        return cls(
            np.concatenate([block.tokens for block in filled]),
            offsets_of(np.concatenate([block.sizes for block in filled])),
            np.concatenate([block.supports for block in filled]),
            column([block.class_counts for block in filled]),
            cover_keys=column([block.cover_keys for block in filled]),
            utilities=column([block.utilities for block in filled]),
        )

    def state(self) -> dict[str, Any]:
        """The stored form of plain patterns: the arguments that make the block again."""
        return {name: getattr(self, name) for name in ("tokens", "offsets", "supports", "class_counts", "utilities")}

    def __len__(self) -> int:
        return len(self.supports)

    def __getitem__(self, row: int) -> Tokens:
        return tuple(self.tokens[self.offsets[row] : self.offsets[row + 1]].tolist())

    def __iter__(self) -> Iterator[Tokens]:
        tokens = self.tokens.tolist()
        return (tuple(tokens[start:stop]) for start, stop in pairwise(self.offsets.tolist()))

    @property
    def sizes(self) -> Array:
        """The number of tokens in each row."""
        return np.diff(self.offsets)

    @property
    def nbytes(self) -> int:
        """The memory that the main columns take."""
        return self.tokens.nbytes + self.offsets.nbytes + self.supports.nbytes

    def take(self, rows: Array | slice) -> "Block":
        """The rows that an index array, a mask or a slice selects."""
        starts = self.offsets[:-1][rows]
        sizes = self.offsets[1:][rows] - starts
        optional = self.class_counts, self.spare, self.cover_keys, self.utilities
        return Block(
            slices(self.tokens, starts, sizes),
            offsets_of(sizes),
            self.supports[rows],
            *(None if column is None else column[rows] for column in optional),
        )

    def order(self, scores: Array, sizes: Array | None = None) -> Array:
        """Row numbers from the best score down; ties go to the smaller size, then by symbol order."""
        lengths = self.sizes
        by_length = stable_order(lengths)
        for start, stop in pairwise(offsets_of(np.bincount(lengths)).tolist()):
            if stop > start + 1 and (length := lengths[by_length[start]]):
                rows = by_length[start:stop]
                rows[:] = rows[_lexical_order(sliding_window_view(self.tokens, length)[self.offsets[rows]])]
        by_size = by_length if sizes is None else by_length[stable_order(sizes[by_length])]
        return by_size[stable_order(-scores[by_size])]


def over_own_symbols(block: Block, vocabulary: Sequence[Hashable]) -> tuple[Block, list[Hashable]]:
    """The same plain patterns over a vocabulary of only the symbols that they have, in the same order."""
    used, symbols = compacted(symbols_of(block.tokens))
    tokens = np.where(block.tokens < 0, ~symbols, symbols)
    return Block(tokens, block.offsets, block.supports), [vocabulary[symbol] for symbol in used.tolist()]


def uncounted(tokens: Array, offsets: Array) -> Block:
    """Patterns whose supports are not known yet."""
    return Block(tokens, offsets, np.zeros(len(offsets) - 1, np.int64))


def _lexical_order(patterns: Array) -> Array:
    """Of a matrix of tokens, as tuples of tuples compare: an element that ends comes before one that goes on."""
    if patterns.min() < 0:
        patterns = np.where(patterns < 0, patterns.max() - patterns.astype(np.int64), patterns)
    digit = np.min_scalar_type(patterns.max()).newbyteorder(">")
    digits = np.zeros((len(patterns), -(-patterns.shape[1] * digit.itemsize // 4) * 4 // digit.itemsize), digit)
    digits[:, : patterns.shape[1]] = patterns
    order = np.arange(len(patterns))
    for keys in digits.view(">u4").T[::-1]:  # several tokens to a key, and room beside it for an index
        order = order.take(packed_order(keys.astype(np.int64).take(order)))
    return order
