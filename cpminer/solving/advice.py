"""Advice on a task with far too many solutions, or none. It comes from short trial runs of similar tasks."""

import math
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from cpminer.errors import MiningError, MiningWarning
from cpminer.model.conditions import CustomPropagator, Maximality
from cpminer.model.constraints.base import Constraint
from cpminer.model.constraints.cover import MinSupport
from cpminer.model.dataset import Dataset
from cpminer.model.task import PatternSets, Statement, Task
from cpminer.solving import progress
from cpminer.solving.background import in_background
from cpminer.solving.run import Run
from cpminer.solving.solutions import count_solutions

_SECONDS_OF_TRIALS = 1.5
_SECONDS_PER_TRIAL = 0.4
_HANDY = range(500, 2001)  # about a thousand patterns
_ENDLESS_LISTING = ((2.0, 1_000_000), (10.0, 20_000))  # seconds since the first pattern, and patterns by then
_ENDLESS_COUNTING = _ENDLESS_LISTING[1:]
_ENDLESS_TESTS = 5.0  # seconds since the first was counted
_PERCENTAGES = (99, 95, 90, 80, 70, 50, 30, 20, 10, 5, 2, 1, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01)
_PLENTY = 100_000


class Count(NamedTuple):
    """The number of patterns at a minimum support; if it is not `exact`, there are at least as many."""

    min_support: int
    patterns: int
    exact: bool


class _Trials:
    """Counts one task at any minimum support, on one core, and never waits for the compiler."""

    def __init__(self, task: Task) -> None:
        self._task = task
        self._statement = task._statement

    @cached_property
    def _backend(self) -> str:
        run = Run(self._task, progress=False)
        plan = run.plan(self._at(max(1, int(self._task.data.symbol_supports.max(initial=0)))).problem)
        return "auto" if plan.backend.is_ready(plan.encoded, plan.variant) else "sat"

    def _at(self, support: int) -> Statement:
        return _at_support(self._statement, support)

    def count(self, support: int, enough: int, seconds: float) -> Count:
        with Run(self._task, self._backend, max(0.0, seconds), jobs=1, progress=False) as run:
            patterns = count_solutions(self._at(support), run, enough)
        return Count(support, min(patterns, enough), patterns < enough and not run.stopped_by)


def _at_support(statement: Statement, support: int) -> Statement:
    problem, significance = statement.problem, statement.significance
    conditions = tuple(Maximality(support) if isinstance(old, Maximality) else old for old in problem.conditions)
    significance = significance and significance._replace(tested=_at_support(significance.tested, support))
    return replace(
        statement, problem=replace(problem, min_support=support, conditions=conditions), significance=significance
    )


def has_effects(task: Task) -> bool:
    """Whether a trial would call a user's function, which may count on seeing one search."""
    problem = task._statement.problem
    return problem.calls_python or bool(problem.all(CustomPropagator))


def counts_by_threshold(data: Dataset) -> dict[float, Count]:
    """The frequent patterns at falling round percentages, until there are plenty or the time is up."""
    counts: dict[float, Count] = {}
    commonest = int(data.symbol_supports.max(initial=0))
    shares = {math.ceil(Fraction(str(share)) * data.total_count / 100): share for share in reversed(_PERCENTAGES)}
    trials, deadline = _Trials(Task(data)), time.monotonic() + _SECONDS_OF_TRIALS

    def descend() -> None:
        for support, share in reversed(shares.items()):
            if 0 < support <= commonest:
                counts[share] = trials.count(support, _PLENTY, deadline - time.monotonic())
                if not counts[share].exact:
                    return

    wait([in_background(descend)], _SECONDS_OF_TRIALS + _SECONDS_PER_TRIAL / 2)
    # A count that the clock has cut may not even have reached the one before.
    finished, most = {}, 1
    for share, count in dict(counts).items():
        if count.patterns >= most:
            finished[share], most = count, count.patterns
    return finished


def warn_if_endless(run: Run, is_counting: bool = False) -> None:
    """Have the run warn, once, when it has found very many patterns and still goes on."""
    task = run.task
    if isinstance(task, Task) and not (task._statement.ranking or task._statement.skyline):
        _watch_the_patterns(task, run, is_counting)
    if (task if isinstance(task, Task) else task.task)._statement.significance:
        _watch_the_tests(run)


def _watch_the_tests(run: Run) -> None:
    """`Significant` finds nothing until its tests are counted."""
    afterwards, since = run.observer, math.inf

    def observe() -> None:
        nonlocal since
        since = min(since, time.monotonic()) if run.progress.activity or run.progress.found else since
        if run.correction:
            run.observer = afterwards
        elif time.monotonic() - since >= _ENDLESS_TESTS:
            run.observer = lambda: None
            progress.clear()
            remedy = "bound the size of a pattern, say at 4, which also makes a finding easier to prove"
            warnings.warn(
                f"still counting the patterns that could be significant; {remedy}", MiningWarning, stacklevel=2
            )

    run.observer = observe


