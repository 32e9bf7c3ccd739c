"""Symbols and patterns as text for people. Nothing in a symbol can steer a terminal or pass for punctuation."""

import json
import re
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from cpminer.model.dataset import Dataset
    from cpminer.model.locating import Locator
    from cpminer.model.pattern import Pattern

FORMATS = ("table", "jsonl", "csv", "spmf", "parquet", "html")
COMPARISON_FORMATS = ("table", "jsonl", "csv", "markdown", "latex", "html")
STOP_CAUSES = {
    "limit": "stopped at the limit",
    "timeout": "timed out",
    "interrupt": "interrupted",
    "lost": "lost the cluster",
}
UNFINISHED = STOP_CAUSES | {"memory": "out of memory", "crash": "crashed", "error": "refused"}  # runs of an experiment

# Controls, line separators, bidirectional marks, invisible spaces, lone surrogates and non-characters.
_UNSAFE = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u061c\u200b\u200e\u200f\u2028-\u202e\u2060\u2066-\u2069\ud800-\udfff\ufeff\ufffe\uffff]"
)
_PUNCTUATION = re.compile(r'[,{}|"]|[-=]>|^\s|\s$|^$')


class Brackets(NamedTuple):
    """What stands before, between and after the parts of a list."""

    before: str
    between: str
    after: str


BRACKETS = {"itemset": Brackets("{", ", ", "}"), "sequence": Brackets("", " -> ", ""), "set": Brackets("", " | ", "")}
_LEVELS = {"itemsets": ("itemset",), "sequences": ("sequence",), "events": ("sequence", "itemset")}


def printable(text: str) -> str:
    """The text on one line, with control and bidirectional characters as escapes such as `\\x1b`."""
    return _UNSAFE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def quoted(text: str) -> str:
    """The text as a printable JSON string."""
    return _UNSAFE.sub(json_escape, json.dumps(text, ensure_ascii=False))


def json_escape(found: re.Match[str]) -> str:
    """One matched character as a JSON escape."""
    return f"\\u{ord(found[0]):04x}"


def spell_symbol(symbol: Hashable) -> str:
    """A symbol as it is, or quoted if it could be misread within a pattern."""
    text = str(symbol)
    return quoted(text) if _PUNCTUATION.search(text) or _UNSAFE.search(text) else text


def levels_of(matcher: "Locator") -> tuple[str, ...]:
    """The kinds of list that a pattern nests, outermost first, as keys of `BRACKETS`."""
    levels = _LEVELS[matcher.data.kind]
    return ("set", *levels) if hasattr(matcher, "members") else levels


def spell(pattern: "Pattern") -> str:
    """An itemset as `{a, b}`, a sequence as `a -> b`, events as `{a, b} -> {c}`, a pattern set as `{a} | {b}`."""
    return spell_nested(pattern.symbols, levels_of(pattern._matcher))


def spell_nested(parts: Any, levels: Sequence[str]) -> str:
    """As `spell`, for tuples of symbols that nest as `levels` says."""
    if not levels:
        return spell_symbol(parts)
    before, between, after = BRACKETS[levels[0]]
    return before + between.join(spell_nested(part, levels[1:]) for part in parts) + after


def shorten(text: str, width: int) -> str:
    """The text, less its middle if it is longer than `width`."""
    kept = width - len("...")
    return text if len(text) <= width else f"{text[: kept - kept // 2]}...{text[len(text) - kept // 2 :]}"


def unit_of(data: "Dataset") -> str:
    """What a support counts."""
    return "position" if data._is_anchored else "record"


def counted(number: int, noun: str) -> str:
    """A number and its noun: "1 rule", "1,200 rules"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
