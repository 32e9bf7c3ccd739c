"""The depth-first search of Eclat, as a loop that does a bounded amount of work and can be resumed."""

from typing import Any

import numpy as np

from cpminer.model.arrays import Array
from cpminer_native.compiler import entry, inline
from cpminer_native.itemsets import (
    classes,
    closure,
    eclat_xor,
    families,
    freeness,
    frequency,
    lists,
    maximality,
    merging,
    sums,
    table,
    twins,
    utility,
    vectors,
    weighted,
)
from cpminer_native.itemsets.eclat_xor import Batch
from cpminer_native.itemsets.families import Sorter
from cpminer_native.itemsets.merging import Merger
from cpminer_native.itemsets.settings import Settings
from cpminer_native.itemsets.tree import Root, Tree, at, has_room
from cpminer_native.itemsets.weighted import Ledger
from cpminer_native.state.output import Output, is_full

PAUSED, CRAMPED, FINISHED = range(3)

_BRANCH_WORK = 16
_ANY_ITEM: Any = np.True_  # not literals, for each of which Numba would compile the callee again
_NO_OTHER: Any = np.False_


@entry
def advance(
    tree: Tree,
    settings: Settings,
    root: Root,
    merger: Merger | None,
    ledger: Ledger | None,
    sorter: Sorter,
    output: Output,
    batch: Batch | None,
    budget: int,
) -> int:
    """Take branches until the work reaches the budget, the output is full or the stacks need more room.

    Weighted rows come with a ledger, and the other forms with a merger. With a batch of cells this is EclatXOR.
    The code for an argument that is None is not even compiled.
    """
    cursor, limits = tree.cursor, settings.limits
    while cursor.work < budget and not is_full(output):
        depth = cursor.depth
        frame, child = tree.frames[at(depth)], tree.frames[at(depth + 1)]
        if frame.next >= frame.end or frame.support < cursor.need:
            if depth == 0:
                return FINISHED
            cursor.depth -= 1
            continue
        if not has_room(tree, root, frame):
            return CRAMPED
        if batch is not None and eclat_xor.is_crowded(batch):
            break
        branch = frame.next
        frame.next += 1
        cursor.work += _BRANCH_WORK + len(settings.sums.tests) * (frame.length + 1)
        tree.frames[at(depth + 1)] = frame  # the child starts as a copy

        chosen = limits.classes + branch - frame.spare
        if batch is not None:
            cursor.work += batch.live_counts[depth]
            if not eclat_xor.follow(batch, depth, frame.first + chosen):
                continue
        if branch < frame.spare:
            _take_optional(tree, child, branch)
        elif not _take_candidate(tree, settings, root, frame, chosen, child, ledger):
            continue
        if not _may_hold_solutions(tree, settings, child):
            continue
        cursor.depth += 1
        cursor.nodes += 1
        child.next = child.spare
        child.end = child.spare + child.candidates if child.length < limits.max_size else 0
        if merger is not None and _needs_covers(limits, child):
            _project(tree, limits, frame, chosen, child, merger)
        if ledger is not None and child.end > child.spare:
            _project_weighted(tree, limits, root, frame, chosen, child, ledger)

        accepted, row = _is_accepted(tree, settings, child, ledger), output.fill.rows
        if batch is not None:
            _visit_cells(tree, limits, child, accepted, batch, sorter, output)
        elif accepted:
            child.next = families.report(tree, limits, child, sorter, output)
            if merger is not None and _may_count_at_once(tree, limits, child):
                table.count(merger, tree.words, child, cursor)
        if ledger is not None and limits.sums_utilities and output.fill.rows > row:  # then there are no families
            output.utilities[row] = child.utility
    return PAUSED


@inline
def _take_optional(tree: Tree, child: Any, branch: int) -> None:
    """Make a copy of the parent the part of its family whose last optional item is this one."""
    tree.required[child.length] = tree.optional[branch]
    child.length += 1
    child.spare = branch
    child.candidates = 0


@inline
def _take_candidate(
    tree: Tree, settings: Settings, root: Root, frame: Any, chosen: int, child: Any, ledger: Ledger | None
) -> bool:
    """Make a copy of the parent the node with the `chosen` entry, still without covers; or return False."""
    cursor, limits, taken = tree.cursor, settings.limits, tree.entries[at(frame.first + chosen)]
    if taken.support < cursor.need:  # the floor has risen, and the later candidates are no more frequent
        frame.next = frame.end
        return False
    if taken.origin == twins.OUTDONE or frame.length + frame.spare + 1 + chosen - limits.classes < cursor.min_size:
        return False
    if ledger is not None and not utility.may_branch(cursor, taken):
        return False
    tree.required[at(child.length)] = taken.symbol
    child.length += 1
    child.support, child.first = taken.support, frame.first + frame.entries
    items = tree.required[: child.length]
    if len(settings.sums.tests) and not sums.may_hold(settings.sums, items, tree.entries[:0], _ANY_ITEM):
        return False
    if limits.free and not freeness.is_free(root, items, child.support, tree.targets, cursor, ledger):
        return False

    # At the greatest size only the classes matter, unless there are rivals: then every other entry does.
    stop = chosen if limits.closed or child.length < limits.max_size else limits.classes
    if limits.free and not limits.closed and _ends_freeness(tree, root, frame, chosen):
        stop = limits.classes
    tallied = frame.entries if limits.closed and frame.entries > 1 else stop
    touched = frequency.tally(tree, root, frame, chosen, tallied, limits.classes, ledger) if tallied else 0
    is_open = frequency.select(tree, settings, frame, child, touched, stop, ledger)
    if ledger is not None:
        utility.settle(tree, ledger.prospects, taken, child, touched, chosen if limits.closed else 0)
    if not (is_open and limits.free):
        return is_open
    is_leaf = not child.candidates and cursor.min_utility <= 0  # a twin may earn more, and keep more candidates
    frame.after_leaf, child.after_leaf = chosen + 1 if is_leaf else 0, 0
    return child.length == frame.length + 1  # what closedness has added is not free


