"""Pieces of an itemset problem.

Items are ranked by falling support, and a prefix is extended by items that rank before its last one. Where solutions
are closed, many items that are in its whole cover join it at once, at the front.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from cpminer.backends.pieces.implied import infrequent_sets
from cpminer.backends.pieces.ledger import Ledger, Takings
from cpminer.backends.pieces.piece import Model, Piece, Prefix, classes_of, columns_by_row, merge_rows, min_utility
from cpminer.backends.pieces.splitter import Split, Splitter, check_matrix, check_size
from cpminer.backends.pieces.transactions import Projection, projection_of
from cpminer.model.arrays import Array, rows_of
from cpminer.model.block import Block, Tokens
from cpminer.model.conditions import Closure, Connectivity, Freeness, Maximality, NeighbourClosure, SymbolSum
from cpminer.model.measures import Floor
from cpminer.model.problem import Problem

_NARROWEST, _WIDEST = 8, 62


@dataclass(frozen=True, kw_only=True, eq=False)
class ItemsetPiece(Piece):
    """Under `Freeness` there are also rows of weight 0, for the records that lack one item of the prefix."""

    lacks: list[list[int]]  # for each row, the items of the prefix and the choices that it lacks
    missing: dict[int, list[int]]  # for each item that may make a rival, the records of each row that lack it
    infrequent: Sequence[Sequence[int]] = ()  # sets of choices that are known to be too rare together
    takings: Takings | None = None

    def share_margins(self, item: int, share: Fraction) -> list[int]:
        """Their sum over the covered rows is positive if the item keeps less than this share of the cover."""
        (numerator, denominator), rows = share.as_integer_ratio(), zip(self.weights, self.missing[item], strict=True)
        return [numerator * weight - denominator * (weight - missing) for weight, missing in rows]

    def losses(self, item: int) -> list[int]:
        """For each row, minus the records that hold the item."""
        return [missing - weight for weight, missing in zip(self.weights, self.missing[item], strict=True)]

    def utility_terms(self) -> Iterator[tuple[int, int | None, int]]:
        """A row, a choice or None for the prefix, and the utility that the covered row gives to it."""
        assert self.takings is not None
        earned, units, _ = self.takings
        yield from ((row, None, amount) for row, amount in enumerate(earned.tolist()) if amount)
        rows, columns = units.nonzero()
        choices = map(self.choices.__getitem__, columns.tolist())
        yield from zip(rows.tolist(), choices, units[rows, columns].tolist(), strict=True)

    def block(self, models: Iterable[Model]) -> Block:
        block = super().block(models)
        if self.takings is None:
            return block
        columns = {item: column for column, item in enumerate(self.choices)}
        added = ([columns[item] for item in tokens if item in columns] for tokens in block)
        return replace(block, utilities=np.fromiter(map(self.takings.utility, added), np.int64))


class ItemsetSplitter(Splitter):
    def split(self, part: Prefix, floor: Floor) -> Split:
        prefix = part.tokens
        cover, supports, candidates = self._narrow(prefix, floor.support)
        is_perfect = supports[candidates] == cover.support
        if self._seeks_closed and is_perfect.sum() > _NARROWEST:
            prefix, candidates = (*candidates[is_perfect].tolist(), *prefix), candidates[~is_perfect]
        elif self.problem.all(Freeness):
            candidates = candidates[~is_perfect]
        ledger = self._ledger and self._ledger.after(prefix, cover.records)
        least, room = min_utility(self.problem, floor) or 0, self.problem.max_size - len(prefix)
        may_end = np.ones(len(candidates), bool)
        if ledger and least > 0 and room > 0:
            ledger, candidates, may_end = ledger.promising(candidates, least, room)
        reaches_floor = _may_reach(floor, len(prefix), cover.support, supports[candidates])
        if not reaches_floor or self._is_hopeless(prefix, cover, supports, candidates):
            return Split()
        if room <= 0:
            candidates, may_end = candidates[:0], may_end[:0]
        width = self._affordable(cover, candidates[:_WIDEST].tolist(), floor)
        choices, later = candidates[:width], candidates[width:][may_end[width:]].tolist()
        if self._seeks_closed and len(later) > _WIDEST:
            later = _last_twins(later, cover.keys(self.problem.matcher.record_keys))
        rest = [Prefix((*prefix, item)) for item in later]
        if ledger and least > 0:
            ledger, choices, _ = ledger.promising(choices, least, room)
            if not len(choices) and ledger.earned.sum() < least:
                return Split(None, rest)
        piece = self._piece(prefix, choices.tolist(), cover, ledger, floor)
        return Split(replace(piece, stages=self._stages(prefix, piece.choices)), rest)

    def whole(self) -> Piece:
        problem, items = self.problem, np.flatnonzero(self.problem.usable).tolist()
        piece = self._piece((), items, self._everything, self._ledger, Floor(problem.min_support))
        return replace(piece, infrequent=infrequent_sets(problem, problem.min_support))

    @cached_property
    def _ranked(self) -> Array:
        usable = np.flatnonzero(self.problem.usable)
        return usable[np.argsort(-self.problem.data.symbol_supports[usable], kind="stable")]

    @cached_property
    def _ranks(self) -> Array:
        ranks = np.zeros(len(self.problem.usable), np.int64)
        ranks[self._ranked] = np.arange(len(self._ranked))
        return ranks

    @cached_property
    def _everything(self) -> Projection:
        """The data without the items that never matter."""
        data, least = self.problem.data, rival_support(self.problem, self.problem.min_support)
        return projection_of(data, self.problem.usable if least is None else data.symbol_supports >= least)

    @cached_property
    def _ledger(self) -> Ledger | None:
        is_read = self.problem.sums_utilities or self.problem.min_utility is not None
        return Ledger.of(self.problem.data, self._ranked) if is_read else None

    def _holding(self, prefix: Tokens, count: int) -> Array:
        """The records with exactly `count` items of the prefix."""
        held = np.zeros(len(self.problem.data), np.int32)
        for item in prefix:
            held[self.problem.matcher.occurrences((item,))] += 1
        return np.flatnonzero(held == count)

    def _narrow(self, prefix: Tokens, min_support: int) -> tuple[Projection, Array, Array]:
        """The records that a solution may cover, the supports within them, and the items that it may add."""
        candidates = np.delete(self._ranked[: self._ranks[prefix[-1]] if prefix else None], self._passed(prefix))
        records = self._holding(prefix, len(prefix))
        while True:
            cover = self._everything.take(records)
            supports = cover.supports()
            candidates = candidates[supports[candidates] >= min_support]
            rich = self._rich_enough(prefix, cover, candidates)
            if rich.all():
                return cover, supports, candidates
            records = records[rich]

    def _passed(self, prefix: Tokens) -> Array:
        """The ranks of the items that came into the prefix out of turn."""
        ranks = self._ranks[list(prefix)]
        return ranks[ranks < ranks[-1]] if prefix else ranks

    def _rich_enough(self, prefix: Tokens, cover: Projection, candidates: Array) -> Array:
        """Per-transaction pruning: a mask of the records that can reach every minimum size and cost."""
        rich = np.ones(len(cover.records), bool)
        if self.problem.all(Freeness):  # a record outside the cover can still show that an item is needed
            return rich
        for total in self.problem.all(SymbolSum):
            needed = total.bound - total.weights[list(prefix)].sum()
            if needed > 0:
                gains = np.zeros_like(total.weights)
                gains[candidates] = np.maximum(total.weights[candidates], 0)
                rich &= cover.sums(gains) >= needed
        return rich

    def _is_hopeless(self, prefix: Tokens, cover: Projection, supports: Array, candidates: Array) -> bool:
        """Whether the part can be seen to hold no solution, so that splitting it further would be wasted."""
        problem = self.problem
        if self._seeks_closed:
            everywhere = supports == cover.support
            everywhere[candidates] = everywhere[list(prefix)] = False
            if everywhere.any():
                return True
        if prefix and problem.all(Freeness) and not Freeness().accepts(prefix, cover.support, problem.matcher):
            return True
        linked = all(_can_connect(prefix, candidates, graph) for graph in problem.all(Connectivity))
        return not (linked and self._may_hold(prefix, candidates))

    def _affordable(self, cover: Projection, items: list[int], floor: Floor) -> int:
        """How many of the first items fit the budget, once rows that agree on them are merged."""
        if len(items) <= _NARROWEST:
            return len(items)
        bits = np.uint64(1 << 63) >> np.arange(len(items), dtype=np.uint64)
        keys = np.sort(_keys(cover.matrix(items)))
        # Neighbouring keys are told apart by the items from their highest differing bit on.
        differences = np.sort(keys[1:] ^ keys[:-1])
        rows = len(keys) - np.searchsorted(differences, bits)
        entries = self.budget.entries // (1 if min_utility(self.problem, floor) is None else self.budget.priced_entry)
        return max(_NARROWEST, int((rows * np.arange(1, len(items) + 1) <= entries).sum()))

    def _piece(
        self, prefix: Tokens, choices: list[int], cover: Projection, ledger: Ledger | None, floor: Floor
    ) -> ItemsetPiece:
        problem = self.problem
        columns, rivals, covering = choices, [], len(cover.records)
        if (least := rival_support(problem, floor.support)) is not None:
            is_rival = cover.supports() >= least
            is_rival[list(prefix)] = False
            rivals = np.flatnonzero(is_rival).tolist()
        if prefix and problem.all(Freeness):
            columns = [*choices, *prefix]
            cover = self._everything.take(np.concatenate([cover.records, self._holding(prefix, len(prefix) - 1)]))
        check_matrix(len(cover.records), len(columns) + len(rivals))
        lacks, classes = ~cover.matrix(columns), classes_of(problem, cover.records)
        order, starts = merge_rows(lacks, classes)
        check_size(len(starts) * (3 * len(columns) + len(rivals)))
        counted, rows = order < covering, rows_of(np.append(starts, len(order)))
        lacks, holds = lacks[order[starts]], cover.matrix(rivals).take(order, axis=0)
        holds[~counted] = False
        if cover.counts is None:
            held = np.add.reduceat(holds, starts, dtype=np.int32).T
        else:
            counted = counted * cover.counts[cover.records[order]]
            held = np.array([np.add.reduceat(counted * column, starts) for column in holds.T], np.int64)
        weights = np.add.reduceat(counted, starts, dtype=np.int64)
        takings = None
        if ledger:
            takings = ledger.takings(choices, rows[order.argsort()[:covering]], ~lacks[:, : len(choices)])
        return ItemsetPiece(
            problem=problem,
            floor=floor,
            prefix=prefix,
            choices=choices,
            weights=weights.tolist(),
            classes=classes[order[starts]].tolist(),
            homes=(cover.records[order], rows),
            worths=takings.worths().tolist() if takings else None,
            lacks=columns_by_row(lacks, columns),
            missing=dict(zip(rivals, (weights - held.reshape(len(rivals), len(starts))).tolist(), strict=True)),
            takings=takings,
        )


def _last_twins(items: list[int], keys: Array) -> list[int]:
    """Of items with one cover, only the last can end a closed itemset: the others lack it."""
    last = dict(zip(keys[items].tolist(), items, strict=True))
    return list(filter(set(last.values()).__contains__, items))


def _keys(matrix: Array) -> Array:
    """Each row of up to 64 columns as a number, with the first column as its highest bit."""
    padded = np.zeros((len(matrix), 64), bool)
    padded[:, : matrix.shape[1]] = matrix
    return np.packbits(padded).view(">u8").astype(np.uint64)


def rival_support(problem: Problem, min_support: int) -> int | None:
    """The support below which an added item beats no solution; None if none ever does."""
    needs = [math.ceil(closure.share * min_support) for closure in problem.all(Closure)]
    needs += [maximality.min_support for maximality in problem.all(Maximality)]
    return min(needs + [min_support] * len(problem.all(NeighbourClosure)), default=None)


def _may_reach(floor: Floor, size: int, support: int, candidate_supports: Array) -> bool:
    """A pattern that adds n candidates has at most the support of the n-th most frequent."""
    supports = np.append(support, np.sort(candidate_supports)[::-1])
    sizes = size + np.arange(len(supports))
    return bool(((supports >= floor.support) & (sizes >= floor.size) & (sizes * supports >= floor.area)).any())


def _can_connect(prefix: Tokens, candidates: Array, graph: Connectivity) -> bool:
    """Whether the prefix lies in one component of the graph over it and the candidates."""
    unreached, frontier = {*prefix[1:], *candidates.tolist()}, list(prefix[:1])
    for item in frontier:
        frontier += unreached.intersection(graph.neighbours[item])
        unreached.difference_update(graph.neighbours[item])
    return unreached.isdisjoint(prefix)
