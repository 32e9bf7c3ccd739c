"""XOR constraints over the items, by Gaussian elimination on packed bits (GFlexics).

Each row keeps a pivot: an item that no other row has. When the pivot is decided the row takes an open item
instead and eliminates it from the others. Row operations leave an equivalent system, and pivots stay pivots
when items open again, so backtracking has nothing to undo.
"""

from typing import Any, NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline
from cpminer_native.matrix.domain import FAILED, Domain, exclude, include
from cpminer_native.state.bits import has, popcount

NO_PIVOT = -1


class System(NamedTuple):
    rows: Array  # [constraint, word]
    parities: Array
    pivots: Array


@inline
def propagate(domain: Domain, system: System) -> int:
    for row in range(len(system.pivots)):
        pivot = system.pivots[row]
        if pivot == NO_PIVOT or has(domain.items_lower, pivot) or not has(domain.items_upper, pivot):
            _replace_pivot(domain, system, row)
    changed = 0
    for row in range(len(system.pivots)):
        open_items, missing = 0, system.parities[row]
        for index in range(len(domain.items_lower)):
            word = system.rows[row, index]
            open_items += popcount(word & domain.items_upper[index] & ~domain.items_lower[index])
            missing ^= popcount(word & domain.items_lower[index]) & 1
        if open_items == 0 and missing:
            return FAILED
        if open_items == 1:  # it is the pivot, so deciding it leaves the other rows as they are
            changed |= include(domain, system.pivots[row]) if missing else exclude(domain, system.pivots[row])
    return changed


@inline
def _replace_pivot(domain: Domain, system: System, row: int) -> None:
    """The last open item is taken, since the search decides the first ones first."""
    for index in range(len(domain.items_lower) - 1, -1, -1):
        word = system.rows[row, index] & domain.items_upper[index] & ~domain.items_lower[index]
        if word:
            pivot = system.pivots[row] = index * 64 + _highest_bit(word)
            for other in range(len(system.pivots)):
                if other != row and has(system.rows[other], pivot):
                    system.parities[other] ^= system.parities[row]
                    for column in range(len(domain.items_lower)):
                        system.rows[other, column] ^= system.rows[row, column]
            return


@inline
def _highest_bit(word: Any) -> int:
    for shift in (1, 2, 4, 8, 16, 32):
        word |= word >> np.uint64(shift)
    return popcount(word) - 1
