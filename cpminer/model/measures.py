"""Quality measures, and the bounds that a threshold on one puts on the search."""

import math
from bisect import bisect_left
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from cpminer.errors import TaskError
from cpminer.model.arrays import Array
from cpminer.model.block import Block
from cpminer.model.dataset import Dataset
from cpminer.model.locating import Locator
from cpminer.model.significance import log_p_value

RankedBy = tuple[tuple[str, Hashable], ...]
"""The measures that chose the rows of a result, each as its name and label. The first gives their order."""


class Floor(NamedTuple):
    """What a pattern needs in order to be of use. A floor is advice: whatever ignores it is filtered later.

    It needs `support` records, and also either `positives` records of class `label` or `negatives` of the
    other classes; if it falls short of these, so does every extension. It needs a `size` and an `area` too,
    and a `utility`, in the units of the dataset, unless that is 0.
    """

    support: int = 0
    label: int = 0
    positives: int = 0
    negatives: int = 0
    size: int = 0
    area: int = 0
    utility: int = 0

    def __and__(self, other: "Floor") -> "Floor":
        """What both need. Of two demands on the classes it keeps the higher."""
        _, label, positives, negatives, *_ = max(self, other, key=lambda floor: floor.positives + floor.negatives)
        support, size, area = max(self.support, other.support), max(self.size, other.size), max(self.area, other.area)
        return Floor(support, label, positives, negatives, size, area, max(self.utility, other.utility))


def _growth(p: Array, n: Array, positives: int, negatives: int) -> Array:
    return np.divide(p * negatives, n * positives, out=np.where(p > 0, np.inf, 0.0), where=n > 0)


def _wracc(p: Array, n: Array, positives: int, negatives: int) -> Array:
    return (p * negatives - n * positives) / float(positives + negatives) ** 2


def chi2(p: Array, n: Array, positives: Array | int, negatives: Array | int) -> Array:
    """Pearson's statistic of covers with `p` of the `positives` and `n` of the `negatives`. All four broadcast."""
    p, n, total = np.asarray(p, float), np.asarray(n, float), positives + negatives
    margins = (p + n) * (total - p - n) * positives * negatives
    spread = total * (p * negatives - n * positives) ** 2
    return np.divide(spread, margins, out=np.zeros_like(spread), where=margins > 0)


def _information_gain(p: Array, n: Array, positives: int, negatives: int) -> Array:
    total, inside = positives + negatives, p + n

    def term(observed: Array, row: Array, column: int) -> Array:
        ratio = np.divide(observed * total, row * column, out=np.ones_like(p), where=observed > 0)
        return observed * np.log2(ratio)

    covered = term(p, inside, positives) + term(n, inside, negatives)
    left_out = term(positives - p, total - inside, positives) + term(negatives - n, total - inside, negatives)
    return np.maximum(covered + left_out, 0) / total


def _surprise(p: Array, n: Array, positives: int, negatives: int) -> Array:
    """Minus the logarithm of the p-value. It is what ranks, so that more is better as with every other score."""
    return 0.0 - log_p_value(p, p + n, positives, positives + negatives)


_CONTRASTS: dict[str, Callable[[Array, Array, int, int], Array]] = {
    "growth": _growth,
    "wracc": _wracc,
    "chi2": chi2,
    "information_gain": _information_gain,
    "p_value": _surprise,
}
_CONVEX = ("wracc", "chi2", "information_gain")
_BOUNDED = (*_CONVEX, "p_value")  # a small cover cannot score high
_ONE_SIDED = ("growth", "p_value")
_SYMMETRIC = ("chi2", "information_gain")
MEASURES = ("support", "size", "area", "utility", "purity", *_CONTRASTS)
WEIGHTS = ("uniform", *(name for name in MEASURES if name != "p_value"))


def comparable(scores: Array | float) -> Array:
    """Scores cut to 40 bits, so that those which differ only by rounding errors tie."""
    mantissa, exponent = np.frexp(np.asarray(scores, float))
    return np.ldexp(np.rint(mantissa * 2.0**40), exponent - 40)


