"""What the matrix engine encodes. Nothing here loads Numba before `prepare`."""

from cpminer.backends.interface import Search
from cpminer.model import conditions as forms
from cpminer.model.problem import Problem

_ENCODED = (
    forms.SupportAtMost,
    forms.ClassRatio,
    forms.Closure,
    forms.Maximality,
    forms.Freeness,
    forms.Connectivity,
    forms.NeighbourClosure,
    forms.Reified,
    forms.CustomPropagator,
)


def encodes(problem: Problem, variant: str, condition: forms.Condition) -> bool:
    if isinstance(condition, forms.Formula):
        return all(isinstance(leaf, forms.SymbolSum) for leaf in condition.leaves())
    if forms.bounds_utility(condition):
        return problem.sums_utilities
    return isinstance(condition, _ENCODED)


def encodes_records(problem: Problem, variant: str) -> bool:
    """Whether the search heeds counts and occurrences."""
    return True


def prepare(problem: Problem, variant: str) -> Search:
    from cpminer_native.matrix.search import MatrixSearch

    return MatrixSearch(problem)
