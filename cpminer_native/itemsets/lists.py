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
from cpminer_native.itemsets.tree import Lists, at, signed
from cpminer_native.state.bits import ZERO, bit
from cpminer_native.state.prefetch import LOOKAHEAD, prefetch

_CLEARED_PER_STEP = 16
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
def is_dense(chosen: Any, entries: Array) -> bool:
    """Whether bit vectors suit these entries within the rows of the `chosen` one."""
    tokens = 0
    for held in entries:
        tokens += held.support
    return _suits_vectors(chosen.stop - chosen.start, len(entries), tokens)


@kernel
def tally(source: Lists, chosen: Any, least: int, tallies: Array, touched: Array) -> tuple[int, int]:
    """Count the entries in the rows of the `chosen` one. Returns how many have the `least` support, and the work."""
    tokens, spans = source
    count = work = 0
    last = chosen.stop - 1
    for index in range(chosen.start, chosen.stop):
        prefetch(tokens, spans[at(min(index + LOOKAHEAD, last))].start)
        span = spans[at(index)]
        work += 16 + span.stop - span.start
        for token in range(span.start, span.stop):
            position = tokens[token]
            tallied = tallies[position] + 1
            touched[at(count)], tallies[position] = position, tallied  # kept or not, without a branch
            count += tallied == least
    return count, work


@inline
def clear(source: Lists, chosen: Any, tallies: Array, work: int) -> None:
    """Set the tallies of a frame's entries back to 0: all at once, unless the rows were far less work."""
    if len(tallies) <= _CLEARED_PER_STEP * work:
        for position in range(len(tallies)):
            tallies[position] = 0
        return
    for index in range(chosen.start, chosen.stop):
        span = source.spans[at(index)]
        for token in range(span.start, span.stop):
            tallies[source.tokens[token]] = 0


@kernel
def project(
    source: Lists,
    chosen: Any,
    child: Any,
    entries: Array,
    targets: Array,
    lists: Lists,
    words: Array,
    whole: int,
    as_vectors: bool,
) -> None:
    """Give the child's `entries` their covers within the rows of the `chosen` one.

    Unless rivals need the `whole` row, a span holds only the entries before its own.
    """
    tokens = signed(0)
    for position in range(len(entries)):
        held = entries[position]
        targets[held.origin] = position + 1
        held.start = held.stop = child.lists_top + tokens
        tokens += held.support
    if as_vectors:
        _write_vectors(source, chosen, child, targets, words)
    else:
        _write_lists(source, chosen, child.lists_top, entries, targets, lists, whole)
        child.lists_top += tokens
        if not whole:
            _sort_rows(entries, lists)
    for position in range(len(entries)):
        targets[entries[position].origin] = 0


@inline
def _write_lists(
    source: Lists, chosen: Any, top: int, entries: Array, targets: Array, lists: Lists, whole: int
) -> None:
    """Copy the rows and list them. If they are not to stay `whole`, leave them as `_sort_rows` takes them."""
    for index in range(chosen.start, chosen.stop):
        span, start = source.spans[at(index)], top
        for token in range(span.start, span.stop):
            target = targets[source.tokens[token]]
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


@inline
def _write_vectors(source: Lists, chosen: Any, child: Any, targets: Array, words: Array) -> None:
    """Give the child bit vectors. Tokens that it drops set bits in its shifts, which are cleared after: no test."""
    start, rows = child.words_top, chosen.stop - chosen.start
    width = (rows + 63) >> 6
    child.width, child.shifts, child.vectors = width, start, start + width
    child.words_top = start + (child.entries + 1) * width
    for word in range(start, child.words_top):
        words[at(word)] = ZERO
    for row in range(rows):
        span, word, mask = source.spans[at(chosen.start + row)], start + (row >> 6), bit(row)
        for token in range(span.start, span.stop):
            words[at(word + targets[source.tokens[token]] * width)] |= mask
    for word in range(start, start + width):
        words[at(word)] = ZERO
