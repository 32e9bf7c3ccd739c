"""Checks that every back end must pass. Each takes a `Case` and a back end such as "sat:glucose"."""

import random
from collections import Counter
from itertools import combinations

import numpy as np

import cpminer as cm
from cpminer.backends.interface import Control, Form, Rest
from cpminer.model.block import Block
from cpminer.model.code import Cells
from cpminer.model.conditions import Maximality
from cpminer.model.measures import Floor
from cpminer.solving.run import Run
from cpminer.solving.solutions import statement_of
from tests.support.brute import solution_rows


def as_dict(patterns):
    """{symbols: support}, of a result that must hold no pattern twice."""
    found = {pattern.symbols: pattern.support for pattern in patterns}
    assert len(found) == len(patterns), "a pattern was reported twice"
    return found


def check_solutions(case, backend):
    """The whole solution set, and the count, are those of brute force."""
    patterns = cm.mine(case.task, backend, jobs=1)
    assert patterns.complete
    assert as_dict(patterns) == case.expected, case
    assert cm.count(case.task, backend, jobs=1) == len(case.expected), case
    if getattr(case.task.data, "given", None) and case.task.data.given.utilities:
        utilities = dict(zip(as_dict(patterns), patterns.measure("utility").tolist(), strict=True))
        assert utilities == {row.symbols: float(row.utility) for row in solution_rows(case.task, case.times)}, case


def plan_of(task, backend, hashing=False):
    """The plan whose `search` a run would use."""
    run = Run(task, backend, jobs=1)
    return run.plan(statement_of(run).problem, hashing)


def drain(search, form=Form.PATTERNS, sharing=False, floor=None):
    """Everything that a search yields for the whole space, following each `Rest` in order."""
    found, parts = [], [None]
    while parts:
        for item in search.solve(parts.pop(), Control(form, floor or Floor(), sharing)):
            if isinstance(item, Rest):
                parts += reversed(item.parts)
            else:
                found.append(item)
    return found


def rows(blocks):
    """(tokens, support) of each pattern, with families spelled out."""
    listed = []
    for block in blocks:
        spares = [0] * len(block) if block.spare is None else block.spare.tolist()
        for tokens, support, spare in zip(block, block.supports.tolist(), spares, strict=True):
            if block.spare is None:
                listed.append((tokens, support))
                continue
            base, optional = tokens[: len(tokens) - spare], sorted(tokens[len(tokens) - spare :])
            extras = (extra for size in range(spare + 1) for extra in combinations(optional, size))
            listed += [(tuple(sorted(base + extra)), support) for extra in extras]
    return listed


def check_search(case, backend):
    """Sharing keeps the order, all forms agree, class counts are right, and a floor loses nothing above it."""
    plan = plan_of(case.task, backend)
    search, matcher = plan.search, plan.encoded.matcher
    blocks = drain(search)
    listed = rows(blocks)
    assert rows(drain(search, sharing=True)) == listed, case
    families = rows(drain(search, Form.FAMILIES))
    assert Counter(families) == Counter(listed), case
    assert rows(drain(search, Form.FAMILIES, sharing=True)) == families, case
    for sharing in (False, True):
        counted = drain(search, Form.COUNT, sharing)
        assert sum(len(item) if isinstance(item, Block) else item for item in counted) == len(listed), case
    plain = Block.of([tokens for tokens, _ in listed], [support for _, support in listed])
    counts = matcher.class_counts(plain)
    assert np.array_equal(matcher.class_counts(Block.join(blocks)), counts), case
    if not plan.problem.all(Maximality):
        rng = random.Random(len(listed))
        classes = [rng.randint(0, 3) * plan.encoded.counts_classes for _ in range(2)]
        floor = Floor(rng.randint(0, 3), 0, *classes, size=rng.choice([0, 2, 3]), area=rng.choice([0, 4, 7]))
        utilities = matcher.utilities(plain) if plan.encoded.sums_utilities else np.zeros(len(plain), int)
        floor = floor._replace(utility=max(0, int(rng.choice([0, *utilities]))))
        above = {
            (tokens, support)
            for (tokens, support), positives, size, area, utility in zip(
                listed, counts[:, 0], matcher.sizes(plain), matcher.areas(plain), utilities, strict=True
            )
            if support >= floor.support and size >= floor.size and area >= floor.area
            if utility >= floor.utility or not floor.utility
            if positives >= floor.positives or support - positives >= floor.negatives
        }
        assert above <= set(rows(drain(search, floor=floor))) <= set(listed), (case, floor)


def check_cells(case, backend, cells=3):
    """Each cell holds exactly the solutions whose code meets its XORs, and `most` cuts it short."""
    plan = plan_of(case.task, backend, hashing=True)
    search, code = plan.search, plan.search.code
    everything = Block.join(drain(search))
    rng = np.random.default_rng(len(everything))
    for xors in (0, 1, 3, 70):
        system = Cells(rng.random((cells, xors, code.bits)) < 0.5, rng.random((cells, xors)) < 0.5)
        if len(everything):  # so that even the cell with 70 XORs has a solution
            system.parities[0] = (system.rows[0] & code.of(everything)[-1]).sum(axis=1) % 2
        for most in (2, len(everything) + 1):
            found, offsets = search.solve_cells(system, most, Control())
            for cell in range(cells):
                expected = set(rows([everything.take(system.contains(cell, code.of(everything)))]))
                got = rows([found.take(slice(offsets[cell], offsets[cell + 1]))])
                assert len(set(got)) == len(got) == min(most, len(expected)), (case, xors)
                assert set(got) <= expected, (case, xors)
