"""What a user's own propagator sees of the native search."""

from collections.abc import Hashable, Iterable
from typing import Any

from cpminer.model.block import Tokens
from cpminer.model.conditions import CustomPropagator
from cpminer.model.problem import Problem


class Node:
    """One frequent pattern that the search has reached, and the ways in which it may grow."""

    def __init__(self, problem: Problem, tokens: Tokens, support: int, candidates: Iterable[int]) -> None:
        self.symbols: tuple[Any, ...] = problem.matcher.pattern(tokens, support).symbols
        self.support = support
        self._data = problem.data
        self._open = dict.fromkeys(~token if token < 0 else token for token in candidates)
        self._reported = True

    @property
    def candidates(self) -> tuple[Hashable, ...]:
        """The symbols that may be added next."""
        return tuple(map(self._data.vocabulary.__getitem__, self._open))

    def remove(self, symbol: Hashable) -> None:
        """Keep a symbol out: of a sequence's next place, or of the itemset, which fails if it has it already."""
        if self._data.kind == "itemsets" and symbol in self.symbols:
            self.fail()
        self._open.pop(self._data.symbol_ids.get(symbol, -1), None)

    def reject(self) -> None:
        """Do not report this pattern, but search on below it."""
        self._reported = False

    def fail(self) -> None:
        """Report neither this pattern nor any below it."""
        self._reported = False
        self._open.clear()


def consult(problem: Problem, tokens: Tokens, support: int, candidates: Iterable[int]) -> tuple[bool, list[int]]:
    """Run the problem's own propagators: whether the pattern may be reported, and the candidate tokens left."""
    candidates = list(candidates)
    node = Node(problem, tokens, support, candidates)
    for propagator in problem.all(CustomPropagator):
        propagator.function(node)
    return node._reported, [token for token in candidates if (~token if token < 0 else token) in node._open]
