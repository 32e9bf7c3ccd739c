"""Users' own rules: checked, moved to predicates of their own, and switched off in open models."""

import re
import warnings
from collections.abc import Callable
from typing import Any, NoReturn

import clingo
from clingo import ast

from asp.names import add_names, term_of
from asp.program import Program
from cpminer.backends.pieces.piece import Piece
from cpminer.errors import MiningWarning, TaskError
from cpminer.model.conditions import CustomRules
from cpminer.model.lookup import warn_of_absent
from cpminer.model.problem import Problem

Signature = tuple[str, int]

_GIVEN = {("has", 1), ("at", 2), ("size", 1), ("symbol", 1)}
_IGNORED = (ast.ASTType.Comment, ast.ASTType.Defined, ast.ASTType.ShowSignature, ast.ASTType.ShowTerm)
# Clingo runs or opens these directives, and a message that quotes half a character kills the process.
_HAZARD = re.compile(r"#(?=script|include)|[^\x01-\x7f]")
_PLACE = re.compile(r"<\w+>:(\d+):(\d+)[-:\d]*: (?:error|info|note): ")


class UserRules:
    """All the rules of a problem, which share their helper predicates."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._read: set[Signature] = set()
        self._derived: set[Signature] = set()
        self._symbols: list[clingo.Symbol] = []
        self._statements: list[ast.AST] = []
        self.lines = [line for custom in problem.all(CustomRules) for line in self._translate(custom)]
        self._warn_of_slips()

    def add_to(self, program: Program, piece: Piece) -> None:
        """Add the rules, and the predicates that they read."""
        if not self.lines:
            return
        add_names(program, piece)
        if ("size", 1) in self._read:
            program.fact("sizing")
        if ("symbol", 1) in self._read:
            program.facts("user_symbol", map(term_of, self._problem.data.vocabulary))
        program.lines += self.lines

    def _translate(self, custom: CustomRules) -> list[str]:
        statements = [statement for statement in _parse(custom) if _is_kept(statement, custom)]
        lines = [str(self._rewrite(statement, custom)) for statement in statements]
        self._statements += statements
        _check_safety(self._statements, custom)
        return lines

    def _rewrite(self, statement: ast.AST, custom: CustomRules) -> ast.AST:
        if statement.ast_type != ast.ASTType.Rule:
            return statement
        renamer, place = _Renamer(custom, self._symbols), statement.location
        head = renamer.visit(statement.head, self._derived)
        if overruled := self._derived & _GIVEN:
            name, arity = min(overruled)
            _refuse(custom, place.begin.line, f"{name}/{arity} is given, and no rule may derive it; write a constraint")
        not_open = ast.Literal(place, ast.Sign.Negation, ast.SymbolicAtom(ast.Function(place, "open", [], 0)))
        body = [renamer.visit(literal, renamer.read) for literal in statement.body]
        if ("at", 2) in renamer.read and self._problem.kind == "itemsets":
            _refuse(custom, place.begin.line, "an itemset has no positions; use has/1")
        self._read |= renamer.read
        return statement.update(head=head, body=[*body, not_open])

    def _warn_of_slips(self) -> None:
        for name, arity in sorted(self._read - self._derived - _GIVEN):
            message = f"AspRules: nothing derives {name}/{arity}; given are has/1, at/2, size/1 and symbol/1"
            warnings.warn(message, MiningWarning, stacklevel=2)
        known = set(map(term_of, self._problem.data.vocabulary)) if self._symbols else set()
        constants = {match for line in self.lines for match in re.findall(r"^#const (\w+)", line)}
        for symbol in dict.fromkeys(self._symbols):
            if str(symbol) in known | constants:
                continue
            if symbol.type == clingo.SymbolType.String:
                warn_of_absent(symbol.string, self._problem.data, "AspRules")
            elif f'"{symbol}"' in known:
                warnings.warn(f'AspRules: {symbol} is text in the data; write "{symbol}"', MiningWarning, stacklevel=2)
            else:
                warn_of_absent(str(symbol), self._problem.data, "AspRules")


class _Renamer(ast.Transformer):
    """Puts "user_" before each predicate, and notes its signature in the set that `visit` is given."""

    def __init__(self, custom: CustomRules, symbols: list[clingo.Symbol]) -> None:
        self.read: set[Signature] = set()
        self._custom, self._symbols = custom, symbols

    def visit_ConditionalLiteral(self, node: ast.AST, seen: set[Signature]) -> ast.AST:
        condition = [self.visit(literal, self.read) for literal in node.condition]
        return node.update(literal=self.visit(node.literal, seen), condition=condition)

    def visit_Literal(self, node: ast.AST, seen: set[Signature]) -> ast.AST:
        return node.update(**self.visit_children(node, seen if node.sign == ast.Sign.NoSign else self.read))

    def visit_SymbolicAtom(self, node: ast.AST, seen: set[Signature]) -> ast.AST:
        return node.update(symbol=self._rename(self.visit(node.symbol, seen), seen))

    def visit_Function(self, node: ast.AST, seen: set[Signature]) -> ast.AST:
        if node.external:
            _refuse(self._custom, node.location.begin.line, f"@{node.name} needs a #script, which is not allowed")
        return node.update(**self.visit_children(node, seen))

    def visit_TheoryAtom(self, node: ast.AST, seen: set[Signature]) -> NoReturn:
        _refuse(self._custom, node.location.begin.line, "theory atoms are not allowed")

    def _rename(self, term: ast.AST, seen: set[Signature]) -> ast.AST:
        if term.ast_type == ast.ASTType.Pool:
            return term.update(arguments=[self._rename(part, seen) for part in term.arguments])
        if term.ast_type == ast.ASTType.UnaryOperation:
            return term.update(argument=self._rename(term.argument, seen))
        signature = term.name, len(term.arguments)
        seen.add(signature)
        if signature in _GIVEN - {("size", 1)} and term.arguments[-1].ast_type == ast.ASTType.SymbolicTerm:
            self._symbols.append(term.arguments[-1].symbol)
        return term.update(name=f"user_{term.name}")


def _parse(custom: CustomRules) -> list[ast.AST]:
    """A copy with each hazard replaced is parsed first: if that passes, all are in strings or comments."""
    if stray := re.search("[\0\ud800-\udfff]", custom.text):
        _refuse(custom, custom.text.count("\n", 0, stray.start()) + 1, f"{stray[0]!r} is not allowed")
    statements: list[ast.AST] = []
    _reporting(custom, lambda log: ast.parse_string(_HAZARD.sub("`", custom.text), lambda _: None, logger=log))
    ast.parse_string(custom.text, statements.append)
    return statements


def _is_kept(statement: ast.AST, custom: CustomRules) -> bool:
    kind = statement.ast_type
    if kind in _IGNORED or (kind == ast.ASTType.Program and str(statement) == "#program base."):
        return False
    if kind not in (ast.ASTType.Rule, ast.ASTType.Definition):
        _refuse(custom, statement.location.begin.line, f"only rules and #const are allowed, not: {statement}")
    return True


def _check_safety(statements: list[ast.AST], custom: CustomRules) -> None:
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
        _refuse(custom, line, " ".join(_PLACE.sub("", message).split()))


def _refuse(custom: CustomRules, line: int, cause: str) -> NoReturn:
    raise TaskError(f"{custom.source}, line {line}: {cause}") from None
