"""The text formats: how each spells a symbol, a list and a number, and where it puts them on a line."""

import json
import math
import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from typing import ClassVar

import numpy as np

from cpminer.model.arrays import row_sums
from cpminer.model.dataset import Dataset
from cpminer.writers.decimals import decimals_for_people, exactly, with_decimals
from cpminer.writers.sheet import Sheet
from cpminer.writers.text import BRACKETS, Brackets, json_escape, printable, quoted, spell_symbol

Layout = list[tuple[str, str, str]]
"""The cells of a line in order, each as (text before, name of the column, text after)."""

_JSON_BRACKETS = dict.fromkeys(BRACKETS, Brackets("[", ", ", "]"))
_SPMF_SYNTAX = re.compile(r'^(?:-[12]|==>|\||<\d+>|)$|^[#%@]|["\s]')
SPMF_LABEL = "@"  # before the label of a class rule; a symbol that starts so is quoted
_SPMF_TAGS = {"support": "SUP", "utility": "UTIL", "confidence": "CONF"}
_LEAST_CHANCE = 1e-300  # a float holds little less
# A spreadsheet that splits lines at semicolons would start a cell, and a formula, after this one.
_BEFORE_FORMULA = re.compile(r";(?=\s*[-+=@])")


class Notation(ABC):
    """A format with one line for each row."""

    brackets: ClassVar[Mapping[str, Brackets]]

    def __init__(self, data: Dataset) -> None:
        self._data = data

    @abstractmethod
    def symbols(self, vocabulary: Sequence[Hashable]) -> list[str]:
        """The spelling of each symbol."""

    def labels(self, labels: Sequence[Hashable]) -> list[str]:
        """The spelling of each label, as the consequent of a class rule."""
        return self.symbols(labels)

    @abstractmethod
    def layout(self, sheet: Sheet) -> Layout:
        """Where the sheet's columns go."""

    def header(self, sheet: Sheet) -> str:
        """What comes before the first line."""
        return ""

    def number(self, column: str, value: float) -> str:
        """The spelling of a number."""
        return repr(value)

    def utility(self, units: int, scale: int) -> str:
        """The spelling of a utility."""
        return exactly(units, scale)


class Table(Notation):
    """For people. The numbers come first, so that columns line up before the longest pattern is known."""

    brackets = BRACKETS

    def symbols(self, vocabulary: Sequence[Hashable]) -> list[str]:
        return _told_apart(vocabulary, list(map(spell_symbol, vocabulary)))

    def layout(self, sheet: Sheet) -> Layout:
        patterns = [(" => " if index else "", name, "") for index, name in enumerate(sheet.patterns)]
        return [("", name, "  ") for name in sheet.numbers] + patterns

    def header(self, sheet: Sheet) -> str:
        return (
            "".join(f"{printable(name):>{self._width(name)}}  " for name in sheet.numbers)
            + " => ".join(sheet.patterns)
            + "\n"
        )

    def number(self, column: str, value: float) -> str:
        return for_people(column, value).rjust(self._width(column))

    def utility(self, units: int, scale: int) -> str:
        return utility_for_people(units, scale).rjust(self._utility_width)

    def _width(self, column: str) -> int:
        kind, records = column.partition("[")[0], str(self._data.total_count)
        if kind == "utility":
            return self._utility_width
        widest = records if kind in ("support", "size", "count") else "100.0%" if kind == "share" else "9999.9999"
        return max(len(printable(column)), len(widest), 0 if kind == "share" else len(records))

    @cached_property
    def _utility_width(self) -> int:
        """That of all the data's utilities together, with a sign."""
        data = self._data
        assert data._utilities is not None
        worths = row_sums(np.abs(data._utilities.units), data.offsets)
        total = int(worths.sum() if data.counts is None else worths @ data.counts)
        return max(len("utility"), len(utility_for_people(-total, data._utilities.scale)))


class JsonLines(Notation):
    """One JSON object a line."""

    brackets = _JSON_BRACKETS

    def symbols(self, vocabulary: Sequence[Hashable]) -> list[str]:
        return list(map(_json, vocabulary))

    def layout(self, sheet: Sheet) -> Layout:
        names = [*sheet.patterns, *sheet.numbers]
        return [
            (f"{'{' if name == names[0] else ', '}{quoted(name)}: ", name, "}" if name == names[-1] else "")
            for name in names
        ]

    def number(self, column: str, value: float) -> str:
        return repr(value) if math.isfinite(value) else "null"  # JSON has no infinity


