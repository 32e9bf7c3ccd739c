"""Reads the result files that `write` makes. Their numbers are counted again, in the data at hand."""

import csv
import io
import json
import os
import re
from collections.abc import Callable, Hashable, Iterable, Iterator
from itertools import chain
from typing import Any

import numpy as np

from cpminer.errors import DataError, TaskError, import_extra
from cpminer.model.block import Block, Tokens, tokens_of
from cpminer.model.dataset import Dataset
from cpminer.model.matching import Matcher, Speller
from cpminer.model.task import PatternSets, Task
from cpminer.readers import files
from cpminer.readers.decoding import marked_encoding
from cpminer.writers.notations import SPMF_LABEL
from cpminer.writers.text import printable

Source = Dataset | Task | PatternSets
Row = dict[str, Any]
"""A pattern, or the two sides of a rule, as nested lists. A class rule's consequent is a bare label."""

_SIDES = ("pattern", "antecedent", "consequent")
_FORMATS = "JSON lines, CSV, SPMF or Parquet"
_SPMF_FIGURES = re.compile(" #(?:SUP|UTIL):")  # SPMF's miners of utility may give no support


class SavedFile:
    """The rows of one file, for a dataset or under a task's constraints on embeddings."""

    def __init__(self, path: str | os.PathLike[str], source: Source) -> None:
        if not isinstance(source, Source):
            raise TaskError(f"saved results are read on a dataset or a task, not on a {type(source).__name__}")
        self.of_sets = isinstance(source, PatternSets)
        task = source.task if isinstance(source, PatternSets) else source if isinstance(source, Task) else Task(source)
        self.data, self._task = task.data, task
        self.name = printable(os.fspath(path))
        self._names = Names(self.data.vocabulary)
        self.has_rules = self._is_typed = False
        origin = files.origin_of(path)
        content = files.joined(files.stream(path, origin), origin)
        self.rows: list[Row] = []
        try:
            self.rows.extend(self._rows_of(content))
        except (ValueError, csv.Error, KeyError) as error:
            raise self.refusal(len(self.rows), f"this is no result in {_FORMATS} ({error})") from None
        if self.rows:
            self.has_rules = "pattern" not in self.rows[0]

    def refusal(self, row: int, cause: str) -> DataError:
        """An error that names its place."""
        return DataError(f"{self.name}, row {row + 1:,}: {cause}")

    def _rows_of(self, content: bytes) -> Iterator[Row]:
        if content.startswith(b"PAR1"):
            table = import_extra("pyarrow.parquet", "arrow").read_table(io.BytesIO(content))
            self.has_rules = "pattern" not in table.column_names
            return iter(table.select(_SIDES[1:] if self.has_rules else _SIDES[:1]).to_pylist())
        # Symbols are written with their line breaks escaped, so any that is left ends a line.
        lines = [
            line for line in re.split("[\r\n]", content.decode(marked_encoding(content) or "utf-8")) if line.strip()
        ]
        if not lines:
            return iter(())
        lines[0] = lines[0].removeprefix("\ufeff")
        if _SPMF_FIGURES.search(lines[0]) and not lines[0].startswith(('{"', "{'")):
            return (_spmf_row(line, self.data.kind, self.of_sets) for line in lines)
        self._is_typed = True
        return map(_sides_of, map(json.loads, lines)) if lines[0].lstrip().startswith("{") else self._csv_rows(lines)

    def _csv_rows(self, lines: list[str]) -> Iterator[Row]:
        """Also as a spreadsheet saves them again."""
        delimiter = max(",;\t", key=lines[0].count)
        csv.field_size_limit(max(csv.field_size_limit(), *map(len, lines)))
        header, *rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        names = [name.strip().lower() for name in header]
        if "pattern" not in names and "antecedent" not in names:
            raise ValueError("it names no column of patterns or antecedents; a table or a page cannot be read back")
        self.has_rules = "pattern" not in names
        for row in filter(any, rows):
            yield {name: json.loads(cell) for name, cell in _sides_of(dict(zip(names, row, strict=False))).items()}

    def column(self, side: str) -> list[Any]:
        """One side of every row."""
        return [row.get(side) for row in self.rows]

    def encoded(self, patterns: Iterable[Any], rows: Iterable[int]) -> tuple[Block, Matcher]:
        """Patterns of the rows, not yet counted, and what spells them. `translated` takes them to the data."""
        ids: dict[Hashable, int] = {}

        def id_of(symbol: Any) -> int:
            return ids.setdefault(self._names.resolved(symbol, self._is_typed), len(ids))

        tokens = []
        for pattern, row in zip(patterns, rows, strict=False):
            try:
                tokens.append(self._tokens(pattern, id_of))
            except ValueError as error:
                raise self.refusal(row, str(error)) from None
        spelling = type(self.data)(())  # type: ignore[call-arg]
        spelling.vocabulary = tuple(ids)
        return Block.of(tokens, np.zeros(len(tokens), np.int64)), Speller(
            spelling, self._task._statement.problem.embedding
        )

    def _tokens(self, pattern: Any, id_of: Callable[[Any], int]) -> Tokens:
        def listed(parts: Any) -> list[Any]:
            if not isinstance(parts, list) or not parts:
                raise ValueError(f"{parts!r:.60} is no pattern of {self.data.kind}")
            return parts

        def symbols(parts: Any) -> list[int]:
            if any(isinstance(part, list) for part in listed(parts)) and not self._names.has_tuples:
                raise ValueError(
                    f"{pattern!r:.60} is nested deeper than a pattern of {self.data.kind}; "
                    "read it on data of its own kind, or as pattern sets (a cm.PatternSets, --pattern-sets K)"
                )
            return list(map(id_of, parts))

        if self.data.kind == "events":
            return tokens_of(tuple(dict.fromkeys(symbols(element))) for element in listed(pattern))
        return tuple(dict.fromkeys(symbols(pattern)) if self.data.kind == "itemsets" else symbols(pattern))

    def label(self, spelled: Any) -> Hashable:
        """A label of the data, if it is one."""
        return Names(self.data.class_names if self.data.labels is not None else ()).resolved(spelled, self._is_typed)


