"""Rules, held as columns and made into objects on request."""

import copy
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, fields
from itertools import repeat
from typing import Any, Self

import numpy as np

from cpminer import plot
from cpminer.applying.covers import supports_in
from cpminer.applying.transfer import translated
from cpminer.association.measures import MEASURES, Counts, check_measure
from cpminer.association.recounting import recounted
from cpminer.association.splits import Splits
from cpminer.errors import DataError, TaskError
from cpminer.model.arrays import Array, row_sums
from cpminer.model.block import Block, Tokens, symbols_of, uncounted
from cpminer.model.dataset import Dataset
from cpminer.model.matching import Matcher
from cpminer.model.quantities import whole
from cpminer.model.stored import State, Stored
from cpminer.plot.shown import Pictures
from cpminer.results.selection import tokens_for
from cpminer.results.tabular import Tabular
from cpminer.writers.frames import as_tuples
from cpminer.writers.sheet import Sheet, column_names

_OBJECTS_AT_ONCE = 1 << 15


@dataclass(frozen=True, slots=True)
class Rule(Stored):
    """antecedent => consequent, each like a pattern's `symbols`. Supports are numbers of records.

    The consequent of a class rule is a label.

    Examples:
        >>> task = cm.Task(cm.Transactions(["ab", "ab", "b"]))
        >>> (rule,) = cm.rules(task)
        >>> rule.antecedent, rule.consequent, rule.support, rule.confidence
        (('a',), ('b',), 2, 1.0)
    """

    antecedent: tuple[Any, ...]
    consequent: Any
    support: int
    antecedent_support: int
    consequent_support: int
    _records: int = field(repr=False)
    _matcher: Matcher | None = field(default=None, repr=False, compare=False)
    _of_class: bool = field(default=False, repr=False)

    __getstate__, __setstate__ = Stored.__getstate__, Stored.__setstate__  # or the dataclass would add its own

    def _state(self) -> State:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def _load(self, state: State) -> None:
        Stored._load(self, {"_matcher": None, "_of_class": False} | state)

    def _load_version_1(self, state: list[Any]) -> None:
        self._load(dict(zip((each.name for each in fields(self)), state, strict=False)))

    @property
    def confidence(self) -> float:
        """The share of the antecedent's records that hold the whole rule; 0 if there are none."""
        return self.support / max(1, self.antecedent_support)

    @property
    def lift(self) -> float:
        """The confidence, over the consequent's share of all records."""
        return self.support * self._records / max(1, self.antecedent_support * self.consequent_support)

    @property
    def cover(self) -> tuple[Hashable, ...]:
        """The ids of the records that hold the whole rule."""
        matcher, tokens = self._whole()
        data, records = matcher.data, matcher.cover(tokens).tolist()
        if self._of_class and data.labels is not None:
            records = [record for record in records if data.labels[record] == self.consequent]
        return tuple(map(data.ids.__getitem__, records))

    def _whole(self) -> tuple[Matcher, Tokens]:
        if self._matcher is None:
            raise DataError("this rule was stored without its records; take it from its `Rules` again")
        symbols = self.antecedent if self._of_class else self.antecedent + self.consequent
        return self._matcher, tokens_for(list(symbols), self._matcher)

    def measure(self, name: str) -> float:
        """The value of a measure, such as "leverage" or "conviction"."""
        check_measure(name, self._matcher.data if self._matcher else None, self._of_class)
        if name == "utility":
            matcher, tokens = self._whole()
            return matcher.pattern(tokens, self.support).measure(name)
        both, antecedent, consequent = np.array([[self.support], [self.antecedent_support], [self.consequent_support]])
        return MEASURES[name](Counts(both, antecedent, consequent, self._records)).item()


