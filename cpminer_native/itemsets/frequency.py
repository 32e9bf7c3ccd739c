"""Tallies the entries in a branch, and turns them into the child's: only the frequent ones stay."""

from typing import Any

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline
from cpminer_native.itemsets import lists, utility, vectors, weighted
from cpminer_native.itemsets.gathering import gather
from cpminer_native.itemsets.settings import BRANCHED, OPTIONAL, REQUIRED, Settings
from cpminer_native.itemsets.tree import MOST_IN_A_KEY, POSITION, Root, Tree, at, signed
from cpminer_native.itemsets.twins import mark_outdone
from cpminer_native.itemsets.weighted import Ledger

_MANY_RIVALS = 64


@inline
def tally(tree: Tree, root: Root, frame: Any, chosen: int, stop: int, classes: int, ledger: Ledger | None) -> int:
    """Count the entries before `stop`, at least, in the cover of the `chosen` one. Returns how many were touched.

    Afterwards the tree has the supports of those and of the classes. No other entry has enough to matter.
    """
    cursor, taken = tree.cursor, tree.entries[at(frame.first + chosen)]
    if frame.width:
        cursor.intersections += stop
        cursor.work += stop * (frame.width + 2)
        return vectors.tally(
            tree.words, frame, chosen, stop, cursor.rival_need, taken.support, tree.supports, tree.touched
        )
    source = tree.lists if cursor.depth else root.lists
    if ledger is not None:
        gains = ledger.gains if cursor.depth else root.gains
        touched, work = weighted.tally(source, gains, taken, tree.tallies, tree.touched, ledger.prospects)
        _keep_supports(tree, classes, touched)
        lists.clear(tree.touched[:touched], tree.tallies[: frame.entries])
        cursor.work += 6 * work
        return touched
    tokens = tree.gathered.tokens[: gather(source.tokens, source.spans[taken.start : taken.stop], tree.gathered)]
    touched = lists.tally(tokens, cursor.rival_need, tree.tallies[: frame.entries], tree.touched)
    _keep_supports(tree, classes, touched)
    lists.clear(tokens, tree.tallies[: frame.entries])
    cursor.work += 2 * len(tokens) + 16 * (taken.stop - taken.start)
    return touched


@inline
def _keep_supports(tree: Tree, classes: int, touched: int) -> None:
    for label in range(classes):
        tree.supports[label] = tree.tallies[label]
    for index in range(touched):
        tree.supports[tree.touched[index]] = tree.tallies[tree.touched[index]]


@inline
def select(
    tree: Tree, settings: Settings, frame: Any, child: Any, touched: int, stop: int, ledger: Ledger | None
) -> bool:
    """Write the child's entries. Returns False if a rival is in the whole cover.

    The parent's entries before `stop` can stay candidates. They go by falling support, so a higher floor
    on the support only cuts their list short, and leaves each branch its number.
    """
    entries, keys, classes = tree.entries, tree.keys, settings.limits.classes
    source, top = frame.first, child.first + classes
    for label in range(classes):
        _keep(tree, child.first + label, source, label)
    candidates, rivals, is_beaten = _sift(tree, settings.limits, touched, stop, child.support, ledger)
    if is_beaten:
        if rivals > _MANY_RIVALS:
            mark_outdone(entries, frame, tree.rivals[:rivals], tree.supports, stop, child.support)
        return False
    if ledger is not None and child.support > MOST_IN_A_KEY:
        sort(keys, candidates, tree.supports)
    else:
        sort(keys, candidates, None)
    for index in range(candidates):
        kept = _keep(tree, top, source, keys[index] & POSITION)
        fate = settings.when_perfect[at(kept.symbol)] if kept.support == child.support else BRANCHED
        if fate == BRANCHED:
            top += 1
        elif fate == OPTIONAL:
            tree.optional[at(child.spare)] = kept.symbol
            child.spare += 1
        elif fate == REQUIRED:
            tree.required[at(child.length)] = kept.symbol
            child.length += 1
    child.candidates = top - child.first - classes
    rivals *= child.candidates > 0 or settings.limits.weighs_rivals > 0  # otherwise they have had their say
    for index in range(rivals):
        _keep(tree, top + index, source, signed(tree.rivals[index]))
    child.entries = top + rivals - child.first
    return True


@inline
def _sift(tree: Tree, limits: Any, touched: int, stop: int, whole: int, ledger: Ledger | None) -> tuple[int, int, bool]:
    """Write the keys of the candidates, and the rivals. Returns their numbers, and whether a rival is in the `whole`.

    Each key is written and then kept or not, because a test at this point cannot be predicted.
    """
    need, rival_need = tree.cursor.need, tree.cursor.rival_need
    classes, with_rivals = limits.classes, limits.closed
    candidates, rivals, is_beaten = 0, 0, False
    for index in range(touched):
        position = tree.touched[index]
        support = tree.supports[position] * (position >= classes)
        is_candidate = (support >= need) & (position < stop)
        if ledger is not None:
            is_candidate &= utility.may_join(tree.cursor, ledger.prospects[position])
        tree.keys[at(candidates)] = position - ((support & MOST_IN_A_KEY) << 32)
        candidates += is_candidate
        if with_rivals:
            is_rival = (support >= rival_need) & (position != stop) & (not is_candidate)
            tree.rivals[at(rivals)] = position
            rivals += is_rival
            is_beaten |= is_rival & (support == whole)
    return candidates, rivals, is_beaten


@inline
def _keep(tree: Tree, target: int, source: int, position: int) -> Any:
    kept, symbol = tree.entries[at(target)], tree.entries[at(source + position)].symbol
    kept.symbol, kept.origin, kept.support = symbol, position, tree.supports[at(position)]
    return kept


@inline
def sort(keys: Array, count: int, supports: Array | None) -> None:
    """Shell sort. Most lists are short and nearly in order, and get only its last pass."""
    gap = 1
    while 9 * gap + 12 < count:
        gap = 3 * gap + 1
    while gap:
        for index in range(gap, count):
            key, place = keys[at(index)], index
            while place >= gap and _comes_after(keys[at(place - gap)], key, supports):
                keys[at(place)] = keys[at(place - gap)]
                place -= gap
            keys[at(place)] = key
        gap //= 3


@inline
def _comes_after(key: int, other: int, supports: Array | None) -> bool:
    """The `supports` stand in for those that are too large for their keys."""
    if supports is not None and supports[key & POSITION] != supports[other & POSITION]:
        return supports[key & POSITION] < supports[other & POSITION]
    return key > other
