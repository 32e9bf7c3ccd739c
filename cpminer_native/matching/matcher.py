"""Lays out patterns and records for the walk, and runs it on a range of records."""

from collections.abc import Iterator

import numpy as np

from cpminer.model.arrays import Array
from cpminer.model.block import Block
from cpminer.model.matching import Matcher
from cpminer_native.compiler import registers
from cpminer_native.matching.layout import classes_and_counts, plain, tree_of, windows_of
from cpminer_native.matching.walk import Records, Walker, walk
from cpminer_native.state.bits import words_for

_BUDGET = 1 << 22  # matches and symbols: some hundredths of a second
_FOUND_AT_ONCE = 1 << 20
_FIRST_ENDS = 1 << 16


class TrieMatcher:
    """Several threads may each take their own records. Predicates, forbidden steps and occurrences are not heeded."""

    def __init__(self, matcher: Matcher, block: Block, by_class: bool = False) -> None:
        self._tree, self._nodes = tree_of(block)
        self._data = data = matcher.data
        self._classes = len(data.class_names) if by_class else 1
        classes, counts = classes_and_counts(matcher, by_class)
        is_free = data.kind != "events" and matcher.embedding.is_plain
        windows = [np.zeros(0, np.int64)] * 4 if is_free else windows_of(matcher)
        self._records = Records(*plain(data.symbols, classes, like=np.int32), *plain(counts, data.offsets, *windows))
        self.lengths = np.zeros(len(data), np.int64)
        """The number of patterns in each record that `listed` has been through."""

    def counted(self, records: range) -> Iterator[Array]:
        """Yields now and then, and last of all, the counts so far of each node: see `of_patterns`."""
        walker, counts = self._walker(records), np.zeros((self._classes, len(self._tree.symbols)), np.int64)
        while walker.cursor.record < records.stop:
            walker = self._walk(walker, counts, np.zeros(0, np.int32))
            yield counts

    def of_patterns(self, counts: Array) -> Array:
        """[pattern, class], from the counts of the nodes."""
        return counts.T[self._nodes]

    def listed(self, records: range) -> Iterator[Array]:
        """The patterns of one record after another, each record's ascending, in pieces."""
        walker, found = self._walker(records), np.empty(_FOUND_AT_ONCE + len(self._nodes), np.int32)
        while walker.cursor.record < records.stop:
            walker.cursor.written = 0
            walker = self._walk(walker, np.zeros((0, 0), np.int64), found)
            yield found[: walker.cursor.written].copy()

    def _walk(self, walker: Walker, counts: Array, found: Array) -> Walker:
        walk(self._tree, self._records, walker, _BUDGET, counts, self.lengths, found)
        if not walker.cursor.is_cramped:
            return walker
        walker.cursor.is_cramped = 0
        walker.last[:] = -1  # the record starts again
        ends, deadlines = np.empty((2, 4 * len(walker.ends)), np.int64)
        return walker._replace(ends=ends, deadlines=deadlines)

    def _walker(self, records: range) -> Walker:
        nodes, words = len(self._tree.symbols), words_for(len(self._nodes))
        return Walker(
            registers(record=records.start, last_record=records.stop, written=0, is_cramped=0),
            np.full(len(self._data.vocabulary), -1),
            np.empty(np.diff(self._data.offsets).max(initial=0), np.int64),
            np.empty(nodes + 1, np.int32),
            np.empty(nodes + 2, np.int64),
            np.empty(_FIRST_ENDS, np.int64),
            np.empty(_FIRST_ENDS, np.int64),
            np.zeros(words, np.uint64),
            np.zeros(words_for(words), np.uint64),
        )
