"""The itemset lies within one component of the graph that the possible items induce."""

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline
from cpminer_native.matrix.domain import FAILED, ITEMS_UPPER, Domain, next_member
from cpminer_native.matrix.views import Rows, copy, intersect
from cpminer_native.state.bits import bit


@inline
def propagate(domain: Domain, rows: Rows, graph: int, spare: Array) -> int:
    """`graph` is the first row of its adjacency matrix; `spare` has room for three vectors of items."""
    item = next_member(domain.items_lower, 0)
    if item < 0:
        return 0
    unreached, frontier, neighbours = spare[0], spare[1], spare[2]
    copy(domain.items_upper, unreached)
    unreached[item >> 6] &= ~bit(item)
    frontier[:] = 0
    while item >= 0:
        copy(unreached, neighbours)
        intersect(rows, graph + item, neighbours)
        for index in range(len(unreached)):
            unreached[index] &= ~neighbours[index]
            frontier[index] |= neighbours[index]
        frontier[item >> 6] &= ~bit(item)
        item = next_member(frontier, 0)
    changed = 0
    for index in range(len(unreached)):
        if unreached[index]:
            changed |= FAILED if unreached[index] & domain.items_lower[index] else ITEMS_UPPER
            domain.items_upper[index] &= ~unreached[index]
    return changed
