"""What the itemset engine encodes. Only `prepare` loads Numba."""

from cpminer.backends.interface import Search
from cpminer.model.conditions import (
    ClassRatio,
    Closure,
    Condition,
    Formula,
    Freeness,
    Maximality,
    SupportAtMost,
    SymbolSum,
)
from cpminer.model.problem import Problem

MOST_CLASSES = 32
"""Each class costs as much as one more item at every node, so more than these are not counted."""


def encodes(problem: Problem, variant: str, condition: Condition) -> bool:
    """Whether the search enforces the condition. Both variants encode the same ones."""
    if isinstance(condition, Formula):
        return all(isinstance(leaf, SymbolSum) for leaf in condition.leaves())
    if isinstance(condition, ClassRatio):
        return len(problem.data.class_names) <= MOST_CLASSES
    return isinstance(condition, SupportAtMost | Closure | Maximality | Freeness)


def prepare(problem: Problem, variant: str) -> Search:
    """A search that lists by Eclat, and solves cells by EclatXOR."""
    from cpminer_native.itemsets.search import ItemsetSearch

    return ItemsetSearch(problem)
