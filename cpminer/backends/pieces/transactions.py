"""Some of the transactions, as lists of items or, on dense data, as a Boolean matrix."""

from abc import ABC, abstractmethod
from typing import Self

import numpy as np

from cpminer.model.arrays import Array, offsets_of, ranges, row_sums, rows_of
from cpminer.model.counts import weigh, weigh_by
from cpminer.model.dataset import Dataset

_ENTRIES_PER_ITEM = 8  # a list takes as many bytes for each item


class Projection(ABC):
    """Records are numbered as in the dataset."""

    records: Array
    counts: Array | None  # of all the dataset's records

    @property
    def support(self) -> int:
        """Of these records together."""
        return weigh(self.counts, self.records)

    @abstractmethod
    def take(self, rows: Array) -> Self:
        """The records with these indices."""

    @abstractmethod
    def supports(self) -> Array:
        """The support of each item of the vocabulary; 0 for those that were left out."""

    @abstractmethod
    def matrix(self, items: list[int]) -> Array:
        """Whether each record holds each of these items."""

    @abstractmethod
    def sums(self, weights: Array) -> Array:
        """For each record, the weights of its items."""

    @abstractmethod
    def keys(self, record_keys: Array) -> Array:
        """For each item of the vocabulary, the sum of the keys of the records that hold it."""


class _Lists(Projection):
    def __init__(self, records: Array, counts: Array | None, items: Array, offsets: Array, alphabet: int) -> None:
        self.records, self.counts = records, counts
        self._items, self._offsets, self._alphabet = items, offsets, alphabet

    def take(self, rows: Array) -> Self:
        starts = self._offsets[rows]
        lengths = self._offsets[rows + 1] - starts
        items = self._items[ranges(starts, lengths)]
        return type(self)(self.records[rows], self.counts, items, offsets_of(lengths), self._alphabet)

    def supports(self) -> Array:
        if self.counts is None:
            return np.bincount(self._items, minlength=self._alphabet)
        return weigh_by(self.counts, self.records.repeat(np.diff(self._offsets)), self._items, self._alphabet)

    def matrix(self, items: list[int]) -> Array:
        column_of = np.full(self._alphabet, len(items))
        column_of[items] = np.arange(len(items))
        matrix = np.zeros((len(self.records), len(items) + 1), bool)
        matrix[rows_of(self._offsets), column_of[self._items]] = True
        return matrix[:, :-1]

    def sums(self, weights: Array) -> Array:
        return row_sums(weights[self._items], self._offsets)

    def keys(self, record_keys: Array) -> Array:
        keys = np.zeros(self._alphabet, np.uint64)
        np.add.at(keys, self._items, record_keys[self.records].repeat(np.diff(self._offsets)))
        return keys


class _Matrix(Projection):
    def __init__(self, records: Array, counts: Array | None, holds: Array, kept: Array) -> None:
        self.records, self.counts = records, counts
        self._holds, self._kept = holds, kept  # holds[record, i] is about the i-th kept item

    def take(self, rows: Array) -> Self:
        return type(self)(self.records[rows], self.counts, self._holds.take(rows, axis=0), self._kept)

    def supports(self) -> Array:
        supports = np.zeros(len(self._kept), np.int64)
        if self.counts is None:
            supports[self._kept] = np.einsum("ri->i", self._holds.view(np.uint8), dtype=np.int32)
        else:
            supports[self._kept] = np.einsum("ri,r->i", self._holds, self.counts[self.records])
        return supports

    def matrix(self, items: list[int]) -> Array:
        return self._holds.take(self._kept.cumsum()[items] - 1, axis=1)

    def sums(self, weights: Array) -> Array:
        return self._holds @ weights[self._kept]

    def keys(self, record_keys: Array) -> Array:
        keys = np.zeros(len(self._kept), np.uint64)
        keys[self._kept] = np.einsum("ri,r->i", self._holds, record_keys[self.records])
        return keys


def projection_of(data: Dataset, kept: Array) -> Projection:
    """All the records, with only the items in this mask."""
    is_kept, records = kept[data.symbols], np.arange(len(data))
    items, offsets = data.symbols[is_kept].astype(np.intp), offsets_of(is_kept)[data.offsets]
    lists = _Lists(records, data.counts, items, offsets, len(kept))
    if len(data) * kept.sum() > _ENTRIES_PER_ITEM * len(items):
        return lists
    return _Matrix(records, data.counts, np.ascontiguousarray(lists.matrix(np.flatnonzero(kept).tolist())), kept)
