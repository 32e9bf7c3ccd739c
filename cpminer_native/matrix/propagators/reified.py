"""The general reified matrix constraint, in the form: if X[x] = member, then (A . Y)[x] >= bound.

A is a sum of terms, each a factor times a view, negated or not, times a diagonal of weights. The largest
value that the product can still take uses Y's upper bound for positive factors and its lower bound for
negative ones. Where that falls short, X[x] gets the other value.
"""

from typing import NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline, kernel
from cpminer_native.matrix.domain import FAILED, ITEMS_LOWER, ITEMS_UPPER, RECORDS_LOWER, RECORDS_UPPER, Domain
from cpminer_native.matrix.views import Rows, overlap, size, weight, weighted_overlap
from cpminer_native.state.bits import bit, has

CONSTRAINT = np.dtype(
    [(name, np.int64) for name in ("over_items", "member", "first_row", "length", "bound", "start", "stop")]
)
TERM = np.dtype([(name, np.int64) for name in ("factor", "negated", "weighted", "total")])


class Table(NamedTuple):
    constraints: (
        Array  # CONSTRAINT: X has `length` elements, whose rows start at `first_row`; the terms are [start, stop)
    )
    terms: Array  # TERM: `total` is working space
    masks: Array  # [term, word]: the elements of Y with a weight in the term
    weights: Array  # [term, element], read only if the term is `weighted`
    selected: Array  # [term, word]: working space


@kernel
def propagate(domain: Domain, rows: Rows, table: Table, number: int) -> int:
    constraint = table.constraints[number]
    if constraint.over_items:
        lower, upper, y_lower, y_upper = (
            domain.items_lower,
            domain.items_upper,
            domain.records_lower,
            domain.records_upper,
        )
        narrowed = ITEMS_UPPER if constraint.member else ITEMS_LOWER
    else:
        lower, upper, y_lower, y_upper = (
            domain.records_lower,
            domain.records_upper,
            domain.items_lower,
            domain.items_upper,
        )
        narrowed = RECORDS_UPPER if constraint.member else RECORDS_LOWER
    for index in range(constraint.start, constraint.stop):
        _select(table, index, y_upper if table.terms[index].factor > 0 else y_lower)
    changed = 0
    for element in range(constraint.length):
        is_open = has(upper, element) if constraint.member else not has(lower, element)
        if (
            is_open
            and _largest(rows, table, constraint.start, constraint.stop, constraint.first_row + element, len(y_lower))
            < constraint.bound
        ):
            if has(lower, element) == has(upper, element):
                return FAILED
            (upper if constraint.member else lower)[element >> 6] ^= bit(element)
            changed = narrowed
    return changed


@kernel
def _select(table: Table, index: int, source: Array) -> None:
    """Work out the part of a term that is the same for every row."""
    term, selected = table.terms[index], table.selected[index, : len(source)]
    for word in range(len(source)):
        selected[word] = source[word] & table.masks[index, word]
    term.total = weight(selected, table.weights[index]) if term.weighted else size(selected)


@inline
def _largest(rows: Rows, table: Table, start: int, stop: int, row: int, words: int) -> int:
    largest = 0
    for index in range(start, stop):
        term, selected = table.terms[index], table.selected[index, :words]
        if term.weighted:
            inside = weighted_overlap(rows, row, selected, table.weights[index])
        else:
            inside = overlap(rows, row, selected)
        largest += term.factor * (term.total - inside if term.negated else inside)
    return largest
