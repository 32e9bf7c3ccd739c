"""What the encodings of all kinds of pattern have in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Generic, TypeVar

import numpy as np

from cpminer.backends.pieces.piece import Model, Piece, Stage, columns_by_row
from cpminer.model.arrays import Array
from cpminer.model.block import Tokens
from pysat_backend.cnf import FALSE, TRUE, Cnf
from pysat_backend.sums import at_least, roughly_at_least

P = TypeVar("P", bound=Piece)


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
        return max(map(abs, (TRUE, self.open, *self.picks, *self.covers)))

    def blocking_clause(self, model: list[int]) -> list[int]:
        """A clause that rules out only this pattern. A model lists the true literal of each variable, from 1 on."""
        return [-literal for literal in model[1 : 1 + len(self.picks)]]

    def read(self, models: list[list[int]]) -> list[Model]:
        """What these models add to the prefix, with their supports."""
        if not models:
            return []
        values = np.array(models, np.int32) > 0
        added = list(map(tuple, columns_by_row(values[:, 1 : 1 + len(self.picks)], list(self.picks.values()))))
        are_open = values[:, abs(self.open) - 1] == (self.open > 0)
        return list(map(Model, added, self._counts(added, values), are_open.tolist()))

    def _counts(self, added: list[Tokens], values: Array) -> list[list[int]]:
        covers = np.array(self.covers, np.int64)
        return ((values[:, np.abs(covers) - 1] == (covers > 0)) @ self.piece.records).tolist()

    def cubes(self, stage: Stage) -> list[list[int]]:
        """Assumptions that confine the solver to a stage, and that may divide it."""
        banned = [-self.first[token] for token in stage.banned]
        return [banned if stage.taken is None else [self.first[stage.taken], *banned]]

    def at_least(self, weighted: Iterable[tuple[int, int]], bound: int, when: int = TRUE) -> None:
        """Post a weighted sum in the variant's cardinality encoding."""
        at_least(self.cnf, self._cardinality, weighted, bound, when)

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
        piece = self.piece
        roughly = partial(roughly_at_least, self.cnf, self._cardinality, self.covers)
        # A rounded sum propagates where an adder does not, so it also goes beside one.
        is_rounded = piece.problem.data.counts is not None
        if not is_rounded or (not roughly(piece.weights, piece.floor.support) and piece.is_whole):
            self.at_least(zip(self.covers, piece.weights, strict=True), piece.floor.support)
        if piece.worths is not None and (least := piece.min_utility):
            roughly(piece.worths, least)
        for options, final in piece.demands():
            literals = self.alternatives(len(options), -self.open if final else TRUE)
            for (factors, bound), when in zip(options, literals, strict=True):
                self.at_least(zip(self.covers, piece.row_weights(factors), strict=True), bound, when)
