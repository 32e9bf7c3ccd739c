"""The supports of a rule's sides: looked up among the mined patterns, or else counted in the data."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cpminer.model.arrays import Array
from cpminer.model.block import Block
from cpminer.model.ranks import rank_patterns, renumbered, representatives


@dataclass(frozen=True, eq=False)
class Supports:
    """`known` has patterns with their supports, and `count` finds those of any others."""

    known: Block
    count: Callable[[Block], Array]

    def of(self, wanted: Block) -> tuple[Block, Array]:
        """The different patterns of `wanted`, with supports and in order, and where each row went."""
        known = self.known.take(np.isin(self.known.sizes, np.flatnonzero(np.bincount(wanted.sizes))))
        ranks = rank_patterns(Block.join([wanted, known]))
        supports = np.full(len(ranks), -1, known.supports.dtype)
        supports[ranks[len(wanted) :]] = known.supports
        used, places = renumbered(ranks[: len(wanted)], len(ranks))
        found, supports = wanted.take(representatives(places)), supports[used]
        if (missing := supports < 0).any():
            supports[missing] = self.count(found.take(missing))
        return Block(found.tokens, found.offsets, supports), places


def uncounted(tokens: Array, offsets: Array) -> Block:
    """Patterns whose supports are not known yet."""
    return Block(tokens, offsets, np.zeros(len(offsets) - 1, np.int64))
