"""A program under construction: facts, and the encodings that read them."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cpminer.model.arrays import Array

LARGEST_INTEGER = 2**31 - 1
LARGEST_SUM = 2**30  # of the weights in an aggregate, which leaves room for its bound

_HERE = Path(__file__).resolve().parent


@cache
def encoding_text(name: str) -> str:
    """The text of an encoding. A wheel has them inside this package, and a checkout next to it."""
    packaged = _HERE / "encodings"
    return ((packaged if packaged.is_dir() else _HERE.parent / "encodings") / f"{name}.lp").read_text("utf-8")


@cache
def _without_comments(name: str) -> str:
    return "\n".join(line for line in encoding_text(name).splitlines() if not line.startswith("%"))


def is_narrow(weights: Iterable[int], factor: int = 1) -> bool:
    """Whether clingo can add these weights, which are not negative, each times the factor."""
    return sum(weights) * factor <= LARGEST_SUM


class UserRule(NamedTuple):
    """A statement of the user's, as plain clingo reads it, and with the calls that check its numbers."""

    text: str
    guarded: str


class Program:
    """Facts are written one by one, which grounds faster than a pool of tuples, `p(1,2;3,4).`"""

    def __init__(self) -> None:
        self.encodings: dict[str, None] = {}  # an ordered set
        self.lines: list[str] = []
        self.rules: list[UserRule] = []
        self.place_values = [1]  # of the costs that make up one support

    @property
    def projects(self) -> bool:
        """Whether a pattern may have several answer sets."""
        return bool(self.rules) or not {"choice", "pairs"}.isdisjoint(self.encodings)

    def use(self, *names: str) -> None:
        """Include these encodings."""
        self.encodings.update(dict.fromkeys(names))

    def fact(self, name: str, *arguments: object) -> None:
        """Add one fact."""
        self.lines.append(f"{name}({','.join(map(str, arguments))})." if arguments else f"{name}.")

    def facts(self, name: str, arguments: Iterable[object]) -> None:
        """Add a fact for each entry, which is one argument or the text of several."""
        if inside := f").{name}(".join(map(str, arguments)):
            self.lines.append(f"{name}({inside}).")

    def table(self, name: str, *columns: Array) -> None:
        """Add a fact for each row of these columns of integers."""
        if rows := len(columns[0]):
            fact = f"{name}({','.join(['%d'] * len(columns))})."
            self.lines.append(fact * rows % tuple(np.column_stack(columns).ravel().tolist()))

    def facts_of(self, name: str, key: object, values: Iterable[object]) -> None:
        """Add `name(key, value)` for each value."""
        if pool := ";".join(map(str, values)):
            self.lines.append(f"{name}({key},({pool})).")

    def text(self) -> str:
        """The facts, and then the encodings. The user's rules are grounded after these."""
        return "\n".join([*self.lines, *map(_without_comments, self.encodings)])
