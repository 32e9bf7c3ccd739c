"""Sums over the itemset (sizes, costs, membership), joined by and and or."""

from typing import NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer_native.compiler import kernel
from cpminer_native.matrix.domain import FAILED, Domain, exclude, include, next_member
from cpminer_native.state.bits import has

SUM, ALL, ANY = range(3)
NODE = np.dtype([(name, np.int64) for name in ("kind", "parent", "bound", "slack", "viable_parts", "required")])


class Tree(NamedTuple):
    nodes: Array  # NODE, each after its parent; the root is an ALL. The last three fields are working space.
    weights: Array  # [node, item]


@kernel
def propagate(domain: Domain, tree: Tree) -> int:
    """Find from the leaves up what can still hold, then from the root down what must."""
    nodes = tree.nodes
    for node in nodes:
        node.slack = -1 if node.kind == ANY else 0  # negative: it cannot hold
        node.viable_parts = 0
    for index in range(len(nodes) - 1, 0, -1):
        node, parent = nodes[index], nodes[nodes[index].parent]
        if node.kind == SUM:
            node.slack = _largest(domain, tree.weights[index]) - node.bound
        parent.viable_parts += node.slack >= 0
        parent.slack = max(parent.slack, min(node.slack, 0)) if parent.kind == ANY else min(parent.slack, node.slack)
    if nodes[0].slack < 0:
        return FAILED
    nodes[0].required = True
    changed = 0
    for index in range(1, len(nodes)):
        node, parent = nodes[index], nodes[nodes[index].parent]
        node.required = parent.required != 0 and node.slack >= 0 and (parent.kind == ALL or parent.viable_parts == 1)
        if node.required and node.kind == SUM:
            changed |= _enforce(domain, tree.weights[index], node.slack)
    return changed


@kernel
def _largest(domain: Domain, weights: Array) -> int:
    total, item = 0, next_member(domain.items_upper, 0)
    while item >= 0:
        total += weights[item] if has(domain.items_lower, item) else max(weights[item], 0)
        item = next_member(domain.items_upper, item + 1)
    return total


@kernel
def _enforce(domain: Domain, weights: Array, slack: int) -> int:
    """Decide each open item whose other value would cost more than the slack."""
    changed, item = 0, next_member(domain.items_upper, 0)
    while item >= 0:
        if abs(weights[item]) > slack and not has(domain.items_lower, item):
            changed |= include(domain, item) if weights[item] > 0 else exclude(domain, item)
        item = next_member(domain.items_upper, item + 1)
    return changed
