"""The patterns that no other beats on every measure."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from cpminer.model.arrays import Array
from cpminer.model.block import Block
from cpminer.model.matching import Matcher
from cpminer.model.measures import Measure
from cpminer.model.task import Statement
from cpminer.solving.ranking import Solver, can_bound, just_above, scoring, thresholds
from cpminer.solving.run import Run


def skyline(statement: Statement, run: Run, solve: Solver) -> Block:
    """The skyline, in sorted order. `solve` lists the solutions of a statement without one."""
    measures, problem, statement = statement.skyline, statement.problem, replace(statement, skyline=())
    utility, others = Measure("utility"), [measure for measure in measures if not measure.reads_utilities]
    has_stairs = len(others) < min(2, len(measures)) and problem.kind != "sets" and can_bound(statement, utility)
    blocks = _stairs(statement, utility, others, run, solve) if has_stairs else solve(statement)
    front = _front(blocks, measures, problem.matcher)
    return front.take(problem.matcher.order(front, front.supports))


def _stairs(statement: Statement, utility: Measure, others: list[Measure], run: Run, solve: Solver) -> Iterator[Block]:
    """The richest patterns, then the richest of those that do better on the other measure, and so on.

    Each step prunes by utility, which listing all the solutions could not.
    """
    problem, ceiling = statement.problem, None
    while len(step := _richest(statement, utility, ceiling, run, solve)):
        yield step
        if not others or (best := others[0].scores(step, problem.matcher).max().item()) == math.inf:
            return
        statement = replace(statement, problem=scoring(problem, others[0], just_above(best)))
        ceiling = utility.scores(step, problem.matcher)[0].item()


def _richest(statement: Statement, utility: Measure, ceiling: float | None, run: Run, solve: Solver) -> Block:
    """All the solutions with the highest utility."""
    problem, best = statement.problem, Block.of()
    for threshold in thresholds(statement, utility, ceiling):
        for block in solve(replace(statement, problem=scoring(problem, utility, threshold))):
            scores = utility.scores(best := Block.join([best, block]), problem.matcher)
            best = best.take(scores == scores.max())
            run.raise_floor(problem.floor(utility, scores.max().item()))
        if len(best) or run.is_stopped:
            break
    return best


def _front(blocks: Iterable[Block], measures: tuple[Measure, ...], matcher: Matcher) -> Block:
    """Only the front so far is kept in memory."""
    front = Block.of()
    for block in blocks:
        front = Block.join([front, block])
        front = front.take(_undominated([measure.scores(front, matcher) for measure in measures]))
    return front


def _undominated(scores: list[Array]) -> Array:
    """The patterns that are on the front, given their scores by each measure."""
    open_rows, kept = np.arange(len(scores[0])), [np.zeros(0, np.int64)]
    while len(open_rows):
        best = np.arange(len(open_rows))
        for column in scores:  # the lexicographic maximum is never dominated
            best = best[column[best] == column[best].max()]
        kept.append(open_rows[best])
        escapes = np.logical_or.reduce([column > column[best[0]] for column in scores])
        open_rows, scores = open_rows[escapes], [column[escapes] for column in scores]
    return np.concatenate(kept)