class Names:
    """Finds a spelled symbol. A format without types has its `str` or, if two share that, its `repr`."""

    def __init__(self, vocabulary: Iterable[Hashable]) -> None:
        self._symbols = {symbol: symbol for symbol in vocabulary}
        self._by_text = {str(symbol): symbol for symbol in self._symbols}
        is_ambiguous = len(self._by_text) < len(self._symbols)
        self._by_repr = {repr(symbol): symbol for symbol in self._symbols} if is_ambiguous else {}
        self.has_tuples = any(isinstance(symbol, tuple) for symbol in self._symbols)

    def resolved(self, spelled: Any, is_typed: bool) -> Hashable:
        """A symbol that the data lacks stays as it is spelled."""
        value = _hashable(spelled)
        if not is_typed and value in self._by_repr:
            return self._by_repr[value]
        return self._symbols[value] if value in self._symbols else self._by_text.get(str(value), value)


def _hashable(value: Any) -> Any:
    if isinstance(value, dict) or value is None:
        raise ValueError(f"{value!r:.60} is no symbol")
    return tuple(map(_hashable, value)) if isinstance(value, list) else value


def _sides_of(row: Any) -> Row:
    sides = {name: row[name] for name in _SIDES if isinstance(row, dict) and row.get(name) is not None}
    if tuple(sides) not in (_SIDES[:1], _SIDES[1:]):
        raise ValueError("it has no pattern, or no antecedent and consequent")
    return sides


def _spmf_row(line: str, kind: str, of_sets: bool) -> Row:
    """A symbol that could pass for syntax is a JSON string."""
    words, *figures = _SPMF_FIGURES.split(line, maxsplit=1)
    if not figures:
        raise ValueError("it has no #SUP: or #UTIL:")

    def pattern(words: list[str]) -> list[Any]:
        if kind == "itemsets" and "-1" in words:
            raise ValueError("it holds sequences, and the data is itemsets")
        if not of_sets and "|" in words:
            raise ValueError("it holds pattern sets; read it on a cm.PatternSets, or with --pattern-sets K")
        if kind != "itemsets" and words[-1:] != ["-1"]:
            raise ValueError(f"it holds itemsets, and the data is {kind}")
        elements = [list(map(_unquoted, element)) for element in _cut(words, "-1") if element]
        if kind == "sequences" and any(len(element) > 1 for element in elements):
            raise ValueError("it holds sequences of events, and the data is sequences of symbols")
        return elements if kind == "events" else list(chain.from_iterable(elements))

    match _cut(words.split(), "==>"):
        case [whole]:
            return {"pattern": list(map(pattern, _cut(whole, "|"))) if of_sets else pattern(whole)}
        case [left, [label]] if label.startswith(SPMF_LABEL):
            return {"antecedent": pattern(left), "consequent": _unquoted(label.removeprefix(SPMF_LABEL))}
        case [left, right]:
            return {"antecedent": pattern(left), "consequent": pattern(right)}
    raise ValueError("it has more than one ==>")


def _unquoted(word: str) -> str:
    return json.loads(word) if word.startswith('"') else word


def _cut(words: list[str], separator: str) -> list[list[str]]:
    parts: list[list[str]] = [[]]
    for word in words:
        parts.append([]) if word == separator else parts[-1].append(word)
    return parts
