"""Itemsets: a variable per item, and per row a gate that is true if no item that the row lacks is chosen."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import compress
from typing import Any

from cpminer.backends.pieces.itemsets import ItemsetPiece
from cpminer.backends.pieces.reified import implications
from cpminer.errors import TaskError
from cpminer.model.conditions import Closure, Connectivity, Freeness, Maximality, NeighbourClosure, Reified, SymbolSum
from pysat_backend.cnf import FALSE, TRUE
from pysat_backend.formulas import SymbolEncoding


class ItemsetEncoding(SymbolEncoding[ItemsetPiece]):
    def _encode(self) -> None:
        piece, cnf = self.piece, self.cnf
        self._choose_freely()
        self._items = dict.fromkeys(piece.prefix, TRUE) | self.first
        cnf.add(*self._items.values())
        cnf.clauses += [[-self.first[item] for item in items] for items in piece.infrequent]
        self.covers = [-cnf.any_of(map(self._items.__getitem__, lacked)) for lacked in piece.lacks]
        self._post_formulas()
        for condition in piece.problem.conditions:
            if handler := _HANDLERS.get(type(condition)):
                handler(self, condition)
        if piece.takings and (least := piece.min_utility) is not None:
            self._utility(least)

    def has(self, symbol: int) -> int:
        return self._items.get(symbol, FALSE)

    def at(self, position: int, symbol: int) -> int:
        raise TaskError("Clauses: an itemset has no positions; use variables.has(symbol)")

    def _cover_on_demand(self, record: int) -> int:
        data = self.piece.problem.data
        held = set(data.symbols[data.offsets[record] : data.offsets[record + 1]].tolist())
        return -self.cnf.any_of(literal for item, literal in self._items.items() if item not in held)

    def code_bits(self) -> list[int]:
        return list(map(self.has, self.piece.problem.code.tokens.tolist()))

    def _terms(self, total: SymbolSum) -> Iterable[tuple[int, int]]:
        return zip(self.picks, total.weights[self.piece.choices].tolist(), strict=True)

    def _utility(self, least: int) -> None:
        """A covered row gives its utility to the prefix, and to each item that is chosen."""
        terms = (
            (self.cnf.both(self.covers[row], TRUE if item is None else self.first[item]), units)
            for row, item, units in self.piece.utility_terms()
        )
        self.at_least(terms, least)

    def _closure(self, closure: Closure) -> None:
        for item in self.piece.missing:
            self._keeps_less_than(item, closure.share, -self.has(item))

    def _neighbour_closure(self, closure: NeighbourClosure) -> None:
        for item in self.piece.missing:
            adjacent = self.cnf.any_of(map(self.has, closure.neighbours[item]))
            self._keeps_less_than(item, Fraction(1), self.cnf.both(adjacent, -self.has(item)))

    def _keeps_less_than(self, item: int, share: Fraction, when: int) -> None:
        """The covered records that hold the item are fewer than `share` of all covered records."""
        if share == 1:
            self.cnf.add(-when, *set(compress(self.covers, self.piece.missing[item])))
        else:
            self.weigh_records(zip(self.covers, self.piece.share_margins(item, share), strict=True), 1, when)

    def _maximality(self, maximality: Maximality) -> None:
        for item in self.piece.missing:
            self.weigh_records(
                zip(self.covers, self.piece.losses(item), strict=True), 1 - maximality.min_support, -self.has(item)
            )

    def _freeness(self, _: Freeness) -> None:
        """Each item of the pattern is, for some row, the only one that the row lacks."""
        cnf = self.cnf
        witnesses: dict[int, list[int]] = {item: [] for item in self._items}
        for lacked in self.piece.lacks:
            lacks_one = lacks_two = FALSE
            for literal in map(self.has, lacked):
                lacks_two = cnf.any_of((lacks_two, cnf.both(lacks_one, literal)))
                lacks_one = cnf.any_of((lacks_one, literal))
            for item in lacked:
                witnesses[item].append(-lacks_two)
        for item, literals in witnesses.items():
            cnf.add(-self.has(item), *literals)

    def _reified(self, reified: Reified) -> None:
        of_row = [*self.covers, FALSE].__getitem__
        of_x, of_y = (self.has, of_row) if reified.over_items else (of_row, self.has)
        for x, weights in implications(self.piece, reified):
            terms = ((of_y(y), weight) for y, weight in weights.items())
            self.weigh_records(terms, reified.bound, of_x(x) if reified.member else -of_x(x))

    def _connectivity(self, graph: Connectivity) -> None:
        """Each chosen item is reached from the first one, by a path that is shorter than the pattern."""
        cnf, items = self.cnf, self._items
        reached, earlier = {}, FALSE
        for item, literal in items.items():
            reached[item] = cnf.both(literal, -earlier)
            earlier = cnf.any_of((earlier, literal))
        for _ in range(min(len(items), self.piece.problem.max_size) - 1):
            reached = {
                item: cnf.both(
                    literal, cnf.any_of(reached.get(near, FALSE) for near in (item, *graph.neighbours[item]))
                )
                for item, literal in items.items()
            }
        for item, literal in items.items():
            cnf.add(-literal, reached[item])


_HANDLERS: dict[type, Callable[[ItemsetEncoding, Any], None]] = {
    Closure: ItemsetEncoding._closure,
    NeighbourClosure: ItemsetEncoding._neighbour_closure,
    Maximality: ItemsetEncoding._maximality,
    Freeness: ItemsetEncoding._freeness,
    Reified: ItemsetEncoding._reified,
    Connectivity: ItemsetEncoding._connectivity,
}
