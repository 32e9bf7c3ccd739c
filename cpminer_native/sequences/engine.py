"""What the back end asks of this engine. Only `prepare` loads Numba."""

from cpminer.backends.interface import Search
from cpminer.model.conditions import (
    Accepted,
    ClassRatio,
    Closure,
    Condition,
    CustomPropagator,
    Formula,
    Freeness,
    Maximality,
    SupportAtMost,
    SymbolSum,
    bounds_utility,
)
from cpminer.model.problem import Problem

_ON_THE_COVER = (SupportAtMost, ClassRatio, Closure, Maximality, Freeness)


def default(problem: Problem) -> str:
    """The variant to run when none is named."""
    return "decomposed" if problem.embedding.predicates and not problem.embedding.is_anchored else "delivery"


def encodes(problem: Problem, variant: str, condition: Condition) -> bool:
    """Whether the search enforces a condition. The propagators work over any projection."""
    if isinstance(condition, Formula):
        return all(isinstance(leaf, SymbolSum | Accepted) for leaf in condition.leaves())
    if isinstance(condition, _ON_THE_COVER) or bounds_utility(condition):
        return not problem.embedding.predicates  # compiled code sees the cover before they have thinned it
    return isinstance(condition, CustomPropagator)


def encodes_embedding(problem: Problem, variant: str) -> bool:
    """Always: where a projection ignores the windows, a sub-search checks each record that it keeps."""
    return True


def encodes_records(problem: Problem, variant: str) -> bool:
    """The search weighs the cover of any projection. Those of the papers know no records that overlap."""
    return variant == "delivery" or not problem.embedding.is_anchored


def prepare(problem: Problem, variant: str) -> Search:
    """Encode the data for a variant."""
    from cpminer_native.sequences.solver import SequenceSearch

    return SequenceSearch(problem, variant)
