"""Which conditions the pieces of a problem carry enough data to encode."""

from cpminer.backends.pieces.rivals import can_encode_rivals
from cpminer.model.conditions import (
    Accepted,
    ClassRatio,
    Closure,
    Condition,
    Connectivity,
    Formula,
    Freeness,
    Maximality,
    NeighbourClosure,
    Reified,
    SupportAtMost,
    SymbolSum,
    bounds_utility,
)
from cpminer.model.problem import Problem


def is_encodable(problem: Problem, condition: Condition) -> bool:
    """Whether a solver with integers of any size can enforce the condition."""
    if isinstance(condition, Formula):
        return all(isinstance(leaf, SymbolSum | Accepted) for leaf in condition.leaves())
    if isinstance(condition, Closure | Maximality | Freeness):
        return problem.kind == "itemsets" or can_encode_rivals(problem)
    if bounds_utility(condition):
        return problem.kind == "itemsets"
    return isinstance(condition, SupportAtMost | ClassRatio | Connectivity | NeighbourClosure | Reified)
