"""Joins blocks while they arrive.

The memory of each is then used again for the next, and large arrays get large pages. Holding all the blocks until
the end would fault in every small page, which takes as long as a quick search.
"""

from collections.abc import Iterable
from itertools import chain, islice

import numpy as np

from cpminer.model.arrays import Array
from cpminer.model.block import Block

_GROWTH = 4  # room that is never written takes no memory
_MOST_SPARE_BYTES = 1 << 30  # but the system must still grant it
_COLUMNS = ("tokens", "supports", "class_counts", "cover_keys", "utilities")


def piled(blocks: Iterable[Block]) -> Block:
    """What `Block.join` gives."""
    filled = filter(len, blocks)
    if len(first := list(islice(filled, 2))) < 2:
        return Block.join(first)
    offsets = _Pile(np.zeros(1, np.int64))
    piles = {name: _Pile(column[:0]) for name in _COLUMNS if (column := getattr(first[0], name)) is not None}
    for block in chain(first, filled):
        offsets.add(block.offsets[1:] + piles["tokens"].length)
        piles = {name: pile for name, pile in piles.items() if getattr(block, name) is not None}
        for name, pile in piles.items():
            pile.add(getattr(block, name))
    return Block(offsets=offsets.array(), **{name: pile.array() for name, pile in piles.items()})


class _Pile:
    """An array that grows at its end."""

    def __init__(self, start: Array) -> None:
        self._room, self.length = start.copy(), len(start)

    def add(self, values: Array) -> None:
        stop = self.length + len(values)
        if stop > len(self._room):
            spare = min((_GROWTH - 1) * stop, _MOST_SPARE_BYTES // max(values[:1].nbytes, 1))
            held, self._room = self._room, np.empty((stop + spare, *values.shape[1:]), values.dtype)
            self._room[: self.length] = held[: self.length]
        self._room[self.length : stop] = values
        self.length = stop

    def array(self) -> Array:
        self._room.resize((self.length, *self._room.shape[1:]), refcheck=False)  # no view of it is left
        return self._room
