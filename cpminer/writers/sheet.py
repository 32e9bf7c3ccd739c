"""What every writer takes: columns of patterns and columns of numbers."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from cpminer.model.arrays import Array
from cpminer.model.block import Block, symbols_of
from cpminer.model.matching import Matcher, SetMatcher
from cpminer.model.measures import Measure


@dataclass(frozen=True, eq=False)
class Sheet:
    """Rows of patterns (one column) or of rules (two). The first column of numbers is the support."""

    patterns: dict[str, Block]
    numbers: dict[str, Array]

    @classmethod
    def of(cls, block: Block, matcher: Matcher, measures: Iterable[str] = (), label: Hashable | None = None) -> "Sheet":
        """A block's patterns, with their supports and further measures."""
        wanted = [Measure.of(name, label, matcher.data) for name in column_names(["support"], measures)]
        if len(block) and any(measure.reads_classes for measure in wanted):
            block = Block(block.tokens, block.offsets, block.supports, matcher.class_counts(block))
        return cls({"pattern": block}, {measure.name: measure.values(block, matcher) for measure in wanted})

    def __len__(self) -> int:
        return len(self.numbers["support"])

    def cut(self, rows: int) -> Iterator["Sheet"]:
        """The same rows, in sheets of at most this many."""
        for start in range(0, len(self), rows):
            yield Sheet(
                {name: _view(block, start, start + rows) for name, block in self.patterns.items()},
                {name: values[start : start + rows] for name, values in self.numbers.items()},
            )


def column_names(usual: Iterable[str], wanted: Iterable[str]) -> list[str]:
    """The usual names and then the wanted ones, each once. A bare string is one name."""
    return list(dict.fromkeys([*usual, *([wanted] if isinstance(wanted, str) else wanted)]))


def nest(block: Block, matcher: Matcher) -> tuple[Array, list[Array]]:
    """Patterns as nested lists: symbol ids, and for each level, outermost first, offsets into the next."""
    if isinstance(matcher, SetMatcher):
        symbols, levels = nest(matcher.members.take(block.tokens), matcher.member_matcher)
        return symbols, [block.offsets, *levels]
    if matcher.data.kind != "events":
        return block.tokens, [block.offsets]
    elements = np.append(np.flatnonzero(block.tokens >= 0), len(block.tokens))
    return symbols_of(block.tokens), [np.searchsorted(elements, block.offsets), elements]


def _view(block: Block, start: int, stop: int) -> Block:
    """A run of rows. Unlike `Block.take`, it copies no tokens."""
    offsets = block.offsets[start : stop + 1]
    return Block(block.tokens[offsets[0] : offsets[-1]], offsets - offsets[0], block.supports[start:stop])
