"""Patterns and windows in the form that both walks take."""

import numpy as np

from cpminer.model.arrays import Array, offsets_of, rows_of, stable_order
from cpminer.model.block import Block, symbols_of
from cpminer.model.matching import Matcher
from cpminer.model.trie import Trie
from cpminer_native.matching.walk import Tree


def plain(*arrays: Array, like: type = np.int64) -> list[Array]:
    """Of one type, and writable, so that a kernel is compiled once."""
    return [np.require(array, like, ["C", "W"]) for array in arrays]


def tree_of(block: Block) -> tuple[Tree, Array]:
    """The trie of the patterns, and the node of each."""
    trie = Trie(len(block))
    added = trie.add(block)
    nodes, places, _ = trie.layout()
    tokens, parents, ends = trie.tokens[nodes], places[trie.parents[nodes[1:]]], places[added]
    firsts = offsets_of(np.bincount(parents, minlength=len(tokens))) + 1
    joins = firsts[1:] - np.bincount(parents[tokens[1:] < 0], minlength=len(tokens))
    order, columns, twins = stable_order(ends), np.full(len(tokens), -1), np.full(len(ends), -1)
    np.maximum.at(columns, ends, np.arange(len(ends)))
    follows = np.flatnonzero(ends[order[1:]] == ends[order[:-1]])
    twins[order[follows + 1]] = order[follows]
    return Tree(*plain(symbols_of(tokens), firsts, joins, columns, twins, like=np.int32)), ends


def windows_of(matcher: Matcher) -> list[Array]:
    """For each position, the three `Windows` of its event and that event's stop, as positions."""
    offsets = matcher.data.event_offsets
    events = rows_of(offsets)
    return [offsets[window[events]] for window in matcher.windows] + [offsets[events + 1]]


def classes_and_counts(matcher: Matcher, by_class: bool) -> tuple[Array, Array]:
    """For each record, the row of supports that it adds to, and how much."""
    data = matcher.data
    classes = data.classes if by_class else np.zeros(len(data), np.int32)
    return classes, np.ones(len(data), np.int64) if data.counts is None else data.counts
