"""Reversible integers, and the stacked reversible vectors of Aoga, Guns and Schaus that are built on them."""

from typing import Any, NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline, registers


class Trail(NamedTuple):
    """Integers whose changes since the last `save` are undone by `restore`. Read `values` directly."""

    values: Array
    logged_indices: Array
    logged_values: Array
    marks: Array  # the length of the log at each save
    top: Any  # registers: entries, level


class Stacked(NamedTuple):
    """The indices of the two bounds of a reversible vector, which is [start, stop) of arrays that its user owns.

    A new version is written after the current one, so restoring two integers restores the whole vector.
    """

    start: int
    stop: int


def new_trail(integers: int, levels: int, changes: int) -> Trail:
    """Integers at 0, with room for this many nested saves, and this many changes along one branch."""
    return Trail(
        np.zeros(integers, np.int64),
        np.empty(changes, np.int64),
        np.empty(changes, np.int64),
        np.empty(levels, np.int64),
        registers(entries=0, level=0),
    )


@inline
def assign(trail: Trail, index: int, value: int) -> None:
    """Change an integer until the current level is restored."""
    entry = trail.top.entries
    trail.logged_indices[entry] = index
    trail.logged_values[entry] = trail.values[index]
    trail.top.entries = entry + 1
    trail.values[index] = value


@inline
def stack(trail: Trail, vector: Stacked, stop: int) -> None:
    """Make the values that were written after the vector, up to `stop`, its new version."""
    assign(trail, vector.start, trail.values[vector.stop])
    assign(trail, vector.stop, stop)


@inline
def save(trail: Trail) -> None:
    """Open a level."""
    trail.marks[trail.top.level] = trail.top.entries
    trail.top.level += 1


@inline
def restore(trail: Trail) -> None:
    """Close the last level, and put every integer back as it was when that level opened."""
    trail.top.level -= 1
    mark = trail.marks[trail.top.level]
    for entry in range(trail.top.entries - 1, mark - 1, -1):
        trail.values[trail.logged_indices[entry]] = trail.logged_values[entry]
    trail.top.entries = mark