@inline
def _ends_freeness(tree: Tree, root: Root, frame: Any, chosen: int) -> bool:
    """Whether no item can be added after the `chosen` entry: each would have to lower the support."""
    if tree.entries[at(frame.first + chosen)].support == tree.cursor.need:
        return True
    if not 0 < chosen == frame.after_leaf:
        return False
    source, is_weighted = tree.lists if tree.cursor.depth else root.lists, len(root.gains) > 0
    return twins.repeats_previous(tree.entries, frame, chosen, tree.words, source, is_weighted)


@inline
def _may_hold_solutions(tree: Tree, settings: Settings, frame: Any) -> bool:
    """Whether the bounds on sizes, areas, classes and sums leave hope for the node or for one below it."""
    limits, first = settings.limits, frame.first + settings.limits.classes
    if frame.length > limits.max_size or frame.length + frame.spare + frame.candidates < tree.cursor.min_size:
        return False
    if tree.cursor.area and _largest_area(tree.entries[first : first + frame.candidates], frame) < tree.cursor.area:
        return False
    if limits.classes and not (
        classes.reach_floor(tree.cursor, tree.entries, frame)
        and classes.reach_ratios(settings.ratios, tree.entries, frame, tree.cursor.need)
    ):
        return False
    return not len(settings.sums.tests) or sums.may_hold(
        settings.sums, tree.required[: frame.length], tree.entries[first : first + frame.candidates], _NO_OTHER
    )


@inline
def _largest_area(candidates: Array, frame: Any) -> int:
    """A pattern that adds n candidates has at most the support of the n-th most frequent."""
    size = frame.length + frame.spare
    area = size * frame.support
    for index in range(len(candidates)):
        area = max(area, (size + index + 1) * candidates[index].support)
    return area


@inline
def _is_accepted(tree: Tree, settings: Settings, frame: Any, ledger: Ledger | None) -> bool:
    """Whether the node's own patterns meet every condition but those on their size."""
    limits = settings.limits
    if ledger is not None and frame.utility < tree.cursor.min_utility:
        return False
    if limits.weighs_rivals:
        best = closure.best_extension(tree.entries, frame, limits.classes)
        if not closure.is_closed(limits, frame, best) or (limits.maximal and not maximality.is_maximal(limits, best)):
            return False
    if frame.support > limits.max_support or not classes.reach_ratios(
        settings.ratios, tree.entries, frame, frame.support
    ):
        return False
    return not len(settings.sums.tests) or sums.may_hold(
        settings.sums, tree.required[: frame.length], tree.entries[:0], _NO_OTHER
    )


@inline
def _may_count_at_once(tree: Tree, limits: Any, frame: Any) -> bool:
    """Whether all the frequent patterns below the node are to be counted, and a table would do that sooner."""
    if tree.cursor.form != families.COUNT or not limits.only_support or frame.length + 1 < limits.min_size:
        return False
    if min(frame.length + frame.spare + frame.candidates, limits.longest) > limits.max_size:
        return False
    return _needs_covers(limits, frame) and table.pays(tree.entries, frame, tree.cursor.need)


@inline
def _needs_covers(limits: Any, frame: Any) -> bool:
    """Whether the node has a branch that will tally anything."""
    if frame.end <= frame.spare or frame.entries == 1:
        return False
    return limits.closed > 0 or limits.classes > 0 or frame.length + 1 < limits.max_size


@inline
def _project(tree: Tree, limits: Any, frame: Any, chosen: int, child: Any, merger: Merger) -> None:
    """Give the child its covers, in the form that suits."""
    if frame.width:
        vectors.project(tree.words, frame, chosen, child, tree.entries)
    else:
        taken, entries = tree.entries[frame.first + chosen], tree.entries[child.first : child.first + child.entries]
        rows = taken.stop - taken.start
        if lists.is_dense(rows, entries):
            vectors.from_rows(tree.gathered, rows, child, entries, tree.words)
        else:
            lists.project(tree.gathered, rows, child, entries, tree.targets, tree.lists, limits.closed)
    if merging.pays(tree.cursor, frame, child):
        merging.merge(merger, tree.words, limits, child)
    if limits.maximal and child.width:
        child.next = maximality.futile_branches(tree.words, child, limits.classes, tree.cursor.need)


@inline
def _project_weighted(tree: Tree, limits: Any, root: Root, frame: Any, chosen: int, child: Any, ledger: Ledger) -> None:
    taken, entries = tree.entries[frame.first + chosen], tree.entries[child.first : child.first + child.entries]
    source, gains = (tree.lists, ledger.gains) if frame.length else (root.lists, root.gains)
    weighted.project(source, gains, taken, child, entries, tree.targets, tree.lists, ledger, limits)


@inline
def _visit_cells(
    tree: Tree, limits: Any, frame: Any, accepted: bool, batch: Batch, sorter: Sorter, output: Output
) -> None:
    """Propagate the XORs at a new node, and write its pattern if that is a solution in some cell."""
    depth, row = tree.cursor.depth, output.fill.rows
    items, first = tree.required[: frame.length], frame.first + limits.classes
    tree.cursor.work += eclat_xor.propagate(batch, depth, items, tree.entries, first, frame.end)
    if accepted and frame.length >= limits.min_size and eclat_xor.claim(batch, depth, row):
        families.write_sorted(output, sorter, tree.required, frame.length, frame.support)
        families.write_classes(output, row, tree.entries, frame)
