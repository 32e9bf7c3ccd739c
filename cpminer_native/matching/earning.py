"""Walks a trie of patterns forwards from each origin, and keeps the utility of the best embedding up to each end.

An origin is where embeddings start: a whole record, or one event of it if the start matters. So this walk also counts
occurrences, in time by their windows. Positions are as in `walk.py`.
"""

from typing import Any, NamedTuple

from cpminer.model.arrays import Array
from cpminer_native.compiler import entry, inline
from cpminer_native.matching.walk import STEPS_PER_SEARCH, Tree, child_with


class Positions(NamedTuple):
    """After a match at p, the next symbol lies in [starts[j, p], stops[j, p]), where j is 1 if it joins the element.

    Past the last position, those two have a column for each origin, which bounds its first match.
    """

    symbols: Array
    units: Array
    following: Array  # the next position with the same symbol, or one past all
    starts: Array
    stops: Array


class Origins(NamedTuple):
    """In order, each with the position before which its embeddings end, and its record with that one's figures."""

    deadlines: Array
    records: Array
    classes: Array
    counts: Array


class Earner(NamedTuple):
    """The state of one thread. The node at depth d of the path has the ends marks[d] .. marks[d + 1] - 1."""

    cursor: Any  # registers: origin, last_origin, passed
    upcoming: Array  # of each symbol, its first position from `passed` on
    pending: Array  # a stack of nodes
    depths: Array  # of each node on that stack
    joins: Array  # the same, for whether it joins its parent's last element
    marks: Array
    ends: Array  # ascending within a node
    earned: Array
    leaders: Array  # the parent's ends that may yet be the best in a window; their earnings fall
    holders: Array  # for each node, the last record that held it
    best: Array  # and its utility there
    supports: Array  # [class, node]
    utilities: Array


@entry
def earn(tree: Tree, positions: Positions, origins: Origins, earner: Earner, budget: int) -> None:
    """Add what some origins hold to the earner's supports and utilities."""
    cursor, marks, ends = earner.cursor, earner.marks, earner.ends
    while cursor.origin < cursor.last_origin and budget > 0:
        origin, deadline = cursor.origin, origins.deadlines[cursor.origin]
        marks[0], marks[1], ends[0], earner.earned[0] = 0, 1, len(positions.symbols) + origin, 0
        while cursor.passed < positions.starts[0, ends[0]]:
            earner.upcoming[positions.symbols[cursor.passed]] = positions.following[cursor.passed]
            cursor.passed += 1
        node = depth = waiting = 0
        while True:
            if marks[depth + 1] > marks[depth]:
                _credit(origins, earner, origin, node, depth)
                waiting = _push_children(tree, positions, earner, node, depth, deadline, waiting)
            budget -= 1 + marks[depth + 1] - marks[depth]
            if not waiting:
                break
            waiting -= 1
            node, depth = earner.pending[waiting], earner.depths[waiting]
            marks[depth + 1] = _extend(positions, earner, tree.symbols[node], earner.joins[waiting], depth, deadline)
        cursor.origin += 1


@inline
def _credit(origins: Origins, earner: Earner, origin: int, node: int, depth: int) -> None:
    """A record counts once, and with the best of its origins."""
    utility = earner.earned[earner.marks[depth]]
    for end in range(earner.marks[depth] + 1, earner.marks[depth + 1]):
        utility = max(utility, earner.earned[end])
    if earner.holders[node] != origins.records[origin]:
        earner.holders[node], earner.best[node] = origins.records[origin], 0
        earner.supports[origins.classes[origin], node] += origins.counts[origin]
    elif utility <= earner.best[node]:
        return
    earner.utilities[node] += (utility - earner.best[node]) * origins.counts[origin]
    earner.best[node] = utility


@inline
def _push_children(
    tree: Tree, positions: Positions, earner: Earner, node: int, depth: int, deadline: int, waiting: int
) -> int:
    """Stack those whose symbol comes before the last window closes, and return the stack's height."""
    start, last_end = earner.cursor.passed, earner.ends[earner.marks[depth + 1] - 1]
    for joins in range(2):
        first, last = (tree.joins[node], tree.firsts[node + 1]) if joins else (tree.firsts[node], tree.joins[node])
        stop, before = min(deadline, positions.stops[joins, last_end]), waiting
        if last - first <= STEPS_PER_SEARCH * (stop - start):
            for child in range(first, last):
                earner.pending[waiting] = child
                waiting += earner.upcoming[tree.symbols[child]] < stop
        elif first < last:
            for position in range(start, stop):
                symbol = positions.symbols[position]
                earner.pending[waiting] = child = child_with(tree, first, last, symbol)
                waiting += earner.upcoming[symbol] == position and tree.symbols[child] == symbol
        for added in range(before, waiting):
            earner.depths[added], earner.joins[added] = depth + 1, joins
    return waiting


@inline
def _extend(positions: Positions, earner: Earner, symbol: int, joins: int, depth: int, deadline: int) -> int:
    """Add a child's ends after its parent's, and return where they stop. Windows never move back."""
    ends, earned, leaders = earner.ends, earner.earned, earner.leaders
    end, own = earner.marks[depth - 1], earner.marks[depth]
    position, stop = earner.upcoming[symbol], min(deadline, positions.stops[joins, ends[own - 1]])
    filled, head, tail = own, 0, 0
    while position < stop:
        while end < own and positions.starts[joins, ends[end]] <= position:
            while tail > head and earned[leaders[tail - 1]] <= earned[end]:
                tail -= 1
            leaders[tail] = end
            tail, end = tail + 1, end + 1
        while head < tail and positions.stops[joins, ends[leaders[head]]] <= position:
            head += 1
        if head < tail:
            ends[filled], earned[filled] = position, earned[leaders[head]] + positions.units[position]
            filled += 1
        position = positions.following[position]
    return filled
