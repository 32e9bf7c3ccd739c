"""Shared by the tests of the two solver back ends."""

import random
from datetime import date
from fractions import Fraction
from functools import cache
from types import SimpleNamespace

import cpminer as cm
from asp.search import AspSearch
from cpminer.backends.pieces import itemsets, sequences, sets
from cpminer.backends.pieces.splitter import Budget
from cpminer.model.block import Block
from cpminer.model.code import random_cells
from pysat_backend.search import SatSearch
from tests.support.brute import solution_rows
from tests.support.contract import as_dict, drain, plan_of

KINDS = ["itemsets", "sequences", "events", "sets"]
AWKWARD_SYMBOLS = ['say "hi"', "two\nlines", "naïve", "back\\slash", "bell\x07", "%* 0", 2**40]
LOOKALIKES = [1.5, "1.5", 2**40, str(2**40), "\t", "\\t", date(2020, 1, 2), "2020-01-02", (1.5,), ("1.5",)]


def cut_finely(monkeypatch):
    """Budgets under which even a tiny task takes many pieces and stages."""
    for search in (SatSearch, AspSearch):
        monkeypatch.setattr(search, "budget", Budget(entries=4, spots=6, models=2, unstaged=3))
    monkeypatch.setattr(itemsets, "_NARROWEST", 2)
    monkeypatch.setattr(itemsets, "_WIDEST", 3)
    monkeypatch.setattr(sets, "_NARROWEST", 3)
    monkeypatch.setattr(sequences, "_SMALL_ROOT", 12)


@cache
def close_calls():
    """Tasks over huge counts and utilities without a common factor, in which some pattern meets or misses by 1."""
    rng = random.Random(0)
    records = [sorted(rng.sample("abcde", 3)) for _ in range(9)]
    counts = [10**12 + rng.randrange(50) for _ in records]
    prices = [{item: Fraction(rng.randint(-(10**14), 10**15), 10**6) for item in record} for record in records]
    baskets, paths = (kind(records, "+-" * 4 + "+", counts=counts) for kind in (cm.Transactions, cm.Sequences))
    baskets.given = paths.given = SimpleNamespace(counts=counts)
    sales = cm.Transactions(records, counts=list(range(1, 10)), utilities=prices)
    sales.given = SimpleNamespace(counts=range(1, 10), utilities=[[row] for row in prices])
    supports = sorted(row.support for row in solution_rows(cm.Task(baskets)))
    utilities = sorted(row.utility for row in solution_rows(cm.Task(sales)))
    middle = next(support for support in supports if support > 3 * 10**12)
    tasks = [cm.Task(baskets, cm.MinRatio(1, "+")), cm.Task(baskets, cm.DeltaClosed(0.5))]
    for step in (0, 1):
        tasks += [
            cm.Task(sales, cm.MinUtility(utility + Fraction(step, 10**6))) for utility in (utilities[1], utilities[-6])
        ]
        for data in (baskets, paths):
            least = cm.MinSupport(middle + step)
            tasks += [
                cm.Task(data, least),
                cm.Task(data, least, cm.Maximal()),
                cm.Task(data, cm.MaxSupport(middle - step)),
            ]
    return tasks


def check_custom(data, custom, predicate, backend):
    """A user's own constraint keeps exactly the patterns whose symbols meet the predicate."""
    everything = as_dict(cm.mine(cm.Task(data), backend, jobs=1))
    expected = {symbols: support for symbols, support in everything.items() if predicate(symbols)}
    assert 0 < len(expected) < len(everything)
    assert as_dict(cm.mine(cm.Task(data, custom), backend, jobs=1)) == expected


def export_cell(task, backend, path, xors, rng):
    """Export what the back end encodes of a task, in a random cell, and return the symbols of the solutions."""
    plan = plan_of(task, backend)
    problem, found = plan.encoded, Block.join(drain(plan.search))
    cells = random_cells(rng, 1, xors, problem.code.bits) if xors else None
    with path.open("w", encoding="utf-8") as file:
        plan.backend.export(problem, plan.variant, file, cells)
    inside = found.take(cells.contains(0, problem.code.of(found))) if xors else found
    return [pattern.symbols for pattern in problem.matcher.patterns(inside)]
