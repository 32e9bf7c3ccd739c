"""The measures of a rule, as mlxtend defines those that it has, and exact thresholds on them."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from cpminer.errors import TaskError
from cpminer.model.arrays import Array
from cpminer.model.dataset import Dataset
from cpminer.model.measures import Measure, chi2, comparable
from cpminer.model.significance import log_p_value


class Counts(NamedTuple):
    """The supports of some rules and of their sides. With `records` = 1 they may be shares."""

    both: Array
    antecedent: Array
    consequent: Array
    records: int

    @property
    def excess(self) -> Array:
        """Leverage x records squared: exactly zero where the sides are independent."""
        return self.times(self.both, self.records) - self.times(self.antecedent, self.consequent)

    def times(self, supports: Array, others: Array | int) -> Array:
        """Products of supports. Where a float could not hold one, they are Python's integers, so that ties stay."""
        return (supports if self.records**2 <= 2**53 else supports.astype(object)) * others


def _ratio(above: Array, below: Array, otherwise: float = 0.0) -> Array:
    return np.divide(above, below, out=np.full(len(above), otherwise), where=below > 0, casting="unsafe")


def _conviction(n: Counts) -> Array:
    return _ratio(n.times(n.antecedent, n.records - n.consequent), n.times(n.antecedent - n.both, n.records), np.inf)


def _zhang(n: Counts) -> Array:
    products = n.times(n.both, n.records - n.antecedent), n.times(n.antecedent, n.consequent - n.both)
    return _ratio(n.excess, np.maximum(*products))


def _table(n: Counts) -> Counts:
    """Two sequences may be in more records than there are, if many hold them in the other order."""
    return n._replace(both=np.maximum(n.both, n.antecedent + n.consequent - n.records))


def _chi2(n: Counts) -> Array:
    both = _table(n).both
    return chi2(both, n.antecedent - both, n.consequent, n.records - n.consequent)


MEASURES: dict[str, Callable[[Counts], Array]] = {
    "support": lambda n: n.both.copy(),
    "antecedent_support": lambda n: n.antecedent.copy(),
    "consequent_support": lambda n: n.consequent.copy(),
    "confidence": lambda n: _ratio(n.both, n.antecedent),
    "lift": lambda n: _ratio(n.times(n.both, n.records), n.times(n.antecedent, n.consequent)),
    "leverage": lambda n: np.asarray(n.excess / max(1, n.records) ** 2, float),
    "conviction": _conviction,
    "zhangs_metric": _zhang,
    "jaccard": lambda n: _ratio(n.both, n.antecedent + n.consequent - n.both),
    "certainty": lambda n: _ratio(n.excess, n.times(n.antecedent, n.records - n.consequent)),
    "kulczynski": lambda n: (_ratio(n.both, n.antecedent) + _ratio(n.both, n.consequent)) / 2,
    "chi2": _chi2,
    "p_value": lambda n: np.exp(log_p_value(*_table(n))),
}
NAMES = (*MEASURES, "utility")
"""With the one measure that is not a function of the supports."""
_OF_THE_TABLE = ("zhangs_metric", "jaccard", "kulczynski", "chi2", "p_value")


def check_measure(name: str, data: Dataset | None = None, of_classes: bool = False) -> None:
    """Refuse what is no measure of rules, or none of rules in this data."""
    if name not in NAMES:
        raise TaskError(f"unknown rule measure {name!r}; the measures are {', '.join(NAMES)}")
    if data is not None and name == "utility":
        Measure.of(name, None, data)
    if data is not None and data._is_anchored and not of_classes and name in _OF_THE_TABLE:
        raise TaskError(
            f"{name} needs a 2x2 table of the records with and without each side, which occurrences do not have: "
            "a consequent starts at another position than its rule, and may follow many antecedents at once; "
            "use confidence, lift, leverage, conviction or certainty, or count sequences and not occurrences"
        )


def scores(name: str, counts: Counts) -> Array:
    """A measure in the form in which it is compared: the larger, the better."""
    if name == "p_value":
        return comparable(-log_p_value(*_table(counts)))
    return comparable(_chi2(counts)) if name == "chi2" else MEASURES[name](counts)


def reaches(above: Array, below: Array, threshold: Fraction) -> Array:
    """A mask of the ratios of whole numbers, above / below, that are at least the threshold."""
    if max(threshold.numerator, threshold.denominator) * int(max(above.max(initial=1), below.max(initial=1))) < 2**63:
        return above * threshold.denominator >= below * threshold.numerator
    above, below = np.broadcast_arrays(above, below)
    margins = above / np.maximum(below, 1) - float(threshold)
    reached = margins > 0
    close = np.abs(margins) <= 1e-9 * float(threshold)  # where rounding could matter, Python's integers decide
    reached[close] = above[close].astype(object) * threshold.denominator >= (
        below[close].astype(object) * threshold.numerator
    )
    return reached
