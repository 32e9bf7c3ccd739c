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
    bounds_utility,
)
from cpminer.model.problem import Problem

_MOST_CLASSES = 32
"""Each class costs as much as one more item at every node, so more than these are not counted."""


def encodes(problem: Problem, variant: str, condition: Condition) -> bool:
    """Whether the search enforces the condition. Both variants encode the same ones."""
    if isinstance(condition, Formula):
        return all(isinstance(leaf, SymbolSum) for leaf in condition.leaves())
    if isinstance(condition, ClassRatio):
        return len(problem.data.class_names) <= _MOST_CLASSES
    if bounds_utility(condition):
        return problem.sums_utilities
    return isinstance(condition, SupportAtMost | Closure | Maximality | Freeness)


def counted_classes(problem: Problem) -> int:
    """The number of classes whose supports the search keeps: all of them, or none."""
    classes = len(problem.data.class_names) if problem.counts_classes or problem.all(ClassRatio) else 0
    return classes if classes <= _MOST_CLASSES else 0


def encodes_records(problem: Problem, variant: str) -> bool:
    """Whether the search heeds counts and occurrences."""
    return True


def prepare(problem: Problem, variant: str) -> Search:
    """A search that lists by Eclat, and solves cells by EclatXOR."""
    from cpminer_native.itemsets.search import ItemsetSearch

    return ItemsetSearch(problem, counted_classes(problem))
