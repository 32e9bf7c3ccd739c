"""Runs one task on several back ends, and checks that they agree."""

import time
from collections import defaultdict
from collections.abc import Generator, Iterable
from contextlib import closing
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from cpminer.backends.interface import Control, Part
from cpminer.backends.registry import BUILT_IN
from cpminer.errors import TaskError
from cpminer.mining import mine
from cpminer.model.block import Block
from cpminer.model.matching import SetMatcher
from cpminer.model.task import PatternSets, Task
from cpminer.results import Patterns
from cpminer.solving.jobs import Job
from cpminer.solving.progress import ProgressOption
from cpminer.solving.run import Run
from cpminer.writers.tabular import Plottable
from cpminer.writers.text import printable

_DIFFERENCES_SHOWN = 20


@dataclass(frozen=True)
class BackendRun:
    """What one back end found, and what that took."""

    backend: str
    patterns: Patterns
    encode_seconds: float
    solve_seconds: float
    size: dict[str, int]  # the back end's own counts: variables and clauses, atoms and rules, or nodes


class Difference(NamedTuple):
    """A pattern, and the supports with which each finished back end reported it: none, one or several."""

    symbols: tuple[Any, ...]
    supports: dict[str, list[int]]


@dataclass(frozen=True, repr=False)
class Comparison(Plottable):
    """The runs, and the patterns on which those that finished differ."""

    runs: tuple[BackendRun, ...]
    differences: tuple[Difference, ...]

    @property
    def complete(self) -> bool:
        """Whether every back end finished."""
        return all(run.patterns.complete for run in self.runs)

    @property
    def agree(self) -> bool:
        """Whether every back end finished, with the same patterns and supports."""
        return self.complete and not self.differences

    def __repr__(self) -> str:
        rows = [("back end", "patterns", "encode s", "solve s", "size")]
        for run in self.runs:
            found = f"{len(run.patterns):,}" + ("" if run.patterns.complete else " (unfinished)")
            size = ", ".join(f"{count:,} {name.replace('_', ' ')}" for name, count in run.size.items())
            rows.append((run.backend, found, f"{run.encode_seconds:.3f}", f"{run.solve_seconds:.3f}", size))
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = [
            "  ".join([name.ljust(widths[0]), *map(str.rjust, numbers, widths[1:]), size]).rstrip()
            for name, *numbers, size in rows
        ]
        return "\n".join([*lines, "", *self._verdict()])

    def _verdict(self) -> list[str]:
        if self.agree:
            return [f"The back ends agree on all {len(self.runs[0].patterns):,} patterns and their supports."]
        unfinished = ", ".join(run.backend for run in self.runs if not run.patterns.complete)
        lines = [f"Unfinished, and so not compared: {unfinished}."] if unfinished else []
        if self.differences:
            lines.append(f"The back ends differ on {len(self.differences):,} patterns:")
        for symbols, supports in self.differences[:_DIFFERENCES_SHOWN]:
            told = (f"{name} {' and '.join(map(str, found)) or 'absent'}" for name, found in supports.items())
            lines.append(f"  {printable(repr(symbols))}: {', '.join(told)}")
        return lines + ["  ..."] * (len(self.differences) > _DIFFERENCES_SHOWN)


class _WarmUp(Job):
    """Takes the first step of a search, so that importing and compiling are not timed."""

    def run(self, part: Part, control: Control) -> Generator[Any, None, None]:
        with closing(self.plan.search.solve(part, control)) as found:
            next(found, None)
        yield None


def compare(
    task: Task | PatternSets,
    backends: Iterable[str] = tuple(BUILT_IN),
    *,
    timeout: float | None = None,
    jobs: int | None = 1,
    progress: ProgressOption = None,
) -> Comparison:
    """Mine a task with each back end in turn, and compare whole solution sets with their supports.

    `timeout` holds for each. One job is the default, since several add up their encoding times.
    """
    names = backends.split(",") if isinstance(backends, str) else list(backends)
    if not names:
        raise TaskError("compare needs at least one back end")
    for name in names:  # refuse a wrong name before any time is spent
        Run(task, name, timeout, jobs)
    runs: list[BackendRun] = []
    for name in names:
        interrupted = any(run.patterns.stopped_by == "interrupt" for run in runs)
        runs.append(_timed(task, name, 0 if interrupted else timeout, jobs, progress))
    return Comparison(tuple(runs), _differences([run for run in runs if run.patterns.complete]))


def _timed(
    task: Task | PatternSets, backend: str, timeout: float | None, jobs: int | None, progress: ProgressOption
) -> BackendRun:
    started = time.monotonic()
    with Run(task, backend, timeout, 1, False).interruptible() as warm_up:
        list(warm_up.execute(_WarmUp(warm_up.plan(warm_up.problem))))
    left = 0 if warm_up.stopped_by else timeout and max(0, timeout - (time.monotonic() - started))
    patterns = mine(task, backend, timeout=left, jobs=jobs, progress=progress)
    patterns.stopped_by = warm_up.stopped_by or patterns.stopped_by
    counts = dict(patterns.statistics)
    seconds, encoding = counts.pop("seconds"), counts.pop("encode_seconds")
    size = {name: int(count) for name, count in counts.items() if count}
    return BackendRun(patterns.backend, patterns, encoding, max(0.0, seconds - encoding), size)


def _differences(runs: list[BackendRun]) -> tuple[Difference, ...]:
    columns = [_canonical(run.patterns) for run in runs]
    if all(all(map(np.array_equal, columns[0], other)) for other in columns[1:]):
        return ()
    reports: defaultdict[tuple[Any, ...], list[list[int]]] = defaultdict(lambda: [[] for _ in runs])
    for index, run in enumerate(runs):
        for pattern in run.patterns.sorted():
            reports[pattern.symbols][index].append(pattern.support)
    names = [run.backend for run in runs]
    return tuple(
        Difference(symbols, dict(zip(names, supports, strict=True)))
        for symbols, supports in reports.items()
        if any(other != supports[0] for other in supports)
    )


def _canonical(patterns: Patterns) -> list[np.ndarray]:
    """Columns that are equal if two results are. The tokens of pattern sets mean nothing without the members."""
    matcher = patterns._matcher
    blocks: list[Block] = [patterns.sorted()._block, *([matcher.members] if isinstance(matcher, SetMatcher) else [])]
    return [column for block in blocks for column in (block.tokens, block.offsets, block.supports)]
