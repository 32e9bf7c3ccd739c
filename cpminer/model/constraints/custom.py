"""Users' own constraints, each in the language of one back end."""

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cpminer.errors import TaskError
from cpminer.model.conditions import CustomClauses, CustomPropagator, CustomRules
from cpminer.model.constraints.base import Constraint, Draft, check_callable


@dataclass(frozen=True)
class AspRules(Constraint):
    """Extra ASP rules over the documented predicates: a text, or the `Path` of a file. Needs `asp`.

    Examples:
        >>> task = cm.Task(cm.Transactions(["abc", "ab", "b"]), cm.AspRules(':- has("a"), has("b").'))
        >>> ["".join(p) for p in cm.mine(task).sorted()]
        ['b', 'a', 'c', 'ac', 'bc']
    """

    rules: str | os.PathLike[str]

    def __post_init__(self) -> None:
        if not isinstance(self.rules, str | os.PathLike):
            raise TaskError(f"AspRules takes a text or a Path, not {self.rules!r}")
        if isinstance(self.rules, str) and self.rules.endswith(".lp") and len(self.rules.split()) == 1:
            raise TaskError(f"AspRules reads a text as rules; for a file, pass Path({self.rules!r})")

    def _add_to(self, draft: Draft) -> None:
        if isinstance(self.rules, str):
            draft.conditions.append(CustomRules(self.rules, "AspRules"))
            return
        path = Path(self.rules)
        if str(path) not in draft.files:
            try:
                draft.files[str(path)] = path.read_text("utf-8-sig")
            except (OSError, UnicodeError) as error:
                raise TaskError(f"cannot read the rules in {path}: {error}") from None
        draft.conditions.append(CustomRules(draft.files[str(path)], str(path)))


@dataclass(frozen=True)
class Clauses(Constraint):
    """Extra clauses: a function that takes the pattern variables and returns lists of literals. Needs `sat`.

    Examples:
        >>> not_both = cm.Clauses(lambda variables: [[-variables.has("a"), -variables.has("b")]])
        >>> task = cm.Task(cm.Transactions(["abc", "ab", "b"]), not_both)
        >>> ["".join(p) for p in cm.mine(task).sorted()]
        ['b', 'a', 'c', 'ac', 'bc']
    """

    function: Callable[[Any], Iterable[Iterable[int]]]

    def __post_init__(self) -> None:
        check_callable(self.function, "Clauses")

    def _add_to(self, draft: Draft) -> None:
        draft.conditions.append(CustomClauses(self.function))


@dataclass(frozen=True)
class Propagator(Constraint):
    """A Python function that is called at each node of the search, and may prune it. Needs `native`.

    Examples:
        >>> def never_twice(node):
        ...     for symbol in node.symbols:
        ...         node.remove(symbol)
        >>> task = cm.Task(cm.Sequences(["abab"]), cm.Propagator(never_twice))
        >>> ["".join(p) for p in cm.mine(task).sorted()]
        ['a', 'b', 'ab', 'ba']
    """

    function: Callable[[Any], object]

    def __post_init__(self) -> None:
        check_callable(self.function, "Propagator")

    def _add_to(self, draft: Draft) -> None:
        draft.conditions.append(CustomPropagator(self.function))
