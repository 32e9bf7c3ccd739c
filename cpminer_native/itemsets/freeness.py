"""Freeness: without any one of its items, the pattern has a greater support.

The records that show this lie outside the pattern's cover, so they are sought at the root. No pattern below
one that is not free can be free.
"""

from typing import Any

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline, kernel
from cpminer_native.itemsets.tree import Root, at
from cpminer_native.itemsets.weighted import Ledger
from cpminer_native.state.bits import ZERO


@kernel
def is_free(root: Root, items: Array, support: int, marks: Array, cursor: Any, ledger: Ledger | None) -> bool:
    """Adds its work to the cursor. `marks` is scratch space, with a 0 for each entry of the root."""
    if len(items) == 1:
        return support < root.frame[0].support
    for omitted in range(len(items)):
        if root.width:
            if not _has_witness(root, items, omitted, cursor):
                return False
        elif not _is_exceeded(root, items, omitted, support, marks, cursor, ledger):
            return False
    return True


@inline
def _has_witness(root: Root, items: Array, omitted: int, cursor: Any) -> bool:
    """Whether the bit vectors show a record that lacks just the omitted item."""
    vectors = width = root.width
    for word in range(width):
        records = ~ZERO
        for index in range(len(items)):
            holders = root.words[at(vectors + root.positions[at(items[index])] * width + word)]
            records &= ~holders if index == omitted else holders
        if records:
            cursor.work += word * len(items)
            return True
    cursor.work += width * len(items)
    return False


@inline
def _is_exceeded(
    root: Root, items: Array, omitted: int, support: int, marks: Array, cursor: Any, ledger: Ledger | None
) -> bool:
    """Whether more than `support` records hold the other items. The list of the rarest one has them all."""
    rarest = 0
    for index in range(len(items)):
        if index != omitted:
            rarest = max(rarest, root.positions[items[index]])
            marks[root.positions[items[index]]] = 1
    marks[rarest] = 0
    listed = root.entries[rarest]
    found = listed.support if len(items) == 2 else 0
    index = listed.start
    while len(items) > 2 and found <= support and index < listed.stop:
        span, held = root.lists.spans[at(index)], 0
        for token in range(span.start, span.stop):
            held += marks[root.lists.tokens[token]]
        found += (held == len(items) - 2) * (1 if ledger is None else span.weight)
        index += 1
        cursor.work += span.stop - span.start
    for index in range(len(items)):
        marks[root.positions[items[index]]] = 0
    return found > support
