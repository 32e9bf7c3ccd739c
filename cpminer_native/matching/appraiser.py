"""Lays out origins for the walk that sums utilities and counts occurrences, and runs it on a range of records."""

from collections.abc import Iterator

import numpy as np

from cpminer.model.arrays import Array, row_sums, stable_order
from cpminer.model.block import Block, symbols_of
from cpminer.model.matching import Matcher
from cpminer_native.compiler import registers
from cpminer_native.matching.earning import Earner, Origins, Positions, earn
from cpminer_native.matching.layout import classes_and_counts, plain, tree_of, windows_of

_BUDGET = 1 << 21  # nodes and ends: some hundredths of a second


class TrieAppraiser:
    """As `TrieMatcher`. Data without utilities has utilities of 0."""

    def __init__(self, matcher: Matcher, block: Block, by_class: bool = False) -> None:
        self._tree, self._nodes = tree_of(block)
        self._data = data = matcher.data
        self._classes = len(data.class_names) if by_class else 1
        if matcher.embedding.bounds_span or data._is_anchored:
            bounds, records = data.event_offsets, data.event_records
            deadlines = bounds[matcher.windows.span_stop]
        else:
            bounds, records, deadlines = data.offsets, np.arange(len(data)), data.offsets[1:]
        classes, counts = classes_and_counts(matcher, by_class)
        self._origins = Origins(*plain(deadlines, records, classes[records], counts[records]))
        units = np.zeros(len(data.symbols), np.int64) if data._utilities is None else data._utilities.units
        following, self._firsts = _chains(data.symbols, len(data.vocabulary))
        self._positions = Positions(
            *plain(data.symbols, like=np.int32), *plain(units, following, *_steps(matcher, bounds))
        )
        # A node has an end for each time that its symbol is in reach, at most.
        most_ends = np.minimum(np.bincount(data.symbols, minlength=len(self._firsts)), (deadlines - bounds[:-1]).max())
        self._room = 1 + int(row_sums(most_ends[symbols_of(block.tokens)], block.offsets).max())

    def counted(self, records: range) -> Iterator[Array]:
        """Yields now and then, and last of all, the figures so far of each node: see `of_patterns`."""
        nodes, (first, stop) = (
            len(self._tree.symbols),
            self._origins.records.searchsorted([records.start, records.stop]),
        )
        figures = np.zeros((self._classes + 1, nodes), np.int64)
        pending, depths, joins, marks, best = np.empty((5, nodes + 1), np.int64)
        ends, earned, leaders = np.empty((3, self._room), np.int64)
        earner = Earner(
            registers(origin=first, last_origin=stop, passed=0),
            self._firsts.copy(),
            pending,
            depths,
            joins,
            marks,
            ends,
            earned,
            leaders,
            holders=np.full(nodes, -1),
            best=best,
            supports=figures[:-1],
            utilities=figures[-1],
        )
        while earner.cursor.origin < stop:
            earn(self._tree, self._positions, self._origins, earner, _BUDGET)
            yield figures

    def of_patterns(self, figures: Array) -> Array:
        """For each pattern, its support in each class and then its utility."""
        return figures.T[self._nodes]


def _chains(symbols: Array, width: int) -> tuple[Array, Array]:
    """For each position the next with its symbol, and for each symbol the first."""
    order, counts = stable_order(symbols), np.bincount(symbols, minlength=width)
    following, firsts = np.empty(len(symbols), np.int64), np.full(width, len(symbols))
    stops = counts.cumsum()[counts > 0]
    following[order[:-1]], following[order[stops - 1]] = order[1:], len(symbols)
    firsts[counts > 0] = order[stops - counts[counts > 0]]
    return following, firsts


def _steps(matcher: Matcher, bounds: Array) -> tuple[Array, Array]:
    """The starts and stops of `Positions`, for origins with these offsets."""
    next_start, next_stop, _, event_stop = windows_of(matcher)
    after = np.arange(1, len(event_stop) + 1)
    if matcher.data.kind == "itemsets":
        next_start, next_stop = after, event_stop
    starts = [np.concatenate([each, bounds[:-1]]) for each in (next_start, after)]
    return np.array(starts), np.array([np.concatenate([each, bounds[1:]]) for each in (next_stop, event_stop)])
