"""Algorithm 2 of Nijssen and Guns, without recursion: propagate, then take an open item in, and later out."""

from typing import Any, NamedTuple

from cpminer.model.arrays import Array
from cpminer_native.compiler import entry, inline
from cpminer_native.matrix.domain import Domain, at_level, copy_domain, exclude, include, next_member
from cpminer_native.matrix.fixpoint import Network, propagate
from cpminer_native.matrix.propagators import utility
from cpminer_native.matrix.propagators.gauss import System
from cpminer_native.matrix.views import Rows, overlap, shared_support, size, support_of
from cpminer_native.state.bits import lowest_bit, without_lowest
from cpminer_native.state.output import Output, commit, is_full

NO_GRAPH = -1


class Branch(NamedTuple):
    """Taking an item in opens a level. Taking it out afterwards changes the level below in place."""

    stack: Domain
    decisions: Array  # [level]: the item that the level above has taken in
    consulted: Array  # [level]: the size of the itemset when users' propagators last saw it
    rejected: Array  # [level]: whether they rejected it then
    symbols: Array  # the symbol id of each item
    state: Any
    """Registers. Settings: graph, class_row, counts_only, consults, room.
    Position: level (-1 at the end), changed (bounds yet to be propagated), waits (for users' propagators).
    Totals: nodes, failures, found."""


@entry
def explore(network: Network, system: System, branch: Branch, output: Output, budget: int) -> None:
    """Visit up to `budget` nodes. It returns early when the output is full or Python has to be consulted."""
    state = branch.state
    for _ in range(budget):
        if state.level < 0 or state.found == state.room or is_full(output):
            return
        level = state.level
        domain = at_level(branch.stack, level)
        state.nodes += 1
        if propagate(network, system, domain, state.changed):
            chosen = size(domain.items_lower)
            if state.consults and chosen != branch.consulted[level]:
                state.changed, state.waits = 0, True
                return
            item = _choose(domain, network.rows, state.graph)
            if item >= 0:
                _descend(branch, item)
                continue
            if chosen and not branch.rejected[level]:
                _report(branch, domain, network, output)
        else:
            state.failures += 1
        state.level = level - 1
        if level:
            state.changed = exclude(at_level(branch.stack, level - 1), branch.decisions[level - 1])


@inline
def _choose(domain: Domain, rows: Rows, graph: int) -> int:
    """The rarest open item, or -1. In a graph, one next to the itemset, so that connectivity does not fail."""
    first = -1
    for index in range(len(domain.items_lower)):
        word = domain.items_upper[index] & ~domain.items_lower[index]
        while word:
            item = index * 64 + lowest_bit(word)
            word = without_lowest(word)
            if graph == NO_GRAPH or overlap(rows, graph + item, domain.items_lower):
                return item
            if first < 0:
                first = item
    return first


@inline
def _descend(branch: Branch, item: int) -> None:
    level = branch.state.level
    child = at_level(branch.stack, level + 1)
    copy_domain(at_level(branch.stack, level), child)
    branch.decisions[level] = item
    branch.consulted[level + 1] = branch.consulted[level]
    branch.state.level = level + 1
    branch.state.changed = include(child, item)


@inline
def _report(branch: Branch, domain: Domain, network: Network, output: Output) -> None:
    if len(output.utilities):
        output.utilities[output.fill.rows] = utility.total(domain, network.gains)
        if output.utilities[output.fill.rows] < network.floor.utility:
            return
    branch.state.found += 1
    if branch.state.counts_only:
        return
    tokens, length = output.tokens[output.fill.tokens :], 0
    item = next_member(domain.items_lower, 0)
    while item >= 0:
        place = length
        while place and tokens[place - 1] > branch.symbols[item]:
            tokens[place] = tokens[place - 1]
            place -= 1
        tokens[place] = branch.symbols[item]
        length += 1
        item = next_member(domain.items_lower, item + 1)
    for index in range(output.class_counts.shape[1]):
        counted = shared_support(network.rows, branch.state.class_row + index, domain.records_upper, network.counts)
        output.class_counts[output.fill.rows, index] = counted
    commit(output, length, support_of(domain.records_upper, network.counts))
