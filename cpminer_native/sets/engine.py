"""What the search for pattern sets encodes. Nothing here loads Numba before `prepare`."""

from cpminer.backends.interface import Search
from cpminer.model.conditions import Condition
from cpminer.model.problem import Problem, SetProblem


def encodes(problem: Problem, variant: str, condition: Condition) -> bool:
    return False


def encodes_records(problem: Problem, variant: str) -> bool:
    """Whether the search heeds counts and occurrences."""
    return True


def prepare(problem: Problem, variant: str) -> Search:
    from cpminer_native.sets.search import SetSearch

    assert isinstance(problem, SetProblem)
    return SetSearch(problem)
