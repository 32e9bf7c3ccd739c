"""Takes a problem, and leaves the propagators of table 1 of the paper, over items numbered rarest first."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from cpminer.model import conditions as forms
from cpminer.model.arrays import Array, offsets_of, rows_of
from cpminer.model.block import Tokens
from cpminer.model.problem import Problem
from cpminer_native.compiler import registers
from cpminer_native.matrix import fixpoint
from cpminer_native.matrix.dmcp import NO_GRAPH
from cpminer_native.matrix.domain import ITEMS_LOWER, ITEMS_UPPER, RECORDS_LOWER, RECORDS_UPPER, open_domain
from cpminer_native.matrix.propagators import closure, formula, reified, utility
from cpminer_native.matrix.views import RowStore
from cpminer_native.state.bits import pack, words_for

Ones = tuple[Array, Array]  # of a Boolean matrix: their records, and their symbol ids


class Model:
    """Shared by all threads; `network` gives each one its own working space."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        data = problem.data
        self.symbols = _relevant_symbols(problem)
        self.item_of = np.full(len(data.vocabulary), -1, np.int64)
        self.item_of[self.symbols] = np.arange(len(self.symbols))
        self.graph = NO_GRAPH
        self._counts = np.ones(len(data), np.int64) if data.counts is None else data.counts
        self._store = RowStore()
        self._views: dict[tuple[int, bool], int] = {}
        self._posted: list[tuple[int, int, int, int]] = []
        self._constraints: list[tuple[int, ...]] = []
        self._terms: list[tuple[int, bool, Array]] = []
        self._nodes: list[tuple[int, int, int, Array | None]] = [(formula.ALL, 0, 0, None)]
        self._data: Ones = (rows_of(data.offsets), data.symbols)
        self._view(self._data, over_items=True)  # first, so that item i is row i
        self.classes = len(data.class_names) if problem.counts_classes else 0
        records = np.arange(len(data) if self.classes else 0)
        self.class_row = self._store.add(
            data.classes[records] if self.classes else records, records, (self.classes, len(data))
        )
        self._post(fixpoint.COVERAGE, ITEMS_LOWER)
        self._post(fixpoint.FREQUENCY, RECORDS_UPPER)
        for condition in problem.conditions:
            _HANDLERS[type(condition)](self, condition)
        if len(self._nodes) > 1:
            self._post(fixpoint.FORMULA, ITEMS_LOWER | ITEMS_UPPER)
        if problem.all(forms.Reified) or any(reads & RECORDS_LOWER for _, _, reads, _ in self._posted):
            self._post(fixpoint.COVERAGE_LOWER, ITEMS_UPPER)
        if problem.sums_utilities:
            self._post(fixpoint.UTILITY, ITEMS_LOWER | ITEMS_UPPER | RECORDS_UPPER)
        self._rows, self._gains = self._store.freeze(), _gains(problem, self.item_of)
        self.root = open_domain(len(self.symbols), len(data))._replace(items_upper=pack(problem.usable[self.symbols]))

    def network(self, hashing: bool) -> fixpoint.Network:
        """The propagators, with Gaussian elimination if `hashing`."""
        items, records = len(self.symbols), len(self.problem.data)
        gauss = [(fixpoint.GAUSS, 0, ITEMS_LOWER | ITEMS_UPPER, 0)] if hashing else []
        return fixpoint.Network(
            np.array(sorted(self._posted + gauss), fixpoint.POSTED).view(np.recarray),
            self._rows,
            self._reified_table(max(items, records)),
            self._tree(items),
            self._counts[: 0 if self.problem.data.counts is None else records].copy(),
            self._gains._replace(local_utilities=np.zeros(items, np.int64)),
            registers(support=0, class_row=0, positives=0, negatives=0, utility=0),
            items,
            self.root.records_upper,
            np.zeros((3, words_for(items)), np.uint64),
            np.zeros((3, words_for(records)), np.uint64),
        )

    def _reified_table(self, longest: int) -> reified.Table:
        weights = np.zeros((len(self._terms), longest), np.int64)
        for row, (_, _, values) in zip(weights, self._terms, strict=True):
            row[: len(values)] = values
        terms = [(factor, negated, values.max() > 1, 0) for factor, negated, values in self._terms]
        masks = pack(weights > 0)
        constraints = np.array(self._constraints, reified.CONSTRAINT).view(np.recarray)
        return reified.Table(constraints, np.array(terms, reified.TERM).view(np.recarray), masks, weights, masks.copy())

    def _tree(self, items: int) -> formula.Tree:
        weights = np.zeros((len(self._nodes), items), np.int64)
        for row, (*_, values) in zip(weights, self._nodes, strict=True):
            row[:] = 0 if values is None else values
        nodes = np.array([(*node[:3], 0, 0, 0) for node in self._nodes], formula.NODE)
        return formula.Tree(nodes.view(np.recarray), weights)

    def _post(self, kind: int, reads: int, argument: int = 0) -> None:
        self._posted.append((kind, argument, reads, 0))

    def _view(self, ones: Ones, over_items: bool) -> int:
        """The first row of the vertical or the horizontal view, which is made when it is first asked for."""
        key = (id(ones[1]), over_items)
        if key not in self._views:
            items = self.item_of[ones[1]]
            sides = [(items[items >= 0], len(self.symbols)), (ones[0][items >= 0], len(self.problem.data))]
            (rows, height), (columns, width) = sides if over_items else sides[::-1]
            self._views[key] = self._store.add(rows, columns, (height, width))
        return self._views[key]

    def _reify(
        self, over_items: bool, member: bool, terms: list[tuple[Any, bool]], bound: int, ones: Ones | None = None
    ) -> None:
        """Post: if x is `member`, the terms reach the bound. A term is weights on Y, and whether it is negated."""
        items, records = len(self.symbols), len(self.problem.data)
        start, reads = len(self._terms), 0
        for weights, negated in terms:
            weights = np.broadcast_to(np.asarray(weights, np.int64), records if over_items else items)
            for sign, bounds in ((1, (ITEMS_UPPER, RECORDS_UPPER)), (-1, (ITEMS_LOWER, RECORDS_LOWER))):
                if (part := np.maximum(sign * weights, 0)).any():
                    unit = int(np.gcd.reduce(part))
                    self._terms.append((sign * unit, negated, part // unit))
                    reads |= bounds[over_items]
        view = self._view(ones or self._data, over_items)
        self._post(fixpoint.REIFIED, reads or ITEMS_UPPER, len(self._constraints))
        self._constraints.append(
            (over_items, member, view, items if over_items else records, bound, start, len(self._terms))
        )

    def _graph(self, neighbours: tuple[Tokens, ...]) -> int:
        key = (id(neighbours), True)
        if key not in self._views:
            lists = [self.item_of[list(neighbours[symbol])] for symbol in self.symbols]
            self._views[key] = self._store.add_lists([row[row >= 0].tolist() for row in lists], len(self.symbols))
        return self._views[key]

    def _formula(self, condition: forms.Formula, parent: int = 0) -> None:
        if isinstance(condition, forms.SymbolSum):
            self._nodes.append((formula.SUM, parent, condition.bound, condition.weights[self.symbols]))
        elif isinstance(condition, forms.Connective):
            index = len(self._nodes)
            self._nodes.append((formula.ANY if isinstance(condition, forms.AnyOf) else formula.ALL, parent, 0, None))
            for part in condition.parts:
                self._formula(part, index)

    def _sum(self, total: forms.SymbolSum) -> None:
        self._formula(total)
        gains = np.maximum(total.weights[self.symbols], 0)
        if total.bound > 1 and np.count_nonzero(gains) > 1:  # a record must be able to reach the bound on its own
            self._reify(False, True, [(gains, False)], total.bound)

    def _closure(self, condition: forms.Closure) -> None:
        share = condition.share
        if share == 1:
            self._post(fixpoint.CLOSURE, RECORDS_UPPER, closure.ANY_ITEM)
        else:  # an outside item's records are under the share: share x lacking > (1 - share) x having
            lacking, having = share.numerator * self._counts, (share.numerator - share.denominator) * self._counts
            self._reify(True, False, [(lacking, True), (having, False)], 1)

    def _maximality(self, condition: forms.Maximality) -> None:
        self._post(fixpoint.CLOSURE, RECORDS_UPPER, closure.ANY_ITEM)  # implied, and it prunes much sooner
        self._reify(True, False, [(-self._counts, False)], 1 - condition.min_support)

    def _support_at_most(self, condition: forms.SupportAtMost) -> None:
        self._reify(True, True, [(-self._counts, False)], -condition.count)

    def _class_ratio(self, condition: forms.ClassRatio) -> None:
        ratio, is_positive = condition.ratio, self.problem.data.classes == condition.label
        self._reify(True, True, [(np.where(is_positive, ratio.denominator, -ratio.numerator) * self._counts, False)], 0)

    def _reified(self, condition: forms.Reified) -> None:
        weights = condition.weights if condition.over_items else condition.weights[self.symbols]
        self._reify(
            condition.over_items, condition.member, [(weights, condition.negated)], condition.bound, condition.cells
        )

    def _freeness(self, condition: forms.Freeness) -> None:
        self._post(fixpoint.FREENESS, ITEMS_LOWER)

    def _connectivity(self, condition: forms.Connectivity) -> None:
        self.graph = self._graph(condition.neighbours)
        self._post(fixpoint.CONNECTED, ITEMS_LOWER | ITEMS_UPPER, self.graph)

    def _neighbour_closure(self, condition: forms.NeighbourClosure) -> None:
        self._post(fixpoint.CLOSURE, ITEMS_LOWER | RECORDS_UPPER, self._graph(condition.neighbours))


_HANDLERS: dict[type, Callable[[Model, Any], None]] = {
    forms.SymbolSum: Model._sum,
    forms.AllOf: Model._formula,
    forms.AnyOf: Model._formula,
    forms.SupportAtMost: Model._support_at_most,
    forms.ClassRatio: Model._class_ratio,
    forms.Closure: Model._closure,
    forms.Maximality: Model._maximality,
    forms.Freeness: Model._freeness,
    forms.Connectivity: Model._connectivity,
    forms.NeighbourClosure: Model._neighbour_closure,
    forms.Reified: Model._reified,
    forms.CustomPropagator: lambda model, condition: None,  # the search calls it
    forms.ScoreAtLeast: lambda model, condition: None,  # on utility, which the search puts in the floor
}


def _gains(problem: Problem, item_of: Array) -> utility.Gains:
    data, empty = problem.data, np.zeros(0, np.int64)
    if not (problem.sums_utilities and data._utilities):
        return utility.Gains(empty, empty, empty, empty)
    amounts = data._utilities.units * (1 if data.counts is None else data.counts[rows_of(data.offsets)])
    kept = problem.usable[data.symbols]
    return utility.Gains(offsets_of(kept)[data.offsets], item_of[data.symbols[kept]], amounts[kept], empty)


def _relevant_symbols(problem: Problem) -> Array:
    """Those that can be in a solution or can spoil one, rarest first."""
    supports = problem.data.symbol_supports
    shares = [condition.share for condition in problem.all(forms.Closure)]
    least = 0 if problem.all(forms.Reified) else math.ceil(min(shares, default=1) * problem.min_support)
    symbols = np.argsort(supports, kind="stable").astype(np.int32)
    return symbols[supports[symbols] >= least]
