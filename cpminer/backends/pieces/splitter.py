"""How a part of the search space becomes a piece and smaller parts. The cuts depend on the data alone."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cpminer._limits import limits
from cpminer.backends.pieces.piece import Piece, Prefix, Stage
from cpminer.model.arrays import Array
from cpminer.model.block import Tokens, symbols_of
from cpminer.model.conditions import Accepted, AllOf, AnyOf, Closure, Formula, Maximality, SymbolSum
from cpminer.model.measures import Floor
from cpminer.model.problem import Problem


class Budget(NamedTuple):
    """The sizes at which a kind of solver works best."""

    entries: int  # merged rows x choices, in a piece of itemsets
    spots: int  # spots x slots, up to which a piece of sequences gets another slot
    models: int  # after this many, a piece starts no further stage
    unstaged: int  # candidate sequences that a solver takes on in one stage
    pairs: bool = True  # whether it takes a `PairPiece`
    priced_entry: int = 1  # how many entries one counts for if its utility is encoded


class Split(NamedTuple):
    """A piece, if there is one to solve, and the parts that it leaves out."""

    piece: Piece | None = None
    rest: Sequence[Prefix] = ()


class Splitter(ABC):
    """Projects the data of one problem on prefixes."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem = problem
        self.budget = budget

    @abstractmethod
    def split(self, part: Prefix, floor: Floor) -> Split:
        """Cut up a part. `floor.support` is at least the problem's minimum."""

    @abstractmethod
    def whole(self) -> Piece:
        """The whole problem as one piece with one stage, however large."""

    @cached_property
    def _seeks_closed(self) -> bool:
        """Whether every solution is closed. A maximal one is."""
        return any(isinstance(condition, Closure | Maximality) for condition in self.problem.conditions)

    def _may_hold(self, prefix: Tokens, symbols: Array) -> bool:
        """False only if no extension of the prefix by these symbols meets the conditions on the pattern."""
        room = self.problem.max_size - len(prefix)
        taken = symbols_of(np.array(prefix, np.int64))

        def may_hold(formula: Formula) -> bool:
            if isinstance(formula, AllOf | AnyOf):
                return (all if isinstance(formula, AllOf) else any)(map(may_hold, formula.parts))
            if isinstance(formula, Accepted):
                return formula.automaton.distances[formula.automaton.run(prefix)] <= room
            assert isinstance(formula, SymbolSum)
            gains = np.maximum(formula.weights[symbols], 0)
            gain = np.sort(gains)[::-1][:room].sum() if self.problem.kind == "itemsets" else gains.max(initial=0) * room
            return formula.weights[taken].sum() + gain >= formula.bound

        return room >= 0 and all(may_hold(other) for other in self.problem.conditions if isinstance(other, Formula))

    def _stages(self, prefix: Tokens, choices: list[int]) -> list[Stage]:
        """Stages for unordered patterns: all subsets of the first few choices, then one by the last choice taken."""
        few = self.budget.models.bit_length() - 1
        return [Stage(banned=choices[few:])] + [
            Stage(choice, choices[index + 1 :], Prefix((*prefix, choice)))
            for index, choice in enumerate(choices[few:], few)
        ]


def check_matrix(rows: int, columns: int) -> None:
    """Refuse to build a Boolean matrix that takes more memory than the largest encoding."""
    check_size(rows * columns // 8)


def check_size(estimate: int) -> None:
    """Refuse to build an encoding with about this many literals."""
    limits.check(
        "encoding_size",
        estimate,
        f"an encoding of about {estimate:,} literals",
        "raise the minimum support, bound the size, use the native back end",
    )
