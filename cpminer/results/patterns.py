"""The result of mining: patterns held as columns."""

import copy
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np

from cpminer import plot
from cpminer.applying.covers import matrix_of
from cpminer.applying.transfer import carried_over
from cpminer.model.arrays import Array
from cpminer.model.block import Block
from cpminer.model.dataset import Dataset
from cpminer.model.matching import Matcher
from cpminer.model.measures import Measure, RankedBy
from cpminer.model.pattern import Pattern
from cpminer.model.significance import Correction
from cpminer.model.stored import State
from cpminer.model.task import PatternSets, Task
from cpminer.plot.charts import as_ranked
from cpminer.plot.shown import Pictures
from cpminer.results.tabular import Tabular
from cpminer.writers.classes import ranking_measures
from cpminer.writers.page.about import About
from cpminer.writers.sheet import BREAKDOWNS, Sheet

_CARRIED_OVER = ("backend", "stopped_by", "statistics", "_asked", "_ranked_by")


class Patterns(Tabular[Pattern]):
    """The solutions of a task. A `Pattern` object is made only when one is asked for.

    Examples:
        >>> task = cm.Task(cm.Transactions(["abc", "ab", "b"]), cm.MinSupport(2))
        >>> patterns = cm.mine(task).sorted()
        >>> len(patterns), patterns.complete, patterns[0]
        (3, True, Pattern(('b',), support=3))
        >>> patterns.measure("area").tolist()
        [3, 2, 4]
    """

    _noun = "pattern"
    _ranked_by: RankedBy = ()
    correction: Correction | None = None
    """Under `Significant`: its `alpha`, Tarone's number of `tests`, and the `level` that each p-value is within."""

    def __init__(
        self,
        block: Block,
        matcher: Matcher,
        *,
        backend: str,
        stopped_by: str | None = None,
        statistics: Mapping[str, float] | None = None,
    ) -> None:
        self._block = block
        self._matcher = matcher
        self.backend = backend
        """The back end that ran: "native", "sat" or "asp", and after a colon its variant."""
        self.stopped_by = stopped_by
        """What cut the search short: "limit", "timeout", "interrupt", or None."""
        self.statistics = dict(statistics or {})
        """Seconds spent, and the back end's own counts of effort and size."""

    def _answering(self, task: Task | PatternSets, correction: Correction | None) -> Self:
        """Note what chose these patterns, for tables and pictures to show."""
        if task._ranked_by:
            self._ranked_by = task._ranked_by
        if correction and isinstance(task, Task):
            self.correction = correction
        return self

    @property
    def data(self) -> Dataset:
        """The dataset that was mined."""
        return self._matcher.data

    @property
    def supports(self) -> Array:
        """The support of each pattern."""
        return self._block.supports.copy()

    def measure(self, name: str, label: Hashable | None = None) -> Array:
        """A measure of each pattern, such as "size" or "chi2". "class_counts" and "class_shares" give a row of them."""
        if name in BREAKDOWNS:
            numbers = self._sheet([name]).numbers
            columns = [values for column, values in numbers.items() if column not in ("support", "utility")]
            return columns[0] if name == "share" else np.column_stack(columns)
        return Measure.of(name, label, self.data).values(self._block, self._matcher).copy()

    def sorted(self, by: str = "support", label: Hashable | None = None) -> Self:
        """The same patterns from the best support (or another measure) down, then by rising size, then symbols."""
        scores = Measure.of(by, label, self.data).scores(self._block, self._matcher)
        patterns = self._take(self._matcher.order(self._block, scores))
        if self._ranked_by or by != "support":
            patterns._ranked_by = ((by, label), *(other for other in self._ranked_by if other[0] != by))
        return patterns

    def on(self, data: Dataset) -> "Patterns":
        """The same patterns in the same order, with their supports, covers and measures in other data.

        The task's gaps, spans and times still apply. A support may be 0.

        Examples:
            >>> patterns = cm.mine(cm.Task(cm.Transactions(["ab", "ab", "b"]))).sorted()
            >>> patterns.on(cm.Transactions(["b", "bc"])).supports.tolist()
            [2, 0, 0]
        """
        moved = Patterns.__new__(Patterns)
        vars(moved).update({name: value for name, value in vars(self).items() if name in _CARRIED_OVER})
        moved._block, moved._matcher = carried_over(self._block, self._matcher, data)
        return moved

    def matrix(self) -> Any:
        """All the covers, as a SciPy CSR matrix [record, pattern] of truth values.

        Examples:
            >>> patterns = cm.mine(cm.Task(cm.Transactions(["ab", "b"]))).sorted()
            >>> patterns.matrix().toarray().tolist()
            [[True, True, True], [True, False, False]]
        """
        self._matcher.require_records()
        return matrix_of(self._matcher, self._block, bool)

    def _pictures(self) -> Pictures:
        charts: Pictures = {"overview": plot.overview, "top": as_ranked, "sizes": plot.support_against_size}
        if self.data.labels is not None:
            contrasts: Pictures = {"contrasts": plot.contrasts}
            is_contrast = any(measure.reads_classes for measure in ranking_measures(self._ranked_by, self._matcher))
            charts = contrasts | charts if is_contrast else charts | contrasts
        if self.data.kind != "itemsets":
            return charts
        tiled: Pictures = {"tilings": plot.tilings}
        return tiled | charts if self._matcher.of_sets else charts | tiled

    def _state(self) -> State:
        return {"_block": self._block.state()} | ({"correction": tuple(self.correction)} if self.correction else {})

    def _load(self, state: State) -> None:
        correction = {"correction": Correction(*state["correction"])} if state.get("correction") else {}
        super()._load(state | {"_block": Block(**state["_block"])} | correction)

    def _take(self, rows: Array | slice) -> Self:
        taken = copy.copy(self)
        taken._block = self._block.take(rows)
        return taken

    def _sheet(self, measures: Sequence[str] = (), label: Hashable | None = None) -> Sheet:
        return Sheet.of(self._block, self._matcher, measures, label)

    def _sheet_for_people(self, measures: Sequence[str] = (), label: Hashable | None = None) -> Sheet:
        return Sheet.of(self._block, self._matcher, measures, label, self._ranked_by)

    def _about(self, label: Hashable | None = None, examples: int = 0) -> About:
        return replace(super()._about(label, examples), correction=lambda: self.correction)

    def _preview(self) -> tuple[str, Sheet, Matcher, int]:
        title, sheet, matcher, hidden = super()._preview()
        return f"{title}; {self.correction}" if self.correction else title, sheet, matcher, hidden

    def __len__(self) -> int:
        return len(self._block)

    def _row(self, row: int) -> Pattern:
        return self._matcher.pattern_at(self._block, row)

    def __iter__(self) -> Iterator[Pattern]:
        return self._matcher.patterns(self._block)
