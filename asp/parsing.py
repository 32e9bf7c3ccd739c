"""Reads users' rules, and turns what clingo would refuse, run or misread into an error with its place."""

import re
from collections.abc import Callable
from typing import Any, NoReturn

import clingo
from clingo import ast

from asp.program import LARGEST_INTEGER
from cpminer.errors import TaskError
from cpminer.model.conditions import CustomRules

BEYOND_32_BITS = "is beyond clingo's 32-bit integers, which would wrap it; use smaller units"

_IGNORED = (ast.ASTType.Comment, ast.ASTType.Defined, ast.ASTType.ShowSignature, ast.ASTType.ShowTerm)
# Clingo runs or opens these directives, and a message that quotes half a character kills the process.
_HAZARD = re.compile(r"#(?=script|include)|[^\x01-\x7f]")
_PLACE = re.compile(r"<\w+>:(\d+):(\d+)[-:\d]*: (?:error|info|note): ")
_NUMBER = re.compile(  # strings, comments and names are matched too, so that their digits are passed over
    r'"(?:\\.|[^"\\])*"|%\*[\s\S]*?\*%|%.*|(?P<number>0x[\da-fA-F]+|0o[0-7]+|0b[01]+|\d+)|[\w\']+'
)


def parse(custom: CustomRules) -> list[ast.AST]:
    """A copy with each hazard replaced is parsed first: if that passes, all are in strings or comments."""
    if stray := re.search("[\0\ud800-\udfff]", custom.text):
        refuse(custom, custom.text.count("\n", 0, stray.start()) + 1, f"{stray[0]!r} is not allowed")
    statements: list[ast.AST] = []
    _reporting(custom, lambda log: ast.parse_string(_HAZARD.sub("`", custom.text), lambda _: None, logger=log))
    ast.parse_string(custom.text, statements.append)
    _check_numbers(custom)
    return [statement for statement in statements if _is_kept(statement, custom)]


def _check_numbers(custom: CustomRules) -> None:
    for token in _NUMBER.finditer(custom.text):
        if (digits := token["number"]) and (float(digits) if digits.isdigit() else int(digits, 0)) > LARGEST_INTEGER:
            refuse(custom, custom.text.count("\n", 0, token.start()) + 1, f"{digits} {BEYOND_32_BITS}")


def _is_kept(statement: ast.AST, custom: CustomRules) -> bool:
    kind = statement.ast_type
    if kind in _IGNORED or (kind == ast.ASTType.Program and str(statement) == "#program base."):
        return False
    if kind not in (ast.ASTType.Rule, ast.ASTType.Definition):
        refuse(custom, statement.location.begin.line, f"only rules and #const are allowed, not: {statement}")
    return True


def check_safety(statements: list[ast.AST], custom: CustomRules) -> None:
    """Grounding no part still checks every rule."""

    def ground(log: Any) -> None:
        control = clingo.Control(["--warn=none"], logger=log)
        with ast.ProgramBuilder(control) as builder:
            for statement in statements:
                builder.add(statement)
        control.ground([])

    _reporting(custom, ground)


def _reporting(custom: CustomRules, action: Callable[[Any], object]) -> None:
    """Run a call of clingo's that takes a logger, and turn its first message into our error."""
    messages: list[str] = []
    try:
        action(lambda _, message: messages.append(message))
    except RuntimeError as error:
        message = messages[0] if messages else str(error)
        place = _PLACE.search(message)
        line, column = (int(place[1]), int(place[2])) if place else (1, 1)
        rest = "".join(custom.text.split("\n")[line - 1 : line])[column - 1 :]
        if "lexer error" in message and (hazard := _HAZARD.match(rest)):
            message = f"{hazard[0]!r} must be inside double quotes"
            if directive := re.match(r"#\w+", rest):
                message = f"{directive[0]} is not allowed"
        refuse(custom, line, " ".join(_PLACE.sub("", message).split()))


def refuse(custom: CustomRules, line: int, cause: str) -> NoReturn:
    raise TaskError(f"{custom.source}, line {line}: {cause}") from None
