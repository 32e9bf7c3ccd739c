"""Searches for the rules of a task: all in memory, the best, or as a stream."""

from collections.abc import Callable, Generator
from contextlib import closing, suppress
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from math import floor

from cpminer.association.best import Pool, Search
from cpminer.association.deriving import Deriver, Reading, Sieve
from cpminer.association.narrowing import floor_of, narrowed, takes_a_floor
from cpminer.association.results import Rules
from cpminer.association.splits import Splits
from cpminer.association.wanted import Wanted
from cpminer.model.block import Block
from cpminer.model.constraints.base import Constraint
from cpminer.model.task import Statement, Task
from cpminer.results import Patterns
from cpminer.solving.advice import has_effects, has_no_solutions, warn_if_endless, why_empty
from cpminer.solving.finishing import Abandoned, Check, Phase, chunks, in_time
from cpminer.solving.run import Run
from cpminer.solving.solutions import Blocks, at_most, held_in_memory, solutions, statement_of

_STREAMED_AT_ONCE = 1 << 19  # patterns; a side that is not among them has to be counted
_SECONDS_FOR_ADVICE = 1.5


def rules_of_patterns(patterns: Patterns, wanted: Wanted) -> Rules:
    """The rules of patterns that are mined already, sorted."""
    splits = _derived(Reading(patterns._matcher, wanted), patterns._block, lambda: None)
    found = Rules(splits, patterns._matcher, backend=patterns.backend, stopped_by=patterns.stopped_by, by=wanted.by)
    if found.complete and not found:
        found._why_empty = cache(partial(_why_none, wanted, partial(rules_of_patterns, patterns)))
    return found


def _derived(reading: Reading, block: Block, check: Check) -> Splits:
    wanted = reading.wanted
    if wanted.is_pooled:
        pool = Pool(reading, check)
        pool.add(block)
        return pool.best()
    splits = Deriver(reading, len(block), check).all(block)
    return splits.take(splits.order(wanted.by, reading.matcher)[: wanted.best]) if wanted.is_sorted else splits


def mine_rules(run: Run, wanted: Wanted, limit: int | None = None, advises: bool = True) -> Rules:
    """The rules of the run's task, sorted. `limit` bounds the patterns."""
    stated = statement_of(run)
    statement, reading = narrowed(stated, wanted)
    if advises and limit is None:
        warn_if_endless(run)
    if wanted.is_pooled and limit is None:
        pool = Pool(reading, _checking(run))
        with suppress(Abandoned):
            Search(statement, reading, pool, run).fill()
        splits = pool.best()
    else:
        blocks = held_in_memory(at_most(limit, _patterns(statement, reading, run, in_memory=limit is None), run))
        splits = in_time(
            Phase("making rules of", partial(_derived, reading), lambda block: block.sizes, "shortest"), blocks, run
        )
    found = Rules(splits, stated.problem.matcher, backend=run.name, stopped_by=run.stopped_by, by=wanted.by)
    if found.complete and not found:
        found._why_empty = cache(partial(why_no_rules, run, wanted))
    return found


def streamed_rules(run: Run, wanted: Wanted) -> Generator[Rules, None, None]:
    """The rules as they are found, in bounded memory. The first lot is empty, and has the columns."""
    stated, check = statement_of(run), _checking(run)
    statement, reading = narrowed(stated, wanted)
    yield Rules(Deriver(reading).splits([], ordered=False), stated.problem.matcher, backend=run.name)
    with closing(chunks(_patterns(statement, reading, run), _STREAMED_AT_ONCE)) as blocks, suppress(Abandoned):
        for block in blocks:
            deriver = Deriver(reading, len(block), check)
            for batch in deriver.batches(block, Sieve()):
                yield Rules(deriver.splits([batch], ordered=False), stated.problem.matcher, backend=run.name)


def _patterns(statement: Statement, reading: Reading, run: Run, in_memory: bool = False) -> Blocks:
    with closing(solutions(statement, run, ordered=True, in_memory=in_memory)) as blocks:
        for block in blocks:
            if reading.wanted.classes and takes_a_floor(statement):
                run.raise_floor(floor_of(reading, reading.min_support))
            yield block


def _checking(run: Run) -> Check:
    is_over = run.overtime()

    def check() -> None:
        if is_over():
            raise Abandoned

    return check


def why_no_rules(run: Run, wanted: Wanted, name: Callable[[Constraint], str] = repr) -> str:
    """The likely cause that the run's task has no rules."""
    task = run.task
    assert isinstance(task, Task)

    def trial(relaxed: Wanted) -> Rules:
        with Run(task, run.backend.name, _SECONDS_FOR_ADVICE / 2, progress=False) as again:
            return mine_rules(again, relaxed, advises=False)

    if has_effects(task):
        return f"try a minimum confidence below {float(100 * wanted.confidence):g}%, or a lower minimum support"
    if has_no_solutions(task):
        return why_empty(task, name)
    return _why_none(wanted, trial)


def _why_none(wanted: Wanted, trial: Callable[[Wanted], Rules]) -> str:
    """From the one best rule, with each threshold in turn taken away."""
    lenient = replace(wanted, lift=Fraction(0), non_redundant=False, best=1)
    if wanted.lift or wanted.non_redundant:
        for rule in trial(replace(lenient, by="lift")):
            if rule.lift < wanted.lift:
                best = floor(100 * rule.lift) / 100
                return f"the minimum lift of {float(wanted.lift):g} is too high; a confident rule reaches {best:g}"
            return "each rule is redundant: it is no more confident than one with fewer symbols, or none, on the left"
    confident = trial(replace(lenient, confidence=Fraction(0), by="confidence"))
    for rule in confident:
        which, best = "the best rule" if confident.complete else "a rule", floor(1000 * rule.confidence) / 10
        return f"the minimum confidence of {float(100 * wanted.confidence):g}% is too high; {which} reaches {best:g}%"
    if not confident.complete:
        return "try a lower minimum confidence or support"
    is_restricted = wanted.classes or not (wanted.antecedent.allowed.all() and wanted.consequent.allowed.all())
    cause = (
        "no pattern gives a rule with the sides asked for" if is_restricted else "no pattern has two symbols to split"
    )
    return f"{cause}; lower the minimum support"
