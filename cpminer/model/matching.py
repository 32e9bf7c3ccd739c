"""Matchers locate patterns, and spell them in the user's symbols."""

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from typing import NoReturn

import numpy as np

from cpminer.errors import DataError, TaskError
from cpminer.model.arrays import Array, compacted, row_sums
from cpminer.model.block import Block, Tokens, over_own_symbols
from cpminer.model.locating import Locator
from cpminer.model.pattern import Pattern, PatternSet
from cpminer.model.stored import State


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

    def patterns(self, block: Block) -> Iterator[Pattern]:
        """Each row of a block as an object."""
        return map(self.pattern, block, block.supports.tolist())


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
        members, spell = self.members, self.member_matcher.pattern
        patterns = tuple(spell(members[row], int(members.supports[row])) for row in tokens)
        return PatternSet(patterns, support, tokens, self)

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
    cover = cover_of_elements = covers = each_cover = holders = embeddings = class_counts = utilities = _refuse  # type: ignore[assignment]


def without_records(block: Block, matcher: Matcher) -> tuple[Block, Speller]:
    """The same patterns, over only their own symbols."""
    block, names = over_own_symbols(block, matcher.data.vocabulary)
    data = type(matcher.data)(())  # type: ignore[call-arg]
    data.vocabulary = tuple(names)
    return block, Speller(data, matcher.embedding)
