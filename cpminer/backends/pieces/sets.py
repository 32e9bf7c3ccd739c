"""Pieces of a pattern-set problem. A prefix is extended by members that come before all of its own."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cpminer.backends.pieces.piece import Piece, Prefix, classes_of, columns_by_row, merge_rows, weights_of
from cpminer.backends.pieces.splitter import Split, Splitter, check_matrix, check_size
from cpminer.model.arrays import Array, rows_of
from cpminer.model.block import Tokens
from cpminer.model.counts import weigh_words
from cpminer.model.measures import Floor
from cpminer.model.problem import SetProblem

_NARROWEST = 64


@dataclass(frozen=True, kw_only=True, eq=False)
class SetPiece(Piece):
    """Choose `wanted` more members. None of the choices clashes with the prefix."""

    wanted: int
    holders: list[list[int]]  # for each row, the choices that cover it
    covered: list[bool]  # for each row, whether the prefix covers it
    exclusive: list[list[int]]  # groups of choices of which at most one may be taken


class SetSplitter(Splitter):
    problem: SetProblem

    def split(self, part: Prefix, floor: Floor) -> Split:
        prefix, wanted = part.tokens, self.problem.k - len(part.tokens)
        candidates = self._candidates(prefix, part.start, floor) if wanted else np.zeros(0, np.int64)
        reach = np.bitwise_or.reduce(self.problem.covers[[*prefix, *candidates.tolist()]])
        if len(candidates) < wanted or weigh_words(self.problem.data.counts, reach) < floor.support:
            return Split()
        sizes = np.cumsum(self._cover_sizes[candidates])
        width = max(_NARROWEST, min(self.budget.models, int((sizes <= self.budget.entries).sum())))
        choices, others = candidates[:width].tolist(), candidates[width:].tolist()
        piece = self._piece(prefix, choices, floor)
        if wanted <= 1:
            return Split(piece, [Prefix(prefix, start=member) for member in others[:1]])
        return Split(replace(piece, stages=self._stages(prefix, choices)), [Prefix((*prefix, m)) for m in others])

    def whole(self) -> Piece:
        return self._piece((), list(range(len(self.problem.members))), Floor(self.problem.min_support))

    @cached_property
    def _cover_sizes(self) -> Array:
        return weigh_words(None, self.problem.covers)

    @property
    def _unshared(self) -> list[Array]:
        """The packed sets of which no two members may have an element in common."""
        problem = self.problem
        return [problem.items] * problem.disjoint_items + [problem.covers] * problem.disjoint_records

    def _candidates(self, prefix: Tokens, start: int, floor: Floor) -> Array:
        members = self.problem.members
        candidates = np.arange(start, prefix[-1] if prefix else len(members))
        for words in self._unshared:
            candidates = candidates[~(words[candidates] & np.bitwise_or.reduce(words[list(prefix)])).any(axis=1)]
        if floor.area:
            areas = members.supports * members.sizes
            others = int(areas[candidates].max(initial=0)) * (self.problem.k - len(prefix) - 1)
            candidates = candidates[areas[candidates] >= floor.area - others - sum(areas[list(prefix)].tolist())]
        return candidates

    def _piece(self, prefix: Tokens, choices: list[int], floor: Floor) -> SetPiece:
        problem, records = self.problem, len(self.problem.data)
        check_matrix(records, len(choices))
        covered = _unpack(np.bitwise_or.reduce(problem.covers[list(prefix)], keepdims=True))[:records, 0]
        holds = _unpack(problem.covers[choices])[:records] & ~covered[:, None]
        classes = classes_of(problem, np.arange(records))
        order, starts = merge_rows(np.column_stack([holds, covered]), classes)
        wanted = problem.k - len(prefix)
        check_size(3 * (int(holds[order[starts]].sum()) + len(choices) * wanted))
        shared = self._unshared if wanted > 1 else []
        groups = [tuple(group) for words in shared for group in columns_by_row(_unpack(words[choices]), choices)]
        return SetPiece(
            problem=problem,
            floor=floor,
            prefix=prefix,
            choices=choices,
            weights=weights_of(problem, (order, rows_of(np.append(starts, records))), len(starts)).tolist(),
            classes=classes[order[starts]].tolist(),
            wanted=wanted,
            holders=columns_by_row(holds[order[starts]], choices),
            covered=covered[order[starts]].tolist(),
            exclusive=[list(group) for group in dict.fromkeys(groups) if len(group) > 1],
        )


def _unpack(words: Array) -> Array:
    """Packed rows as the columns of a Boolean matrix."""
    return np.unpackbits(words.astype("<u8").view(np.uint8), axis=1, bitorder="little").T.astype(bool)
