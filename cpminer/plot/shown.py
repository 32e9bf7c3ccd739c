"""What the pictures read of a result. Results know their pictures, so nothing here imports one."""

from collections.abc import Callable, Hashable, Iterator
from typing import Any, ClassVar, Protocol

from cpminer.model.arrays import Array
from cpminer.model.block import Block
from cpminer.model.dataset import Dataset
from cpminer.model.matching import Matcher
from cpminer.model.measures import RankedBy
from cpminer.model.significance import Correction
from cpminer.plot.canvas import Figure
from cpminer.writers.notations import utility_for_people

Pictures = dict[str, Callable[[Any], Figure]]
"""The functions that draw a result, by kind; the default comes first."""


class Rows(Protocol):
    """Patterns or rules."""

    _noun: ClassVar[str]
    _matcher: Matcher

    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[Any]: ...
    def __getitem__(self, index: Any) -> Any: ...
    def _shortfall(self) -> str: ...


class Patterns(Rows, Protocol):
    """`cpminer.Patterns`, or samples."""

    _block: Block
    _ranked_by: RankedBy
    correction: Correction | None

    @property
    def data(self) -> Dataset: ...
    @property
    def supports(self) -> Array: ...
    def measure(self, name: str, label: Hashable | None = None) -> Array: ...


class Rules(Rows, Protocol):
    """`cpminer.Rules`."""

    _ranked_by: str
    _labels: tuple[Hashable, ...] | None  # of class rules, whose consequent is a label

    def measure(self, name: str) -> Array: ...


def figures_of(patterns: Patterns, measure: str, notes: list[str], between: str = ", ") -> list[str]:
    """The notes on a measure of each pattern, each with its utility if the data has any."""
    if (amounts := patterns.data._utilities) is None:
        return notes
    units = patterns._matcher.utilities(patterns._block).tolist()
    utilities = [utility_for_people(each, amounts.scale, ",") for each in units]
    if measure == "utility":
        return utilities
    return [f"{note}{between}utility {each}" for note, each in zip(notes, utilities, strict=True)]
