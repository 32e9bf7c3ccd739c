"""Ragged rows of words or cells. Each distinct text is held, and later checked, only once."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count, islice
from typing import Any

import numpy as np

from cpminer.model.amounts import Amounts
from cpminer.model.arrays import Array, compacted, offsets_of
from cpminer.readers.origin import Origin, quoted

BATCH = 1 << 17  # values that one call of a library handles, so that Ctrl-C is heard and little is held


@dataclass(frozen=True)
class Rows:
    """Row r holds `names[code]` for each code of `codes[offsets[r]:offsets[r + 1]]`, and is on `lines[r]`."""

    origin: Origin
    codes: Array
    names: Sequence[Any]
    offsets: Array
    lines: Array
    utilities: Amounts | None = None  # one for each of `codes`

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, row: int) -> list[Any]:
        return self.spell(self.codes[self.offsets[row] : self.offsets[row + 1]])

    @cached_property
    def widths(self) -> Array:
        """The number of words in each row."""
        return np.diff(self.offsets)

    @property
    def firsts(self) -> Array:
        """The position of each row's first word."""
        return self.offsets[:-1]

    @property
    def lasts(self) -> Array:
        """The position of each row's last word."""
        return self.offsets[1:] - 1

    def spell(self, codes: Array) -> list[Any]:
        """The names of some codes."""
        return list(map(self.names.__getitem__, codes.tolist()))

    def names_where(self, test: Callable[[Any], object]) -> Array:
        """A mask over the codes."""
        return np.fromiter(map(bool, map(test, self.names)), bool, len(self.names))

    def names_at(self, positions: Array, value: Callable[[Any], Any], dtype: type = bool) -> Array:
        """The value of the word at each position. Other words are not looked at."""
        used, codes = compacted(self.codes[positions])
        return np.fromiter(map(value, self.spell(used)), dtype, len(used))[codes]

    def words_where(self, test: Callable[[Any], object]) -> Array:
        """A mask over the words."""
        return self.names_where(test).take(self.codes)

    def keep_rows(self, kept: Array) -> "Rows":
        """Only the rows of a mask."""
        if kept.all():
            return self
        return self.take(np.repeat(kept, self.widths), offsets_of(self.widths[kept]), self.lines[kept])

    def keep_words(self, kept: Array) -> "Rows":
        """Only the words of a mask. Rows may be left empty."""
        if kept.all():
            return self
        return self.take(kept, np.searchsorted(np.flatnonzero(kept), self.offsets), self.lines)

    def take(self, words: Array, offsets: Array, lines: Array) -> "Rows":
        """The words that an index array or a mask selects, with their utilities, in new rows."""
        utilities = self.utilities and self.utilities.take(words)
        return Rows(self.origin, self.codes[words], self.names, offsets, lines, utilities)

    def without(self, *positions: Array) -> "Rows":
        """All but the words at some positions."""
        kept = np.ones(len(self.codes), bool)
        kept[np.concatenate(positions)] = False
        return self.keep_words(kept)

    def refuse_words(self, bad: Array, cause: str) -> None:
        """Raise for the first word of a mask, if there is one. `{}` in the cause stands for the word."""
        if bad.any():
            position = int(bad.argmax())
            row = np.searchsorted(self.offsets, position, side="right") - 1
            raise self.origin.error(cause.replace("{}", quoted(self.names[self.codes[position]])), self.lines[row])

    def refuse_rows(self, bad: Array, cause: str) -> None:
        """Raise for the first row of a mask, if there is one."""
        if bad.any():
            raise self.origin.error(cause, self.lines[bad.argmax()])


class Numbering:
    """Gives each distinct value a code, in order of first appearance."""

    def __init__(self) -> None:
        self._codes: defaultdict[Any, int] = defaultdict(count().__next__)

    def codes(self, values: Iterable[Any]) -> Array:
        """The code of each value."""
        codes = map(self._codes.__getitem__, values)
        parts = [np.fromiter(islice(codes, BATCH), np.int32)]
        while len(parts[-1]) == BATCH:
            parts.append(np.fromiter(islice(codes, BATCH), np.int32))
        return np.concatenate(parts)

    def code(self, value: Any) -> int:
        """The code of one value."""
        return self._codes[value]

    @property
    def names(self) -> list[Any]:
        """The value of each code."""
        return list(self._codes)


def told_apart(names: Sequence[str], marks: Sequence[object]) -> list[str]:
    """The names, with `#mark` after each that is shared, so that different things never merge."""
    uses: defaultdict[str, int] = defaultdict(int)
    for name in names:
        uses[name] += 1
    distinct = []
    for name, mark in zip(names, marks, strict=True):
        if uses[name] > 1:
            while uses[name]:
                name = f"{name}#{mark}"
            uses[name] = 1
        distinct.append(name)
    return distinct
