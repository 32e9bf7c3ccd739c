"""Pieces of a sequence or event problem: a few slots after a prefix, over what follows it in each record."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise, starmap
from typing import Any, NamedTuple

import numpy as np

from cpminer.backends.pieces.pairs import PairRows
from cpminer.backends.pieces.piece import Model, Piece, Prefix
from cpminer.backends.pieces.rivals import Rivals
from cpminer.backends.pieces.tracks import Tracks, sources_in, tracks_from
from cpminer.model.arrays import Array, offsets_of
from cpminer.model.block import Tokens
from cpminer.model.conditions import Condition, SymbolSum
from cpminer.model.problem import Problem


class Spot(NamedTuple):
    """An event that a slot may match. After it, the next element lies in the row's spots [start, stop)."""

    symbols: tuple[int, ...]
    start: int
    stop: int
    follows: bool  # the element after the prefix may lie here
    joins: bool  # the last element of the prefix may lie here
    banned: tuple[int, ...] = ()  # spots in that range to which the step is forbidden; only ASP rules do that


@dataclass(frozen=True, kw_only=True, eq=False)
class SequencePiece(Piece):
    """Patterns that fill up to `depth` slots: the first from `choices`, the others from `later`.

    A pattern that fills them all may be the prefix of further solutions. If such a prefix need not be a
    solution itself, the piece `has_open_models`: those that meet only what any prefix of a solution meets.
    """

    own: bool
    later: list[int]
    depth: int
    rows: list[tuple[Spot, ...]]
    rivals: Rivals | None = None

    @property
    def tokens(self) -> list[int]:
        return list(dict.fromkeys([*self.choices, *self.later]))

    @property
    def slots(self) -> list[list[int]]:
        """The tokens that each slot may hold."""
        return [self.later if slot else self.choices for slot in range(self.depth)]

    @property
    def room(self) -> int:
        """The most symbols that a solution can have after the last slot."""
        return self.problem.max_size - len(self.prefix) - self.depth

    @property
    def has_open_models(self) -> bool:
        return self.room > 0 and not all(map(_holds_for_prefixes, self.problem.conditions))

    def most_to_gain(self, total: SymbolSum) -> int:
        """What the symbols after the last slot can add to a sum."""
        return int(total.weights[self.problem.usable].max(initial=0)) * self.room

    def pattern(self, model: Model) -> Tokens:
        return self.prefix + model.added

    def extensions(self, models: Iterable[Model]) -> list[Prefix]:
        wanted = self.has_open_models
        full = sorted(model.added for model in models if len(model.added) == self.depth and model.is_open == wanted)
        return [Prefix(self.prefix + added, own=False) for added in full if self.room > 0]


@dataclass(frozen=True, kw_only=True, eq=False)
class PairPiece(SequencePiece):
    """Up to two slots, over `pairs` in place of `rows`. Nothing bounds its cover from above.

    So a formula need only say which rows cannot be covered, and `counts` gives a model's supports.
    """

    pairs: PairRows

    def counts(self, added: Tokens) -> list[int]:
        """The support in each class of the prefix with these tokens."""
        return (self.pairs.holding(list(map(self.choices.index, added))) @ self.records).tolist()


def _holds_for_prefixes(condition: Condition) -> bool:
    return isinstance(condition, SymbolSum) and bool((condition.weights <= 0).all())


def row_of(problem: Problem, record: int, depth: int) -> tuple[Spot, ...]:
    """One record as a row for so many slots, with no prefix."""
    first, stop = problem.data.record_events[record : record + 2]
    tracks = tracks_from(problem, sources_in(problem, np.arange(first, stop)), depth, 1, problem.usable)
    return tuple(starmap(Spot, spots_of(tracks, np.array([record]))[0]))


def spots_of(tracks: Tracks, records: Array) -> list[tuple[tuple[Any, ...], ...]]:
    """The fields of the spots in each record, numbered from 0 so that equal records give equal rows."""
    bounds = np.append(np.searchsorted(tracks.records, records), len(tracks.records))
    base = np.repeat(bounds[:-1], np.diff(bounds))
    symbols = tuple(tracks.symbols.tolist())
    offsets = offsets_of(np.bincount(tracks.owners, minlength=len(base))).tolist()
    starts, stops = tracks.successors()
    columns = [column.tolist() for column in (starts - base, stops - base, tracks.follows, tracks.joins)]
    if steps := tracks.problem.matcher.steps:
        origins, reached, is_forbidden = steps.within(tracks.events, starts, stops, tracks.events)
        banned = tuple((reached - base[origins])[is_forbidden].tolist())
        cuts = offsets_of(np.bincount(origins[is_forbidden], minlength=len(base))).tolist()
        columns.append([banned[start:stop] for start, stop in pairwise(cuts)])
    spots = tuple(zip([symbols[start:stop] for start, stop in pairwise(offsets)], *columns, strict=True))
    return [spots[start:stop] for start, stop in pairwise(bounds.tolist())]
