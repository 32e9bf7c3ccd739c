"""Turns sheets into the lines of a text format."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np

from cpminer.model.arrays import distinct
from cpminer.model.block import Block
from cpminer.model.matching import Matcher
from cpminer.writers.notations import Notation
from cpminer.writers.sheet import Sheet, nest
from cpminer.writers.strings import Cells, Splice, Strings, Text, side_by_side
from cpminer.writers.text import levels_of

_TOKENS_AT_ONCE = 1 << 16  # the arrays of one step stay in the processor's cache
_LARGEST_TABLE = 1 << 20


class Lines:
    """Spells the rows of sheets whose patterns come from one matcher."""

    def __init__(self, notation: Notation, matcher: Matcher, splice: Splice = side_by_side) -> None:
        self._notation = notation
        self._matcher = matcher
        self._brackets = [notation.brackets[level] for level in levels_of(matcher)]
        self._splice = splice
        self._vocabularies: dict[str, Strings] = {}
        self._tables: dict[str, Strings] = {}
        self._rows = 0

    def _opening(self, level: int = 0) -> str:
        return "".join(inner.before for inner in self._brackets[level:])

    def _closing(self, level: int = 0) -> str:
        return "".join(inner.after for inner in reversed(self._brackets[level:]))

    def _symbols(self, lead: str) -> Strings:
        """The vocabulary after each separator that can precede a symbol, innermost first, and then after `lead`."""
        if lead not in self._vocabularies:
            separators = [
                self._closing(level + 1) + brackets.between + self._opening(level + 1)
                for level, brackets in enumerate(self._brackets)
            ]
            symbols = self._notation.symbols(self._matcher.data.vocabulary)
            self._vocabularies[lead] = Strings.of(
                before + symbol for before in [*reversed(separators), lead] for symbol in symbols
            )
        return self._vocabularies[lead]

    def of(self, sheet: Sheet) -> Iterator[Text]:
        """The sheet's lines, some thousands at a time."""
        self._rows += len(sheet)
        tokens = sum(len(block.tokens) for block in sheet.patterns.values())
        for part in sheet.cut(1 + _TOKENS_AT_ONCE * len(sheet) // max(1, tokens)):
            yield self._splice(self._columns(part))

    def _columns(self, sheet: Sheet) -> list[Cells]:
        """The fixed text between two cells is a part of the second, so that there are few columns."""
        columns, pending = [], ""
        layout = self._notation.layout(sheet)
        layout[-1] = (*layout[-1][:2], layout[-1][2] + "\n")
        for before, name, after in layout:
            if name in sheet.numbers:
                columns.append(self._numbers(pending + before, name, after, sheet))
                pending = ""
            elif name in sheet.labels:
                labels = Strings.of(pending + before + label for label in self._notation.labels(sheet.labels[name]))
                columns.append(Cells.of(labels, sheet.patterns[name].tokens))
                pending = after
            else:
                columns.append(self._patterns(pending + before + self._opening(), sheet.patterns[name]))
                pending = self._closing() + after
        return [*columns, Cells.repeating(pending, len(sheet))] if pending else columns

    def _patterns(self, lead: str, block: Block) -> Cells:
        """Each pattern from `lead` to its last symbol, without the brackets after that."""
        symbols, levels = nest(block, self._matcher)
        rows, starts = symbols.astype(np.int32), levels[-1]
        for depth, offsets in enumerate(reversed(levels)):  # each list that a symbol opens moves it one vocabulary on
            starts = starts[offsets] if depth else starts
            np.add.at(rows, starts[:-1], np.int32(len(self._matcher.data.vocabulary)))
        return Cells(self._symbols(lead), rows, starts)

    def _numbers(self, before: str, column: str, after: str, sheet: Sheet) -> Cells:
        spell: Callable[[Any], str] = partial(self._notation.number, column)
        values = sheet.numbers[column]
        if column == "utility" and sheet.utilities:
            spell, values = partial(self._notation.utility, scale=sheet.utilities.scale), sheet.utilities.units

        def spelled(numbers: Iterable[float]) -> Strings:
            return Strings.of(before + spell(number) + after for number in numbers)

        # A table of all counts up to the largest pays once there have been more rows than it has entries.
        is_count = values.dtype.kind == "i" and values.min() >= 0
        if is_count and (largest := int(values.max())) < min(self._rows // 4, _LARGEST_TABLE):
            if largest >= len(self._tables.get(column, ())):
                self._tables[column] = spelled(range(1 << largest.bit_length()))
            return Cells.of(self._tables[column], values)
        different = distinct(values)
        return Cells.of(spelled(different.tolist()), np.searchsorted(different, values))
