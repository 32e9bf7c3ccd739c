"""Finds the members that fit with some other. A cell costs the number of codes in it, so the rest are left out."""

from typing import Any

from cpminer.model.arrays import Array
from cpminer_native.compiler import entry, inline, kernel
from cpminer_native.sets.members import Members, Union, fits, hopeless_run, run_length, summary_row, tallest_run


@entry
def strike_loners(members: Members, union: Union, needs: Any, state: Any, kept: Array, budget: int) -> None:
    """Clear `kept` for the members without a partner, from `state.position` on, for about `budget` tests."""
    state.unspent = budget
    while state.unspent > 0 and state.position < len(kept):
        position = state.position
        if _has_partner(members, position, union, needs, state):
            state.position += 1
            continue
        height, tallest = 0, tallest_run(members, position)
        while height < tallest:
            if _has_partner(members, summary_row(members, position, height + 1), union, needs, state):
                break
            height += 1
        state.position = min(position + run_length(height), len(kept))
        for loner in range(position, state.position):
            kept[loner] = False


@kernel
def _has_partner(members: Members, row: int, union: Union, needs: Any, state: Any) -> bool:
    """For a summary: whether a member of its run might. The last partner is tried first, as neighbours are alike."""
    _start_with(members, row, union)
    state.unspent -= 1
    if fits(members, state.partner, union, 1, needs):
        return True
    position = 0
    while position < len(members.indices):
        state.unspent -= 1
        if fits(members, position, union, 1, needs):
            state.partner = position
            return True
        position += hopeless_run(members, position, union, 1, needs)
    return False


@inline
def _start_with(members: Members, row: int, union: Union) -> None:
    for index in range(members.items.shape[1]):
        union.items[1, index] = members.items[row, index]
    for index in range(members.covers.shape[1]):
        union.covers[1, index] = members.covers[row, index]
    union.supports[1], union.areas[1] = members.supports[row], members.areas[row]
