"""Sequences and event sequences: a variable per slot and token, and gates for where each prefix can end."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise

from cpminer.backends.pieces.slots import SequencePiece, Spot, row_of
from cpminer.model.conditions import Accepted, SymbolSum
from pysat_backend.cnf import FALSE, TRUE
from pysat_backend.formulas import SymbolEncoding
from pysat_backend.rivals import post_rivals

Slot = dict[int, int]
"""The literal of each token that a slot may hold. A negative token joins the element before it."""


class SequenceEncoding(SymbolEncoding[SequencePiece]):
    def _encode(self) -> None:
        piece, cnf = self.piece, self.cnf
        self.slots = [{token: cnf.new() for token in tokens} for tokens in piece.slots]
        self.first = self.slots[0]
        self.picks = {variable: token for slot in self.slots for token, variable in slot.items()}
        self.filled = [cnf.at_most_one(list(slot.values())) for slot in self.slots]
        cnf.add(self.filled[0], TRUE if piece.own else FALSE)
        for earlier, later in pairwise(self.filled):
            cnf.add(earlier, -later)
        if piece.has_open_models:
            self.open = cnf.new()
            cnf.add(-self.open, self.filled[-1])
        for earlier_slot, later_slot in pairwise(self.slots):
            self._sort_elements(earlier_slot, later_slot)
        self.covers = self._cover_rows()
        self._post_formulas()
        if piece.rivals:
            post_rivals(piece.problem, piece.rivals, self._whole_pattern, cnf, self.weigh_records, -self.open)

    def _cover_rows(self) -> list[int]:
        return list(map(self.cover_of, self.piece.rows))

    def _sort_elements(self, earlier: Slot, later: Slot) -> None:
        """A symbol joins an element only after a smaller one."""
        smaller = FALSE
        for symbol in sorted({max(token, ~token) for token in (*earlier, *later)} if min(later, default=0) < 0 else ()):
            self.cnf.add(-later.get(~symbol, FALSE), smaller)
            smaller = self.cnf.any_of((smaller, earlier.get(symbol, FALSE), earlier.get(~symbol, FALSE)))

    def cover_of(self, row: Sequence[Spot]) -> int:
        """A literal for "the pattern has an embedding in this row".

        `ends[i]` says that the slots so far have an embedding that ends at spot i, `alive` that they have any.
        """
        cnf, alive = self.cnf, TRUE
        ends = [TRUE if spot.joins else FALSE for spot in row]
        reachable: Iterable[int] = [TRUE if spot.follows else FALSE for spot in row]
        for slot, filled in zip(self.slots[:-1], self.filled, strict=False):
            ends = [self._match(slot, *state) for state in zip(row, reachable, ends, strict=True)]
            reachable = self._reachable(row, ends)
            earlier, alive = alive, cnf.any_of([*ends, cnf.both(alive, -filled)])
            cnf.add(-alive, earlier)  # implied; it lets an infrequent prefix fail before later slots are set
        cover = cnf.select({-self.filled[-1]: alive} | self._last_matches(zip(row, reachable, ends, strict=True)))
        cnf.add(-cover, alive)
        return cover

    def _last_matches(self, states: Iterable[tuple[Spot, int, int]]) -> dict[int, int]:
        """For each variable of the last slot, whether its token would match. Where it would does not matter."""
        slot = self.slots[-1]
        ways: dict[int, list[int]] = defaultdict(list)
        for spot, reachable, last_ends_here in states:
            for symbol in spot.symbols:
                if reachable != FALSE and symbol in slot:
                    ways[slot[symbol]].append(reachable)
                if last_ends_here != FALSE and ~symbol in slot:
                    ways[slot[~symbol]].append(last_ends_here)
        return {variable: self.cnf.any_of(literals) for variable, literals in ways.items()}

    def _match(self, slot: Slot, spot: Spot, reachable: int, last_ends_here: int) -> int:
        cnf, symbols = self.cnf, spot.symbols
        opens = joins = FALSE
        if reachable != FALSE:
            opens = cnf.both(reachable, cnf.any_of([slot.get(symbol, FALSE) for symbol in symbols]))
        if last_ends_here != FALSE and self.piece.problem.kind == "events":
            joins = cnf.both(last_ends_here, cnf.any_of([slot.get(~symbol, FALSE) for symbol in symbols]))
        return opens if joins == FALSE else cnf.any_of((opens, joins))

    def _reachable(self, row: Sequence[Spot], ends: list[int]) -> Iterator[int]:
        """For each spot, whether it lies in the window of an end. Windows that stop together share a chain."""
        any_of = self.cnf.any_of
        opening: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for spot, end in zip(row, ends, strict=True):
            if end != FALSE and spot.start < spot.stop:
                opening[spot.start].append((spot.stop, end))
        chains: dict[int, int] = {}
        for index in range(len(row)):
            chains.pop(index, None)
            for stop, end in opening.get(index, ()):
                chains[stop] = any_of((chains.get(stop, FALSE), end))
            yield any_of(chains.values())

    def _terms(self, total: SymbolSum) -> Iterable[tuple[int, int]]:
        """Grouped by weight, since a slot holds one token: a size then takes one literal per slot."""
        for slot, filled in zip(self.slots, self.filled, strict=True):
            groups: dict[int, list[int]] = defaultdict(list)
            for token, variable in slot.items():
                groups[int(total.weights[max(token, ~token)])].append(variable)
            for weight, variables in groups.items():
                yield filled if len(groups) == 1 else self.cnf.any_of(variables), weight
        if self.open != FALSE:
            yield self.open, self.piece.most_to_gain(total)

    def _accept(self, accepted: Accepted, when: int) -> None:
        """Follow the automaton through the slots, and forbid each state that is too far from acceptance."""
        cnf, automaton, piece = self.cnf, accepted.automaton, self.piece
        states = {automaton.run(piece.prefix): when}
        for index, (slot, filled) in enumerate(zip(self.slots, self.filled, strict=True)):
            following: dict[int, int] = defaultdict(cnf.new)
            symbols_left = piece.depth - index - 1 + max(0, piece.room)
            for state, active in states.items():
                cnf.add(-active, filled, TRUE if automaton.accepting[state] else FALSE)
                targets = automaton.transitions[state, automaton.columns[list(slot)]].tolist()
                for variable, target in zip(slot.values(), targets, strict=True):
                    viable = automaton.distances[target] <= symbols_left
                    cnf.add(-active, -variable, following[target] if viable else FALSE)
            states = following
        for state, active in states.items():
            cnf.add(-active, self.open, TRUE if automaton.accepting[state] else FALSE)

    @cached_property
    def _whole_pattern(self) -> list[Slot]:
        return [{token: TRUE} for token in self.piece.prefix] + self.slots

    @cached_property
    def _elements(self) -> list[dict[int, int]]:
        """For each slot of the whole pattern, a literal for each element that it may belong to."""
        cnf, elements = self.cnf, [{0: TRUE}]
        for slot in self._whole_pattern[1:]:
            joins, last = cnf.any_of(literal for token, literal in slot.items() if token < 0), elements[-1]
            elements.append(
                {
                    element: cnf.any_of(
                        (cnf.both(last.get(element, FALSE), joins), cnf.both(last.get(element - 1, FALSE), -joins))
                    )
                    for element in range(len(elements) + 1)
                }
            )
        return elements

    def holds(self, slot: Slot, symbol: int) -> int:
        """A literal for "this slot has this symbol", whether it starts an element or joins one."""
        return self.cnf.any_of((slot.get(symbol, FALSE), slot.get(~symbol, FALSE)))

    def has(self, symbol: int) -> int:
        return self.cnf.any_of([self.holds(slot, symbol) for slot in self._whole_pattern])

    def at(self, position: int, symbol: int) -> int:
        slots = zip(self._whole_pattern, self._elements, strict=True)
        return self.cnf.any_of(
            [self.cnf.both(self.holds(slot, symbol), elements.get(position, FALSE)) for slot, elements in slots]
        )

    def _cover_on_demand(self, record: int) -> int:
        return self.cover_of(row_of(self.piece.problem, record, self.piece.depth))

    def code_bits(self) -> list[int]:
        return self._slot_bits(self.slots)

    @property
    def shown(self) -> int:
        return max(super().shown, *map(abs, self.filled))

    def blocking_clause(self, model: list[int]) -> list[int]:
        clause = [-literal for literal in model[1 : 1 + len(self.picks)] if literal > 0]
        clause += self.filled[len(clause) : len(clause) + 1]
        return clause if self.open == FALSE else [*clause, -model[self.open - 1]]
