"""Turns what is wanted of the rules into conditions on the patterns, which any back end can prune by."""

import copy
from dataclasses import replace
from fractions import Fraction

import numpy as np

from cpminer.association.deriving import Reading
from cpminer.association.wanted import NO_BOUND, Side, Wanted
from cpminer.model.arrays import Array
from cpminer.model.conditions import Condition, Freeness, Maximality, SymbolSum
from cpminer.model.constraints.base import Draft
from cpminer.model.constraints.cover import MinRatio
from cpminer.model.counts import weigh_by
from cpminer.model.dataset import Dataset
from cpminer.model.matching import Matcher
from cpminer.model.measures import Floor
from cpminer.model.problem import Problem
from cpminer.model.task import Statement


def narrowed(statement: Statement, wanted: Wanted) -> tuple[Statement, Reading]:
    """A statement whose solutions give the same rules, and how to read them."""
    problem, symbol = statement.problem, None
    if statement.is_local and _has_one_consequent(problem, wanted):
        symbol = int(wanted.consequent.allowed.argmax())
        problem, wanted = _as_classes(problem, wanted, symbol)
    reading = Reading(problem.matcher, wanted, problem.min_support, symbol)
    if wanted.classes is not None:
        problem = replace(problem, counts_classes=True)
    if statement.is_local:  # or the conditions would change which patterns are chosen
        conditions = _on_splits(wanted) if wanted.classes is None else _on_antecedents(problem, wanted)
        problem = replace(problem, conditions=(*problem.conditions, *conditions))
    return replace(statement, problem=problem), reading


def takes_a_floor(statement: Statement) -> bool:
    """Whether leaving out the rare patterns leaves the others' fate as it is."""
    return statement.is_local and not statement.problem.all(Maximality)


def floor_of(reading: Reading, support: int) -> Floor:
    """What a pattern needs if it, or an extension, is to give a rule of this support."""
    classes = reading.wanted.classes or ()
    return (
        Floor(support, classes[0], support, reading.matcher.data.total_count + 1)
        if len(classes) == 1
        else Floor(support)
    )


def _has_one_consequent(problem: Problem, wanted: Wanted) -> bool:
    supports, sums = problem.data.symbol_supports[wanted.consequent.allowed], problem.all(SymbolSum)
    is_plain = problem.kind == "itemsets" and wanted.classes is None and len(sums) == len(problem.conditions)
    return is_plain and len(supports) == 1 and 0 < supports[0] < problem.data.total_count


def _as_classes(problem: Problem, wanted: Wanted, symbol: int) -> tuple[Problem, Wanted]:
    """Rules for one item are class rules, once the records are labelled by it. Only antecedents are then mined."""
    data, classes = copy.copy(problem.data), np.zeros(len(problem.data), np.int32)
    classes[data.offsets.searchsorted(np.flatnonzero(data.symbols == symbol), "right") - 1] = 1
    data.labels, data._classes = tuple(classes.tolist()), (classes, (0, 1))
    data.class_sizes = weigh_by(data.counts, np.arange(len(data)), classes, 2)
    conditions = (
        SymbolSum(total.weights, total.bound - int(total.weights[symbol])) for total in problem.all(SymbolSum)
    )
    antecedent = wanted.antecedent._replace(allowed=wanted.antecedent.allowed & ~wanted.consequent.allowed)
    return Problem(Matcher(data), problem.min_support, tuple(conditions)), replace(
        wanted, antecedent=antecedent, classes=(1,)
    )


def _at_most(most: int, symbols: Array) -> list[Condition]:
    return [SymbolSum(-symbols.astype(np.int64), -most)] if most < NO_BOUND and symbols.any() else []


def _within(side: Side) -> list[Condition]:
    return _at_most(0, ~side.allowed) + _at_most(side.longest, side.allowed)


def _on_splits(wanted: Wanted) -> list[Condition]:
    left, right = wanted.antecedent, wanted.consequent
    conditions = _within(Side(left.allowed | right.allowed, left.longest + right.longest))
    for side, other in ((left, right), (right, left)):
        conditions += _at_most(side.longest, side.allowed & ~other.allowed)
        if not side.allowed.all():
            conditions.append(SymbolSum(side.allowed.astype(np.int64), 1))
    return conditions


def _on_antecedents(problem: Problem, wanted: Wanted) -> list[Condition]:
    conditions = _within(wanted.antecedent)
    if wanted.non_redundant and problem.embedding.is_monotone:  # a sub-pattern with the same cover is as confident
        conditions.append(Freeness())
    if wanted.classes and len(wanted.classes) == 1:
        conditions += _confident(problem.data, wanted, wanted.classes[0])
    return conditions


def _confident(data: Dataset, wanted: Wanted, label: int) -> list[Condition]:
    confidence = max(wanted.confidence, wanted.lift * Fraction(int(data.class_sizes[label]), data.total_count))
    draft = Draft(data)
    if confidence:
        ratio = confidence / (1 - confidence) if confidence < 1 else data.total_count
        MinRatio(ratio, data.class_names[label])._add_to(draft)  # type: ignore[arg-type]
    return draft.conditions
