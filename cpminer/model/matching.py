"""Matchers locate patterns, and spell them in the user's symbols."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property, reduce
from itertools import pairwise, repeat
from typing import Any, NoReturn

import numpy as np

from cpminer.errors import DataError, TaskError
from cpminer.model.amounts import Amounts
from cpminer.model.arrays import Array, compacted, distinct, row_sums
from cpminer.model.block import Block, Tokens, over_own_symbols, symbols_of
from cpminer.model.locating import Locator
from cpminer.model.pattern import Pattern, PatternSet
from cpminer.model.stored import State

_ROWS_AT_ONCE = 2048  # their symbols stay in the cache as Python objects


class Matcher(Locator):
    """Matches patterns against a dataset under one set of embedding constraints."""

    def require_records(self) -> None:
        """Refuse to go on if only the symbols were kept."""

    def pattern(self, tokens: Tokens, support: int) -> Pattern:
        """The pattern in the user's symbols."""
        spell = self.data.vocabulary.__getitem__
        if self.data.kind == "events":
            spelled = tuple(tuple(map(spell, element)) for element in self.elements(tokens))
            return Pattern(spelled, support, tokens, self)
        return Pattern(tuple(map(spell, tokens)), support, tokens, self)

    def pattern_at(self, block: Block, row: int) -> Pattern:
        """One row of a block as an object."""
        pattern = self.pattern(block[row], int(block.supports[row]))
        pattern._utility = next(iter(self._known_utilities(block, slice(row, row + 1))))
        return pattern

    def patterns(self, block: Block) -> Iterator[Pattern]:
        """Each row of a block as an object. A call of `__init__` would take as long as all the rest."""
        new = object.__new__
        for start in range(0, len(block), _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            parts, offsets = self._parts(block, rows)
            supports, first = block.supports[rows].tolist(), 0
            for stop, support, utility in zip(offsets[1:], supports, self._known_utilities(block, rows), strict=False):
                pattern = new(Pattern)
                pattern.symbols = parts[first:stop]
                pattern.support = support
                pattern._known_tokens = None
                pattern._utility = utility
                pattern._matcher = self
                first = stop
                yield pattern

    def spelled(self, block: Block) -> list[tuple[Any, ...]]:
        """The `symbols` of each pattern."""
        parts, offsets = self._parts(block, slice(0, len(block)))
        return [parts[start:stop] for start, stop in pairwise(offsets)]

    def _parts(self, block: Block, rows: slice) -> tuple[tuple[Any, ...], list[int]]:
        """The symbols, elements or members of a run of rows, one row after another, and where each row starts."""
        offsets = block.offsets[rows.start : rows.stop + 1]
        parts, offsets = self._spelled_parts(block.tokens[offsets[0] : offsets[-1]], offsets - offsets[0])
        return tuple(parts), offsets.tolist()

    def _spelled_parts(self, tokens: Array, offsets: Array) -> tuple[Iterable[Any], Array]:
        if self.data.kind != "events":
            return self._names.take(tokens).tolist(), offsets
        bounds = np.append(np.flatnonzero(tokens >= 0), len(tokens))
        starts, sizes, symbols = bounds[:-1], np.diff(bounds), symbols_of(tokens)
        elements = self._lone_names.take(symbols[starts])
        for size in distinct(sizes[sizes > 1]).tolist():  # `zip` makes tuples of one size quickly
            alike = np.flatnonzero(sizes == size)
            slots = self._names.take(symbols[starts[alike] + np.arange(size)[:, None]]).tolist()
            elements[alike] = np.fromiter(zip(*slots, strict=True), object, len(alike))
        return elements.tolist(), bounds.searchsorted(offsets)

    @cached_property
    def _names(self) -> Array:
        return np.fromiter(self.data.vocabulary, object)

    @cached_property
    def _lone_names(self) -> Array:
        """Each symbol as an element of its own."""
        return np.fromiter(zip(self.data.vocabulary), object)

    def _known_utilities(self, block: Block, rows: slice) -> Iterable[float | None]:
        if block.utilities is None or self.data._utilities is None:
            return repeat(None)
        return self.data._utilities.numbers(block.utilities[rows]).tolist()


class SetMatcher(Matcher):
    """Matches pattern sets, whose tokens are rows of `members`."""

    of_sets = True
    _derived = ("_sizes", "_areas")

    def __init__(self, members: Block, matcher: Matcher) -> None:
        super().__init__(matcher.data, matcher.embedding)
        self.members = members
        self.member_matcher = matcher
        self._sizes, self._areas = members.sizes, matcher.areas(members)

    def _state(self) -> State:
        return super()._state() | {"members": self.members.state()}

    def _load(self, state: State) -> None:
        SetMatcher.__init__(self, Block(**state["members"]), state["member_matcher"])

    def pattern(self, tokens: Tokens, support: int) -> Pattern:
        patterns = tuple(self.member_matcher.pattern_at(self.members, row) for row in tokens)
        return PatternSet(patterns, support, tokens, self)

    def patterns(self, block: Block) -> Iterator[Pattern]:
        for start in range(0, len(block), _ROWS_AT_ONCE):
            some = block.take(slice(start, start + _ROWS_AT_ONCE))
            yield from map(self.pattern, some, some.supports.tolist())

    def _spelled_parts(self, tokens: Array, offsets: Array) -> tuple[Iterable[Any], Array]:
        return self.member_matcher.spelled(self.members.take(tokens)), offsets

    def sizes(self, block: Block) -> Array:
        return row_sums(self._sizes[block.tokens], block.offsets)

    def areas(self, block: Block) -> Array:
        return row_sums(self._areas[block.tokens], block.offsets)

    def utilities(self, block: Block) -> Array:
        rows, indices = compacted(block.tokens)
        return row_sums(self.member_matcher.utilities(self.members.take(rows))[indices], block.offsets)

    def order(self, block: Block, scores: Array) -> Array:
        rows, indices = compacted(block.tokens)
        spelled = list(map(self.member_matcher.elements, self.members.take(rows)))
        ranks = np.argsort(sorted(range(len(rows)), key=spelled.__getitem__)).astype(np.int32)
        return replace(block, tokens=ranks[indices]).order(scores, self.sizes(block))

    def cover(self, tokens: Tokens) -> Array:
        return reduce(np.union1d, (self.member_matcher.cover(self.members[row]) for row in tokens))

    def covers(self, block: Block) -> Array:
        rows, inverse = np.unique(block.tokens, return_inverse=True)
        covers = self.member_matcher.covers(self.members.take(rows))[inverse]
        return np.bitwise_or.reduceat(covers, block.offsets[:-1]) if len(block) else covers

    def embeddings(self, tokens: Tokens) -> tuple[Array, Array]:
        raise TaskError("a pattern set has no embeddings; ask each of its `patterns`")


class Speller(Matcher):
    """For patterns that were stored without their records: its dataset has a vocabulary and nothing else."""

    has_records = False

    def _refuse(self, *_: object) -> NoReturn:
        raise DataError("these patterns were stored without their records, which this needs; mine them again")

    require_records = _refuse
    cover = cover_of_elements = covers = each_cover = holders = embeddings = class_counts = _refuse  # type: ignore[assignment]

    def utilities(self, block: Block) -> Array:
        return self._refuse() if block.utilities is None else block.utilities


def without_records(block: Block, matcher: Matcher) -> tuple[Block, Speller]:
    """The same patterns, over only their own symbols. They keep their utilities."""
    amounts = matcher.data._utilities
    utilities = None if amounts is None else matcher.utilities(block)
    block, names = over_own_symbols(block, matcher.data.vocabulary)
    data = type(matcher.data)(())  # type: ignore[call-arg]
    data.vocabulary = tuple(names)
    data._utilities = amounts and Amounts(np.zeros(0, np.int64), amounts.scale)
    return replace(block, utilities=utilities), Speller(data, matcher.embedding)
