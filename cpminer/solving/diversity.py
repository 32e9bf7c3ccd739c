"""Patterns whose covers differ: from the best down, each is kept unless it is like one that was kept.

To find k of them, each pass asks top-k mining for the best patterns that are unlike all kept so far. Those come next
in the order, so choosing among them is exact, and no pass holds more than its pool.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from cpminer.model.arrays import Array, ranges
from cpminer.model.block import Block
from cpminer.model.conditions import Closure, Freeness, ScoreAtLeast
from cpminer.model.constraints.base import Ranking, Rivalry
from cpminer.model.counts import reaches_ratio, weigh_words
from cpminer.model.matching import Matcher
from cpminer.model.measures import Measure
from cpminer.model.task import Statement, keeps_rivals
from cpminer.solving.ranking import Sequel, Solver, can_bound, top_k, up_to
from cpminer.solving.run import Run

_ROWS_AT_ONCE, _WORDS_AT_ONCE = 1 << 11, 1 << 18
_RECORDS_MATCHED_AT_ONCE = 1 << 20  # sequences are slow to match, and a stop is seen only between parts
_FIRST_CANDIDATES, _GROWTH = 32, 4  # for each open place; they grow from one pass to the next
_LARGEST_POOL = 1 << 16


class _Cover(NamedTuple):
    """Only the words that are not zero."""

    places: Array
    words: Array
    support: int


class _Candidates:
    """Some patterns with their covers. Those that are struck out are dropped once they are the majority."""

    def __init__(self, block: Block, matcher: Matcher, overlap: Fraction) -> None:
        self._overlap, self._counts = overlap, matcher.data.counts
        self._rows, self._supports = np.arange(len(block)), block.supports
        self._least, self._most = int(block.supports.min()), int(block.supports.max())
        self._words = np.ascontiguousarray(matcher.covers(block).T)
        self._is_open = np.ones(len(block), bool)

    def __bool__(self) -> bool:
        return len(self._rows) > 0

    @property
    def rows(self) -> Array:
        return self._rows[self._is_open]

    def first(self) -> tuple[int, _Cover]:
        column = int(self._is_open.argmax())
        places = np.flatnonzero(self._words[:, column])
        return int(self._rows[column]), _Cover(places, self._words[places, column], int(self._supports[column]))

    def strike_out_like(self, cover: _Cover) -> None:
        numerator, denominator = self._overlap.as_integer_ratio()
        nearest = min(max(cover.support, self._least), self._most)
        if min(nearest, cover.support) * denominator <= max(nearest, cover.support) * numerator:
            return  # the sizes alone differ enough
        if self._counts is None:
            shared = np.bitwise_count(self._words[cover.places] & cover.words[:, None]).sum(axis=0, dtype=np.int64)
        else:
            counts = self._counts.take(ranges(64 * cover.places, np.full(len(cover.places), 64)), mode="clip")
            shared = weigh_words(counts, self._words[cover.places].T & cover.words)
        either = self._supports + cover.support - shared
        self._is_open &= reaches_ratio(either - shared, either, 1 - self._overlap)
        if 2 * np.count_nonzero(is_open := self._is_open) < len(is_open):
            self._rows, self._supports, self._is_open = self._rows[is_open], self._supports[is_open], is_open[is_open]
            self._words = self._words.compress(is_open, axis=1)


class Kept:
    """The patterns chosen so far. After `give_up`, a pattern that is undecided is left out."""

    def __init__(self, overlap: Fraction, matcher: Matcher) -> None:
        self.blocks: list[Block] = []
        self._overlap = overlap
        self._matcher = matcher
        self._covers: list[_Cover] = []

    def __len__(self) -> int:
        return len(self._covers)

    def unlike(self, block: Block, give_up: Callable[[], bool]) -> Block:
        """The patterns that are like none of those kept."""
        if not self._covers:
            return block
        return Block.join(part.take(candidates.rows) for part, candidates in self._sifted(block, give_up))

    def choose(self, block: Block, most: int, give_up: Callable[[], bool]) -> None:
        """Go through patterns that come best first, until `most` are kept."""
        for part, candidates in self._sifted(block, lambda: len(self) >= most or give_up()):
            chosen = []
            while candidates and len(self) < most and not give_up():
                row, cover = candidates.first()
                candidates.strike_out_like(cover)
                self._covers.append(cover)
                chosen.append(row)
            self.blocks.append(part.take(np.array(chosen, np.int64)))

    def _sifted(self, block: Block, give_up: Callable[[], bool]) -> Iterator[tuple[Block, _Candidates]]:
        """The block in parts, each with its patterns that are like none of those kept by then."""
        data = self._matcher.data
        fitting = _WORDS_AT_ONCE * 64 if data.kind == "itemsets" else _RECORDS_MATCHED_AT_ONCE
        step = max(1, min(_ROWS_AT_ONCE, fitting // max(1, len(data))))
        for start in range(0, len(block), step):
            if give_up():
                return
            part = block.take(slice(start, start + step))
            candidates = _Candidates(part, self._matcher, self._overlap)
            for cover in self._covers:
                if give_up():
                    return
                candidates.strike_out_like(cover)
                if not candidates:
                    break
            yield part, candidates


def diverse(statement: Statement, run: Run, solve: Solver, gather: Callable[[Statement], Block]) -> Block:
    """The solutions, best first. `solve` lists those of a statement without a ranking, and `gather` holds them."""
    overlap, ranking, matcher = statement.overlap, statement.ranking, statement.problem.matcher
    assert overlap is not None
    measure = ranking.measure if ranking else Measure("support")
    statement, kept = replace(statement, overlap=None, ranking=None), Kept(overlap, matcher)
    if overlap == 1:
        return top_k(statement, ranking, run, solve) if ranking else _in_order(gather(statement), measure, matcher)
    statement, universal = _one_for_each_cover(statement, measure, solve)
    if ranking is None or not (statement.is_local or can_bound(statement, measure)):
        block = _in_order(Block.join([gather(statement), universal]), measure, matcher)
        kept.choose(block, ranking.k if ranking else len(block), run.overtime())
        return Block.join(kept.blocks)

    def solve_with_universal(part: Statement) -> Iterator[Block]:
        yield from solve(part)
        if len(universal) and all(bound.holds(universal, matcher)[0] for bound in part.problem.all(ScoreAtLeast)):
            yield universal  # they have one cover and one size, and so one score

    candidates_per_place, below = _FIRST_CANDIDATES, None
    while len(kept) < ranking.k and not run.is_stopped:
        places = ranking.k - len(kept)
        size = max(places, min(1 + (places - 1) * candidates_per_place, _LARGEST_POOL))
        sequel = Sequel(partial(kept.unlike, give_up=run.overtime()), below, places)
        best = top_k(statement, Ranking(size, measure), run, solve_with_universal, sequel)
        kept.choose(best, ranking.k, run.overtime())
        if len(best) < places:
            break
        candidates_per_place, below = candidates_per_place * _GROWTH, measure.scores(best, matcher)[-1].item()
    return Block.join(kept.blocks)


def _in_order(block: Block, measure: Measure, matcher: Matcher) -> Block:
    return block.take(matcher.order(block, measure.scores(block, matcher)))


def _one_for_each_cover(statement: Statement, measure: Measure, solve: Solver) -> tuple[Statement, Block]:
    """Of the patterns with one cover only the first can be kept: a free one or, if size counts, a closed one.

    A symbol that is in every record is not free, so those that are solutions are returned apart.
    """
    problem, data = statement.problem, statement.problem.data
    rivalry = Rivalry("closed" if measure.reads_size else "free", True)
    suits = problem.kind == "itemsets" or (problem.kind != "sets" and not measure.reads_size)
    if measure.reads_utilities or not (suits and statement.is_local and problem.embedding.is_monotone):
        return statement, Block.of()
    if not all(keeps_rivals(rivalry, condition) for condition in problem.conditions):
        return statement, Block.of()
    universal = Block.of()
    if not measure.reads_size and problem.min_support <= data.total_count == data.symbol_supports.max(initial=0):
        universal = Block.join(solve(Statement(replace(up_to(problem, 1), min_support=data.total_count))))
    conditions = (*problem.conditions, Closure() if measure.reads_size else Freeness())
    return Statement(replace(problem, conditions=conditions)), universal
