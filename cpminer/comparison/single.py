"""Mines one task on several back ends in this process, and lists the patterns on which they differ."""

import time
from collections import defaultdict
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from cpminer.backends.compiling import by_default
from cpminer.comparison.experiment import format_for
from cpminer.comparison.memory import Gauge
from cpminer.comparison.page import page_of
from cpminer.comparison.report import agreement_line, difference_lines, lines_of, unfinished_lines
from cpminer.comparison.rows import Row, new_row, sizes_of
from cpminer.comparison.summary import Summary, summarise
from cpminer.comparison.warming import FirstStep
from cpminer.errors import TaskError
from cpminer.mining import mine
from cpminer.model.block import Block
from cpminer.model.matching import SetMatcher
from cpminer.model.stored import State
from cpminer.model.task import PatternSets, Task
from cpminer.plot.shown import Pictures
from cpminer.plot.times import comparison_times
from cpminer.results import Patterns
from cpminer.results.tabular import Plottable
from cpminer.solving.progress import ProgressOption
from cpminer.solving.run import Run
from cpminer.writers.files import Destination, opened


@dataclass(frozen=True)
class BackendRun:
    """What one back end found, and what that took."""

    backend: str
    patterns: Patterns
    encode_seconds: float
    solve_seconds: float
    size: dict[str, int]  # the back end's own counts: variables and clauses, atoms and rules, or nodes
    solver_seconds: float | None = None  # the part of `solve_seconds` inside the solver's own calls
    peak_mb: float | None = None  # of this whole process while the back end ran

    @property
    def seconds(self) -> float:
        """The whole time."""
        return self.encode_seconds + self.solve_seconds

    def _row(self, number: int) -> Row:
        times: Row = {name: getattr(self, name) for name in ("seconds", "encode_seconds", "solver_seconds")}
        status, names = self.patterns.stopped_by or "done", {"task": "", "contestant": number}
        return new_row(self.backend, len(self.patterns), status, times | self.size, self.peak_mb, names)


class Difference(NamedTuple):
    """A pattern, and the supports with which each finished back end reported it: none, one or several.

    If those are all the same, it is their utilities that differ.
    """

    symbols: tuple[Any, ...]
    supports: dict[str, list[int]]


@dataclass(frozen=True, repr=False)
class Comparison(Plottable):
    """The runs, and the patterns on which those that finished differ.

    Examples:
        >>> task = cm.Task(cm.Transactions(["abc", "ab", "b"]), cm.MinSupport(2))
        >>> comparison = cm.compare(task, ["sat", "asp"])
        >>> len(comparison.runs), comparison.differences
        (2, ())
    """

    runs: tuple[BackendRun, ...]
    differences: tuple[Difference, ...]

    @property
    def complete(self) -> bool:
        """Whether every back end finished."""
        return all(run.patterns.complete for run in self.runs)

    @property
    def agree(self) -> bool:
        """Whether every back end finished, with the same patterns, supports and utilities."""
        return self.complete and not self.differences

    def write(self, path: Destination, to: str | None = None) -> None:
        """Write to a file, or to standard output ("-"), as "table" or "html". By default the suffix picks which."""
        to = format_for(path, to)
        if to not in ("table", "html"):
            raise TaskError(f"this comparison is written as table or html; for {to}, compare with repeats=1")
        text = repr(self) if to == "table" else self._page()
        with opened(path) as file:
            file.write(f"{text}\n".encode(errors="backslashreplace"))

    def _pictures(self) -> Pictures:
        return {"times": comparison_times}

    def _state(self) -> State:
        return {"runs": [dict(vars(run)) for run in self.runs], "differences": list(map(tuple, self.differences))}

    def _load(self, state: State) -> None:
        runs, differences = (BackendRun(**run) for run in state["runs"]), map(Difference._make, state["differences"])
        super()._load(state | {"runs": tuple(runs), "differences": tuple(differences)})

    def _page(self) -> str:
        summary, asked = self._summarise(), self.runs[0].patterns._asked
        return page_of(summary, self._verdict(summary), [""] if self.differences else [], {"": asked} if asked else {})

    def _summarise(self) -> Summary:
        return summarise(run._row(number) | {"agree": self.agree} for number, run in enumerate(self.runs))

    def _verdict(self, summary: Summary) -> list[str]:
        verdict = [agreement_line(summary)] if self.agree else unfinished_lines(summary)
        return verdict + difference_lines(self.differences)

    def __repr__(self) -> str:
        summary = self._summarise()
        return "\n".join([*lines_of(summary), "", *self._verdict(summary)])


