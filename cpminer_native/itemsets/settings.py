"""Turns the conditions of a problem into the numbers and tables that the kernels read."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer.model.conditions import (
    ClassRatio,
    Closure,
    Connective,
    Formula,
    Freeness,
    Maximality,
    SupportAtMost,
    SymbolSum,
)
from cpminer.model.problem import Problem
from cpminer_native.compiler import registers
from cpminer_native.itemsets.classes import RATIO
from cpminer_native.itemsets.sums import Sums, new_sums

# What becomes of a perfect extension: an item that is in the whole cover of a node.
BRANCHED = 0  # it stays a candidate, because some condition tells the patterns with it from those without
OPTIONAL = 1  # every pattern below the node stands for two
REQUIRED = 2
DROPPED = 3  # no pattern with it is free


class Settings(NamedTuple):
    """All that a solution must meet. Kernels only read it."""

    limits: Any  # registers: see `settings_of`
    when_perfect: Array  # for each symbol
    sums: Sums
    ratios: Array


def settings_of(problem: Problem, classes: int) -> Settings:
    """The settings for listing or counting. A maximal itemset is closed, so `maximal` implies `closed`."""
    data = problem.data
    min_size, max_size, formulas = _split_formulas(problem)
    sums = new_sums(formulas, problem.usable)
    share = min((closure.share for closure in problem.all(Closure)), default=Fraction(1))
    maximal = bool(problem.all(Maximality))
    closed = maximal or bool(problem.all(Closure))
    ratios = [(ratio.label, ratio.ratio.numerator, ratio.ratio.denominator) for ratio in problem.all(ClassRatio)]
    limits = registers(
        min_support=problem.min_support,
        max_support=min([data.total_count, *(most.count for most in problem.all(SupportAtMost))]),
        min_size=min_size,
        max_size=max_size,
        sums_utilities=problem.sums_utilities,
        classes=classes,
        only_support=False,  # whether nothing else decides, but for the sizes
        longest=int(np.diff(data.offsets).max(initial=0)),
        closed=closed,
        share_numerator=share.numerator,
        share_denominator=share.denominator,
        maximal=maximal,
        free=bool(problem.all(Freeness)),
        weighs_rivals=maximal or share < 1,  # rather than only ask whether one is in the whole cover
    )
    limits.only_support = not (closed or limits.free or classes or formulas) and limits.max_support == data.total_count
    when_perfect = np.where(sums.weights.any(axis=0) | problem.sums_utilities, BRANCHED, OPTIONAL).astype(np.int8)
    if closed or limits.free:
        when_perfect[:] = REQUIRED if closed else DROPPED
    return Settings(limits, when_perfect, sums, np.array(ratios, RATIO))


def without_families(settings: Settings) -> Settings:
    """The same settings for a search that meets each solution at a node of its own."""
    when_perfect = settings.when_perfect.copy()
    when_perfect[when_perfect == OPTIONAL] = BRANCHED
    return settings._replace(when_perfect=when_perfect)


def _split_formulas(problem: Problem) -> tuple[int, int, list[Formula]]:
    """The least and greatest size, from the sums that weigh all usable items alike; and the other formulas."""
    least, most = 1, int(np.diff(problem.data.offsets).max(initial=0))
    others: list[Formula] = [formula for formula in problem.conditions if isinstance(formula, Connective)]
    for total in problem.all(SymbolSum):
        weights = total.weights[problem.usable]
        weight = int(weights[0]) if len(weights) else 0
        if (weights != weight).any():
            others.append(total)
        elif weight > 0:
            least = max(least, -(-total.bound // weight))
        elif weight < 0:
            most = min(most, total.bound // weight)
        elif total.bound > 0:
            most = 0
    return (least, most, others) if least <= most else (1, 0, [])
