"""A program under construction: facts, and the encodings that read them."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path

_HERE = Path(__file__).resolve().parent


@cache
def encoding_text(name: str) -> str:
    """The text of an encoding. A wheel has them inside this package, and a checkout next to it."""
    packaged = _HERE / "encodings"
    return ((packaged if packaged.is_dir() else _HERE.parent / "encodings") / f"{name}.lp").read_text("utf-8")


class Program:
    """Facts are written as pools, `p(1,2;3,4).`, which clingo reads fastest."""

    def __init__(self) -> None:
        self.encodings: dict[str, None] = {}  # an ordered set
        self.lines: list[str] = []

    def use(self, *names: str) -> None:
        """Include these encodings."""
        self.encodings.update(dict.fromkeys(names))

    def fact(self, name: str, *arguments: object) -> None:
        """Add one fact."""
        self.lines.append(f"{name}({','.join(map(str, arguments))})." if arguments else f"{name}.")

    def facts(self, name: str, arguments: Iterable[object]) -> None:
        """Add a fact for each entry, which is one argument or the text of several."""
        if pool := ";".join(map(str, arguments)):
            self.lines.append(f"{name}({pool}).")

    def facts_of(self, name: str, key: object, values: Iterable[object]) -> None:
        """Add `name(key, value)` for each value."""
        if pool := ";".join(map(str, values)):
            self.lines.append(f"{name}({key},({pool})).")

    def text(self) -> str:
        """The facts, and then the encodings."""
        return "\n".join([*self.lines, *map(encoding_text, self.encodings)])
