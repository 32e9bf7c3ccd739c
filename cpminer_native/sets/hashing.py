"""Lists the sets in an XOR cell, member by member.

After elimination each constraint fixes one bit of the code, its pivot, by free bits that come before it. So
for each slot the search runs through the free bits alone, and computes the rest.
"""

from typing import Any, NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer.model.code import Code, eliminate
from cpminer_native.compiler import entry, inline
from cpminer_native.sets.members import Members, Union, fits, join, report
from cpminer_native.state.bits import popcount
from cpminer_native.state.output import Output, is_full

EXHAUSTED = -1


class Echelon(NamedTuple):
    masks: Array  # [constraint, slot]: the bits that it picks; the constraints ascend by pivot
    parities: Array
    pivots: Array  # the pivot, as a mask within its slot
    starts: Array  # [slot]: the first constraint whose pivot is in this slot
    free: Array  # [slot]: the bits that are no pivot
    choices: Array  # [slot]: the free bits to try next, or EXHAUSTED
    numbers: Array  # [slot]: the whole number in the slot


def echelon_of(rows: Array, parities: Array, code: Code) -> Echelon | None:
    """None if the constraints contradict each other."""
    if (reduced := eliminate(rows[:, ::-1], parities)) is None:
        return None
    slots, width = code.slots or 0, code.width
    pivots = code.bits - 1 - reduced[0].argmax(axis=1) if len(reduced[0]) else np.zeros(0, np.int64)
    order = np.argsort(pivots)
    masks = reduced[0][order, ::-1].reshape(len(order), slots, width) @ (1 << np.arange(width))
    homes, places = np.divmod(pivots[order], max(width, 1))
    free = np.full(slots, (1 << width) - 1)
    np.subtract.at(free, homes, 1 << places)
    starts = np.searchsorted(homes, np.arange(slots + 1))
    return Echelon(
        masks, reduced[1][order].astype(np.int64), 1 << places, starts, free, *np.zeros((2, slots), np.int64)
    )


@entry
def explore_cell(
    members: Members,
    positions: Array,
    system: Echelon,
    union: Union,
    needs: Any,
    state: Any,
    output: Output,
    budget: int,
) -> None:
    """Try up to `budget` numbers, until `state.depth` is negative or `state.stop` sets have been found."""
    while budget and state.depth >= 0 and state.found < state.stop:
        budget -= 1
        slot = state.depth
        choice = system.choices[slot]
        if choice == EXHAUSTED:
            state.depth -= 1
            continue
        system.choices[slot] = _next_subset(choice, system.free[slot]) or EXHAUSTED
        number = _complete(system, slot, choice)
        is_member = (system.numbers[slot - 1] if slot else 0) < number <= len(positions)
        if not is_member or not fits(members, positions[number - 1], union, slot, needs):
            continue
        join(members, positions[number - 1], union, slot)
        if slot + 1 < needs.k:
            system.choices[slot + 1] = 0
            state.depth += 1
        elif union.supports[slot + 1] >= needs.support:
            report(members, union, needs.k, output)
            state.found += 1
            if is_full(output):
                break
    state.unspent = budget


@inline
def _next_subset(subset: int, mask: int) -> int:
    """Count in the bits of a mask alone. In 10110 that gives 00010, 00100, 00110, 10000, ..., and 0 after the last."""
    return (subset - mask) & mask


@inline
def _complete(system: Echelon, slot: int, choice: int) -> int:
    """Set the slot to the one number with these free bits that meets its constraints."""
    system.numbers[slot] = number = choice
    for constraint in range(system.starts[slot], system.starts[slot + 1]):
        picked = 0
        for earlier in range(slot + 1):
            picked ^= system.masks[constraint, earlier] & system.numbers[earlier]
        number |= system.pivots[constraint] * ((popcount(picked) ^ system.parities[constraint]) & 1)
    system.numbers[slot] = number
    return number
