"""Lemmas on pattern sets. The solver holds the binary number of each member, and nothing for those not chosen.

Alike members have neighbouring numbers, so the high bits of a number pick a run of members with much in common:

    no overlap     all the members of a run have item (or record) x      a slot in that run has x; at most one has x
    coverage       all the members of these runs cover too few           the slots are not all in these runs
"""

from collections.abc import Callable, Iterator
from itertools import combinations, pairwise

import numpy as np

from cpminer._limits import limits
from cpminer.backends.pieces.piece import class_count, classes_of
from cpminer.model.arrays import Array
from cpminer.model.block import Tokens
from cpminer.model.code import Code
from cpminer.model.problem import Problem, SetProblem
from pysat_backend.cnf import FALSE, TRUE, Cnf
from pysat_backend.lazy.theory import Counts, Exists, Theory, bit_set


class _Runs:
    """For each height h, what the members whose numbers differ only in the lowest h bits have together."""

    def __init__(self, words: Array, combine: np.ufunc) -> None:
        self._heights = [np.concatenate([words[:1], words])]  # no member has the number 0
        while len(below := self._heights[-1]) > 1:
            self._heights.append(combine.reduceat(below, np.arange(0, len(below), 2)))

    def around(self, number: int, height: int = 0) -> int:
        return int.from_bytes(self._heights[height][number >> height].tobytes(), "little")

    def tallest(self, number: int, passes: Callable[[int], object]) -> int:
        """The height of the largest run around a member that passes, as the member does."""
        height = 0
        while height + 1 < len(self._heights) and passes(self.around(number, height + 1)):
            height += 1
        return height


class SetTheory(Theory):
    problem: SetProblem

    @classmethod
    def code_of(cls, problem: Problem) -> Code:
        assert isinstance(problem, SetProblem)
        return Code(problem.alike_order.astype(np.int32), problem.k, unordered=True)

    def settle(self, exists: Exists) -> None:
        problem, order, records = self.problem, self.problem.alike_order, len(self.problem.data)
        advice = "give the patterns a higher minimum support"
        limits.check("result_bytes", len(order) * records * 6 // 8, "the size of the members' covers", advice)
        self._members, self._numbers = order.tolist(), (np.argsort(order) + 1).tolist()
        covers = problem.covers[order]
        unshared = [problem.items[order]] * problem.disjoint_items + [covers] * problem.disjoint_records
        self._shared = _Runs(np.hstack([covers[:, :0], *unshared]), np.bitwise_and)
        self._covers = _Runs(covers, np.bitwise_or)
        classes = classes_of(problem, np.arange(records))
        self._classes = [bit_set(np.flatnonzero(classes == label)) for label in range(class_count(problem))]
        self._holders: dict[int, list[int]] = {}
        self.cnf = cnf = Cnf()
        width = len(order).bit_length()
        self._slots = [[cnf.new() for _ in range(width)] for _ in range(min(problem.k, len(order) + 1))]
        self.bits = [bit for slot in self._slots for bit in slot]
        last = [TRUE if len(order) >> bit & 1 else FALSE for bit in range(width)]
        for lower, higher in pairwise([[FALSE] * width, *self._slots]):
            cnf.add(self._is_less(lower, higher))
        cnf.add(-self._is_less(last, self._slots[-1]))

    def _is_less(self, first: list[int], second: list[int]) -> int:
        cnf, less = self.cnf, FALSE
        for one, other in zip(first, second, strict=True):
            less = cnf.any_of((cnf.both(-one, other), cnf.both(less, cnf.any_of((-one, other)))))
        return less

    def pattern(self, model: bytes) -> Tokens:
        numbers = (sum(model[bit] << place for place, bit in enumerate(slot)) for slot in self._slots)
        return tuple(sorted(self._members[number - 1] for number in numbers))

    def _slotted(self, tokens: Tokens) -> list[int]:
        return sorted(map(self._numbers.__getitem__, tokens))

    def _outside(self, slot: int, number: int, height: int = 0) -> Iterator[int]:
        """Literals of which one is true unless the slot lies in the run of this height around the number."""
        bits = self._slots[slot]
        return (-bits[place] if number >> place & 1 else bits[place] for place in range(height, len(bits)))

    def blocking_clause(self, tokens: Tokens) -> list[int]:
        return [literal for slot, number in enumerate(self._slotted(tokens)) for literal in self._outside(slot, number)]

    def check(self, tokens: Tokens) -> Counts | None:
        numbers = self._slotted(tokens)
        for first, second in combinations(numbers, 2):
            if self._shared.around(first) & self._shared.around(second):
                self._keep_apart(first, second)
                return None
        union, least = 0, self.floor.support
        for number in numbers:
            union |= self._covers.around(number)
        if self._weigh(union) >= least:
            return [self._weigh(union & mask) for mask in self._classes]
        clause: list[int] = []
        for slot, number in enumerate(numbers):
            height = self._covers.tallest(number, lambda cover, union=union: self._weigh(union | cover) < least)  # type: ignore[misc]
            union |= self._covers.around(number, height)
            clause += self._outside(slot, number, height)
        self._learn(*clause)
        return None

    def _keep_apart(self, first: int, second: int) -> None:
        """Of all that the two share, blame what the tallest runs around them have."""
        runs = self._shared
        shared = runs.around(first) & runs.around(second)
        for number in (second, first):
            shared &= runs.around(number, runs.tallest(number, shared.__and__))
        blamed = shared & -shared
        if blamed not in self._holders:
            self._holders[blamed] = [self.cnf.new() for _ in self._slots]
            self.cnf.at_most_one(self._holders[blamed])
        for number in (first, second):
            height = runs.tallest(number, blamed.__and__)
            for slot, holds in enumerate(self._holders[blamed]):
                self._learn(*self._outside(slot, number, height), holds)
