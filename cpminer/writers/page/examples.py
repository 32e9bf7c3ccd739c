"""The first records that hold each row, and where they do."""

from collections.abc import Callable, Iterator
from functools import partial, reduce
from itertools import chain
from typing import Any

import numpy as np

from cpminer.model.arrays import Array
from cpminer.model.block import Tokens
from cpminer.model.matching import Matcher, SetMatcher
from cpminer.writers.page.keeping import Kept
from cpminer.writers.text import spell_symbol

MOST_ROWS = 5_000
MOST_SYMBOLS = 1_000_000  # in records and marks together
WHOLE_RECORD, CONTEXT = 40, 3  # events: a longer record is given only this far around each match
_GROWTH = 3

Mark = tuple[int, int, int]
"""A position in a record, a symbol there, and the column of patterns that it matches."""


class _Opening(Matcher):
    """Looks only in the first few records, so that a few examples do not cost a pass over all the data."""

    _stop = 0

    def look_in(self, records: int, elements: int) -> None:
        """An occurrence runs on into later records, as far as its steps can reach."""
        self._stop = int(self.data.record_events[records])
        for _ in range(elements - 1 if self.data._is_anchored else 0):
            self._stop = max(
                self._stop, min(self.windows.next_stop[self._stop - 1], self.windows.span_stop[records - 1])
            )

    def occurrences(self, element: Tokens) -> Array:
        of_symbols = map(super().occurrences, zip(element))
        lists = sorted((events[: events.searchsorted(self._stop)] for events in of_symbols), key=len)
        return reduce(partial(np.intersect1d, assume_unique=True), lists)


class Examples:
    """`rows` has each row's records with their marks, and `records` the parts of them that are shown.

    An occurrence is shown in its sequence, which is then the record.
    """

    def __init__(self, kept: Kept, matcher: Matcher, each: int, is_over: Callable[[], bool]) -> None:
        self._matcher, self._data, self._each = matcher, matcher.data, each
        self._opening = _Opening(matcher.data, matcher.embedding)
        self._event_offsets = self._data.event_offsets
        self._labels = kept.sheet.labels.get("consequent")
        self._size = 0
        self.rows: dict[int, list[tuple[int, list[Mark]]]] = {}
        self.records: dict[int, dict[str, Any]] = {}
        for row in kept.best_first[:MOST_ROWS].tolist():
            if self._size > MOST_SYMBOLS or is_over():
                break
            sides = [block[row] for block in kept.sheet.patterns.values()]
            matches = self._matches(sides, int(kept.sheet.numbers["support"][row]))
            self.rows[row] = [self._in_sequence(record, marks) for record, marks in matches.items()]
            for record, marks in self.rows[row]:
                self._include(record, marks)

    def symbols(self) -> Iterator[int]:
        """Those of the records."""
        return chain.from_iterable(event for record in self.records.values() for event in record["events"].values())

    def content(self) -> dict[str, Any]:
        """As the scripts take it."""
        return {"rows": self.rows, "records": self.records, "whole": WHOLE_RECORD, "context": CONTEXT}

    def _in_sequence(self, record: int, marks: list[Mark]) -> tuple[int, list[Mark]]:
        if not self._data._is_anchored:
            return record, marks
        sequence = int(self._data._sequences.event_records[record])
        start = record - int(self._data._sequences.record_events[sequence])
        return sequence, [(start + at, symbol, column) for at, symbol, column in marks]

    def _matches(self, sides: list[Tokens], support: int) -> dict[int, list[Mark]]:
        if isinstance(self._matcher, SetMatcher):  # its first records are among the first of its members
            members = self._matcher.members
            found: dict[int, list[Mark]] = {}
            for member in sides[0]:
                for record, marks in self._first([members[member]], int(members.supports[member])).items():
                    found.setdefault(record, []).extend(marks)
            return dict(sorted(found.items())[: self._each])
        if support and self._labels:
            return self._first(sides[:-1], support, self._data.class_names.index(self._labels[sides[-1][0]]))
        return self._first(sides, support)

    def _first(self, sides: list[Tokens], support: int, label: int | None = None) -> dict[int, list[Mark]]:
        if not support:
            return {}
        data, opening = self._data, self._opening
        elements = [(element, column) for column, side in enumerate(sides) for element in opening.elements(side)]
        tokens, wanted = tuple(chain.from_iterable(sides)), min(self._each, support)
        first = max(1, wanted * data.total_count // support)  # where they would be, if the cover were spread evenly
        while True:
            opening.look_in(first := min(len(data), first * _GROWTH), len(elements))
            if data.kind == "itemsets":
                records = opening.cover(tokens)
                positions = np.zeros((len(records), len(elements)), np.int64)
            else:
                records, positions = opening.embeddings(tokens)
            chosen = np.flatnonzero((records < first) & (label is None or data.classes[records] == label))
            if len(chosen) >= wanted or first == len(data):
                break
        return {
            int(records[row]): [
                (at, symbol, column)
                for at, (element, column) in zip(positions[row].tolist(), elements, strict=True)
                for symbol in element
            ]
            for row in chosen[:wanted]
        }

    def _include(self, record: int, marks: list[Mark]) -> None:
        data = self._data._sequences
        first, stop = data.record_events[record : record + 2].tolist()
        length = stop - first
        if record not in self.records:
            label = None if data.labels is None else spell_symbol(data.labels[record])
            self.records[record] = {
                "id": spell_symbol(data.ids[record]),
                "label": label,
                "length": length,
                "events": {},
            } | ({} if data.counts is None else {"count": int(data.counts[record])})
        if self._data._is_anchored and data.clock:
            marked = [at for at, _, _ in marks]
            times = map(str, data.clock.times(first + np.array(marked)).tolist())
            self.records[record].setdefault("times", {}).update(zip(marked, times, strict=True))
        events = self.records[record]["events"]
        near = (at + step for at, _, _ in marks for step in range(-CONTEXT, CONTEXT + 1))
        for at in range(length) if length <= WHOLE_RECORD else near:
            if 0 <= at < length and at not in events:
                events[at] = data.symbols[
                    self._event_offsets[first + at] : self._event_offsets[first + at + 1]
                ].tolist()
                self._size += len(events[at])
        self._size += len(marks)
