"""How far a sample is from the distribution that it should follow."""

import numpy as np

from cpminer.model.arrays import Array

_IDEAL_DRAWS = 1_000_000  # in all, as 5 to 200 samples


class Target:
    """The exact distribution, over the keys of all solutions."""

    def __init__(self, keys: Array, weights: Array) -> None:
        order = np.flatnonzero(weights)[np.argsort(keys[weights > 0])]
        self._keys, self._shares = keys[order], weights[order] / weights.sum()

    def strays(self, drawn: Array) -> int:
        """How many of the keys are not those of a solution that can be drawn, with its true support."""
        return int((self._shares_of(drawn) == 0).sum())

    def divergence(self, drawn: Array) -> float:
        """The Jensen-Shannon divergence of a sample in bits, from 0 to 1."""
        keys, counts = np.unique(drawn, return_counts=True)
        found, wanted = counts / len(drawn), self._shares_of(keys)
        middle = (found + wanted) / 2
        bits = sum(side[side > 0] @ np.log2(side[side > 0] / middle[side > 0]) for side in (found, wanted))
        undrawn = 1 - wanted.sum()  # such a pattern has twice the middle's share, which is one bit
        return float(np.clip((bits + undrawn) / 2, 0, 1))

    def ideal_divergence(self, n: int) -> float:
        """The mean divergence of n draws straight from the distribution, which chance keeps above 0."""
        rng, ends = np.random.default_rng(0), np.cumsum(self._shares)
        places = (
            np.searchsorted(ends[:-1], rng.random(n), "right") for _ in range(min(max(_IDEAL_DRAWS // n, 5), 200))
        )
        return float(np.mean([self.divergence(self._keys[each]) for each in places]))

    def _shares_of(self, keys: Array) -> Array:
        if not len(self._keys):
            return np.zeros(len(keys))
        places = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
        return np.where(self._keys[places] == keys, self._shares[places], 0.0)
