"""Splits a sequence or event problem by prefixes, and chooses the slots and the rows of each piece."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain, starmap
from typing import Any

import numpy as np

from cpminer.backends.pieces.occurrences import Occurrences
from cpminer.backends.pieces.pairs import MOST_CHOICES, PairIndex
from cpminer.backends.pieces.piece import Piece, Prefix, Stage, classes_of, weights_of
from cpminer.backends.pieces.prospects import Prospector, Prospects
from cpminer.backends.pieces.rivals import rivals_of
from cpminer.backends.pieces.runs import can_lose_a_record, forced_tokens
from cpminer.backends.pieces.slots import PairPiece, SequencePiece, Spot, spots_of
from cpminer.backends.pieces.splitter import Split, Splitter, check_size
from cpminer.backends.pieces.tracks import Sources, sources_after, tracks_from
from cpminer.model.arrays import Array, distinct, run_starts
from cpminer.model.block import Tokens
from cpminer.model.conditions import Freeness
from cpminer.model.measures import Floor

_FEWEST_SLOTS, _MOST_SLOTS = 2, 8
_SMALL_ROOT, _LARGE_ROOT = 3000, 150_000  # in spots
_MOST_EVENTS = 1_000_000  # in the windows of some occurrences, beyond which no tracks are built
_FEW_PAIRS = 32  # up to which a piece under a bound on utility gets a second slot
_LITERALS_PER_MATCH = 16


class SequenceSplitter(Splitter):
    def split(self, part: Prefix, floor: Floor) -> Split:
        problem, prefix = self.problem, part.tokens
        if not self._may_hold(prefix, self._usable):
            return Split()
        prospects = self._prospects(prefix, floor)
        if prospects.worths is not None and prospects.worths.sum() < floor.utility:
            return Split()
        if self._pair_index and (split := self._split_in_pairs(self._pair_index, part, floor, prospects)):
            return split
        if not problem.embedding.is_anchored:
            return self._split_in_tracks(part, floor, prospects, sources_after(problem, prefix))
        occurrences, has_room = Occurrences(problem, prefix), len(prefix) < problem.max_size
        if has_room and occurrences.size(_FEWEST_SLOTS) <= _MOST_EVENTS:
            return self._split_in_tracks(part, floor, prospects, occurrences.sources())
        choices = prospects.choices(occurrences.followers(floor.support)) if has_room else []
        return self._handed_on(part, floor, prospects, choices, occurrences.starts)

    def _prospects(self, prefix: Tokens, floor: Floor) -> Prospects:
        usable = self.problem.usable
        return self._prospector.after(prefix, floor.utility) if floor.utility else Prospects(usable, usable)

    @cached_property
    def _prospector(self) -> Prospector:
        return Prospector(self.problem)

    def _split_in_tracks(self, part: Prefix, floor: Floor, prospects: Prospects, sources: Sources) -> Split:
        problem, prefix = self.problem, part.tokens
        room, cover = problem.max_size - len(prefix), sources.records[run_starts(sources.records)]
        if self._seeks_closed and len(forced := forced_tokens(problem, sources)) > _MOST_SLOTS:
            return self.split(Prefix(prefix + forced), floor) if problem.usable[list(forced)].all() else Split()
        if problem.all(Freeness):
            room *= can_lose_a_record(problem, cover if prefix else np.arange(len(problem.data)), floor.support)
        tracks = tracks_from(problem, sources, min(room, _MOST_SLOTS), floor.support, prospects.later)
        choices, later = tracks.tokens(prefix, floor.support) if room else ([], [])
        choices, own = prospects.choices(choices), part.own and bool(prefix)
        if not (choices or own):
            return Split()
        if (not prefix or problem.embedding.is_anchored) and self._is_crowded(len(tracks.events), len(choices)):
            return self._handed_on(part, floor, prospects, choices, cover)
        depth = min(room, self._depth(len(choices), len(later), len(tracks.events), floor))
        if depth == 1 and floor.utility:
            tracks = tracks_from(problem, sources, depth, floor.support, prospects.first)
        elif depth < _MOST_SLOTS and problem.embedding.bounds_steps:
            tracks = tracks_from(problem, sources, depth, floor.support, prospects.later)
            later = tracks.tokens(prefix, floor.support)[1]
        limits_steps = problem.embedding.bounds_steps or problem.embedding.step_bans
        if depth <= _FEWEST_SLOTS and problem.kind == "sequences" and not limits_steps:
            tracks = tracks.outermost()
        check_size(_LITERALS_PER_MATCH * max(1, depth) * len(tracks.symbols))
        spots = spots_of(tracks, cover)
        return self._staged(self._piece(part, (choices, later), depth, cover, spots, floor, prospects))

    def _handed_on(self, part: Prefix, floor: Floor, prospects: Prospects, choices: list[int], cover: Array) -> Split:
        """A part for each choice, and a piece for the prefix alone."""
        rest = [Prefix((*part.tokens, token)) for token in choices]
        if not (part.own and part.tokens):
            return Split(None, rest)
        return Split(self._piece(part, ([], []), 1, cover, [()] * len(cover), floor, prospects), rest)

    def _staged(self, piece: SequencePiece) -> Split:
        if len(piece.choices) * max(1, len(piece.later)) ** (piece.depth - 1) <= self.budget.unstaged:
            return Split(piece)
        stages = [Stage(token, (), Prefix((*piece.prefix, token))) for token in piece.choices]
        return Split(replace(piece, stages=[Stage(banned=piece.choices)] * piece.own + stages))

    @cached_property
    def _pair_index(self) -> PairIndex | None:
        problem, embedding = self.problem, self.problem.embedding
        bounds_windows = embedding.bounds_span or not embedding.is_monotone
        bounds_cover = any(condition.reads_cover for condition in problem.conditions)
        suits = self.budget.pairs and problem.kind == "sequences" and not (bounds_windows or bounds_cover)
        return PairIndex(problem) if suits else None

    def _split_in_pairs(self, index: PairIndex, part: Prefix, floor: Floor, prospects: Prospects) -> Split | None:
        """None if the part is better served by more slots, or has too many choices."""
        problem, prefix = self.problem, part.tokens
        rests, room, own = index.after(prefix), problem.max_size - len(prefix), part.own and bool(prefix)
        choices = np.flatnonzero((rests.supports >= floor.support) & prospects.later).tolist() if room else []
        firsts = prospects.choices(choices)
        if not (firsts or own):
            return Split()
        spots = index.spots(rests, choices)
        if not prefix and self._is_crowded(len(spots[0]), len(choices)):
            return Split(None, [Prefix((token,)) for token in firsts])
        depth = min(room, self._depth(len(firsts), len(choices), len(spots[0]), floor) if firsts else 1)
        if depth == 1 and len(firsts) < len(choices):
            choices, spots = firsts, index.spots(rests, firsts)
        if len(choices) > MOST_CHOICES or depth > _FEWEST_SLOTS:
            return None
        holders = np.minimum(rests.supports[choices], len(rests.records))
        check_size(len(rests.records) * len(choices) // 4 + int(holders.sum()) * len(choices) // 2)
        pairs, classes, homes = index.rows(rests, spots, len(choices), classes_of(problem, rests.records))
        piece = PairPiece(
            problem=problem,
            floor=floor,
            prefix=prefix,
            own=own,
            choices=choices,
            later=choices,
            depth=max(1, depth),
            rows=[],
            pairs=pairs,
            classes=classes.tolist(),
            weights=weights_of(problem, homes, len(classes)).tolist(),
            worths=prospects.of_rows(homes, len(classes)),
        )
        return self._staged(piece)

    def whole(self) -> Piece:
        problem, depth = self.problem, max(1, self.problem.max_size)
        sources = sources_after(problem, ())
        tracks = tracks_from(problem, sources, depth, problem.min_support, problem.usable)
        tokens = tracks.tokens((), problem.min_support) if problem.max_size else ([], [])
        check_size(_LITERALS_PER_MATCH * depth * len(tracks.symbols))
        prospects = self._prospects((), Floor(utility=int(problem.sums_utilities)))  # for any floor to come
        cover = distinct(sources.records)
        return self._piece(
            Prefix(), tokens, depth, cover, spots_of(tracks, cover), Floor(problem.min_support), prospects
        )

    @cached_property
    def _usable(self) -> Array:
        return np.flatnonzero(self.problem.usable)

    def _is_crowded(self, spots: int, symbols: int) -> bool:
        """Whether each next symbol gets a piece of its own. Over few symbols those repeat most of the data."""
        has_many_pairs = symbols**2 > self.budget.unstaged and self.problem.max_size > _FEWEST_SLOTS
        return spots > (_SMALL_ROOT if has_many_pairs else _LARGE_ROOT)

    def _depth(self, choices: int, later: int, spots: int, floor: Floor) -> int:
        """As many slots as keep the encoding small and the models few. A bound on utility loosens with each."""
        if floor.utility and choices * later > _FEW_PAIRS:
            return 1
        depth = _FEWEST_SLOTS
        while (
            depth < _MOST_SLOTS and choices * later**depth <= self.budget.models and spots * depth < self.budget.spots
        ):
            depth += 1
        return depth

    def _piece(
        self,
        part: Prefix,
        tokens: tuple[list[int], list[int]],
        depth: int,
        cover: Array,
        spots: Sequence[tuple[Any, ...]],
        floor: Floor,
        prospects: Prospects,
    ) -> SequencePiece:
        problem, prefix, depth = self.problem, part.tokens, max(1, depth)
        keys = zip(spots, classes_of(problem, cover).tolist(), strict=True)
        merged: dict[tuple[Any, int], int] = {}
        homes = cover, np.array([merged.setdefault(key, len(merged)) for key in keys], np.int64)
        symbols = [max(token, ~token) for token in chain(*tokens)]
        return SequencePiece(
            problem=problem,
            floor=floor,
            prefix=prefix,
            own=part.own and bool(prefix),
            choices=tokens[0],
            later=tokens[1],
            depth=depth,
            rows=[tuple(starmap(Spot, row)) for row, _ in merged],
            classes=[label for _, label in merged],
            weights=weights_of(problem, homes, len(merged)).tolist(),
            homes=homes,
            worths=prospects.of_rows(homes, len(merged)),
            rivals=rivals_of(problem, prefix, symbols, depth, floor.support),
        )
