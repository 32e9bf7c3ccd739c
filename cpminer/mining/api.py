"""Mine, stream and count."""

from collections.abc import Generator, Iterator
from functools import cache, partial
from typing import Any, TypeVar

from cpminer.errors import IncompleteError
from cpminer.model.pattern import Pattern
from cpminer.model.quantities import whole
from cpminer.model.significance import Correction
from cpminer.model.task import PatternSets, Task
from cpminer.results import Patterns
from cpminer.solving.advice import warn_if_endless, why_empty
from cpminer.solving.ordering import best_first
from cpminer.solving.progress import ProgressOption
from cpminer.solving.run import Run
from cpminer.solving.solutions import at_most, count_solutions, gather, solutions, statement_of
from cpminer.writers.page.about import asked_of
from cpminer.writers.text import STOP_CAUSES

Row = TypeVar("Row")


class Stream(Iterator[Row]):
    """Patterns as they are found. Afterwards `complete` says whether they were all."""

    def __init__(self, patterns: Generator[Row, None, None], run: Run) -> None:
        self._patterns = patterns
        self._run = run
        self._has_ended = False

    def __next__(self) -> Row:
        try:
            return next(self._patterns)
        except StopIteration:
            self._has_ended = True
            raise
        except BaseException:
            self._run.stopped_by = "interrupt"
            raise

    def close(self) -> None:
        """Stop the search now. Dropping the stream does the same."""
        if not self._has_ended:
            self._run.stopped_by = "interrupt"
        self._patterns.close()

    @property
    def complete(self) -> bool:
        """Whether the stream has ended, and nothing cut it short."""
        return self._has_ended and self._run.stopped_by is None

    @property
    def backend(self) -> str:
        """The back end that runs, and its variant."""
        return self._run.name

    @property
    def correction(self) -> Correction | None:
        """As that of `Patterns`, once the stream has begun."""
        return self._run.correction


def mine(
    task: Task | PatternSets,
    backend: str = "auto",
    *,
    limit: int | None = None,
    timeout: float | None = None,
    jobs: int | None = None,
    progress: ProgressOption = None,
    executor: Any = None,
) -> Patterns:
    """All the solutions of a task, in an order that does not depend on the number of workers.

    `limit` (patterns), `timeout` (seconds) and Ctrl-C keep what was found, marked incomplete. `jobs` is the
    number of cores to use, all by default; `executor` is a Dask client to use instead.

    Examples:
        >>> task = cm.Task(cm.Transactions(["abc", "ab", "b"]), cm.MinSupport(2))
        >>> list(cm.mine(task, backend="sat").sorted())
        [Pattern(('b',), support=3), Pattern(('a',), support=2), Pattern(('a', 'b'), support=2)]
    """
    limit = check_limit(limit)
    with Run(task, backend, timeout, jobs, progress, executor).interruptible() as run:
        if wants_advice(progress) and limit is None:
            warn_if_endless(run)
        statement = statement_of(run).summing_utilities()
        found = at_most(limit, solutions(statement, run, ordered=True, in_memory=limit is None), run)
        block = gather(best_first(found, statement, run))
    matcher = statement.problem.matcher
    patterns = Patterns(block, matcher, backend=run.name, stopped_by=run.stopped_by, statistics=run.statistics)
    patterns._asked = asked_of(task, len(patterns))
    patterns._answering(task, run.correction)
    if patterns.complete and not patterns:
        patterns._why_empty = cache(partial(why_empty, task))
    return patterns


def wants_advice(progress: ProgressOption) -> bool:
    """A caller that hides the progress, or takes it over, gets no word on an endless run either."""
    return progress is None or progress is True


def stream(
    task: Task | PatternSets,
    backend: str = "auto",
    *,
    limit: int | None = None,
    timeout: float | None = None,
    jobs: int | None = None,
    progress: ProgressOption = False,
    executor: Any = None,
) -> Stream[Pattern]:
    """The solutions one by one, in no promised order and in constant memory. The options are those of `mine`.

    Examples:
        >>> task = cm.Task(cm.Transactions(["abc", "ab", "b"]), cm.MinSupport(2))
        >>> sum(pattern.support for pattern in cm.stream(task))
        7
    """
    limit = check_limit(limit)
    run = Run(task, backend, timeout, jobs, progress, executor)

    def patterns() -> Generator[Pattern, None, None]:
        with run:
            statement = statement_of(run).summing_utilities()
            for block in at_most(limit, solutions(statement, run), run):
                yield from statement.problem.matcher.patterns(block)

    return Stream(patterns(), run)


def count(
    task: Task | PatternSets,
    backend: str = "auto",
    *,
    timeout: float | None = None,
    jobs: int | None = None,
    progress: ProgressOption = None,
    executor: Any = None,
) -> int:
    """The number of solutions. A timeout raises `IncompleteError`, whose `found` is the count so far.

    Examples:
        >>> cm.count(cm.Task(cm.Transactions([range(70)])))
        1180591620717411303423
    """
    with Run(task, backend, timeout, jobs, progress, executor) as run:
        if wants_advice(progress):
            warn_if_endless(run, is_counting=True)
        total = count_solutions(statement_of(run), run)
    if run.stopped_by:
        cause = STOP_CAUSES[run.stopped_by]
        raise IncompleteError(f"the count {cause} after {total:,} patterns; `estimate` may be quicker", total)
    return total


def check_limit(limit: int | None) -> int | None:
    """A user's limit on the number of patterns, as an int."""
    return None if limit is None else whole(limit, "limit")
