"""What a page says of a result, beyond its rows."""

import os
import reprlib
from collections.abc import Callable, Hashable
from dataclasses import dataclass, fields, is_dataclass
from pathlib import PurePath
from typing import Any, TypedDict

from cpminer.model.constraints.base import Constraint
from cpminer.model.constraints.embedding import StatedEmbedding
from cpminer.model.dataset import Dataset
from cpminer.model.task import PatternSets, Task
from cpminer.writers.text import counted, printable, shorten, unit_of

_LONGEST_TERM = 300
_BRIEF = reprlib.Repr()
_BRIEF.maxstring = _BRIEF.maxother = _LONGEST_TERM

# By class or keyword. One that is not here is shown as it was called.
_MEANINGS = {
    "MinSupport": "in at least {support} of the records",
    "MaxSupport": "in at most {support} of the records",
    "MinSize": "of size {size} or more",
    "MaxSize": "of size {size} or less",
    "Excludes": "without {symbol}",
    "Regex": "of the form {expression}",
    "MinGap": "skipping at least {gap} between steps",
    "MaxGap": "skipping at most {gap} between steps",
    "MaxSpan": "within {span} positions",
    "MinDelay": "at least {time} between steps",
    "MaxDelay": "at most {time} between steps",
    "MaxDuration": "within {time}",
    "Closed": "no longer pattern is in the same records",
    "Maximal": "no longer pattern is frequent enough",
    "Free": "no shorter pattern is in the same records",
    "TopK": "the best {k} by {by}",
    "MinUtility": "with a utility of at least {utility}",
    "MinScore": "{measure} of at least {score}",
    "Significant": "unlikely to be luck, at the level {alpha}",
    "Diverse": "overlapping a better one by at most {overlap}",
    "min_confidence": "confidence of at least {}",
    "min_lift": "lift of at least {}",
    "antecedent": "If only from {}",
    "consequent": "Then only from {}",
    "max_antecedent": "If of size {} or less",
    "max_consequent": "Then of size {} or less",
    "classes": "Then is a class",
    "non_redundant": "more confident than any rule with less in its If",
    "best": "the best {}",
    "by": "ranked by {}",
    "weight": "drawn at random, weight: {}",
}
_OF_OCCURRENCES = {
    "MinSupport": "starting at {support} or more of the positions",
    "MaxSupport": "starting at {support} or fewer of the positions",
    "Closed": "no longer pattern starts at the same positions",
    "Free": "no shorter pattern starts at the same positions",
}


class Asked(TypedDict):
    """A question in plain values, which a result keeps and may be pickled with."""

    terms: list[tuple[str, str]]  # each as it was called, and in words if there are any
    sizes: str  # of the data that it was asked of; empty for a saved file, whose search is not known
    found: int | None  # the rows of the whole answer


@dataclass(frozen=True)
class About:
    """All that a writer may want to know besides the sheets. Only the page does."""

    asked: Asked | None = None
    ending: Callable[[], tuple[str, str | None]] | None = None  # the back end and `stopped_by`, after the last sheet
    is_sample: bool = False
    label: Hashable | None = None  # the class that measures set against the rest
    command: str = ""
    file: str = ""
    examples: int = 0  # records for each row
    is_over: Callable[[], bool] = lambda: False  # whether a timeout or Ctrl-C leaves no more time
    correction: Callable[[], object] = lambda: None  # that of `Significant`, after the last sheet
    is_by_utility: bool = False  # whether that chose the rows, which may still come in no order

    @property
    def is_saved(self) -> bool:
        """Whether the rows come from a file, and not from a search."""
        return self.asked is not None and not self.asked["sizes"]


def asked_of(source: Task | PatternSets | Asked, found: int | None = None, **settings: object) -> Asked:
    """The question of a task, or an earlier question, with further keywords. None and False mean not given."""
    if not isinstance(source, dict):
        source = Asked(terms=_terms(source), sizes=sizes_of(source.data), found=found)
    more = [
        _term(f"{name}={_spelled(value)}", _MEANINGS.get(name, "").format(_in_words(value)))
        for name, value in settings.items()
        if value is not None and value is not False
    ]
    return Asked(terms=source["terms"] + more, sizes=source["sizes"], found=found)


def asked_of_file(name: str, rows: int) -> Asked:
    """For a result that was read back."""
    return Asked(terms=[_term(PurePath(name).name, "the rows that were saved in")], sizes="", found=rows)


def sizes_of(data: Dataset) -> str:
    """Enough to tell one dataset from another, at no cost."""
    within = f" in {counted(len(data._sequences), 'sequence')}" * data._is_anchored
    weighed = "" if data.counts is None else f", counted as {data.total_count:,},"
    return f"{counted(len(data), unit_of(data))}{within}{weighed} with {counted(len(data.symbols), 'symbol')}"


def _terms(task: Task | PatternSets) -> list[tuple[str, str]]:
    meanings = _MEANINGS | _OF_OCCURRENCES if task.data._is_anchored else _MEANINGS
    own = [_term_of(each, meanings) for each in task.constraints if not isinstance(each, StatedEmbedding)]
    if isinstance(task, Task):
        return own
    return [*_terms(task.task), (f"PatternSets({task.k})", f"in sets of {task.k}"), *own]


def _term_of(constraint: Constraint, meanings: dict[str, str]) -> tuple[str, str]:
    if not is_dataclass(constraint) or hasattr(constraint, "operator"):
        return _term(repr(constraint), "")
    name, values, arguments = type(constraint).__name__, {}, list[str]()
    for place, field in enumerate(fields(constraint)):
        value = getattr(constraint, field.name)
        values[field.name] = _in_words(value)
        if field.repr and value is not None and not (type(value) is type(field.default) and value == field.default):
            arguments.append(f"{field.name}={_spelled(value)}" if place else _spelled(value))
    if isinstance(share := getattr(constraint, "support", None), float):
        values["support"] = f"{100 * share:g}%"
    is_ours = type(constraint).__module__.startswith("cpminer.")
    meaning = meanings.get(name, "").format(**values) if is_ours else ""
    if getattr(constraint, "measure", None) == "p_value":
        meaning = meaning.replace("at least", "at most")
    if getattr(constraint, "among", None) == "solutions":
        meaning += ", among those that meet the rest"
    return _term(f"{name}({', '.join(arguments)})", meaning)


def _term(call: str, meaning: str) -> tuple[str, str]:
    return printable(shorten(call, _LONGEST_TERM)), printable(meaning)


def _spelled(value: Any) -> str:
    if isinstance(value, os.PathLike):
        return PurePath(value).name
    return getattr(value, "__name__", type(value).__name__) if callable(value) else _BRIEF.repr(value)


def _in_words(value: Any) -> str:
    if isinstance(value, list | tuple):
        return shorten(", ".join(map(str, value)), _LONGEST_TERM)
    is_plain = not (callable(value) or hasattr(value, "__len__")) or isinstance(value, str)
    return shorten(str(value), _LONGEST_TERM) if is_plain else _spelled(value)
