"""The members in an order that puts alike ones together, with a summary of each run of 8, 64, 512, ... of them.

A summary holds the items and the records that its whole run shares, and its largest support and area. So it
can be tested like a member, and if it does not fit a set then nothing in its run does.
"""

from typing import Any, NamedTuple

import numpy as np

from cpminer._limits import limits
from cpminer.model.arrays import Array, compacted, offsets_of, pack_rows, rows_of
from cpminer.model.block import symbols_of
from cpminer.model.problem import SetProblem
from cpminer_native.compiler import inline
from cpminer_native.state.bits import popcount, words_for
from cpminer_native.state.output import Output, commit

RUN_BITS = 3


class Members(NamedTuple):
    """Rows are the members by position, then the summaries of each height in turn."""

    items: Array  # [row, word]; no words if items may be shared
    covers: Array  # [row, word]
    supports: Array
    areas: Array
    heights: Array  # the first row of each height
    indices: Array  # the member at each position
    classes: Array  # [class, word]; no rows if classes are not counted
    disjoint_records: bool
    most_support: int
    most_area: int


class Union(NamedTuple):
    """Row d is what the first d members of a set hold together."""

    items: Array
    covers: Array
    supports: Array
    areas: Array
    positions: Array  # of member d


def arrange(problem: SetProblem) -> Members:
    block, data = problem.members, problem.data
    advice = "give the patterns a higher minimum support"
    limits.check("result_bytes", len(block) * words_for(len(data)) * 8, "the size of the members' covers", advice)
    symbols, columns = compacted(symbols_of(block.tokens))
    rarity = np.argsort(np.argsort(-data.symbol_supports[symbols], kind="stable"))
    items = pack_rows(rows_of(block.offsets), rarity[columns], (len(block), len(symbols)))
    order = np.lexsort(items.T) if len(block) else np.zeros(0, np.int64)  # those with the same rare items together
    areas = problem.matcher.member_matcher.areas(block)
    covers = problem.matcher.member_matcher.covers(block.take(order))
    rungs = [(items[order, : items.shape[1] * problem.disjoint_items], covers, block.supports[order], areas[order])]
    while len(rungs[-1][2]) > 1:
        starts = np.arange(0, len(rungs[-1][2]), 1 << RUN_BITS)
        summaries = (np.bitwise_and, np.bitwise_and, np.maximum, np.maximum)
        rungs.append(tuple(how.reduceat(column, starts) for how, column in zip(summaries, rungs[-1], strict=True)))  # type: ignore[arg-type]
    records = np.arange(len(data) if problem.counts_classes else 0)
    classes = (data.classes, len(data.class_names)) if problem.counts_classes else (records, 0)
    items, covers, supports, all_areas = (
        np.ascontiguousarray(np.concatenate(column)) for column in zip(*rungs, strict=True)
    )
    return Members(
        items,
        covers,
        supports,
        all_areas,
        offsets_of(len(rung[2]) for rung in rungs)[:-1],
        order,
        pack_rows(classes[0], records, (classes[1], len(data))),
        problem.disjoint_records,
        int(block.supports.max(initial=0)),
        int(areas.max(initial=0)),
    )


def new_union(members: Members, k: int) -> Union:
    vectors = (np.zeros((k + 1, column.shape[1]), np.uint64) for column in (members.items, members.covers))
    return Union(*vectors, *np.zeros((3, k + 1), np.int64))


@inline
def fits(members: Members, row: int, union: Union, depth: int, needs: Any) -> bool:
    """Whether this row can be member number `depth`, given the best that could follow it."""
    for index in range(members.items.shape[1]):
        if members.items[row, index] & union.items[depth, index]:
            return False
    if members.disjoint_records:
        for index in range(members.covers.shape[1]):
            if members.covers[row, index] & union.covers[depth, index]:
                return False
    later = needs.k - 1 - depth
    return (
        union.supports[depth] + members.supports[row] + later * members.most_support >= needs.support
        and union.areas[depth] + members.areas[row] + later * members.most_area >= needs.area
    )


@inline
def join(members: Members, position: int, union: Union, depth: int) -> None:
    """Make this the member number `depth`."""
    support = 0
    for index in range(members.items.shape[1]):
        union.items[depth + 1, index] = union.items[depth, index] | members.items[position, index]
    for index in range(members.covers.shape[1]):
        union.covers[depth + 1, index] = union.covers[depth, index] | members.covers[position, index]
        support += popcount(union.covers[depth + 1, index])
    union.positions[depth] = position
    union.supports[depth + 1] = support
    union.areas[depth + 1] = union.areas[depth] + members.areas[position]


@inline
def report(members: Members, union: Union, k: int, output: Output) -> None:
    """Write the full set, its members ascending."""
    tokens = output.tokens[output.fill.tokens :]
    for length in range(k):
        member, place = members.indices[union.positions[length]], length
        while place and tokens[place - 1] > member:
            tokens[place] = tokens[place - 1]
            place -= 1
        tokens[place] = member
    for label in range(len(members.classes)):
        count = 0
        for index in range(members.covers.shape[1]):
            count += popcount(members.classes[label, index] & union.covers[k, index])
        output.class_counts[output.fill.rows, label] = count
    commit(output, k, union.supports[k])
