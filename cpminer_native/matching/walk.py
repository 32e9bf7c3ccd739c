"""Walks a trie of patterns once for each record, so that a common prefix is matched once.

A position is an index into the symbols of all records. A transaction is the sequence of its items, ascending.
"""

from typing import Any, NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer_native.compiler import entry, inline, kernel
from cpminer_native.state.bits import ZERO, bit, lowest_bit, without_lowest

STEPS_PER_SEARCH = 8  # what finding one child by bisection costs, against testing one


class Tree(NamedTuple):
    """Node n's children start at firsts[n]. Those from joins[n] on join its last element."""

    symbols: Array  # ascending within each of those two ranges
    firsts: Array
    joins: Array
    columns: Array  # for each node, a pattern that ends there, or -1
    twins: Array  # for each pattern, another that is equal to it, or -1


class Records(NamedTuple):
    """With the windows of `Embedding`, as positions. They are empty if any later position will do."""

    symbols: Array
    classes: Array
    counts: Array
    offsets: Array
    next_start: Array
    next_stop: Array
    span_stop: Array
    event_stop: Array


class Walker(NamedTuple):
    """The state of one thread. Entry i of the queue is a node that the record holds."""

    cursor: Any  # registers: record, last_record, written, is_cramped
    last: Array  # of each symbol, the last position so far; positions only rise, so it is never reset
    previous: Array  # for each position of the record, the one before with its symbol
    queue: Array
    marks: Array  # without windows, where the entry's children may start; with them, where its ends do
    ends: Array  # of each entry, descending
    deadlines: Array
    hits: Array  # a bit for each pattern
    hit_words: Array  # a bit for each word of those


@entry
def walk(
    tree: Tree, records: Records, walker: Walker, budget: int, counts: Array, lengths: Array, found: Array
) -> None:
    """Match some records. Add to `counts[class, node]` or, if that is empty, list each one's patterns in `found`."""
    cursor = walker.cursor
    while cursor.record < cursor.last_record and budget > 0:
        if not len(counts) and cursor.written + len(tree.twins) > len(found):
            return
        start, stop = records.offsets[cursor.record], records.offsets[cursor.record + 1]
        for position in range(start, stop):
            symbol = records.symbols[position]
            walker.previous[position - start] = walker.last[symbol]
            walker.last[symbol] = position
        if len(records.next_start):
            held = _walk_within_windows(tree, records, walker, start, stop)
        else:
            held = _walk_freely(tree, records, walker, start, stop)
        if cursor.is_cramped:
            return
        if len(counts):
            row, count = records.classes[cursor.record], records.counts[cursor.record]
            for index in range(1, held):
                counts[row, walker.queue[index]] += count
        else:
            lengths[cursor.record] = _list_in_order(tree, walker, held, found, cursor.written) - cursor.written
            cursor.written += lengths[cursor.record]
        budget -= held + stop - start
        cursor.record += 1


@kernel
def _walk_freely(tree: Tree, records: Records, walker: Walker, start: int, stop: int) -> int:
    """The number of entries. Only the earliest end of a prefix matters, and only if the prefix goes on."""
    queue, marks, held, index = walker.queue, walker.marks, 1, 0
    queue[0] = 0
    while index < held:
        node, position = queue[index], start
        if tree.firsts[node] < tree.firsts[node + 1]:
            if index:
                earlier = walker.last[tree.symbols[node]]
                while earlier >= marks[index]:
                    position, earlier = earlier + 1, walker.previous[earlier - start]
            more = _add_present(tree, records, walker, tree.firsts[node], tree.firsts[node + 1], position, stop, held)
            for added in range(held, more):
                marks[added] = position
            held = more
        index += 1
    return held


@inline
def _add_present(
    tree: Tree, records: Records, walker: Walker, first: int, last: int, start: int, stop: int, held: int
) -> int:
    """Queue those of the nodes first .. last - 1 whose symbol is at `start` or later, and count the entries."""
    if last - first <= STEPS_PER_SEARCH * (stop - start):
        for node in range(first, last):
            walker.queue[held] = node
            held += walker.last[tree.symbols[node]] >= start
        return held
    for position in range(start, stop):
        symbol = records.symbols[position]
        if walker.last[symbol] == position:
            walker.queue[held] = node = child_with(tree, first, last, symbol)
            held += tree.symbols[node] == symbol
    return held


@inline
def child_with(tree: Tree, low: int, high: int, symbol: int) -> int:
    """The one of the nodes low .. high - 1 that has the symbol, if any has."""
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if tree.symbols[middle] <= symbol else (low, middle)
    return low


@kernel
def _walk_within_windows(tree: Tree, records: Records, walker: Walker, start: int, stop: int) -> int:
    """The number of entries. The ends of entry i are marks[i] .. marks[i + 1] - 1; the root has none."""
    queue, marks, held, index = walker.queue, walker.marks, 1, 0
    queue[0] = marks[0] = marks[1] = 0
    while index < held:
        node, earliest = queue[index], walker.ends[marks[index + 1] - 1] + 1 if index else start
        for joins in range(2 * (tree.firsts[node] < tree.firsts[node + 1])):
            first, last = (tree.joins[node], tree.firsts[node + 1]) if joins else (tree.firsts[node], tree.joins[node])
            for candidate in range(held, _add_present(tree, records, walker, first, last, earliest, stop, held)):
                if marks[held] + stop - start > len(walker.ends):
                    walker.cursor.is_cramped = 1
                    return 0
                queue[held] = queue[candidate]
                position = walker.last[tree.symbols[queue[held]]]
                marks[held + 1] = _extend(records, walker, index, position, joins, start, earliest, marks[held])
                held += marks[held + 1] > marks[held]
        index += 1
    return held


@inline
def _extend(
    records: Records, walker: Walker, parent: int, position: int, joins: int, start: int, earliest: int, filled: int
) -> int:
    """Add a child's ends, from its symbol's last position back. As in `Ends`, the latest end before is the best."""
    ends, deadlines, end = walker.ends, walker.deadlines, walker.marks[parent]
    while position >= earliest:
        deadline, stop = records.span_stop[position], position + 1
        if parent:
            while (ends[end] + 1 if joins else records.next_start[ends[end]]) > position:
                end += 1
                if end == walker.marks[parent + 1]:
                    return filled
            deadline = deadlines[end]
            stop = records.event_stop[ends[end]] if joins else records.next_stop[ends[end]]
        ends[filled], deadlines[filled] = position, deadline
        filled += position < min(stop, deadline)
        position = walker.previous[position - start]
    return filled


@kernel
def _list_in_order(tree: Tree, walker: Walker, held: int, found: Array, written: int) -> int:
    """Write the patterns of the entries, ascending, and return where they stop. Two levels of bits sort them."""
    hits, hit_words = walker.hits, walker.hit_words
    for index in range(1, held):
        column = tree.columns[walker.queue[index]]
        while column >= 0:
            hits[column >> 6] |= bit(column)
            hit_words[column >> 12] |= bit(column >> 6)
            column = tree.twins[column]
    for group in range(len(hit_words)):
        words, hit_words[group] = hit_words[group], ZERO
        while words:
            place, words = (group << 6) + lowest_bit(words), without_lowest(words)
            word, hits[place] = hits[place], ZERO
            while word:
                found[written], word = np.int32((place << 6) + lowest_bit(word)), without_lowest(word)
                written += 1
    return written
