"""The members in an order that puts alike ones together, with a summary of each run of 8, 64, 512, ... of them.

A summary holds the items and the records that its whole run shares, and its largest support and area. So it
can be tested like a member, and if it does not fit a set then nothing in its run does:

    member     a b c    a b d    a b e    summary: a b
    support    5        3        4                 5

If items may not be shared, one test shows that none of the three goes with a member that has b.
"""

from typing import Any, NamedTuple

import numpy as np

from cpminer._limits import limits
from cpminer.model.arrays import Array, offsets_of, pack_rows
from cpminer.model.block import Block
from cpminer.model.problem import SetProblem
from cpminer_native.compiler import entry, inline, kernel
from cpminer_native.state.bits import ZERO, lowest_bit, popcount, weight_of, without_lowest, words_for
from cpminer_native.state.output import Output, commit

_RUN_BITS = 3


class Members(NamedTuple):
    """Rows are the members by position, then the summaries of each height in turn."""

    items: Array  # [row, word]; no words if items may be shared
    covers: Array  # [row, word]
    supports: Array
    areas: Array
    heights: Array  # the first row of each height
    indices: Array  # the member at each position
    classes: Array  # [class, word]; no rows if classes are not counted
    counts: Array  # of the records; empty if each stands for one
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
    order, count = problem.alike_order, len(block)
    sizes = [count]
    while sizes[-1] > 1:
        sizes.append(-(-sizes[-1] >> _RUN_BITS))
    heights = offsets_of(sizes)
    items = np.empty((heights[-1], problem.items.shape[1] * problem.disjoint_items), np.uint64)
    covers = np.empty((heights[-1], words_for(len(data))), np.uint64)
    supports, areas = np.empty((2, heights[-1]), np.int64)
    items[:count] = problem.items[order, : items.shape[1]]
    supports[:count], areas[:count] = block.supports[order], problem.matcher.member_matcher.areas(block)[order]
    _fill_covers(problem, covers)
    for below, start, stop in zip(heights, heights[1:], heights[2:], strict=False):
        for column in (items, covers):
            _summarise(np.bitwise_and, column[below:start], column[start:stop])
        for column in (supports, areas):
            _summarise(np.maximum, column[below:start], column[start:stop])
    records = np.arange(len(data) if problem.counts_classes else 0)
    classes = (data.classes, len(data.class_names)) if problem.counts_classes else (records, 0)
    return Members(
        items,
        covers,
        supports,
        areas,
        heights[:-1],
        order,
        pack_rows(classes[0], records, (classes[1], len(data))),
        np.zeros(0, np.int64) if data.counts is None else data.counts.copy(),
        problem.disjoint_records,
        int(block.supports.max(initial=0)),
        int(areas.max(initial=0)),
    )


def _fill_covers(problem: SetProblem, covers: Array) -> None:
    block, matcher, order = problem.members, problem.matcher.member_matcher, problem.alike_order
    if problem.data.kind != "itemsets" or not len(block):
        covers[: len(block)] = matcher.covers(block.take(order))
        return
    symbols = problem.symbols_by_support
    item_covers = matcher.covers(Block.of(symbols[:, None].tolist(), [0] * len(symbols)))
    _intersect(problem.items[order], item_covers, covers)


@entry
def _intersect(items: Array, item_covers: Array, covers: Array) -> None:
    for row in range(len(items)):
        cover = covers[row]
        for index in range(len(cover)):
            cover[index] = ~ZERO
        for place in range(items.shape[1]):
            word = items[row, place]
            while word:
                holders = item_covers[64 * place + lowest_bit(word)]
                for index in range(len(cover)):
                    cover[index] &= holders[index]
                word = without_lowest(word)


def _summarise(combine: np.ufunc, rows: Array, summaries: Array) -> None:
    run = 1 << _RUN_BITS
    whole = len(rows) // run
    combine.reduce(rows[: whole * run].reshape(whole, run, *rows.shape[1:]), axis=1, out=summaries[:whole])
    if whole < len(summaries):
        summaries[whole] = combine.reduce(rows[whole * run :])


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
    if len(members.counts):
        support = _shared_support(members.counts, union.covers[depth + 1], union.covers[depth + 1])
    union.positions[depth] = position
    union.supports[depth + 1] = support
    union.areas[depth + 1] = union.areas[depth] + members.areas[position]


@kernel
def _shared_support(counts: Array, one: Array, other: Array) -> int:
    """Of the records in both vectors."""
    support = 0
    for index in range(len(one)):
        word = one[index] & other[index]
        support += weight_of(word, index, counts) if len(counts) else popcount(word)
    return support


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
        count = _shared_support(members.counts, members.classes[label], union.covers[k])
        output.class_counts[output.fill.rows, label] = count
    commit(output, k, union.supports[k])


@inline
def run_length(height: int) -> int:
    """The members in a run of this height. At height 0 a run is one member."""
    return 1 << (_RUN_BITS * height)


@inline
def tallest_run(members: Members, position: int) -> int:
    """The height of the longest run that starts at this member."""
    return min(lowest_bit(position) // _RUN_BITS, len(members.heights) - 1)


@inline
def summary_row(members: Members, position: int, height: int) -> int:
    """The row that sums up this member's run of that height."""
    return members.heights[height] + (position >> (_RUN_BITS * height))


@inline
def hopeless_run(members: Members, position: int, union: Union, depth: int, needs: Any) -> int:
    """How many members to skip, from one that does not fit: the longest run whose summary does not fit either."""
    height, tallest = 0, tallest_run(members, position)
    while height < tallest:
        if fits(members, summary_row(members, position, height + 1), union, depth, needs):
            break
        height += 1
    return run_length(height)
