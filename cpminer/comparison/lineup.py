"""Who runs on what: the named tasks and the contestants of an experiment, checked before any time is spent."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import product
from typing import Any, NamedTuple

from cpminer.comparison.messages import Order
from cpminer.comparison.rows import Row
from cpminer.comparison.settings import Settings
from cpminer.comparison.work import WORK, sampler_for
from cpminer.errors import BackendError, TaskError
from cpminer.model.constraints.cover import MinSupport
from cpminer.model.task import PatternSets, Task
from cpminer.solving.run import Run


class Entry(NamedTuple):
    """A task, its name, and that of its data."""

    task: Task | PatternSets
    name: str
    data: str

    def columns(self) -> Row:
        """As a row shows it. `threshold` is the minimum support as the user wrote it."""
        task = _of_patterns(self.task)
        count = task._statement.problem.min_support
        written = [each.support for each in task.constraints if isinstance(each, MinSupport)]
        threshold = str(written[0] if len(written) == 1 else count)
        return {"task": self.name, "data": self.data, "min_support": count, "threshold": threshold}


class Contestant(NamedTuple):
    """A back end as the user named it, with a method if it samples."""

    name: str
    backend: str
    method: str

    def order(self, entry: Entry, settings: Settings) -> Order:
        """Its run on a task."""
        return Order(entry.task, self.backend, WORK[settings.mode], settings, self.method)


def entries_of(tasks: Mapping[Any, Task | PatternSets]) -> list[Entry]:
    """A name that is a tuple starts with that of the data. Other data is named after its only task, or numbered."""
    if not tasks:
        raise TaskError("compare needs at least one task")
    for key, task in tasks.items():
        if not isinstance(task, Task | PatternSets):
            raise TaskError(f"{key!r} names a {type(task).__name__}, not a cm.Task(data, constraints...)")
    uses = Counter(task.data for task in tasks.values())
    numbered = {data: f"dataset {number}" for number, data in enumerate(uses, 1)}

    def entry(key: Hashable, task: Task | PatternSets) -> Entry:
        if isinstance(key, tuple) and key:
            return Entry(task, " ".join(map(str, key)), str(key[0]))
        return Entry(task, str(key), str(key) if uses[task.data] == 1 else numbered[task.data])

    entries = [entry(*item) for item in tasks.items()]
    [(name, times)] = Counter(each.name for each in entries).most_common(1)
    if times > 1:
        raise TaskError(f"{times} tasks are named {name!r}")
    return entries


def names_in(names: Iterable[str], what: str) -> list[str]:
    """Names from a list, or from a text with commas."""
    listed = [name.strip() for name in names.split(",")] if isinstance(names, str) else list(names)
    if not listed:
        raise TaskError(f"compare needs at least one {what}")
    return listed


def contestants_of(backends: list[str], methods: list[str]) -> list[Contestant]:
    """Each back end with each method. One that is named twice runs twice."""
    contestants, seen = [], Counter[str]()
    for backend, method in product(backends, methods):
        name = str(backend) if method == "auto" and len(methods) == 1 else f"{backend} {method}"
        seen[name] += 1
        contestants.append(Contestant(name if seen[name] == 1 else f"{name} ({seen[name]})", backend, method))
    return contestants


def variants_of(entries: list[Entry], contestant: Contestant, settings: Settings) -> dict[str, str]:
    """By task, the back end and variant that will run. A contestant that suits no task at all is refused."""
    variants, refusals = {}, []
    for entry in entries:
        try:
            run = Run(entry.task, contestant.backend, settings.timeout, settings.jobs, False)
            variants[entry.name] = run.name
            if settings.mode == "sample":  # with no time, so that the members of pattern sets are not mined
                sampler_for(Run(entry.task, contestant.backend, 0, 1, False), settings, contestant.method)
        except (BackendError, TaskError) as error:
            refusals.append(error)
    if len(refusals) == len(entries):
        raise refusals[0]
    return variants


@contextmanager
def blaming(entry: Entry) -> Iterator[None]:
    """Let an error name its task."""
    try:
        yield
    except TaskError as error:
        raise TaskError(f"task {entry.name!r}: {error}") from error


def _of_patterns(task: Task | PatternSets) -> Task:
    return task if isinstance(task, Task) else task.task
