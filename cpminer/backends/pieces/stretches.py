"""Sums over stretches of the data that may overlap, in memory that is linear in the data."""

import numpy as np

from cpminer.model.arrays import Array, offsets_of, ranges, run_starts, stable_order
from cpminer.model.dataset import Dataset


class Stretches:
    """Ranges of `data.symbols`, widened until their starts and their stops both ascend.

    Then those in which a place is the first with its symbol lie side by side.
    """

    def __init__(self, data: Dataset, starts: Array, stops: Array) -> None:
        self.stops = stops = np.maximum.accumulate(np.maximum(starts, stops))
        starts = np.minimum.accumulate(starts[::-1])[::-1]
        fresh = np.maximum(starts, np.append(0, stops)[:-1])
        self.places = ranges(fresh, stops - fresh)
        self.symbols, self._alphabet = data.symbols[self.places], len(data.vocabulary)
        self._beyond = starts.searchsorted(self.places, "right")
        order, first = stable_order(self.symbols), np.empty(len(self.places), np.int64)
        first[order] = np.where(run_starts(self.symbols[order]), 0, np.roll(self._beyond[order], 1))
        self._first = np.maximum(first, stops.searchsorted(self.places, "right"))

    def by_symbol(self, weights: Array, factors: Array | int = 1) -> Array:
        """For each symbol, the weights of the stretches that hold it, each times the factor of its first place."""
        running, sums = offsets_of(weights), np.zeros(self._alphabet, np.int64)
        np.add.at(sums, self.symbols, (running[self._beyond] - running[self._first]) * factors)
        return sums
