"""Which listed patterns have one cover. Equal keys make that very likely, and are then confirmed."""

from collections.abc import Callable, Iterator
from itertools import takewhile

import numpy as np

from cpminer.model.arrays import Array, run_starts, stable_order
from cpminer.model.block import Block, Tokens
from cpminer.model.matching import Matcher

_RECORDS_HELD = 1 << 22  # in the covers that are compared at one time


def likely_groups(block: Block, matcher: Matcher, give_up: Callable[[], bool]) -> Array | None:
    """A number for each pattern, by its cover's key and its support, or None after `give_up`."""
    keys = block.cover_keys
    if keys is None:
        keys = np.fromiter((matcher.record_keys[cover].sum() for cover in _covers(block, matcher, give_up)), np.uint64)
        if len(keys) < len(block):
            return None
    order = stable_order(keys)
    if (run_starts(block.supports[order]) > run_starts(keys[order])).any():
        order = np.lexsort((block.supports, keys))
    groups = np.empty(len(block), np.int64)
    groups[order] = np.cumsum(run_starts(keys[order]) | run_starts(block.supports[order]))
    return groups


def nested_pairs(block: Block, groups: Array, matcher: Matcher, give_up: Callable[[], bool]) -> tuple[Array, Array]:
    """The rows of patterns in one group, of which the shorter is the longer without its first or last token.

    A record with the longer has the shorter too, so their equal supports prove their covers equal.
    """
    rows = _in_company(np.arange(0 if matcher.embedding.predicates else len(block)), groups)
    rows = rows[np.lexsort((block.sizes[rows], groups[rows]))]
    trims = [slice(-1)] if matcher.embedding.is_anchored else [slice(-1), slice(1, None)]
    seen: dict[Tokens, int] = {}
    pairs: list[int] = []
    for row, tokens, is_first in zip(rows.tolist(), block.take(rows), run_starts(groups[rows]).tolist(), strict=True):
        if give_up():
            break
        if is_first:
            seen.clear()
        seen[tokens] = row
        for trim in trims:
            if (shorter := seen.get(tokens[trim])) is not None:
                pairs += shorter, row
    return np.array(pairs[::2], np.int64), np.array(pairs[1::2], np.int64)


def cover_numbers(block: Block, rows: Array, groups: Array, matcher: Matcher, give_up: Callable[[], bool]) -> Array:
    """For each of the rows a number that exactly those with its cover have. It is -1 if `give_up` came first."""
    numbers, doubtful = np.arange(len(block)), _in_company(rows, groups)
    numbers[doubtful] = -1
    for batch in _batches(doubtful[stable_order(groups[doubtful])], groups, block, len(matcher.data)):
        firsts: dict[bytes, int] = {}
        for row, cover in zip(batch.tolist(), _covers(block.take(batch), matcher, give_up), strict=False):
            numbers[row] = firsts.setdefault(cover.astype(np.uint32).tobytes(), row)
        if numbers[batch].min(initial=0) < 0:  # a rival may be among those that were not reached
            numbers[batch] = -1
            break
    return numbers[rows]


def _covers(block: Block, matcher: Matcher, give_up: Callable[[], bool]) -> Iterator[Array]:
    return takewhile(lambda _: not give_up(), matcher.each_cover(block))


def _in_company(rows: Array, groups: Array) -> Array:
    """Those of the rows that are not the only one of them in their group."""
    return rows[np.bincount(groups[rows])[groups[rows]] > 1]


def _batches(rows: Array, groups: Array, block: Block, records: int) -> Iterator[Array]:
    """Whole groups of the rows, which come group by group. A batch is in the block's order, where prefixes recur."""
    held = np.cumsum(np.minimum(block.supports[rows], records) * run_starts(groups[rows]))
    return map(np.sort, np.split(rows, np.flatnonzero(run_starts(held // _RECORDS_HELD))[1:]))
