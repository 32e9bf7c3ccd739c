"""Closed, maximal and free sequences, after Guyet et al.

A symbol can be inserted into a pattern where it lies between an embedding of the tokens before it, which are
matched forwards, and one of the tokens after it, which are matched backwards. Leaving a token out is alike.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate
from typing import NamedTuple

from cpminer.backends.pieces.rivals import Event, Insertion, Rivals
from cpminer.model.conditions import Closure, Freeness, Maximality
from cpminer.model.problem import Problem
from pysat_backend.cnf import FALSE, TRUE, Cnf

AtLeast = Callable[[Iterable[tuple[int, int]], int, int], None]


class _Slot(NamedTuple):
    """One token of the whole pattern, as literals."""

    tokens: dict[int, int]
    opens: int
    joins: int
    filled: int


class _Embeddings:
    """The gates of one record. Each table has a line for each number of tokens k, with a literal for each event."""

    def __init__(self, cnf: Cnf, slots: Sequence[_Slot], events: Sequence[Event]) -> None:
        self._cnf, self._slots, self._events = cnf, slots, events
        self._opener = [self._matches(slot, lambda symbol: symbol) for slot in slots]
        self._joiner = [self._matches(slot, lambda symbol: ~symbol) for slot in slots]
        self.ends = [[TRUE] + [FALSE] * (len(events) - 1)]  # the first k tokens end here
        self.open_to: list[list[int]] = []  # an element after the first k tokens may lie here
        for opener, joiner in zip(self._opener, self._joiner, strict=True):
            self.open_to.append(self._after(self.ends[-1]))
            self.ends.append(self._either(self._both(self.open_to[-1], opener), self._both(self.ends[-1], joiner)))
        self.open_to.append(self._after(self.ends[-1]))
        self.apart = [[TRUE] * len(events)]  # the tokens from k on start a new element, and can follow one here
        self.rest = [[TRUE] * len(events)]  # they can follow a token here, in either way
        for slot, opener, joiner in zip(slots[::-1], self._opener[::-1], self._joiner[::-1], strict=True):
            later = self._before(self._both(opener, self.rest[0]))
            self.apart.insert(0, self._either(later, [-slot.filled] * len(events)))
            self.rest.insert(0, self._either(self.apart[0], self._both(joiner, self.rest[0])))
        self.covered = self.rest[0][0]

    def _matches(self, slot: _Slot, token_of: Callable[[int], int]) -> list[int]:
        tokens, any_of = slot.tokens, self._cnf.any_of
        return [any_of([tokens.get(token_of(symbol), FALSE) for symbol in event.symbols]) for event in self._events]

    def _both(self, first: list[int], second: list[int]) -> list[int]:
        return list(map(self._cnf.both, first, second))

    def _either(self, first: list[int], second: list[int]) -> list[int]:
        return list(map(self._cnf.either, first, second))

    def _after(self, ends: list[int]) -> list[int]:
        """For each event, whether it may follow one of the ends."""
        firsts = [FALSE] * (len(ends) + 1)
        for event, end in zip(self._events, ends, strict=True):
            firsts[event.next_start] = self._cnf.either(firsts[event.next_start], end)
        return list(accumulate(firsts[:-1], self._cnf.either))

    def _before(self, starts: list[int]) -> list[int]:
        """For each event, whether one of the starts may follow it."""
        onwards = list(accumulate(starts[::-1], self._cnf.either, initial=FALSE))[::-1]
        return [onwards[event.next_start] for event in self._events]

    def with_symbol(self, insertion: Insertion, places: Iterable[int]) -> int:
        """Whether the pattern still embeds with a symbol more, which occurs in these events."""
        size, cnf = insertion.size, self._cnf
        before = (self.ends if insertion.joins else self.open_to)[size]
        return cnf.any_of([cnf.both(before[place], self.apart[size][place]) for place in places])

    def without(self, index: int) -> int:
        """Whether the pattern embeds without one token. If that opens an element, the next may have to."""
        cnf, slots = self._cnf, self._slots
        passes_on = cnf.both(slots[index].opens, slots[index + 1].joins) if index + 1 < len(slots) else FALSE
        cases = {-passes_on: cnf.any_of(self._both(self.ends[index], self.rest[index + 1]))}
        if passes_on != FALSE:
            opened = self._both(self.open_to[index], self._joiner[index + 1])
            cases[passes_on] = cnf.any_of(self._both(opened, self.rest[index + 2]))
        return cnf.select(cases)


def post_rivals(
    problem: Problem, rivals: Rivals, pattern: Sequence[dict[int, int]], cnf: Cnf, at_least: AtLeast, when: int
) -> None:
    """If `when` holds, no rival beats the pattern, which is given as the literal of each token in each slot."""
    slots = [_slot(cnf, tokens) for tokens in pattern]
    records = [_Embeddings(cnf, slots, events) for events in rivals.records]
    places: list[dict[int, list[int]]] = [defaultdict(list) for _ in records]
    for of_symbol, events in zip(places, rivals.records, strict=True):
        for place, event in enumerate(events):
            for symbol in event.symbols:
                of_symbol[symbol].append(place)
    for insertion in rivals.insertions:
        is_new = cnf.both(when, -_in_last_element(cnf, slots[: insertion.size * insertion.joins], insertion.symbol))
        keeps = [
            record.with_symbol(insertion, of_symbol.get(insertion.symbol, ()))
            for record, of_symbol in zip(records, places, strict=True)
        ]
        if problem.all(Closure):
            cnf.add(-is_new, *{cnf.both(record.covered, -kept) for record, kept in zip(records, keeps, strict=True)})
        for maximality in problem.all(Maximality):
            at_least(
                zip(keeps, (-weight for weight in rivals.weights), strict=True), 1 - maximality.min_support, is_new
            )
    for index, slot in enumerate(slots if problem.all(Freeness) else ()):
        cnf.add(-when, -slot.filled, *{cnf.both(-record.covered, record.without(index)) for record in records})


def _slot(cnf: Cnf, tokens: dict[int, int]) -> _Slot:
    opens = cnf.any_of(literal for token, literal in tokens.items() if token >= 0)
    joins = cnf.any_of(literal for token, literal in tokens.items() if token < 0)
    return _Slot(tokens, opens, joins, cnf.either(opens, joins))


def _in_last_element(cnf: Cnf, slots: Sequence[_Slot], symbol: int) -> int:
    held = FALSE
    for slot in slots:
        here = cnf.either(slot.tokens.get(symbol, FALSE), slot.tokens.get(~symbol, FALSE))
        held = cnf.either(here, cnf.both(slot.joins, held))
    return held
