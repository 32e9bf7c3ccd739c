"""Two slots over rows of ranks and reaches, in clauses without gates: a covered row must have the pattern."""

import numpy as np

from cpminer.backends.pieces.pairs import ABSENT
from cpminer.backends.pieces.piece import Stage, columns_by_row
from cpminer.backends.pieces.slots import PairPiece
from cpminer.model.arrays import Array
from cpminer.model.block import Tokens
from pysat_backend.sequences import SequenceEncoding

_FEW_ROWS = 50


class PairEncoding(SequenceEncoding):
    piece: PairPiece

    def _cover_rows(self) -> list[int]:
        cnf, (ranks, reaches) = self.cnf, self.piece.pairs
        covers = cnf.many(len(ranks))
        in_order = np.array(list(self.first.values()), np.int64)[ranks.argsort(axis=1)].tolist()
        lengths = (ranks != ABSENT).sum(axis=1).tolist()
        cnf.clauses += [
            [-cover, -self.filled[0], *firsts[:length]]
            for cover, firsts, length in zip(covers, in_order, lengths, strict=True)
        ]
        if self.piece.depth > 1:
            seconds = list(self.slots[1].values())
            followers = columns_by_row(reaches > 0, seconds)
            cnf.clauses += [[-cover, -self.filled[1], *some] for cover, some in zip(covers, followers, strict=True)]
            rows, columns = ((reaches > 0) & (reaches < len(seconds))).nonzero()
            entries = zip(rows.tolist(), columns.tolist(), reaches[rows, columns].tolist(), strict=True)
            cnf.clauses += [[-covers[row], -seconds[column], *in_order[row][:reach]] for row, column, reach in entries]
        return covers

    @property
    def shown(self) -> int:
        return max(map(abs, (self.open, *self.picks, *self.filled)))

    def _counts(self, added: list[Tokens], values: Array) -> list[list[int]]:
        return list(map(self.piece.counts, added))

    def cubes(self, stage: Stage) -> list[list[int]]:
        """Left to itself the solver would branch on rows, which tells it little. So it is given the slots."""
        if self.piece.depth < 2 or len(self.covers) < _FEW_ROWS:
            return super().cubes(stage)
        tokens = [token for token in self.first if token not in stage.banned] if stage.taken is None else [stage.taken]
        seconds = [-self.filled[1], *self.slots[1].values()]
        own = [[-self.filled[0]]] if stage.taken is None else []
        return own + [[self.first[token], second] for token in tokens for second in seconds]
