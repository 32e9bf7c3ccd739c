"""Rules, held as columns and made into objects on request."""

import copy
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Self

import numpy as np

from cpminer import plot
from cpminer.association.measures import Counts, measure_named
from cpminer.association.splitting import Splits
from cpminer.errors import TaskError
from cpminer.model.arrays import Array
from cpminer.model.block import Block
from cpminer.model.matching import Matcher
from cpminer.model.ranks import rank, sort_keys
from cpminer.model.stored import State, Stored
from cpminer.plot.shown import Pictures
from cpminer.results.tabular import Tabular
from cpminer.writers.frames import as_tuples
from cpminer.writers.sheet import Sheet, column_names

_OBJECTS_AT_ONCE = 1 << 15


@dataclass(frozen=True, slots=True)
class Rule(Stored):
    """antecedent => consequent, each like a pattern's `symbols`. Supports are numbers of records.

    Examples:
        >>> task = cm.Task(cm.Transactions(["ab", "ab", "b"]))
        >>> (rule,) = cm.rules(task)
        >>> rule.antecedent, rule.consequent, rule.support, rule.confidence
        (('a',), ('b',), 2, 1.0)
    """

    antecedent: tuple[Any, ...]
    consequent: tuple[Any, ...]
    support: int
    antecedent_support: int
    consequent_support: int
    _records: int = field(repr=False)

    __getstate__, __setstate__ = Stored.__getstate__, Stored.__setstate__  # or the dataclass would add its own

    def _state(self) -> State:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def _load_version_1(self, state: list[Any]) -> None:
        self._load(dict(zip((each.name for each in fields(self)), state, strict=True)))

    @property
    def confidence(self) -> float:
        """The share of the antecedent's records that hold the whole rule."""
        return self.support / self.antecedent_support

    @property
    def lift(self) -> float:
        """The confidence, over the consequent's share of all records."""
        return self.support * self._records / (self.antecedent_support * self.consequent_support)

    def measure(self, name: str) -> float:
        """The value of a measure, such as "leverage" or "conviction"."""
        both, antecedent, consequent = np.array([[self.support], [self.antecedent_support], [self.consequent_support]])
        return measure_named(name)(Counts(both, antecedent, consequent, self._records)).item()


class Rules(Tabular[Rule]):
    """The result of `cm.rules`. It is `complete` if the patterns behind it were.

    Examples:
        >>> task = cm.Task(cm.Transactions(["ab", "ab", "b"]))
        >>> found = cm.rules(task, min_confidence=0.6)
        >>> found.measure("confidence").round(2).tolist()
        [1.0, 0.67]
    """

    _noun = "rule"

    def __init__(self, splits: Splits, matcher: Matcher, *, backend: str, stopped_by: str | None = None) -> None:
        self._splits = splits
        self._matcher = matcher
        self.backend = backend
        """The back end that found the patterns."""
        self.stopped_by = stopped_by
        """What cut the search for patterns short: "limit", "timeout", "interrupt", or None."""

    def measure(self, name: str) -> Array:
        """A measure of each rule, such as "confidence" or "lift"."""
        return measure_named(name)(self._splits.counts(len(self._matcher.data)))

    def sorted(self, by: str = "confidence") -> Self:
        """The same rules by falling confidence (or another measure), then falling support, then sides."""
        _, antecedents, consequents, supports = self._splits
        columns = rank(-self.measure(by)), supports.max(initial=0) - supports, antecedents, consequents
        return self._take(np.argsort(sort_keys(len(self), columns)))

    def _pictures(self) -> Pictures:
        return {"rules": plot.confidence_against_support}

    def _state(self) -> State:
        return {"_splits": self._splits._asdict() | {"sides": self._splits.sides.state()}}

    def _load(self, state: State) -> None:
        splits = state["_splits"]
        super()._load(state | {"_splits": Splits(**splits | {"sides": Block(**splits["sides"])})})

    def _take(self, rows: Array | slice) -> Self:
        taken = copy.copy(self)
        taken._splits = self._splits.take(rows)
        return taken

    def _sheet(self, measures: Sequence[str] = (), label: Hashable | None = None) -> Sheet:
        if label is not None:
            raise TaskError("the measures of a rule take no label")
        sides, antecedents, consequents, _ = self._splits
        return Sheet(
            {"antecedent": sides.take(antecedents), "consequent": sides.take(consequents)},
            {name: self.measure(name) for name in column_names(["support", "confidence", "lift"], measures)},
        )

    def __len__(self) -> int:
        return len(self._splits.supports)

    def _row(self, row: int) -> Rule:
        return next(iter(self._take(slice(row, row + 1))))

    def __iter__(self) -> Iterator[Rule]:
        records = len(self._matcher.data)
        for start in range(0, len(self), _OBJECTS_AT_ONCE):
            part = self._splits.take(slice(start, start + _OBJECTS_AT_ONCE))
            sides = [as_tuples(part.sides.take(rows), self._matcher) for rows in (part.antecedents, part.consequents)]
            supports = [column.tolist() for column in part.counts(records)[:3]]
            yield from map(Rule, *sides, *supports, [records] * len(part.supports))
