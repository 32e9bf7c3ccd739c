"""Formulas over weighted sums of a pattern's items: costs, and items that it must or must not contain."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer.model.conditions import AllOf, Connective, Formula, SymbolSum
from cpminer_native.compiler import kernel
from cpminer_native.itemsets.tree import record

_PLENTY = 1 << 62  # more than any pattern weighs, and small enough to add to
_HOLDS, _FAILS = -1, -2
_TEST = record(bound=np.int64, rises=np.int64, if_met=np.int64, if_not=np.int64)


class Sums(NamedTuple):
    """A formula as a chain of tests, from the last one on. Each names the next test, or the verdict.

    Test t is met if weights[t] add up to its bound over the pattern. It `rises` if a usable item adds to it.
    """

    weights: Array  # [test, symbol]
    tests: Array


def new_sums(formulas: Sequence[Formula], usable: Array) -> Sums:
    """The conjunction of formulas whose leaves are all sums."""
    weights, tests = [], []

    def chain(formula: Formula, if_met: int, if_not: int) -> int:
        if isinstance(formula, SymbolSum):
            weights.append(formula.weights)
            tests.append((formula.bound, (formula.weights[usable] > 0).any(), if_met, if_not))
            return len(tests) - 1
        assert isinstance(formula, Connective)
        is_conjunction = isinstance(formula, AllOf)
        following = if_met if is_conjunction else if_not
        for part in reversed(formula.parts):
            following = chain(part, following, if_not) if is_conjunction else chain(part, if_met, following)
        return following

    chain(AllOf(tuple(formulas)), _HOLDS, _FAILS)
    return Sums(np.array(weights, np.int64).reshape(len(tests), len(usable)), np.array(tests, _TEST))


@kernel
def may_hold(sums: Sums, items: Array, candidates: Array, any_item: bool) -> bool:
    """Whether the formula can hold for the items with some of the candidate entries, or with `any_item`.

    Negations are at the leaves, so it is safe to let each sum take just the candidates that add to it.
    """
    index = len(sums.tests) - 1
    while index >= 0:
        test, total = sums.tests[index], 0
        for position in range(len(items)):
            total += sums.weights[index, items[position]]
        for position in range(len(candidates) if test.rises else 0):
            total = min(_PLENTY, total + max(0, sums.weights[index, candidates[position].symbol]))
        index = test.if_met if total >= test.bound or (any_item and test.rises) else test.if_not
    return index == _HOLDS
