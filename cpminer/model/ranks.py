"""Exact ranks of numbers and of patterns, for sorting them and finding repeats without hashing."""

from collections.abc import Iterable

import numpy as np

from cpminer.model.arrays import Array, run_starts
from cpminer.model.block import Block


def without_repeats(block: Block) -> Block:
    """Each pattern once, by size and then by tokens."""
    return block.take(representatives(rank_patterns(block)))


def rank_patterns(block: Block) -> Array:
    """Numbers from 0, without gaps, that order the patterns by size and then by tokens. Equal patterns share one."""
    tokens = block.tokens.astype(np.int64) - block.tokens.min(initial=0)
    sizes, ranks, first = block.sizes, np.empty(len(block), np.int64), 0
    for size in np.flatnonzero(np.bincount(sizes)).tolist():
        rows = np.flatnonzero(sizes == size)
        starts = block.offsets[rows]
        among_rows = rank(sort_keys(len(rows), (tokens[starts + slot] for slot in range(size))))
        ranks[rows], first = among_rows + first, first + int(among_rows.max()) + 1
    return ranks


def sort_keys(rows: int, columns: Iterable[Array]) -> Array:
    """One int64 a row that orders as the columns do, which hold whole numbers below 2**32. It beats `np.lexsort`."""
    keys = np.zeros(rows, np.int64)
    for column in columns:
        bound = int(column.max(initial=0)) + 1
        if (int(keys.max(initial=0)) + 1) * bound >= 2**63:
            keys = rank(keys)  # short again, and in the same order
        keys *= bound
        keys += column
    return keys


def rank(keys: Array) -> Array:
    """For each key, the number of different keys below it."""
    order = np.argsort(keys)
    ranks = np.empty(len(keys), np.int64)
    ranks[order] = np.cumsum(run_starts(keys[order])) - 1
    return ranks


def representatives(ranks: Array) -> Array:
    """For each rank, a row that has it."""
    rows = np.empty(ranks.max(initial=-1) + 1, np.int64)
    rows[ranks] = np.arange(len(ranks))
    return rows
