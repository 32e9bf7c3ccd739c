"""Runs propagators until no bound moves. Each is woken only by the bounds that it reads."""

from typing import Any, NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline
from cpminer_native.matrix.domain import FAILED, Domain
from cpminer_native.matrix.propagators import (
    closure,
    connected,
    coverage,
    formula,
    freeness,
    frequency,
    gauss,
    reified,
    utility,
)
from cpminer_native.matrix.views import Rows

# Where several are awake, the one with the lowest kind runs first.
GAUSS, COVERAGE, FORMULA, FREQUENCY, CLOSURE, CONNECTED, FREENESS, COVERAGE_LOWER, REIFIED, UTILITY = range(10)
POSTED = np.dtype([(name, np.int64) for name in ("kind", "argument", "reads", "awake")])


class Network(NamedTuple):
    """The posted propagators and all that they read. Each thread has its own copy of what they write to."""

    posted: Array  # POSTED, by kind
    rows: Rows
    reified_table: reified.Table
    tree: formula.Tree
    counts: Array  # of the records; empty if each stands for one
    gains: utility.Gains
    floor: Any  # registers: support, class_row, positives, negatives, utility
    items: int
    every_record: Array
    spare_items: Array
    spare_records: Array


@inline
def propagate(network: Network, system: gauss.System, domain: Domain, changed: int) -> bool:
    """Answer the change of these bounds. False if the domain has no solution."""
    posted = network.posted
    for propagator in posted:
        propagator.awake = 0
    while not changed & FAILED:
        due = -1
        for index in range(len(posted) - 1, -1, -1):
            posted[index].awake |= posted[index].reads & changed
            if posted[index].awake:
                due = index
        if due < 0:
            return True
        posted[due].awake = 0
        changed = _run(network, system, domain, posted[due].kind, posted[due].argument)
    return False


@inline
def _run(network: Network, system: gauss.System, domain: Domain, kind: int, argument: int) -> int:
    """A switch, because Numba cannot cache code that holds functions as values."""
    rows = network.rows
    if kind == GAUSS:
        return gauss.propagate(domain, system)
    if kind == COVERAGE:
        return coverage.propagate(domain, rows)
    if kind == FORMULA:
        return formula.propagate(domain, network.tree)
    if kind == FREQUENCY:
        return frequency.propagate(domain, rows, network.counts, network.floor)
    if kind == CLOSURE:
        return closure.propagate(domain, rows, network.items, argument)
    if kind == CONNECTED:
        return connected.propagate(domain, rows, argument, network.spare_items)
    if kind == FREENESS:
        return freeness.propagate(domain, rows, network.every_record, network.spare_records)
    if kind == COVERAGE_LOWER:
        return coverage.propagate_lower(domain, rows, network.every_record, network.spare_records[0])
    if kind == UTILITY:
        return utility.propagate(domain, network.gains, network.floor.utility)
    return reified.propagate(domain, rows, network.reified_table, argument)
