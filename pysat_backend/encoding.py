"""What the encodings of all kinds of pattern have in common."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from cpminer.backends.pieces.piece import Model, Piece, Stage, columns_by_row
from cpminer.model.arrays import Array
from cpminer.model.block import Tokens
from pysat_backend.cnf import FALSE, TRUE, Cnf
from pysat_backend.sums import Weighted, at_least, roughly_at_least

P = TypeVar("P", bound=Piece)


class _Test(NamedTuple):
    """A sum that the solver has only in rounded form."""

    literals: Array
    weights: Array
    bound: int
    when: int

    def passes(self, values: Array) -> Array:
        return (_truths(values, self.literals) @ self.weights >= self.bound) | _truths(values, -self.when)


def _truths(values: Array, literals: Array | int) -> Array:
    return values[:, np.abs(literals) - 1] == (literals > 0)


class Encoding(ABC, Generic[P]):
    """The formula of a piece. Its models, projected on `picks` and `open`, are those of the piece."""

    picks: dict[int, int]  # the variables of the pattern, which are 2, 3, 4, ..., each with the token that it adds
    first: dict[int, int]  # for each of the piece's choices, its variable
    covers: list[int]  # for each row, a literal that is true exactly when the pattern covers it
    open = FALSE  # true in the models that stand for a prefix of solutions, not for a solution

    def __init__(self, piece: P, cnf: Cnf, cardinality: str) -> None:
        self.piece = piece
        self.cnf = cnf
        self._cardinality = cardinality
        self._tests: list[_Test] = []
        self._encode()
        self._require_cover()

    @abstractmethod
    def _encode(self) -> None:
        """Set the fields, and post the conditions on the pattern."""

    @abstractmethod
    def code_bits(self) -> list[int]:
        """In the piece of a whole problem, a literal for each bit of `problem.code`."""

    @property
    def shown(self) -> int:
        """The last variable that `blocking_clause` and `read` look at."""
        tested = (max(abs(test.when), int(np.abs(test.literals).max())) for test in self._tests)
        return max(map(abs, (TRUE, self.open, *self.picks, *self.covers, *tested)))

    def blocking_clause(self, model: list[int]) -> list[int]:
        """A clause that rules out only this pattern. A model lists the true literal of each variable, from 1 on."""
        return [-literal for literal in model[1 : 1 + len(self.picks)]]

    def read(self, models: list[list[int]]) -> list[Model]:
        """What these models add to the prefix, with their supports; less those that only rounding let in."""
        if not models:
            return []
        values = np.array(models, np.int32) > 0
        for test in self._tests:
            values = values[test.passes(values)]
        added = list(map(tuple, columns_by_row(values[:, 1 : 1 + len(self.picks)], list(self.picks.values()))))
        return list(map(Model, added, self._counts(added, values), _truths(values, self.open).tolist()))

    def _counts(self, added: list[Tokens], values: Array) -> list[list[int]]:
        return (_truths(values, np.array(self.covers, np.int64)) @ self.piece.records).tolist()

    def cubes(self, stage: Stage) -> list[list[int]]:
        """Assumptions that confine the solver to a stage, and that may divide it."""
        banned = [-self.first[token] for token in stage.banned]
        return [banned if stage.taken is None else [self.first[stage.taken], *banned]]

    def at_least(self, weighted: Weighted, bound: int, when: int = TRUE) -> None:
        """Post a weighted sum in the variant's cardinality encoding."""
        at_least(self.cnf, self._cardinality, weighted, bound, when)

    def weigh_records(self, weighted: Weighted, bound: int, when: int = TRUE, is_tested: bool = True) -> None:
        """As `at_least`, for weights that grow with the records' counts. An adder for those is large, and slow.

        So the solver gets them rounded, and `read` tests each model, unless the search does or the sum is only
        advice. The formula of a whole problem has the adder too, and is exact by itself.
        """
        if self.piece.problem.data.counts is None:
            self.at_least(weighted, bound, when)
            return
        terms = list(weighted)
        if roughly_at_least(self.cnf, self._cardinality, terms, bound, when):
            return
        if self.piece.is_whole:
            self.at_least(terms, bound, when)
        elif is_tested:
            literals, weights = np.array(terms, np.int64).T
            self._tests.append(_Test(literals, weights, bound, when))

    def alternatives(self, count: int, when: int) -> list[int]:
        """Literals of which one is true if `when` is."""
        if count == 1:
            return [when]
        literals = [self.cnf.new() for _ in range(count)]
        self.cnf.add(-when, *literals)
        return literals

    def _choose_freely(self) -> None:
        """One variable for each choice of an unordered pattern."""
        self.first = {token: self.cnf.new() for token in self.piece.choices}
        self.picks = {variable: token for token, variable in self.first.items()}

    def _slot_bits(self, slots: Sequence[dict[int, int]]) -> list[int]:
        """The code of an ordered pattern, from the literal of each token in each slot."""
        code = self.piece.problem.code
        numbers = {token: index + 1 for index, token in enumerate(code.tokens.tolist())}
        return [
            self.cnf.any_of(literal for token, literal in slot.items() if numbers[token] >> bit & 1)
            for slot in slots[: code.slots]
            for bit in range(code.width)
        ]

    def _require_cover(self) -> None:
        piece, covers = self.piece, self.covers
        self.weigh_records(zip(covers, piece.weights, strict=True), piece.floor.support, is_tested=False)
        if piece.worths is not None and (least := piece.min_utility):
            roughly_at_least(self.cnf, self._cardinality, zip(covers, piece.worths, strict=True), least)
        for options, final in piece.demands():
            literals = self.alternatives(len(options), -self.open if final else TRUE)
            for (factors, bound), when in zip(options, literals, strict=True):
                self.weigh_records(zip(covers, piece.row_weights(factors), strict=True), bound, when, is_tested=final)
