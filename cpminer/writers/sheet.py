"""What every writer takes: columns of patterns and columns of numbers."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from cpminer.model.amounts import Amounts
from cpminer.model.arrays import Array
from cpminer.model.block import Block, symbols_of
from cpminer.model.matching import Matcher, SetMatcher
from cpminer.model.measures import Measure, RankedBy, require_labels
from cpminer.writers.classes import Classes, classes_to_show, each_class, ranking_measures

_BY_CLASS = {"class_counts": "count", "class_shares": "share"}
BREAKDOWNS = ("share", *_BY_CLASS)
"""Columns that are asked for like measures, but rank nothing. The last two give a column for each class."""


@dataclass(frozen=True, eq=False)
class Sheet:
    """Rows of patterns (one column) or of rules (two). The first column of numbers is the support."""

    patterns: dict[str, Block]
    numbers: dict[str, Array]
    labels: Mapping[str, Sequence[Hashable]] = field(default_factory=dict)
    """For a column with a label in each row, such as the consequent of class rules: what its tokens stand for."""
    utilities: Amounts | None = None
    """The column "utility" in whole units, from which text is spelled: a float has too few digits for large sums."""

    @classmethod
    def of(
        cls,
        block: Block,
        matcher: Matcher,
        measures: Iterable[str] = (),
        label: Hashable | None = None,
        ranked_by: RankedBy = (),
    ) -> "Sheet":
        """A block's patterns, with their supports, their utilities if the data has any, and further measures.

        A table for people also says what the rows are `ranked_by`, and gets the columns that explain it.
        """
        data, names = matcher.data, column_names([], measures)
        asked = {name: Measure.of(name, label, data) for name in names if name not in BREAKDOWNS}
        utilities = data._utilities and data._utilities._replace(
            units=matcher.utilities(block) if len(block) else np.zeros(0, np.int64)
        )
        if utilities:
            block, names = replace(block, utilities=utilities.units), column_names(["utility"], names)
        ranking = ranking_measures(ranked_by, matcher)
        wanted = (
            {name: Measure(name) for name in ("support", "utility")}
            | {measure.name: measure for measure in reversed(ranking)}
            | asked
        )
        classes = classes_to_show(ranking, data)
        if by_class := [name for name in names if name in _BY_CLASS]:
            require_labels(data, by_class[0])
        if len(block) and (classes or by_class or any(measure.reads_classes for measure in wanted.values())):
            block = replace(block, class_counts=matcher.class_counts(block))
        numbers: dict[str, Array] = {}
        for name in column_names(["support", *["share"] * bool(ranking), *(each.name for each in ranking)], names):
            if name in _BY_CLASS:
                numbers |= _class_columns(block, matcher, each_class(data), [_BY_CLASS[name]])
            elif name == "share":
                numbers[name] = block.supports / data.total_count
            else:
                numbers[name] = wanted[name].values(block, matcher)
        numbers |= _class_columns(block, matcher, classes, _BY_CLASS.values())
        return cls({"pattern": block}, numbers, utilities=utilities)

    def __len__(self) -> int:
        return len(self.numbers["support"])

    def cut(self, rows: int) -> Iterator["Sheet"]:
        """The same rows, in sheets of at most this many."""
        for start in range(0, len(self), rows):
            yield Sheet(
                {name: _view(block, start, start + rows) for name, block in self.patterns.items()},
                {name: values[start : start + rows] for name, values in self.numbers.items()},
                self.labels,
                self.utilities and self.utilities._replace(units=self.utilities.units[start : start + rows]),
            )


def _class_columns(block: Block, matcher: Matcher, classes: Classes, kinds: Iterable[str]) -> dict[str, Array]:
    """Such as count[yes], the covered records of that class, and share[yes], their share of the class."""
    if not classes:
        return {}
    sizes = matcher.data.class_sizes
    counts = matcher.class_counts(block) if len(block) else np.zeros((0, len(sizes)), np.int64)
    columns: dict[str, Array] = {}
    for name, members in classes.items():
        count = counts[:, members].sum(axis=1)
        both = {"count": count, "share": count / sizes[members].sum()}
        columns |= {f"{kind}[{name}]": both[kind] for kind in kinds}
    return columns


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