def least_score_within(level: Fraction) -> float:
    """The score of a p-value of `level`, less a margin so that rounding never makes that very p-value miss it."""
    if level <= 0:
        return math.inf
    is_tiny = level < 1e-300
    surprise = math.log(level.denominator) - math.log(level.numerator) if is_tiny else -math.log(level)
    return float(comparable(surprise * (1 - 2.0**-43)))


def check_measure(name: object) -> None:
    """Refuse a name that is no measure."""
    if name not in MEASURES:
        raise TaskError(f"unknown measure {name!r}; the measures are {', '.join(MEASURES)}")


def class_of(label: Hashable, data: Dataset, user: str) -> int:
    """The index of a label in `data.class_names`."""
    require_labels(data, user)
    names = data.class_names
    for spelling in (label, str(label)):
        if spelling in names:
            return names.index(spelling)
    shown = ", ".join(map(repr, names[:10])) + (", ..." if len(names) > 10 else "")
    problem = f"{user} needs a label" if label is None else f"unknown label {label!r} in {user}"
    raise TaskError(f"{problem}; the labels are {shown}")


def require_labels(data: Dataset, user: str) -> None:
    """Refuse data without labels."""
    if data.labels is None:
        raise TaskError(f"{user} needs labelled records: give labels=, a label column, or --against FILE")


