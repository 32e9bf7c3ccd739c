"""The general reified matrix constraint of Nijssen and Guns, for users' own constraints on itemsets."""

import operator
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

import numpy as np

from cpminer.errors import TaskError
from cpminer.model.arrays import Array, rows_of
from cpminer.model.conditions import Reified
from cpminer.model.constraints.base import Constraint, Draft
from cpminer.model.dataset import Dataset
from cpminer.model.lookup import find_symbols
from cpminer.model.quantities import as_written, exact, in_whole_units

_CHOICES = {"each": ("item", "record"), "relation": ("->", "<-", "<->"), "comparison": (">=", "<=")}


@dataclass(frozen=True, eq=False)
class ReifiedMatrix(Constraint):
    """For each item: it is in the itemset `relation` (the covered records that have it) `comparison` `threshold`.

    Or for each record: it is covered `relation` (the itemset's items that it has) `comparison` `threshold`.
    So `ReifiedMatrix("item", "->", ">=", 10)` is a minimum support, and with "record" a minimum size.

    `negated` counts "lacks" for "has". `weights` turn the count into a sum: one number per record when
    counting records, a mapping from items when counting items. `matrix` replaces the data in "has": a
    Boolean array with a row for each record and a column for each symbol of `data.vocabulary`.

    Examples:
        >>> worth_25 = cm.ReifiedMatrix("item", "->", ">=", 25, weights=[5, 5, 20])
        >>> task = cm.Task(cm.Transactions(["abc", "ab", "b"]), worth_25)
        >>> ["".join(p) for p in cm.mine(task).sorted()]
        ['b']
    """

    kinds = ("itemsets",)
    each: Literal["item", "record"]
    relation: Literal["->", "<-", "<->"]
    comparison: Literal[">=", "<="]
    threshold: float
    _: KW_ONLY
    negated: bool = False
    weights: Sequence[float] | Mapping[Any, float] | None = None
    matrix: Any = None

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if getattr(self, name) not in choices:
                raise TaskError(f"ReifiedMatrix: {name} is one of {', '.join(choices)}, not {getattr(self, name)!r}")
        exact(self.threshold, "the threshold of ReifiedMatrix")

    def _add_to(self, draft: Draft) -> None:
        sign = 1 if self.comparison == ">=" else -1
        for read in (exact, as_written):  # ratios with many different denominators are finer than their decimals
            scaled, bound = in_whole_units(
                [sign * read(weight, "a weight") for weight in self._weights(draft.data)],
                sign * read(self.threshold, "a threshold"),
            )
            if self.each == "item" and draft.data.counts is not None:
                scaled = list(map(operator.mul, scaled, draft.data.counts.tolist()))
            if (reach := sum(map(abs, scaled))) < 2**61:
                break
        else:
            raise TaskError("the weights of ReifiedMatrix are too large or too fine for 64 bits; round them")
        weights, bound = np.array(scaled, np.int64), max(-reach, min(bound, reach + 1))
        over_items, ones = self.each == "item", self._ones(draft.data)
        if self.relation != "<-":
            draft.conditions.append(Reified(over_items, True, ones, bool(self.negated), weights, bound))
        if self.relation != "->":
            draft.conditions.append(Reified(over_items, False, ones, bool(self.negated), -weights, 1 - bound))

    def _weights(self, data: Dataset) -> list[Any]:
        if self.weights is None:
            return [1] * (len(data) if self.each == "item" else len(data.vocabulary))
        if self.each == "record" and isinstance(self.weights, Mapping):
            find_symbols(self.weights, data, "ReifiedMatrix")
            return [self.weights.get(symbol, 0) for symbol in data.vocabulary]
        if self.each == "item" and not isinstance(self.weights, Mapping) and np.shape(self.weights) == (len(data),):
            return list(self.weights)
        wanted = f"a list of {len(data):,}, one per record" if self.each == "item" else "a mapping from items"
        raise TaskError(f'with each="{self.each}", the weights of ReifiedMatrix are {wanted}')

    def _ones(self, data: Dataset) -> tuple[Array, Array]:
        if self.matrix is None:
            return rows_of(data.offsets), data.symbols
        matrix, shape = np.asarray(self.matrix), (len(data), len(data.vocabulary))
        if matrix.shape != shape or not np.isin(matrix, (0, 1)).all():
            raise TaskError(f"the matrix of ReifiedMatrix must hold 0 and 1 in the shape {shape}: records x symbols")
        records, items = matrix.nonzero()
        return records, items
