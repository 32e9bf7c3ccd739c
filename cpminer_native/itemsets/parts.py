"""Parts of the search space: stretches of the depth-first order."""

from itertools import pairwise
from typing import NamedTuple

from cpminer.model.arrays import Array

_SHARES = 4


class Stretch(NamedTuple):
    """From branch `start` of the node that `path` leads to, up to branch `end` of its ancestor at `level`."""

    path: tuple[int, ...]
    start: int
    level: int
    end: int
    demands: tuple[tuple[int, int], ...] = ()
    """The least support and utility under which each node on the path chose its candidates, if it has weighted rows.

    A bound on utility drops candidates anywhere in their order, so the numbers of the branches depend on both.
    """


def split(frames: Array) -> list[Stretch]:
    """The branches that are left in a stack of frames, in order. The cuts are as near the root as can be."""
    nexts, ends = frames["next"].tolist(), frames["end"].tolist()
    unfinished = [depth for depth in range(len(frames)) if nexts[depth] < ends[depth]]
    if not unfinished:
        return []
    level, deepest = unfinished[0], unfinished[-1]
    path = tuple(branch - 1 for branch in nexts[:deepest])
    start, left = nexts[level], ends[level] - nexts[level]
    cuts = sorted({start + left * share // _SHARES for share in range(_SHARES + 1)})
    demands = tuple(frames[["need", "min_utility"]][1:].tolist()) if "need" in (frames.dtype.names or ()) else ()
    begun = [Stretch(path, nexts[deepest], level, start, demands[:deepest])] if deepest > level else []
    return begun + [Stretch(path[:level], low, level, high, demands[:level]) for low, high in pairwise(cuts)]
