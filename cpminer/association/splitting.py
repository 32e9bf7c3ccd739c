"""Splits patterns into antecedents and consequents.

Itemsets follow the rule generation of Apriori (Agrawal and Srikant, 1994): moving an item from the antecedent to
the consequent never raises the confidence, so only rules that hold are taken further.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from cpminer._limits import limits
from cpminer.association.measures import Counts
from cpminer.association.supports import Supports, uncounted
from cpminer.model.arrays import Array, offsets_of, ranges, rows_of
from cpminer.model.block import Block
from cpminer.model.ranks import rank, renumbered, representatives

Holds = Callable[[Array, Array], Array]
"""From the supports of rules and of their antecedents, a mask of those that are confident enough."""

# Peak memory, working arrays included.
_BYTES_PER_RULE = 100
_BYTES_PER_TOKEN = 32


class Splits(NamedTuple):
    """Rule i is sides[antecedents[i]] => sides[consequents[i]].

    The sides have their own supports. The antecedents among them are in the order of `rank_patterns`, and so are
    the consequents.
    """

    sides: Block
    antecedents: Array
    consequents: Array
    supports: Array

    def take(self, rows: Array | slice) -> "Splits":
        """Some of the rules."""
        return Splits(self.sides, self.antecedents[rows], self.consequents[rows], self.supports[rows])

    def counts(self, records: int) -> Counts:
        """What the measures read."""
        supports = self.sides.supports
        return Counts(self.supports, supports[self.antecedents], supports[self.consequents], records)


class _Level(NamedTuple):
    """Rules whose antecedents have one size. Only the items from position `free` on may still move."""

    left: Block
    right: Block
    antecedents: Array  # rows of left
    consequents: Array  # rows of right
    supports: Array
    free: Array


_NOTHING = np.zeros(0, np.int64)
_EMPTY = _Level(Block.of(), Block.of(), _NOTHING, _NOTHING, _NOTHING, _NOTHING)


def check_room(rules: int, tokens: int = 0) -> None:
    """Refuse to hold this many rules, and this many tokens of their sides, if that passes the limit."""
    limits.check(
        "result_bytes",
        rules * _BYTES_PER_RULE + tokens * _BYTES_PER_TOKEN,
        "the memory for the rules, in bytes,",
        "raise the minimum support or confidence, bound the consequent (max_consequent=1, --max-consequent 1)",
    )


def split_sequences(patterns: Block, supports: Supports, holds: Holds, max_consequent: int) -> Splits:
    """Cut each pattern between every two of its elements."""
    rows = rows_of(patterns.offsets)
    starts, cuts, stops = patterns.offsets[rows], np.arange(len(rows)), patterns.offsets[rows + 1]
    cuts = cuts[(cuts > starts) & (patterns.tokens >= 0) & (stops - cuts <= max_consequent)]
    starts, stops, whole = starts[cuts], stops[cuts], patterns.supports[rows[cuts]]
    check_room(len(cuts), int((stops - starts).sum()))
    left, antecedents = supports.of(_slices(patterns.tokens, starts, cuts))
    kept = holds(whole, left.supports[antecedents])
    right, consequents = supports.of(_slices(patterns.tokens, cuts[kept], stops[kept]))
    return Splits(Block.join([left, right]), antecedents[kept], consequents + len(left), whole[kept])


def _slices(tokens: Array, starts: Array, stops: Array) -> Block:
    return uncounted(tokens[ranges(starts, stops - starts)], offsets_of(stops - starts))


def split_itemsets(patterns: Block, supports: Supports, holds: Holds, max_consequent: int) -> Splits:
    """Divide each itemset in every way that holds."""
    levels = list(_levels(patterns, supports, holds, max_consequent))[::-1] or [_EMPTY]
    left = Block.join(level.left for level in levels)
    right, places = supports.of(Block.join(level.right for level in levels))
    lefts, rights = offsets_of(len(level.left) for level in levels), offsets_of(len(level.right) for level in levels)
    return Splits(
        Block.join([left, right]),
        np.concatenate([level.antecedents + lefts[at] for at, level in enumerate(levels)]),
        np.concatenate([places[level.consequents + rights[at]] for at, level in enumerate(levels)]) + len(left),
        np.concatenate([level.supports for level in levels]),
    )


def _levels(patterns: Block, supports: Supports, holds: Holds, max_consequent: int) -> Iterator[_Level]:
    """The rules that hold, from the longest antecedents down."""
    level, held = _EMPTY, 0
    sizes = patterns.sizes
    for size in range(sizes.max(initial=0), 1, -1):
        level = _with_itemsets(level, patterns.take(sizes == size))
        moves = np.where(level.right.sizes[level.consequents] < max_consequent, size - level.free, 0)
        check_room(held + int(moves.sum()), min(int(moves.sum()), len(level.left.tokens)) * (size - 1))
        level = _move_one_item(level, size, moves, supports, holds)
        held += len(level.supports)
        yield level


def _with_itemsets(level: _Level, itemsets: Block) -> _Level:
    """Add itemsets of the level's size, each as a rule with an empty consequent."""
    zeros = np.zeros(len(itemsets), np.int64)
    return _Level(
        Block.join([level.left, itemsets]),
        Block.join([level.right, Block.of([()], [0])]),
        np.append(level.antecedents, np.arange(len(itemsets)) + len(level.left)),
        np.append(level.consequents, zeros + len(level.right)),
        np.append(level.supports, itemsets.supports),
        np.append(level.free, zeros),
    )


def _move_one_item(level: _Level, size: int, moves: Array, supports: Supports, holds: Holds) -> _Level:
    """The next level. Items move in ascending order, so each rule has one parent, and consequents stay sorted."""
    parents, positions = np.repeat(np.arange(len(moves)), moves), ranges(level.free, moves)
    moved = level.antecedents[parents] * size + positions  # indices into the tokens of `left`
    dropped, subsets = renumbered(moved, len(level.left.tokens))
    left, places = supports.of(_without(level.left, size, dropped))
    antecedents, whole = places[subsets], level.supports[parents]
    kept = np.flatnonzero(holds(whole, left.supports[antecedents]))
    right, consequents = _extended(level.right, level.consequents[parents[kept]], level.left.tokens[moved[kept]])
    return _Level(left, right, antecedents[kept], consequents, whole[kept], positions[kept])


def _without(itemsets: Block, size: int, dropped: Array) -> Block:
    """For each index into the tokens, its itemset less that token."""
    rows, positions = np.divmod(dropped, size)
    tokens = itemsets.tokens.reshape(-1, size)[rows][np.arange(size) != positions[:, None]]
    return uncounted(tokens, np.arange(len(rows) + 1) * (size - 1))


def _extended(itemsets: Block, rows: Array, items: Array) -> tuple[Block, Array]:
    """The different itemsets that come of adding items[i] to itemsets[rows[i]], and which one each i gives."""
    places = rank(rows << 32 | items)
    chosen = representatives(places)
    bases = itemsets.take(rows[chosen])
    return uncounted(np.insert(bases.tokens, bases.offsets[1:], items[chosen]), offsets_of(bases.sizes + 1)), places