def _watch_the_patterns(task: Task, run: Run, is_counting: bool) -> None:
    since = math.inf
    advice: Future[Count | None] | None = None

    def observe() -> None:
        nonlocal since, advice
        now, found = time.monotonic(), run.progress.found
        since = min(since, now) if found else since
        signs = _ENDLESS_COUNTING if is_counting else _ENDLESS_LISTING
        if advice is None and any(now - since >= seconds and found >= many for seconds, many in signs):
            advice = in_background(lambda: _handy_threshold(task, lambda: run.has_ended))
        if advice is not None and advice.done():
            run.observer = lambda: None
            progress.clear()
            handy = None if advice.exception() else advice.result()
            remedy = (
                f"raise the minimum {'utility' if _is_by_utility(task) else 'support'}, or bound the size of a pattern"
            )
            if handy:
                remedy = f"a minimum support of {_spelled(handy.min_support, task.data)} gives {handy.patterns:,}"
            warnings.warn(f"{_roughly(found)} patterns so far, and no end yet; {remedy}", MiningWarning, stacklevel=2)

    run.observer = observe


def _is_by_utility(task: Task) -> bool:
    """Such a task needs no minimum support, so none is advised."""
    return task._statement.problem.min_utility is not None


def _roughly(number: int) -> str:
    return f"{number:,}" if number < 10**15 else f"over 10^{math.floor(math.log10(number))}"


def _spelled(support: int, data: Dataset) -> str:
    return f"{support} ({100 * support / data.total_count:.3g}%)"


def _handy_threshold(task: Task, is_needless: Callable[[], bool]) -> Count | None:
    """By bisection. A trial that runs out of time counts as one with too many patterns."""
    # Without the user's functions there are more patterns, and so the count would be wrong.
    if has_effects(task) or _is_by_utility(task):
        return None
    trials, best = _Trials(task), None
    too_low, high = task._statement.problem.min_support, int(task.data.symbol_supports.max(initial=0))
    while too_low < high and not is_needless():
        middle = max(too_low + 1, math.isqrt(too_low * high))
        count = trials.count(middle, _HANDY.stop, _SECONDS_PER_TRIAL)
        if not count.exact:
            too_low = middle
            continue
        best, high = count if count.patterns else best, middle - 1
        if count.patterns in _HANDY:
            break
    return best


def has_no_solutions(task: Task) -> bool:
    """Whether a short trial shows that."""
    return _Trials(task).count(task._statement.problem.min_support, 1, _SECONDS_PER_TRIAL).exact


def why_empty(task: Task | PatternSets, name: Callable[[Constraint], str] = repr) -> str:
    """The likely cause that a task has no solution."""
    members = task if isinstance(task, Task) else task.task
    data, least = task.data, members._statement.problem.min_support
    commonest = int(data.symbol_supports.max(initial=0))
    if not commonest:
        return "the data has no symbols"
    if least > commonest and data.kind != "itemsets" and len(data) == 1:
        return "support counts records, and there is only one"  # MinSupport has pointed to occurrences already
    if least > commonest:
        return f"the minimum support is too high: even the commonest symbol has only {_spelled(commonest, data)}"
    cause = in_background(lambda: next(_causes(task, members, name), None))
    wait([cause], _SECONDS_OF_TRIALS)
    return (cause.done() and cause.result()) or "several constraints together may rule out all; try without some"


def _causes(task: Task | PatternSets, members: Task, name: Callable[[Constraint], str]) -> Iterator[str]:
    """Leave out one constraint at a time. The minimum support comes last, as few would mean to do without it."""
    deadline = time.monotonic() + _SECONDS_OF_TRIALS

    def has_solutions(trial: Task) -> bool:
        with suppress(MiningError):
            if time.monotonic() < deadline and not has_effects(trial):
                return _Trials(trial).count(trial._statement.problem.min_support, 1, _SECONDS_PER_TRIAL).patterns > 0
        return False

    if isinstance(task, PatternSets) and has_solutions(members):
        demands = " and ".join(map(name, task.constraints))
        yield f"there are patterns, but no {task.k} of them make a set{f' under {demands}' if demands else ''}"
    supports = [constraint for constraint in members.constraints if isinstance(constraint, MinSupport)]
    others = [constraint for constraint in members.constraints if not isinstance(constraint, MinSupport)]
    for suspect in [*others, *supports]:
        if has_solutions(members._under(tuple(other for other in members.constraints if other is not suspect))):
            lower = ", and may be some at a lower minimum support" if supports and suspect not in supports else ""
            yield f"there are some without {name(suspect)}{lower}"