@dataclass(frozen=True)
class Measure:
    """A measure, with its label as a class index."""

    name: str
    label: int = 0

    @classmethod
    def of(cls, name: str, label: Hashable | None, data: Dataset) -> "Measure":
        """Check a user's measure and label against the data."""
        check_measure(name)
        if cls(name).reads_classes:
            require_labels(data, name)
        if name == "utility" and data._utilities is None:
            raise TaskError("utility needs a number for each symbol: give utilities=, or --utility COLUMN")
        if label is None and (name not in _CONTRASTS or (name in _SYMMETRIC and len(data.class_names) <= 2)):
            return cls(name)
        return cls(name, class_of(label, data, name))

    @property
    def reads_classes(self) -> bool:
        """Whether it needs the support within each class."""
        return self.name == "purity" or self.name in _CONTRASTS

    @property
    def is_contrast(self) -> bool:
        """Whether it sets one class against the rest."""
        return self.name in _CONTRASTS

    @property
    def is_chance(self) -> bool:
        """Whether it is a probability, of which less is better."""
        return self.name == "p_value"

    @property
    def reads_size(self) -> bool:
        """Whether, of two patterns with one cover, the longer one scores higher."""
        return self.name in ("size", "area")

    @property
    def reads_utilities(self) -> bool:
        """Whether it needs the utilities of the matched symbols."""
        return self.name == "utility"

    @property
    def is_of_cover(self) -> bool:
        """Whether patterns with one cover have one value."""
        return not (self.reads_size or self.reads_utilities)

    @property
    def bounds_support(self) -> bool:
        """Whether a high threshold rules out most patterns through its `floor`."""
        return self.name == "support" or self.name in _BOUNDED

    @property
    def ties_at_ceiling(self) -> bool:
        """Whether a cover of any size can get the best score, as long as it keeps to one class."""
        return self.name in ("purity", "growth")

    def values(self, block: Block, matcher: Locator) -> Array:
        """The measure of each pattern."""
        merits = self._merits(block, matcher)
        if self.reads_utilities and (utilities := matcher.data._utilities):
            return utilities.numbers(merits)
        return np.exp(-merits) if self.is_chance else merits

    def _merits(self, block: Block, matcher: Locator) -> Array:
        if self.name == "support":
            return block.supports
        if self.reads_size:
            return matcher.sizes(block) if self.name == "size" else matcher.areas(block)
        if self.reads_utilities:
            return matcher.utilities(block)
        counts = matcher.class_counts(block)
        if self.name == "purity":
            return counts.max(axis=1, initial=0) / np.maximum(block.supports, 1)
        if not len(block):
            return np.zeros(0)
        return self._contrast(counts[:, self.label], block.supports - counts[:, self.label], matcher.data)

    def scores(self, block: Block, matcher: Locator) -> Array:
        """The values in the form in which they are compared, where more is always better."""
        merits = self._merits(block, matcher)
        return comparable(merits) if self.reads_classes else merits

    def _contrast(self, positives: Array, negatives: Array, data: Dataset) -> Array:
        size = int(data.class_sizes[self.label])
        return _CONTRASTS[self.name](positives.astype(float), negatives.astype(float), size, data.total_count - size)

    def ceiling(self, matcher: Locator) -> float:
        """A score that no pattern exceeds."""
        data = matcher.data
        if self.name in _BOUNDED and len(data):
            return float(comparable(self._contrast(data.class_sizes[[self.label]], np.zeros(1), data))[0])
        if self.reads_size and not matcher.of_sets:
            sizes, supports = matcher.longest_by_support
            return int((sizes * supports if self.name == "area" else sizes).max(initial=0))
        if self.reads_utilities and not matcher.of_sets:
            return int(matcher.richest_by_support[2].max(initial=0))
        return {"support": data.total_count, "purity": 1.0}.get(self.name, np.inf)

    def peaks(self, data: Dataset, supports: Array) -> Array:
        """For each of these supports, the highest finite value of a contrast.

        It peaks where the cover is as pure as can be; growth, which is infinite there, at one other record.
        """
        inside = int(data.class_sizes[self.label])
        fewest, most = np.maximum(supports - (data.total_count - inside), 0), np.minimum(supports, inside)
        choices = (fewest, most, np.clip(supports - 1, fewest, most))
        values = np.array([self._contrast(positives, supports - positives, data) for positives in choices])
        return np.where(np.isfinite(values), values, 0).max(axis=0)

    def agrees_with(self, other: "Measure", data: Dataset) -> bool:
        """Whether the two give every pattern the same value."""
        ignores_label = not self.is_contrast or (self.name in _SYMMETRIC and len(data.class_names) <= 2)
        return self.name == other.name and (ignores_label or self.label == other.label)

    def floor(self, threshold: float, matcher: Locator, min_support: int) -> Floor:
        """What a pattern needs if it, or a frequent extension of it, is to score at least `threshold`."""
        data = matcher.data
        if threshold > self.ceiling(matcher):
            return Floor(data.total_count + 1)
        if threshold <= 0 or not len(data):
            return Floor()
        if matcher.of_sets:
            return Floor(area=math.ceil(threshold) if self.name == "area" and threshold < np.inf else 0)
        if self.name == "support":
            return Floor(math.ceil(threshold))
        if self.name == "size":
            return Floor(size=math.ceil(threshold))
        if self.name == "area":
            return _floor_of_area(math.ceil(threshold), matcher)
        if self.reads_utilities:
            return _floor_of_utility(math.ceil(threshold), matcher)
        return self._floor_of_classes(threshold, data, min_support) if self.name in _CONTRASTS else Floor()

    def _floor_of_classes(self, threshold: float, data: Dataset, min_support: int) -> Floor:
        """A contrast peaks where a subset of the cover keeps one side, and as little as it can of the other."""
        inside, never = int(data.class_sizes[self.label]), data.total_count + 1

        def fewest(most: int, counts: Callable[[int], tuple[int, int]]) -> int:
            def reaches(count: int) -> bool:
                positives, negatives = np.array([counts(count)]).T
                return comparable(self._contrast(positives, negatives, data))[0] >= threshold

            count = bisect_left(range(most + 1), True, key=reaches)
            return count if count <= most else never

        if self.name in _ONE_SIDED:
            positives = fewest(
                inside, lambda count: (count, min(max(0, min_support - count), data.total_count - inside))
            )
            negatives = never
        else:
            positives = fewest(inside, lambda count: (count, 0))
            negatives = fewest(data.total_count - inside, lambda count: (0, count))
        return Floor(min(positives, negatives), self.label, positives, negatives)


def _floor_of_area(area: int, matcher: Locator) -> Floor:
    sizes, supports = matcher.longest_by_support
    last = int((sizes * supports >= area).argmax())
    return Floor(max(int(supports[last - 1]) + 1 if last else 1, -(-area // int(sizes[last]))), area=area)


def _floor_of_utility(utility: int, matcher: Locator) -> Floor:
    """It takes as many records as the richest ones need to add up to it."""
    worths, supports, totals = matcher.richest_by_support
    last = int(totals.searchsorted(utility))
    return Floor(int(supports[last] - (totals[last] - utility) // worths[last]), utility=utility)
