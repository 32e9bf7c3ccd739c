"""The projections for a search that sums utilities: the propagator's own ends, or another projection beside them."""

from typing import Any, NamedTuple

from cpminer.model.arrays import Array
from cpminer_native.sequences.branch import Branch, frame, offer
from cpminer_native.sequences.database import SIGNED, Database
from cpminer_native.sequences.projections.interface import (
    Projection,
    count,
    expand,
    has_room,
    list_cover,
    project,
    with_room,
)
from cpminer_native.sequences.propagators.utility import (
    Utility,
    bound_children,
    ends_at,
    follow,
    has_room_for_children,
    is_promising,
    owe_ends,
    with_room_for_children,
)
from cpminer_native.state.trail import Trail


class Priced(NamedTuple):
    """The default. The propagator knows every end already, and restores itself by size, so the trail stays empty."""

    trail: Trail
    utility: Utility


class Beside(NamedTuple):
    """A paper's projection keeps the cover and offers the tokens, of which the propagator strikes some out."""

    trail: Trail  # the projection's
    utility: Utility
    projection: Projection


@has_room.register(Priced)
@has_room.register(Beside)
def _has_room(priced: Priced | Beside, db: Database) -> bool:
    return has_room_for_children(priced.utility)


@with_room.register(Priced)
@with_room.register(Beside)
def _with_room(priced: Priced | Beside, db: Database) -> Priced | Beside:
    return priced._replace(utility=with_room_for_children(priced.utility))


@project.register(Priced)
def _project(priced: Priced, db: Database, branch: Branch, choice: Any) -> int:
    follow(priced.utility, db, branch, choice)
    return choice.support


@count.register(Priced)
def _count(priced: Priced, db: Database, branch: Branch, least: int) -> None:
    utility = priced.utility
    bound_children(utility, db, branch, least)
    for token in utility.tallied[: utility.held.tallied]:
        if is_promising(utility, token):
            offer(branch, token, utility.tallies[token].support)


@expand.register(Priced)
def _expand(priced: Priced, db: Database, branch: Branch) -> None:
    owe_ends(priced.utility, branch.at.depth, frame(branch))


@list_cover.register(Priced)
def _list_cover(priced: Priced, db: Database, branch: Branch, cover: Array) -> None:
    filled, previous = 0, -1
    for end in ends_at(priced.utility, branch.at.depth):
        cover[filled] = db.offsets[end.record] if db.is_anchored else end.position
        filled += end.record != previous
        previous = SIGNED(end.record)


@project.register(Beside)
def _project_both(beside: Beside, db: Database, branch: Branch, choice: Any) -> int:
    follow(beside.utility, db, branch, choice)
    return project(beside.projection, db, branch, choice)


@count.register(Beside)
def _count_both(beside: Beside, db: Database, branch: Branch, least: int) -> None:
    bound_children(beside.utility, db, branch, least)
    count(beside.projection, db, branch, least)


@expand.register(Beside)
def _strike_out(beside: Beside, db: Database, branch: Branch) -> None:
    """They stay in the frame, where a projection looks up the symbols that can still be frequent."""
    for choice in frame(branch):
        choice.support *= is_promising(beside.utility, choice.token)
    owe_ends(beside.utility, branch.at.depth, frame(branch))


@list_cover.register(Beside)
def _list_its_cover(beside: Beside, db: Database, branch: Branch, cover: Array) -> None:
    list_cover(beside.projection, db, branch, cover)
