"""Patterns as the nodes of a prefix tree, so that equal patterns and common prefixes are found by number.

Every operation takes arrays of nodes, and adds those that are missing.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cpminer._limits import limits
from cpminer.model.arrays import Array, distinct, offsets_of, packed_order, run_starts, stable_order
from cpminer.model.block import Block

ROOT = 0
"""The empty pattern."""

_KEYS_AT_ONCE = 1 << 15
_SLOTS_PER_NODE = 4
_BYTES_PER_NODE = 64  # with the columns that its users keep
_GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)  # 2**64 divided by it


class Layout(NamedTuple):
    """The nodes level by level, and within a level by parent and then in symbol order."""

    nodes: Array
    places: Array  # of each node in `nodes`
    levels: Array  # offsets into `nodes`


class Trie:
    """Node n is the pattern of node `parents[n]` and one more token. The columns may be longer than the trie."""

    def __init__(self, expected: int = 0) -> None:
        self._count = 1
        self._keys = np.full(1, -1)  # parent << 32 | token
        self.parents, self.tokens, self.sizes = (np.zeros(1, np.int32) for _ in range(3))
        self._rows = np.zeros(1, np.int64)  # where a node's shortenings start; 0 until they are known
        self._shortenings, self._shortenings_used = np.zeros(1, np.int32), 1
        self._grow(expected + min(expected, _KEYS_AT_ONCE) + 1)

    def __len__(self) -> int:
        return self._count

    def children(self, nodes: Array, tokens: Array) -> Array:
        """Each node's pattern with its token after it."""
        found = np.empty(len(nodes), np.int32)
        for start in range(0, len(nodes), _KEYS_AT_ONCE):
            some = slice(start, start + _KEYS_AT_ONCE)
            found[some] = self._find(nodes[some], tokens[some])
        return found

    def _find(self, parents: Array, tokens: Array) -> Array:
        """Open addressing, for all keys in step. An empty slot holds the root, whose key matches none."""
        keys = np.left_shift(parents, 32, dtype=np.int64) | tokens.view(np.uint32)
        table, slots = self._table, self._slots_of(keys)
        found = table.take(slots)
        pending = np.flatnonzero(self._keys.take(found) != keys)
        if self._count + len(pending) > len(self._keys):
            self._grow(2 * self._count + len(keys))
            return self._find(parents, tokens)
        slots, keys = slots[pending], keys[pending]
        while len(pending):
            claims = np.flatnonzero(table.take(slots) == ROOT)
            table[slots[claims]] = claims
            winners = claims[table.take(slots[claims]) == claims]
            table[slots[winners]] = self._appended(keys[winners])
            found[pending] = nodes = table.take(slots)
            missed = np.flatnonzero(self._keys.take(nodes) != keys)
            pending, slots, keys = pending[missed], (slots[missed] + 1) & (len(table) - 1), keys[missed]
        return found

    def _slots_of(self, keys: Array) -> Array:
        hashes = keys.view(np.uint64) * _GOLDEN_RATIO
        hashes >>= np.uint64(65 - len(self._table).bit_length())
        return hashes.view(np.int64)

    def _appended(self, keys: Array) -> Array:
        new = slice(self._count, self._count + len(keys))
        self._keys[new], self.parents[new], self.tokens[new] = keys, keys >> 32, keys.astype(np.int32)
        self.sizes[new] = self.sizes.take(self.parents[new]) + 1
        self._count = new.stop
        return np.arange(new.start, new.stop)

    def _grow(self, room: int) -> None:
        self._check_room(room, 0)
        for name in ("_keys", "parents", "tokens", "sizes", "_rows"):
            setattr(self, name, grown(getattr(self, name), room))
        table = self._table = np.zeros(1 << (_SLOTS_PER_NODE * room // 2).bit_length(), np.int32)
        nodes = np.arange(1, self._count)
        slots = self._slots_of(self._keys[nodes])
        while len(nodes):
            is_free = table[slots] == ROOT
            table[slots[is_free]] = nodes[is_free]
            missed = table[slots] != nodes
            nodes, slots = nodes[missed], (slots[missed] + 1) & (len(table) - 1)

    def _check_room(self, nodes: int, shortenings: int) -> None:
        size = nodes * _BYTES_PER_NODE + shortenings * self._shortenings.itemsize
        advice = "raise the minimum support or confidence, bound the consequent (max_consequent=1, --max-consequent 1)"
        limits.check("result_bytes", size, "the memory for patterns and their parts, in bytes,", advice)

    def add(self, block: Block, prefixes: Array | None = None) -> Array:
        """The node of each pattern. `prefixes`, if given, gets the node that each token ends."""
        sizes = block.sizes
        longest_first = stable_order(-sizes)
        starts, nodes = block.offsets[longest_first], np.zeros(len(block), np.int32)
        is_new = np.arange(len(block)) == 0  # a search lists a pattern beside others that start like it
        for slot, longer in enumerate(_longer_than(sizes)):
            tokens = block.tokens.take(starts[:longer] + slot)
            is_new[1:longer] |= tokens[1:] != tokens[:-1]
            firsts = np.flatnonzero(is_new[:longer])
            nodes[:longer] = self.children(nodes.take(firsts), tokens.take(firsts)).repeat(
                np.diff(firsts, append=longer)
            )
            if prefixes is not None:
                prefixes[starts[:longer] + slot] = nodes[:longer]
        in_order = np.empty_like(nodes)
        in_order[longest_first] = nodes
        return in_order

    def block(self, nodes: Array, supports: Array | None = None) -> Block:
        """The inverse of `add`."""
        sizes = self.sizes[nodes]
        offsets, longest_first = offsets_of(sizes), stable_order(-sizes)
        tokens, stops, ancestors = np.empty(offsets[-1], np.int32), offsets[1:][longest_first], nodes[longest_first]
        for back, longer in enumerate(_longer_than(sizes), 1):
            tokens[stops[:longer] - back] = self.tokens.take(ancestors[:longer])
            ancestors = self.parents.take(ancestors[:longer])
        return Block(tokens, offsets, np.zeros(len(nodes), np.int64) if supports is None else supports)

    def matrix(self, nodes: Array, size: int) -> Array:
        """The tokens of patterns that all have this size, a row for each."""
        tokens = np.empty((size, len(nodes)), np.int32)
        for slot in reversed(range(size)):
            tokens[slot], nodes = self.tokens.take(nodes), self.parents.take(nodes)
        return tokens.T

    def shortenings(self, nodes: Array, size: int, slots: Array) -> Array:
        """Each pattern, all of this size, without the token in its slot."""
        missing = [nodes[run_starts(nodes)]]
        while len(missing) <= size and len(unknown := distinct(missing[-1][self._rows.take(missing[-1]) == 0])):
            missing[-1:] = unknown, self.parents[unknown]
        for depth in reversed(range(len(missing) - 1)):
            self._shorten(missing[depth], size - depth)
        return self._shortenings.take(self._rows.take(nodes) + slots)

    def _shorten(self, nodes: Array, size: int) -> None:
        """Without its last token a pattern is its parent. Without another, it extends a shortening of that."""
        start, parents = self._shortenings_used, self.parents[nodes]
        stop = self._shortenings_used = start + len(nodes) * size
        self._check_room(len(self._keys), stop)
        if stop > len(self._shortenings):
            self._shortenings = grown(self._shortenings, 2 * stop)
        table = self._shortenings[start:stop].reshape(-1, size)
        table[:, -1] = parents
        if size > 1:
            tokens = self.tokens[nodes].repeat(size - 1).reshape(len(nodes), -1)
            loses_its_opener = (tokens[:, -1] < 0) & (self.tokens[parents] >= 0)
            tokens[loses_its_opener, -1] = ~tokens[loses_its_opener, -1]
            shorter = self._shortenings.take(self._rows[parents, None] + np.arange(size - 1))
            table[:, :-1] = self.children(shorter.ravel(), tokens.ravel()).reshape(tokens.shape)
        self._rows[nodes] = np.arange(start, stop, size)

    def layout(self) -> Layout:
        """Of a node's children, those that start an element come before those that join its last."""
        sizes = self.sizes[: self._count]
        nodes, levels = stable_order(sizes), offsets_of(np.bincount(sizes))
        places = np.zeros(len(nodes), np.int64)
        for start, stop in pairwise(levels[1:].tolist()):
            level = nodes[start:stop]
            tokens = self.tokens[level].astype(np.int64)
            level[:] = level[
                packed_order(places[self.parents[level]] << 32 | np.where(tokens < 0, ~tokens + 2**31, tokens))
            ]
            places[level] = np.arange(start, stop)
        return Layout(nodes, places, levels)

    def ranks(self) -> Array:
        """For each node, its place in symbol order: that of a walk from the root, depth first."""
        nodes, places, levels = self.layout()
        parents, spans = places[self.parents[nodes]], list(pairwise(levels[1:].tolist()))
        descendants, ranks = np.ones(len(nodes), np.int64), np.zeros(len(nodes), np.int64)
        for start, stop in reversed(spans):
            np.add.at(descendants, parents[start:stop], descendants[start:stop].copy())
        for start, stop in spans:
            before, theirs = offsets_of(descendants[start:stop])[:-1], parents[start:stop]
            ranks[start:stop] = ranks[theirs] + 1 + before - before[theirs.searchsorted(theirs)]
        return ranks[places]


def _longer_than(sizes: Array) -> Iterator[int]:
    """For 0, 1, 2 and so on, the number of sizes above it, while there are any."""
    return iter((len(sizes) - np.bincount(sizes).cumsum()[:-1]).tolist())


def grown(column: Array, room: int) -> Array:
    """The column with zeros after it, up to this many rows."""
    longer = np.zeros((room, *column.shape[1:]), column.dtype)
    longer[: len(column)] = column[:room]
    return longer
