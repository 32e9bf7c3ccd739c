"""Coverage of sparse data: each entry lists the rows that hold it, and a branch reads only those rows.

A row is a run of `tokens`, and an entry has a span of each of its rows. The branch on a candidate needs only the
entries before it, so the span ends there. For the rows `a b d`, `a b c` and `a c e`:

    tokens        a b d   a b c   a c e
    spans of b    a       a
    spans of c            a b     a
    spans of d    a b

The branch on c tallies a twice and b once. Where rivals matter, each span is the whole row instead.
"""

from typing import Any

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline, kernel
from cpminer_native.itemsets.gathering import Rows
from cpminer_native.itemsets.tree import Lists, at

_CLEARED_PER_TOKEN = 16

WORDS_PER_TOKEN = 2
"""Bit vectors are never chosen if they would take more memory than this."""


def suits_vectors(rows: int, entries: int, tokens: int) -> bool:
    """Whether intersecting every pair of bit vectors costs less than reading each row once per token."""
    width = (rows + 63) >> 6
    by_vectors = float(entries) * entries * (width + 8)
    by_lists = 10.0 * tokens * (8 + tokens / (rows + 1))
    return rows > 0 and by_vectors <= by_lists and entries * width <= WORDS_PER_TOKEN * tokens + entries


_suits_vectors = inline(suits_vectors)


@inline
def is_dense(rows: int, entries: Array) -> bool:
    """Whether bit vectors suit these entries."""
    tokens = 0
    for held in entries:
        tokens += held.support
    return _suits_vectors(rows, len(entries), tokens)


@kernel
def tally(tokens: Array, least: int, tallies: Array, touched: Array) -> int:
    """Count the entries among the tokens. Returns how many were touched: those that have the `least` support."""
    count = 0
    if len(tallies) <= len(tokens):  # then it is cheaper to look at each entry afterwards
        for token in tokens:
            tallies[token] += 1
        for position in range(len(tallies)):
            touched[at(count)] = position
            count += tallies[position] >= least
        return count
    for position in tokens:
        tallied = tallies[position] + 1
        touched[at(count)], tallies[position] = position, tallied  # kept or not, without a branch
        count += tallied == least
    return count


@inline
def clear(tokens: Array, tallies: Array) -> None:
    """Set the tallies of a frame's entries back to 0: all at once, unless there were far fewer tokens."""
    if len(tallies) <= _CLEARED_PER_TOKEN * len(tokens):
        for position in range(len(tallies)):
            tallies[position] = 0
    else:
        for token in tokens:
            tallies[token] = 0


@kernel
def project(rows: Rows, count: int, child: Any, entries: Array, targets: Array, lists: Lists, whole: int) -> None:
    """Give the child's `entries` their lists within the first `count` rows.

    Unless rivals need the `whole` row, a span holds only the entries before its own.
    """
    top = child.lists_top
    for position in range(len(entries)):
        held = entries[position]
        targets[held.origin] = position + 1
        held.start = held.stop = child.lists_top
        child.lists_top += held.support
    _write_lists(rows, count, top, entries, targets, lists, whole)
    if not whole:
        _sort_rows(entries, lists)
    for position in range(len(entries)):
        targets[entries[position].origin] = 0


@inline
def _write_lists(rows: Rows, count: int, top: int, entries: Array, targets: Array, lists: Lists, whole: int) -> None:
    """Copy the rows and list them. If they are not to stay `whole`, leave them as `_sort_rows` takes them."""
    for row in range(count):
        start = top
        for token in range(rows.offsets[row], rows.offsets[row + 1]):
            target = targets[rows.tokens[at(token)]]
            lists.tokens[at(top)] = max(target, 1) - 1
            top += target != 0
        if top - start < 2:  # it adds to no pair of entries
            top = start
        for token in range(start, top):
            held = entries[lists.tokens[at(token)]]
            copy = lists.spans[at(held.stop)]
            copy.start, copy.stop = start, top
            held.stop += 1
        if not whole:
            lists.tokens[at(start)] = top


@inline
def _sort_rows(entries: Array, lists: Lists) -> None:
    """Fill each row again from its end, and end each span at its own entry.

    The first token of a row, which is the last to be written, holds meanwhile how far the row is filled.
    """
    tokens, spans = lists
    for position in range(len(entries) - 1, -1, -1):
        for index in range(entries[position].start, entries[position].stop):
            span = spans[at(index)]
            span.stop = tokens[span.start] = tokens[span.start] - 1
            tokens[span.stop] = position
