"""Parses regular expressions over symbols."""

import re
import warnings
from typing import NamedTuple, NoReturn

from cpminer._limits import limits
from cpminer.errors import MiningWarning, TaskError
from cpminer.model.automaton import Automaton, Chain, Choice, OneOf, Repeat, Tree, build_automaton
from cpminer.model.dataset import Dataset
from cpminer.model.lookup import warn_of_absent

_LEXEME = re.compile(
    r"""(?P<space>\s+)
      | (?P<quoted>"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|\\.)
      | (?P<count>\{[^{}]*\})
      | (?P<operator>\[\^|[\[\]()|*+?])
      | (?P<word>[^\s\[\]()|*+?{}"'\\]+)""",
    re.VERBOSE | re.DOTALL,
)
_COUNT = re.compile(r"\{\s*(\d{0,9})\s*(,?)\s*(\d{0,9})\s*\}")
_REPEATS: dict[str, tuple[int, int | None]] = {"*": (0, None), "+": (1, None), "?": (0, 1)}


class _Lexeme(NamedTuple):
    kind: str  # "quoted", "word", "count", "end", or the operator itself
    text: str
    column: int


def compile_regex(expression: str, data: Dataset) -> Automaton:
    """The automaton of an expression. Symbols that are not text are matched by how they print."""
    spellings: dict[str, set[int]] = {}
    for index, symbol in enumerate(data.vocabulary):
        spellings.setdefault(str(symbol), set()).add(index)
    parser = _Parser(expression, spellings)
    tree = parser.parse()
    if any(symbol.startswith("^") or symbol.endswith("$") for symbol in parser.absent):
        warnings.warn("Regex: the whole pattern always has to match; leave out ^ and $", MiningWarning, stacklevel=2)
    for symbol in parser.absent:
        warn_of_absent(symbol, data, "Regex")
    return build_automaton(tree, len(data.vocabulary))


def check_regex(expression: str) -> None:
    """Refuse a malformed expression before any data is read."""
    _Parser(expression, {}).parse()


class _Parser:
    def __init__(self, expression: str, spellings: dict[str, set[int]]) -> None:
        limits.check("regex_length", len(expression), "the length of the regular expression")
        self.expression = expression
        self.spellings = spellings
        self.by_character = bool(spellings) and all(len(spelling) == 1 for spelling in spellings)
        self.absent: dict[str, None] = {}
        self.pending = [_Lexeme("end", "", len(expression)), *reversed(self._lex())]

    def parse(self) -> Tree:
        if self._next.kind == "end":
            self._fail("it is empty", 0)
        tree = self._choice(0)
        if self._next.kind != "end":
            self._fail(f'unmatched "{self._next.text}"', self._next.column)
        return tree

    @property
    def _next(self) -> _Lexeme:
        return self.pending[-1]

    def _fail(self, cause: str, column: int) -> NoReturn:
        shown = self.expression if len(self.expression) <= 80 else self.expression[:77] + "..."
        raise TaskError(f"bad regular expression {shown!r}, column {column + 1}: {cause}")

    def _lex(self) -> list[_Lexeme]:
        lexemes, column = [], 0
        while column < len(self.expression):
            found = _LEXEME.match(self.expression, column)
            if found is None:
                self._fail(f"unmatched {self.expression[column]}", column)
            kind, text = str(found.lastgroup), found.group()
            if kind == "word":
                lexemes += [_Lexeme("." if word == "." else kind, word, column) for word in self._cut(text)]
            elif kind == "quoted":
                inner = text if text[0] == "\\" else text[1:-1]
                lexemes.append(_Lexeme(kind, re.sub(r"(?s)\\(.)", r"\1", inner), column))
            elif kind != "space":
                lexemes.append(_Lexeme(text if kind == "operator" else kind, text, column))
            column = found.end()
        return lexemes

    def _cut(self, word: str) -> list[str]:
        """A dot between other characters belongs to the symbol, as in index.html; at an end it is a wildcard."""
        if self.by_character:
            return list(word)
        core = word.strip(".")
        if core and word in self.spellings:
            return [word]
        before, _, after = word.partition(core) if core else (word, "", "")
        return [*before, *([core] if core else []), *after]

    def _choice(self, depth: int) -> Tree:
        parts = [self._chain(depth)]
        while self._next.kind == "|":
            self.pending.pop()
            parts.append(self._chain(depth))
        return parts[0] if len(parts) == 1 else Choice(tuple(parts))

    def _chain(self, depth: int) -> Tree:
        parts = []
        while self._next.kind not in ("|", ")", "]", "end"):
            part, nesting = self._atom(depth), depth
            while self._next.kind in (*_REPEATS, "count"):
                nesting = _deeper(nesting)
                part = Repeat(part, *self._bounds(self.pending.pop()))
            parts.append(part)
        return parts[0] if len(parts) == 1 else Chain(tuple(parts))

    def _bounds(self, lexeme: _Lexeme) -> tuple[int, int | None]:
        if lexeme.kind in _REPEATS:
            return _REPEATS[lexeme.kind]
        found = _COUNT.fullmatch(lexeme.text)
        if found is None or not (found[1] or found[3]) or (found[3] and not found[2]):
            self._fail("a count is written {m}, {m,} or {m,n}, in at most 9 digits", lexeme.column)
        least = int(found[1] or 0)
        most = int(found[3]) if found[3] else None if found[2] else least
        if most is not None and most < least:
            self._fail(f"{lexeme.text} has its bounds the wrong way round", lexeme.column)
        return least, most

    def _atom(self, depth: int) -> Tree:
        lexeme = self.pending.pop()
        if lexeme.kind in ("word", "quoted"):
            return OneOf(self._ids(lexeme.text))
        if lexeme.kind == ".":
            return OneOf(frozenset(), negated=True)
        if lexeme.kind not in ("(", "[", "[^"):
            self._fail(f'nothing to repeat before "{lexeme.text}"', lexeme.column)
        tree = self._choice(_deeper(depth)) if lexeme.kind == "(" else self._class(lexeme)
        if self.pending.pop().kind != (")" if lexeme.kind == "(" else "]"):
            self._fail(f'"{lexeme.text[0]}" is never closed', lexeme.column)
        return tree

    def _class(self, opening: _Lexeme) -> Tree:
        members = []
        while self._next.kind not in ("]", "end"):
            members.append(self.pending.pop())
        if not members and self._next.kind == "]":
            self._fail("the brackets hold no symbol", opening.column)
        symbols: set[int] = set()
        while members:
            if self.by_character and len(members) > 2 and members[1][:2] == ("word", "-"):
                low, high = members[0].text, members[2].text
                if low > high:
                    self._fail(f"the range {low}-{high} runs backwards", members[0].column)
                symbols.update(*(ids for spelling, ids in self.spellings.items() if low <= spelling <= high))
                del members[:3]
            else:
                symbols |= self._ids(members.pop(0).text)
        return OneOf(frozenset(symbols), negated=opening.kind == "[^")

    def _ids(self, spelling: str) -> frozenset[int]:
        if spelling not in self.spellings:
            self.absent[spelling] = None
        return frozenset(self.spellings.get(spelling, ()))


def _deeper(depth: int) -> int:
    limits.check("regex_nesting", depth + 1, "the nesting of the regular expression")
    return depth + 1