class Csv(Notation):
    """A pattern's cell is its JSON array. It starts with a bracket, so no spreadsheet takes it for a formula."""

    brackets = _JSON_BRACKETS

    def symbols(self, vocabulary: Sequence[Hashable]) -> list[str]:
        return [csv_escaped(_json(symbol)) for symbol in vocabulary]

    def layout(self, sheet: Sheet) -> Layout:
        patterns = [(',"' if index else '"', name, '"') for index, name in enumerate(sheet.patterns)]
        return patterns + [(",", name, "") for name in sheet.numbers]

    def header(self, sheet: Sheet) -> str:
        return ",".join(map(_csv_name, [*sheet.patterns, *sheet.numbers])) + "\n"


class Spmf(Notation):
    """SPMF's output. A symbol that could be misread is a JSON string without spaces, so it stays one word."""

    brackets: ClassVar = {**BRACKETS, "itemset": Brackets("", " ", ""), "sequence": Brackets("", " -1 ", " -1")}

    def symbols(self, vocabulary: Sequence[Hashable]) -> list[str]:
        words = [
            quoted(text) if _SPMF_SYNTAX.search(text) or not text.isprintable() else text
            for text in map(str, vocabulary)
        ]
        return [re.sub(r"\s", json_escape, word) for word in _told_apart(vocabulary, words)]

    def labels(self, labels: Sequence[Hashable]) -> list[str]:
        return [SPMF_LABEL + word for word in self.symbols(labels)]

    def layout(self, sheet: Sheet) -> Layout:
        patterns = [(" ==> " if index else "", name, "") for index, name in enumerate(sheet.patterns)]
        return patterns + [(f" #{_spmf_tag(name)}: ", name, "") for name in sheet.numbers]

    def number(self, column: str, value: float) -> str:
        return repr(value) if math.isfinite(value) else "Infinity"  # as Java spells it


NOTATIONS: dict[str, type[Notation]] = {"table": Table, "jsonl": JsonLines, "csv": Csv, "spmf": Spmf}


def for_people(column: str, value: float) -> str:
    """A number as its column shows it: a share as a percentage, which is 0 or 100 only if it is exactly that."""
    if column.partition("[")[0] == "share":
        return "<0.1%" if 0 < value < 0.0005 else ">99.9%" if 0.9995 <= value < 1 else f"{value:.1%}"
    return f"<{_LEAST_CHANCE:g}" if column == "p_value" and value < _LEAST_CHANCE else rounded(value)


def utility_for_people(units: int, scale: int, grouping: str = "") -> str:
    """Exact, unless the data's utilities have a great many decimals."""
    decimals = decimals_for_people(scale)
    return rounded(units / scale) if decimals is None else with_decimals(units, scale, decimals, grouping)


def csv_escaped(json_text: str) -> str:
    """JSON as it stands between the quotes of a cell."""
    return _BEFORE_FORMULA.sub(json_escape, json_text).replace('"', '""')


def _csv_name(column: str) -> str:
    name = _BEFORE_FORMULA.sub(json_escape, printable(column))
    return '"{}"'.format(name.replace('"', '""')) if re.search('[",]', name) else name


def _spmf_tag(column: str) -> str:
    """A label in it keeps its case, and stays within one word."""
    kind, bracket, label = column.partition("[")
    return _SPMF_TAGS.get(kind, kind.upper()) + bracket + re.sub(r"[\s#]", json_escape, printable(label))


def rounded(value: float) -> str:
    """A number for people: four decimals, unless they would all be zero."""
    if isinstance(value, int):
        return str(value)
    return f"{value:.1e}" if 0 < abs(value) < 1e-4 else f"{value:.4f}"


def _json(symbol: Hashable) -> str:
    if isinstance(symbol, tuple):
        return f"[{', '.join(map(_json, symbol))}]"
    if symbol is None or isinstance(symbol, int) or (isinstance(symbol, float) and math.isfinite(symbol)):
        return json.dumps(symbol)
    return quoted(str(symbol))


def _told_apart(vocabulary: Sequence[Hashable], spellings: list[str]) -> list[str]:
    """The spellings, or where two symbols such as 1 and "1" share one, those of their reprs."""
    if len(set(spellings)) == len(spellings):
        return spellings
    uses = Counter(spellings)
    return [
        spelling if uses[spelling] == 1 else quoted(repr(symbol))
        for symbol, spelling in zip(vocabulary, spellings, strict=True)
    ]
