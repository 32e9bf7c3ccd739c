"""Lemmas on itemsets. Each rules out an interval: the itemsets that have some items, and lack some others.

Within an interval the cover is largest at the bottom and smallest at the top. A failed candidate is widened to
an interval in which even the better of the two fails:

    minimum support     {a, b} is infrequent                      not a or not b
    maximum support     {a, b, c} is too frequent                 one of the other items
    closed              the records with a and b all have c       not a or not b or c
    free                the same                                  not a or not b or not c
    maximal             {a, b, c} is frequent                     one of the other items, or a and b and c
    ratio               too few positives below, too many negatives above: items on both sides
    utility             the records with a and b are worth too little not a or not b
                        of the other items only c and d add enough    not a or not b or c or d
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, reduce
from itertools import compress
from operator import and_, itemgetter
from typing import Any, NamedTuple

import numpy as np

from cpminer.backends.pieces.implied import infrequent_sets
from cpminer.backends.pieces.itemsets import ItemsetPiece, rival_support
from cpminer.backends.pieces.ledger import Ledger
from cpminer.backends.pieces.piece import class_count, classes_of, demands_of
from cpminer.model import conditions as forms
from cpminer.model.arrays import Array, distinct
from cpminer.model.block import Tokens
from cpminer.model.measures import Floor
from pysat_backend.cnf import Cnf
from pysat_backend.itemsets import ItemsetEncoding
from pysat_backend.lazy.theory import Counts, Exists, Theory, bit_set, weigher


class _Sum(NamedTuple):
    """The covered records in each bit set, times its factor, add up to at least `bound`."""

    terms: Sequence[tuple[int, int]]
    bound: int
    weigh: Callable[[int], int] = int.bit_count

    def is_in_reach(self, largest: int, smallest: int) -> bool:
        """Whether a cover between these two might meet it."""
        counts = (factor * self.weigh((largest if factor > 0 else smallest) & mask) for factor, mask in self.terms)
        return sum(counts) >= self.bound


class ItemsetTheory(Theory):
    def settle(self, exists: Exists) -> None:
        problem, data = self.problem, self.problem.data
        self._items = np.flatnonzero(problem.usable).tolist()
        least = rival_support(problem, problem.min_support)
        self._rivals = [] if least is None else np.flatnonzero(data.symbol_supports >= least).tolist()
        self._columns = {item: bit_set(problem.matcher.occurrences((item,))) for item in {*self._items, *self._rivals}}
        self._everything = (1 << len(data)) - 1
        self._rarity = data.symbol_supports.tolist().__getitem__
        classes = classes_of(problem, np.arange(len(data)))
        self._classes = [bit_set(np.flatnonzero(classes == label)) for label in range(class_count(problem))]
        self._demands = [
            [
                _Sum(list(zip(factors, self._classes, strict=True)), bound, self._weigh)
                for factors, bound in demand.options
            ]
            for demand in sorted(demands_of(problem, self.floor), key=itemgetter(1))
        ]
        self._checks = [(_CHECKS[type(other)], other) for other in problem.conditions if type(other) in _CHECKS]
        self.cnf = Cnf()
        piece = ItemsetPiece(
            problem=self._without_cover(), floor=Floor(), prefix=(), choices=self._items, weights=[], classes=[],
            lacks=[], missing={}, infrequent=infrequent_sets(problem, self.floor.support),
        )  # fmt: skip
        encoding = ItemsetEncoding(piece, self.cnf, self.cardinality)
        self._has, self.bits = encoding.has, encoding.code_bits()

    def pattern(self, model: bytes) -> Tokens:
        return tuple(compress(self._items, map(model.__getitem__, self.bits)))

    def blocking_clause(self, tokens: Tokens) -> list[int]:
        taken = set(tokens)
        return [-bit if item in taken else bit for item, bit in zip(self._items, self.bits, strict=True)]

    def check(self, tokens: Tokens) -> Counts | None:
        items, cover, least = sorted(tokens, key=self._rarity), self._cover(tokens), self.floor.support
        if self._weigh(cover) < least:
            self._forbid(self._fewest(items, lambda cover: self._weigh(cover) < least))
            return None
        if self.floor.utility and self._earns_too_little(items, cover):
            return None
        for options in self._demands:
            if self._misses(options, items, cover):
                return None
        if any(fails(self, condition, items, cover) for fails, condition in self._checks):
            return None
        return self._counts(cover)

    def _cover(self, items: Iterable[int]) -> int:
        return reduce(and_, map(self._columns.__getitem__, items), self._everything)

    def _counts(self, cover: int) -> Counts:
        return [self._weigh(cover & mask) for mask in self._classes]

    def _forbid(self, present: Iterable[int], absent: Iterable[int] = ()) -> None:
        self._learn(*(-self._has(item) for item in present), *map(self._has, absent))

    def _fewest(self, items: list[int], fails: Callable[[int], bool]) -> list[int]:
        """A minimal subset whose cover fails, as that of all the items does, and that of any larger subset."""
        kept, base = [], self._everything
        while not fails(base):
            cover, needed = base & self._columns[items[0]], 0
            while not fails(cover):
                needed += 1
                cover &= self._columns[items[needed]]
            kept.append(items[needed])
            base &= self._columns[items[needed]]
            items = items[:needed]
        return kept

    def _left_out(self, items: list[int], cover: int, fails: Callable[[int], bool], barred: int = -1) -> list[int]:
        """Add other items for as long as the cover still fails, and return those that could not be added."""
        left_out, taken = [], set(items)
        for item in self._commonest_first:
            if item not in taken:
                if item != barred and fails(smaller := cover & self._columns[item]):
                    cover = smaller
                else:
                    left_out.append(item)
        return left_out

    @cached_property
    def _commonest_first(self) -> list[int]:
        return sorted(self._items, key=self._rarity, reverse=True)

    def _misses(self, options: list[_Sum], items: list[int], cover: int, having: int = -1, lacking: int = -1) -> bool:
        """Whether the cover meets none of the sums. They may apply only to itemsets `having` or `lacking` an item."""

        def fails(largest: int, smallest: int) -> bool:
            return not any(option.is_in_reach(largest, smallest) for option in options)

        if not fails(cover, cover):
            return False
        present = self._fewest(items, lambda largest: fails(largest, cover))
        largest = self._cover(present)
        absent = self._left_out(items, cover, lambda smallest: fails(largest, smallest), lacking)
        self._forbid({*present, having} - {-1}, absent)
        return True

    def _cause_of(self, item: int, items: list[int]) -> list[int]:
        """A minimal subset whose records all have the item, as those of all these items do."""
        column = self._columns[item]
        return self._fewest(items, lambda cover: cover & column == cover)

    def _implied(self, items: list[int], cover: int) -> Iterator[int]:
        """The outside items that every covered record has."""
        columns = self._columns
        return (item for item in self._rivals if cover & columns[item] == cover and item not in items)

    def _is_open(self, closure: forms.Closure, items: list[int], cover: int) -> bool:
        implied = list(self._implied(items, cover))
        for item in implied:
            self._forbid(self._cause_of(item, items), [item])
        if implied or closure.share == 1:
            return bool(implied)
        numerator, denominator = closure.share.as_integer_ratio()
        for item in self._rivals:
            column = self._columns[item]
            keeps_less = _Sum(
                [(numerator, self._everything ^ column), (numerator - denominator, column)], 1, self._weigh
            )
            if item not in items and self._misses([keeps_less], items, cover, lacking=item):
                return True
        return False

    def _borders_its_closure(self, closure: forms.NeighbourClosure, items: list[int], cover: int) -> bool:
        for item in self._implied(items, cover):
            if not set(closure.neighbours[item]).isdisjoint(items):
                adjacent = self.cnf.any_of(map(self._has, closure.neighbours[item]))
                self._learn(*(-self._has(cause) for cause in self._cause_of(item, items)), -adjacent, self._has(item))
                return True
        return False

    def _can_grow(self, maximality: forms.Maximality, items: list[int], cover: int) -> bool:
        larger = set(items)
        for item in self._rivals:
            if item not in larger and self._weigh(smaller := cover & self._columns[item]) >= maximality.min_support:
                larger.add(item)
                cover = smaller
        if len(larger) > len(items):
            outside = (self._has(item) for item in self._items if item not in larger)
            self._learn(*outside, self.cnf.all_of(map(self._has, larger)))
        return len(larger) > len(items)

    def _has_needless_item(self, _: forms.Freeness, items: list[int], cover: int) -> bool:
        for item in items:
            others = [other for other in items if other != item]
            if self._cover(others) == cover:
                self._forbid([*self._cause_of(item, others), item])
                return True
        return False

    @cached_property
    def _ledger(self) -> Ledger:
        return Ledger.of(self.problem.data, np.array(self._items, np.int64))

    @cached_property
    def _worth(self) -> Callable[[int], int]:
        return weigher(self._ledger.worths())

    def _earns_too_little(self, items: list[int], cover: int) -> bool:
        """The items that add least are allowed for as long as the pattern's records still fall short with them."""
        least, worth, barred = self.floor.utility, self._worth, []
        if worth(cover) >= least:
            ledger = self._ledger.after(tuple(items), self.problem.matcher.cover(tuple(items)))
            if (shortfall := least - np.maximum(ledger.earned, 0).sum()) <= 0:
                return False
            others, gains = np.setdiff1d(self._items, items), ledger.gains()
            others = others[np.argsort(gains[others], kind="stable")]
            barred = others[gains[others].cumsum() >= shortfall].tolist()
            worth = weigher(self._ledger.only(np.setdiff1d(self._items, barred)).worths())
        rests_on_losses = worth(cover) >= least
        self._forbid(items if rests_on_losses else self._fewest(items, lambda cover: worth(cover) < least), barred)
        return True

    def _scores_low(self, score: forms.ScoreAtLeast, items: list[int], cover: int) -> bool:
        """What the threshold implies for other itemsets is in the floor."""
        return not self._holds(score, tuple(sorted(items)), self._counts(cover))

    def _breaks(self, reified: forms.Reified, items: list[int], cover: int) -> bool:
        tokens = tuple(sorted(items))
        broken = reified.broken(tokens, self.problem.matcher)
        if not len(broken):
            return False
        member = int(broken[0])
        weights = reified.weights_for(member)
        if reified.over_items:
            condition = {"having" if reified.member else "lacking": member}
            return self._misses([_Sum(_by_weight(weights), reified.bound)], items, cover, **condition)
        lacked = {item for item in self._items if not self._columns[item] >> member & 1}
        present = {item for item in items if weights[item] < 0}
        absent = {item for item in self._items if weights[item] > 0}.difference(items)
        if reified.member:
            self._forbid(present, absent | lacked)
        else:
            self._forbid({*present, min(lacked.intersection(items))}, absent)
        return True


def _by_weight(weights: Array) -> list[tuple[int, int]]:
    return [(weight, bit_set(np.flatnonzero(weights == weight))) for weight in distinct(weights).tolist() if weight]


_CHECKS: dict[type, Callable[[ItemsetTheory, Any, list[int], int], bool]] = {
    forms.Closure: ItemsetTheory._is_open,
    forms.NeighbourClosure: ItemsetTheory._borders_its_closure,
    forms.Maximality: ItemsetTheory._can_grow,
    forms.Freeness: ItemsetTheory._has_needless_item,
    forms.ScoreAtLeast: ItemsetTheory._scores_low,
    forms.Reified: ItemsetTheory._breaks,
}