class Rules(Tabular[Rule]):
    """The result of `cm.rules`. It is `complete` if the patterns behind it were.

    Examples:
        >>> task = cm.Task(cm.Transactions(["ab", "ab", "b"]))
        >>> found = cm.rules(task, min_confidence=0.6)
        >>> found.measure("confidence").round(2).tolist()
        [1.0, 0.67]
    """

    _noun = "rule"
    _ranked_by = "confidence"
    _labels: tuple[Hashable, ...] | None = None  # of class rules, what their consequents are rows of

    def __init__(
        self, splits: Splits, matcher: Matcher, *, backend: str, stopped_by: str | None = None, by: str = "confidence"
    ) -> None:
        self._splits = splits
        self._matcher = matcher
        self._ranked_by = by
        if splits.class_sizes is not None and matcher.data.labels is not None:
            self._labels = matcher.data.class_names
        self.backend = backend
        """The back end that found the patterns."""
        self.stopped_by = stopped_by
        """What cut the search short: "limit", "timeout", "interrupt", or None."""

    def measure(self, name: str) -> Array:
        """A measure of each rule, such as "confidence" or "lift"."""
        data = self._matcher.data
        check_measure(name, data, self._labels is not None)
        if name == "utility" and data._utilities is not None:
            return data._utilities.numbers(self._splits.utilities(self._matcher))
        return MEASURES[name](self._splits.counts(data.total_count))

    def sorted(self, by: str = "confidence") -> Self:
        """The same rules from the best down. Ties go to the higher support, the shorter rule, and then by symbols."""
        check_measure(by, self._matcher.data, self._labels is not None)
        ranked = self._take(self._splits.order(by, self._matcher))
        ranked._ranked_by = by
        return ranked

    def on(self, data: Dataset) -> Self:
        """The same rules in the same order, with their supports, covers and measures in other data.

        The task's gaps, spans and times still apply. A support may be 0.

        Examples:
            >>> found = cm.rules(cm.Task(cm.Transactions(["ab", "ab", "b"])))
            >>> found.on(cm.Transactions(["ab", "a", "a", "ac"])).measure("confidence").tolist()
            [0.25]
        """
        moved = copy.copy(self)
        moved._splits, moved._matcher = recounted(self._splits.trimmed(), self._matcher, data, self._labels)
        return moved

    def recommend(self, record: Iterable[Any] | Dataset, n: int = 5) -> Self:
        """The n best rules whose antecedent is in the record and whose consequent is not, one for each consequent.

        They are ranked as these rules last were. For a record with times, pass a dataset of one.

        Examples:
            >>> found = cm.rules(cm.Task(cm.Transactions([["tea", "milk"], ["tea", "milk"], ["tea", "jam"]])), 0.3)
            >>> [(rule.consequent, rule.support) for rule in found.recommend(["tea"])]
            [(('milk',), 2), (('jam',), 1)]
        """
        splits, data = self._splits, self._dataset_of(record)
        sides, matcher = translated(splits.sides, self._matcher, data, warns=False)
        is_held = _held(sides, matcher.without_predicates())
        fitting = self._take(is_held[splits.antecedents] & (self._labels is not None or ~is_held[splits.consequents]))
        fitting = fitting.sorted(self._ranked_by)
        firsts = np.unique(fitting._splits.consequents, return_index=True)[1]
        return fitting._take(np.sort(firsts)[: whole(n, "the number of recommendations")])

    def _dataset_of(self, record: Any) -> Dataset:
        if not isinstance(record, Dataset):
            is_symbol = isinstance(record, str) and record in self._matcher.data.symbol_ids
            return type(self._matcher.data)([[record] if is_symbol else record])  # type: ignore[call-arg]
        if len(record := record._sequences) != 1:
            raise TaskError(f"recommend takes one record, not {len(record):,}; call it for each")
        return record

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
        sides, antecedents, consequents, *_ = self._splits
        numbers = {name: self.measure(name) for name in column_names(["support", "confidence", "lift"], measures)}
        if self._labels is not None:
            labels = uncounted(consequents.astype(np.int32), np.arange(len(self) + 1))
            return Sheet(
                {"antecedent": sides.take(antecedents), "consequent": labels}, numbers, {"consequent": self._labels}
            )
        return Sheet({"antecedent": sides.take(antecedents), "consequent": sides.take(consequents)}, numbers)

    def __len__(self) -> int:
        return len(self._splits.supports)

    def _row(self, row: int) -> Rule:
        return next(iter(self._take(slice(row, row + 1))))

    def __iter__(self) -> Iterator[Rule]:
        records = self._matcher.data.total_count
        for start in range(0, len(self), _OBJECTS_AT_ONCE):
            part = self._splits.take(slice(start, start + _OBJECTS_AT_ONCE))
            antecedents = as_tuples(part.sides.take(part.antecedents), self._matcher)
            if self._labels is None:
                consequents = as_tuples(part.sides.take(part.consequents), self._matcher)
            else:
                consequents = list(map(self._labels.__getitem__, part.consequents.tolist()))
            supports = [column.tolist() for column in part.counts(records)[:3]]
            constants = map(repeat, (records, self._matcher, self._labels is not None))
            yield from map(Rule, antecedents, consequents, *supports, *constants)


def _held(sides: Block, matcher: Matcher) -> Array:
    """A mask of the sides in a record. Few have only its symbols, and only those are matched."""
    strangers = matcher.data.symbol_supports[symbols_of(sides.tokens)] == 0
    is_held = row_sums(strangers, sides.offsets) == 0
    is_held[is_held] = supports_in(matcher, sides.take(is_held)) > 0
    return is_held
