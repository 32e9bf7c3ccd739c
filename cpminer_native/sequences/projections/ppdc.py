"""Prefix projection with decreasing counting (Aoga, Guns and Schaus, section 4.2).

The projected frequencies are reversible integers, which each projection lowers by what it leaves behind.
"""

from typing import Any, NamedTuple

from cpminer.model.arrays import Array
from cpminer_native.compiler import kernel
from cpminer_native.sequences.branch import Branch, offer, siblings
from cpminer_native.sequences.database import INDEX, Database, symbol_of
from cpminer_native.sequences.projections.interface import count, list_cover, project
from cpminer_native.sequences.projections.last_positions import LastPositions, add, add_suffix, clear, occurs_from
from cpminer_native.sequences.projections.mixed import prefers_recount
from cpminer_native.sequences.projections.ppic import PROJECTED, Ppic, commit, count_afresh, entries, new_ppic, push
from cpminer_native.state.trail import Trail, assign, new_trail

_FREQUENCIES = 2  # where the trail has that of symbol 0, after the bounds of PROJECTED


class Ppdc(NamedTuple):
    """PPIC's state, with a frequency for each symbol. Only those of the siblings are right: no other is frequent."""

    trail: Trail
    ppic: Ppic
    is_mixed: bool


def new_ppdc(db: Database, last: LastPositions, max_size: int, is_mixed: bool = False) -> Ppdc:
    """Each change to a frequency stands for a last position left behind, and is seen at most twice."""
    trail = new_trail(_FREQUENCIES + db.width, max_size, 2 * (max_size + len(last.positions)))
    trail.values[_FREQUENCIES:] = db.supports
    return Ppdc(trail, new_ppic(db, last, max_size, trail), is_mixed)


@kernel
def _project_decreasing(ppic: Ppic, db: Database, symbol: int) -> int:
    """Project, and lower the frequency of each symbol whose last position is passed or dropped."""
    lost, top = ppic.frequencies, ppic.trail.values[PROJECTED.stop]
    for entry in entries(ppic):
        record, start = ppic.records[entry], ppic.starts[entry]
        if not occurs_from(ppic.last, record, symbol, start):
            add_suffix(lost, ppic.last, record, start)
            continue
        for position in range(start, db.offsets[record + 1]):
            if ppic.last.is_last[INDEX(position)]:
                add(lost, db.symbols[INDEX(position)])
            if db.symbols[INDEX(position)] == symbol:
                top = push(ppic, top, record, position + 1)
                break
    for passed in lost.counted[: lost.fill.symbols]:
        assign(ppic.trail, _FREQUENCIES + passed, ppic.trail.values[_FREQUENCIES + passed] - lost.counts[passed])
    clear(lost)
    return commit(ppic, top)


@kernel
def _reset_frequencies(ppic: Ppic, candidates: Array, width: int) -> None:
    count_afresh(ppic)
    for sibling in candidates:
        index = _FREQUENCIES + sibling.token
        if sibling.token < width and ppic.trail.values[index] != ppic.frequencies.counts[sibling.token]:
            assign(ppic.trail, index, ppic.frequencies.counts[sibling.token])
    clear(ppic.frequencies)


@project.register(Ppdc)
def _project(ppdc: Ppdc, db: Database, branch: Branch, choice: Any) -> int:
    records = ppdc.trail.values[PROJECTED.stop] - ppdc.trail.values[PROJECTED.start]
    # For a first symbol, decreasing would cost a pass over all the data.
    if branch.at.depth == 1 or (ppdc.is_mixed and prefers_recount(choice.support, records)):
        support = project(ppdc.ppic, db, branch, choice)
        _reset_frequencies(ppdc.ppic, siblings(branch), db.width)
        return support
    return _project_decreasing(ppdc.ppic, db, symbol_of(db, choice.token))


@count.register(Ppdc)
def _count(ppdc: Ppdc, db: Database, branch: Branch, least: int) -> None:
    for sibling in siblings(branch):
        if sibling.token < db.width and ppdc.trail.values[_FREQUENCIES + sibling.token] >= least:
            offer(branch, sibling.token, ppdc.trail.values[_FREQUENCIES + sibling.token])


@list_cover.register(Ppdc)
def _list_cover(ppdc: Ppdc, db: Database, branch: Branch, cover: Array) -> None:
    list_cover(ppdc.ppic, db, branch, cover)
