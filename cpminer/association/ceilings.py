"""The most that a rule of some support can score."""

import math
from collections.abc import Callable

import numpy as np

from cpminer.association.deriving import Reading
from cpminer.association.measures import Counts, scores
from cpminer.model.arrays import Array, distinct

_UNBOUNDED = ("antecedent_support", "consequent_support")
_PROBES = 256  # supports that one step of a search tries


class Ceilings:
    """For each support, the score of a rule that is certain and has the rarest consequent that it can.

    Counts make the supports too many to list. But between two knots the ceilings only rise or only fall.
    """

    def __init__(self, reading: Reading) -> None:
        wanted, data = reading.wanted, reading.matcher.data
        self._by, self._records = wanted.by, data.total_count
        of_classes = wanted.classes is not None
        supports = (
            data.class_sizes[list(wanted.classes or ())]
            if of_classes
            else data.symbol_supports[wanted.consequent.allowed]
        )
        self._consequents = distinct(supports)
        self._are_single = of_classes or wanted.consequent.longest == 1
        self._are_shared = data._is_anchored and not of_classes  # one occurrence of a consequent may follow many starts
        commonest = int(supports.max(initial=0))
        self._most = int(data.symbol_supports.max()) if self._are_shared and commonest else commonest
        self._knots = np.append(self._consequents if self._are_single else [], self._records // 2).astype(np.int64)
        may_repel = wanted.lift < 1 and not wanted.non_redundant and commonest > wanted.confidence * self._records
        self.are_bounded = wanted.by not in _UNBOUNDED and not (wanted.by == "chi2" and may_repel)
        """Whether no rule scores more than one of its support whose sides are rarer. Chi2 also rewards repulsion."""
        self._table = self._computed(np.arange(self._records + 1)) if data.counts is None else None

    def at(self, supports: Array) -> Array:
        """Minus infinity for a support that no rule has."""
        return self._computed(supports) if self._table is None else self._table[supports]

    def given(self, both: Array, antecedent: Array) -> Array:
        """For rules whose antecedents are counted already."""
        return scores(
            self._by, Counts(both, antecedent, np.ones_like(both) if self._are_shared else both, self._records)
        )

    def _computed(self, supports: Array) -> Array:
        ceilings, can_be = np.full(len(supports), -math.inf), (supports > 0) & (supports <= self._most)
        both = supports[can_be]
        if not self.are_bounded:
            ceilings[can_be] = math.inf
        elif self._are_single:
            rarest = self._consequents[self._consequents.searchsorted(both * (not self._are_shared))]
            ceilings[can_be] = scores(self._by, Counts(both, both, rarest, self._records))
        else:
            ceilings[can_be] = self.given(both, both)
        return ceilings

    def highest(self, low: int) -> float:
        """Of this support and all above it."""
        return float(self.at(self._knots_within(low, self._most)).max(initial=-math.inf))

    def first(self, wins: Callable[[Array, Array], Array], tie: int, low: int, high: int) -> int | None:
        """The least support from low to high that wins with its ceiling.

        A higher ceiling must win if a lower does. Between equal ones, only reaching the support `tie` may matter.
        """
        supports, below = self._knots_within(low, high, tie), max(low, 1) - 1
        while (winners := wins(self.at(supports), supports)).any():
            place = int(winners.argmax())
            below, winner = int(supports[place - 1]) if place else below, int(supports[place])
            if winner == below + 1:
                return winner
            supports = np.arange(winner, below, (below - winner) // _PROBES)[::-1]
        return None

    def _knots_within(self, low: int, high: int, *more: int) -> Array:
        low, high = max(low, 1), min(high, self._most)
        knots = np.append(self._knots, [low, high, *more])
        return distinct(knots[(knots >= low) & (knots <= high)])