def compare_here(
    task: Task | PatternSets, names: list[str], timeout: float | None, jobs: int | None, progress: ProgressOption
) -> Comparison:
    """Mine with each back end in turn, and compare whole solution sets with their supports."""
    for name in names:  # refuse a wrong name before any time is spent
        Run(task, name, timeout, jobs)
    runs: list[BackendRun] = []
    for name in names:
        interrupted = any(run.patterns.stopped_by == "interrupt" for run in runs)
        with by_default(always_compile=True):
            runs.append(_timed(task, name, 0 if interrupted else timeout, jobs, progress))
    return Comparison(tuple(runs), _differences([run for run in runs if run.patterns.complete]))


def _timed(
    task: Task | PatternSets, backend: str, timeout: float | None, jobs: int | None, progress: ProgressOption
) -> BackendRun:
    started = time.monotonic()
    with Run(task, backend, timeout, 1, False).interruptible() as warm_up:
        list(warm_up.execute(FirstStep(warm_up.plan(warm_up.problem))))
    left = 0 if warm_up.stopped_by else timeout and max(0, timeout - (time.monotonic() - started))
    with (gauge := Gauge(with_children=jobs != 1)).watching():
        patterns = mine(task, backend, timeout=left, jobs=jobs, progress=progress)
    patterns.stopped_by = warm_up.stopped_by or patterns.stopped_by
    counts = patterns.statistics
    encoding, solver = counts["encode_seconds"], counts.get("solver_seconds")
    size = {name: count for name, count in sizes_of(counts).items() if count}
    solving = max(0.0, counts["seconds"] - encoding)
    return BackendRun(patterns.backend, patterns, encoding, solving, size, solver, gauge.peak_mb)


def _differences(runs: list[BackendRun]) -> tuple[Difference, ...]:
    columns = [_canonical(run.patterns) for run in runs]
    if all(all(map(np.array_equal, columns[0], other)) for other in columns[1:]):
        return ()
    reports: defaultdict[tuple[Any, ...], list[list[tuple[int, int]]]] = defaultdict(lambda: [[] for _ in runs])
    for index, run in enumerate(runs):
        patterns = run.patterns.sorted()
        for pattern, utility in zip(patterns, _utilities(patterns).tolist(), strict=True):
            reports[pattern.symbols][index].append((pattern.support, utility))
    names = [run.backend for run in runs]
    return tuple(
        Difference(symbols, {name: [support for support, _ in found] for name, found in zip(names, told, strict=True)})
        for symbols, told in reports.items()
        if any(other != told[0] for other in told)
    )


def _canonical(patterns: Patterns) -> list[np.ndarray]:
    """Columns that are equal if two results are. The tokens of pattern sets mean nothing without the members."""
    matcher, patterns = patterns._matcher, patterns.sorted()
    blocks: list[Block] = [patterns._block, *([matcher.members] if isinstance(matcher, SetMatcher) else [])]
    return [
        _utilities(patterns),
        *(column for block in blocks for column in (block.tokens, block.offsets, block.supports)),
    ]


def _utilities(patterns: Patterns) -> np.ndarray:
    """In the data's units; zeros if it has none."""
    matcher = patterns._matcher
    return np.zeros(len(patterns), np.int64) if matcher.data._utilities is None else matcher.utilities(patterns._block)
