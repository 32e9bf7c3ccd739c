"""What the search asks of a projection: the records that hold the current pattern, and where it ends in them.

A projection is a named tuple of arrays with a `trail`, which the search saves before each `project` and restores
when it backtracks. It registers its own versions of the functions below; Numba picks them by type as it compiles.
"""

from functools import singledispatch
from typing import Any

from cpminer.model.arrays import Array
from cpminer_native.compiler import generic
from cpminer_native.sequences.branch import Branch
from cpminer_native.sequences.database import Database

Projection = Any


@generic
def project(projection: Projection, db: Database, branch: Branch, choice: Any) -> int:
    """Follow the choice whose token was just appended to the pattern, and return the number of records left."""
    raise NotImplementedError


@generic
def count(projection: Projection, db: Database, branch: Branch, least: int) -> None:
    """Offer each token that at least `least` records may have next, with their number."""
    raise NotImplementedError


@generic
def list_cover(projection: Projection, db: Database, branch: Branch, cover: Array) -> None:
    """For each record that is left, in order, write a position in it that every further token must follow."""
    raise NotImplementedError


@generic
def expand(projection: Projection, db: Database, branch: Branch) -> None:
    """Get ready to project the choices that `count` has just offered, which are now sorted."""


@generic
def has_room(projection: Projection, db: Database) -> bool:
    """Whether the arrays can hold one more level."""
    return True


@singledispatch
def with_room(projection: Projection, db: Database) -> Projection:
    """The same state, in arrays that can hold one more level. Called from Python."""
    return projection
