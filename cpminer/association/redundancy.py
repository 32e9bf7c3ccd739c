"""A rule is redundant if a proper sub-pattern of its antecedent gives its consequent at least as confidently."""

from collections.abc import Callable

import numpy as np

from cpminer.association.measures import Counts
from cpminer.association.sides import Sides
from cpminer.association.splits import Batch
from cpminer.association.splitting import TOKENS_AT_ONCE, by_size
from cpminer.model.arrays import Array, ranges


def non_redundant(
    sides: Sides, rules: Batch, counts: Counts, form: str, check: Callable[[], None] = lambda: None
) -> Array:
    """A mask of the rules to keep. `form` is "classes", or the kind of the patterns that were split.

    The longest sub-patterns come first, since they defeat most rules. Symbols are dropped from left to right,
    so each sub-pattern is reached once.
    """
    kept = counts.excess > 0  # against the empty antecedent
    stack = [
        (rows, rules.antecedents[rows], rules.wholes[rows], np.zeros(len(rows), np.int64), size)
        for size, rows in by_size(sides.sizes[rules.antecedents])
    ]
    while stack:
        check()
        *columns, size = stack.pop()
        rows, antecedents, wholes, free = (column[kept[columns[0]]] for column in columns)
        if size < 2 or not len(rows):
            continue
        if len(rows) * size > TOKENS_AT_ONCE and len(rows) > 1:
            halves = slice(len(rows) // 2, None), slice(len(rows) // 2)
            stack += [(rows[half], antecedents[half], wholes[half], free[half], size) for half in halves]
            continue
        parents, slots = np.arange(len(rows)).repeat(size - free), ranges(free, size - free)
        rows, shorter = rows[parents], sides.shortenings(antecedents[parents], size, slots)
        if form == "classes":
            wholes, by_class = shorter, sides.class_counts[shorter]
            both, support = by_class[np.arange(len(rows)), rules.consequents[rows]], by_class.sum(axis=1)
        else:
            dropped = sides.matrix(antecedents, size)[parents, slots] if form == "itemsets" else None
            wholes = _without(sides, wholes[parents], slots, dropped)
            both, support = sides.supports[wholes], sides.supports[shorter]
        is_as_confident = counts.times(both, counts.antecedent[rows]) >= counts.times(support, counts.both[rows])
        kept[rows[(both > 0) & is_as_confident]] = False
        stack.append((rows, shorter, wholes, slots, size - 1))
    return kept


def _without(sides: Sides, wholes: Array, slots: Array, items: Array | None) -> Array:
    """Sequences start with their antecedent, and so share its slots. In an itemset the item has to be found."""
    shorter = np.empty_like(wholes)
    for size, rows in by_size(sides.sizes[wholes]):
        places = slots[rows] if items is None else (sides.matrix(wholes[rows], size) < items[rows, None]).sum(axis=1)
        shorter[rows] = sides.shortenings(wholes[rows], size, places)
    return shorter
