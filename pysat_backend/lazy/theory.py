"""What the lazy search asks of each kind of pattern."""

import math
from abc import ABC, abstractmethod
from array import array
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import reduce
from operator import and_

import numpy as np

from cpminer.backends.pieces.piece import tells_classes
from cpminer.model.arrays import Array
from cpminer.model.block import Block, Tokens
from cpminer.model.code import Code
from cpminer.model.conditions import Condition, CustomClauses, ScoreAtLeast, bounds_utility
from cpminer.model.measures import Floor
from cpminer.model.problem import Problem
from pysat_backend.cnf import Cnf
from pysat_backend.cryptominisat import flatten

Counts = Sequence[int]
"""A pattern's support in each class that is told apart."""
Check = Callable[[Tokens], Counts | None]
Exists = Callable[[list[int], Check], bool]
"""Asks the solver whether a model under these assumptions passes this check."""


class Theory(ABC):
    """A formula whose models include every solution, and the check that refutes the others.

    A check adds lemmas to `cnf`: clauses that every solution meets, whatever its cell.
    """

    cnf: Cnf
    bits: list[int]  # a literal for each of the first bits of the code; the others are 0

    def __init__(self, problem: Problem, cardinality: str) -> None:
        self.problem = problem
        self.cardinality = cardinality
        self.literals = array("i")  # the clauses that were handed out, each with a 0 after it
        self.lemmas = 0
        self._weigh = weigher(problem.data.counts)
        floors = (problem.floor(score.measure, score.threshold) for score in problem.all(ScoreAtLeast))
        self.floor = reduce(and_, floors, Floor(problem.min_support))

    @classmethod
    def code_of(cls, problem: Problem) -> Code:
        """What `bits` stand for."""
        return problem.code

    @abstractmethod
    def settle(self, exists: Exists) -> None:
        """Build the formula."""

    @abstractmethod
    def pattern(self, model: bytes) -> Tokens:
        """The candidate that a model proposes. `model[v]` is the value of variable v."""

    @abstractmethod
    def blocking_clause(self, tokens: Tokens) -> list[int]:
        """A clause that rules out just this candidate."""

    @abstractmethod
    def check(self, tokens: Tokens) -> Counts | None:
        """The supports of a candidate that is a solution. Otherwise None, after learning what can be learnt."""

    def news(self) -> "array[int]":
        """The clauses since the last call."""
        known = len(self.literals)
        flatten(self.cnf.clauses, self.literals)
        self.cnf.clauses.clear()
        return self.literals[known:]

    def _learn(self, *literals: int) -> None:
        self.lemmas += 1
        self.cnf.add(*literals)

    def _without_cover(self) -> Problem:
        """The problem with only the conditions that go into the formula at once, or that shape the code."""
        kept = (other for other in self.problem.conditions if is_eager(other) or bounds_utility(other))
        return replace(self.problem, conditions=tuple(kept))

    def _holds(self, condition: Condition, tokens: Tokens, counts: Counts) -> bool:
        """By the definition: for a condition whose failure says nothing of other patterns."""
        block = Block.of([tokens], [sum(counts)])
        if tells_classes(self.problem):
            block = replace(block, class_counts=np.array([counts]))
        return bool(condition.holds(block, self.problem.matcher)[0])


def is_eager(condition: Condition) -> bool:
    """Whether the solver holds the condition from the start."""
    return not condition.reads_cover or isinstance(condition, CustomClauses)


def weigher(counts: Array | None) -> Callable[[int], int]:
    """The support of a bit set of records. Counts are summed one binary digit at a time."""
    if counts is None:
        return int.bit_count
    unit = math.gcd(*counts.tolist()) or 1
    units = counts // unit
    digits = [
        (place, bit_set(np.flatnonzero(units >> place & 1))) for place in range(int(units.max(initial=0)).bit_length())
    ]
    return lambda cover: unit * sum((cover & records).bit_count() << place for place, records in digits)


def bit_set(members: Array) -> int:
    """Numbers, as the bits of one."""
    mask = np.zeros(members.max(initial=0) + 1, bool)
    mask[members] = True
    return int.from_bytes(np.packbits(mask, bitorder="little").tobytes(), "little")
