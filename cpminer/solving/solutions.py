"""From a task to its solutions: the back end's, less those that lose to rivals, or are not chosen among the rest."""

import math
import time
from bisect import bisect
from collections.abc import Generator
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import accumulate

import numpy as np

from cpminer._limits import limits
from cpminer.model.block import Block
from cpminer.model.conditions import Custom, SymbolSum
from cpminer.model.constraints.base import Relation
from cpminer.model.pile import piled
from cpminer.model.problem import Problem
from cpminer.model.task import Statement, Task
from cpminer.solving.diversity import diverse
from cpminer.solving.jobs import Counting, Listing
from cpminer.solving.ranking import top_k
from cpminer.solving.rivals import unbeaten
from cpminer.solving.run import BUFFER_BYTES, GRACE_SECONDS, Run
from cpminer.solving.skyline import skyline
from cpminer.solving.tarone import corrected

Blocks = Generator[Block, None, None]

_JUDGED_AFTER_A_STOP = 10_000


def statement_of(run: Run) -> Statement:
    """The normal form of the run's task. This counts the tests of `Significant`, and mines the members of sets."""
    if isinstance(run.task, Task):
        return _corrected(run.task._statement, run)
    members = gather(solutions(run.task.task._statement.summing_utilities(), run))
    run.progress.found = 0
    with run.finishing("sorting the members of the sets"):
        return run.task._statement_over(Block.of() if run.stopped_by else members)


def _corrected(statement: Statement, run: Run) -> Statement:
    return corrected(statement, run, partial(solutions, run=run))


def solutions(statement: Statement, run: Run, ordered: bool = False, in_memory: bool = False) -> Blocks:
    """The solutions, in blocks that are not empty. A caller that keeps them all says `in_memory`."""
    statement = _corrected(statement, run)
    if statement.is_local:
        buffer = limits.get("result_bytes") // 2 if in_memory else BUFFER_BYTES
        for _, block in run.execute(Listing(run.plan(statement.problem)), ordered=ordered, buffer=buffer):
            run.progress.found += len(block)
            yield block
        return
    with run.finishing("choosing among the patterns found"):
        block = _chosen(statement, run)
    run.progress.found = len(block)
    if len(block):
        yield block


def _chosen(statement: Statement, run: Run) -> Block:
    solve = partial(solutions, run=run)
    if statement.overlap is not None:
        return diverse(statement, run, solve, lambda plain: _gather_for_judging(solve(plain, in_memory=True), run))
    if statement.ranking:
        return top_k(statement, statement.ranking, run, solve)
    if statement.skyline:
        return skyline(statement, run, solve)
    return _winners(statement, run)


def count_solutions(statement: Statement, run: Run, enough: float = math.inf) -> int:
    """Their number, without listing them where the back end can do so. It may stop once there are `enough`."""
    statement = _corrected(statement, run)
    if not statement.is_local:
        return sum(map(len, solutions(statement, run)))
    total = 0
    with closing(run.execute(Counting(run.plan(statement.problem)))) as results:
        for _, found in results:
            total = run.progress.found = total + found
            if total >= enough:
                break
    return total


def at_most(limit: int | None, blocks: Blocks, run: Run) -> Blocks:
    """The first `limit` patterns. The run counts as cut short unless the search ends right after them."""
    if limit is None:
        yield from blocks
        return
    with closing(blocks):
        for block in blocks:
            if len(block) > limit:
                run.stopped_by = "limit"
                yield block.take(slice(limit))
                return
            limit -= len(block)
            yield block
            if not limit:
                run.stop_soon(GRACE_SECONDS)
    if not limit and run.stopped_by == "timeout":
        run.stopped_by = "limit"


def gather(blocks: Blocks) -> Block:
    """All the blocks as one, within the limit on memory."""
    with closing(_within_memory(blocks)) as allowed:
        return piled(allowed)


def _gather_for_judging(blocks: Blocks, run: Run) -> Block:
    """After a stop there is time to judge only a few."""
    held = held_in_memory(blocks)
    if run.stopped_by:
        held = held[: bisect(list(accumulate(map(len, held))), _JUDGED_AFTER_A_STOP) + 1]
    return Block.join(held)


def held_in_memory(blocks: Blocks) -> list[Block]:
    """All the blocks, within the limit on memory."""
    return list(_within_memory(blocks))


def _within_memory(blocks: Blocks) -> Blocks:
    size = 0
    with closing(blocks):
        for block in blocks:
            size += block.nbytes
            advice = "use stream, count or sample, add TopK or raise the minimum support"
            limits.check("result_bytes", size, "the size in bytes of the patterns held in memory", advice)
            yield block


def _winners(statement: Statement, run: Run) -> Block:
    """The solutions that lose no rivalry: first against all patterns, then against those that are left."""
    problem = statement.problem
    block = _gather_for_judging(solutions(Statement(problem), run, ordered=True, in_memory=True), run)
    for relation in (rivalry.relation for rivalry in statement.rivalries if not rivalry.among_solutions):
        relaxed = _all_rivals(problem, relation)
        if relaxed.conditions == problem.conditions and len(statement.rivalries) == 1:
            block = block.take(_survivors(block, relation, relaxed, run))
        elif len(block) and not run.stopped_by:
            least = problem.min_support if relation == "maximal" else int(block.supports.min())  # same cover
            relaxed = replace(relaxed, min_support=least, sums_utilities=False)
            rivals = _gather_for_judging(solutions(Statement(relaxed), run), run)
            winners = set(rivals.take(_survivors(rivals, relation, relaxed, run)))
            block = block.take(np.fromiter((tokens in winners for tokens in block), bool))
        else:
            block = Block.of()
    kept = np.ones(len(block), bool)
    for relation in (rivalry.relation for rivalry in statement.rivalries if rivalry.among_solutions):
        kept &= _survivors(block, relation, problem, run)
    if statement.sieve:
        kept &= statement.sieve.holds(block, problem.matcher)
    return block.take(kept)


def _all_rivals(problem: Problem, relation: Relation) -> Problem:
    """A problem whose solutions include every rival: each is frequent, and a shorter one keeps upper bounds."""
    if relation != "free":
        return replace(problem, conditions=(), drops_redundant=False)
    upper_bounds = [total for total in problem.all(SymbolSum) if (total.weights <= 0).all()]
    return replace(problem, conditions=tuple(upper_bounds), drops_beaten=False)


def _survivors(block: Block, relation: Relation, problem: Problem, run: Run) -> np.ndarray:
    grace = time.monotonic() + GRACE_SECONDS
    kept = unbeaten(block, relation, problem.matcher, lambda: time.monotonic() > grace and run.is_stopped)
    if relation == "free" and _admits_the_empty_pattern(problem):
        kept &= block.supports < problem.data.total_count
    return kept


def _admits_the_empty_pattern(problem: Problem) -> bool:
    """Users' own code is never shown the empty pattern, and so does not admit it."""
    data = problem.data
    if not len(data) or problem.all(Custom) or problem.has_predicate:
        return False
    empty = replace(Block.of([()], [data.total_count]), utilities=np.zeros(1, np.int64))
    if problem.counts_classes:
        empty = replace(empty, class_counts=data.class_sizes[None])
    return all(condition.holds(empty, problem.matcher)[0] for condition in problem.conditions)
