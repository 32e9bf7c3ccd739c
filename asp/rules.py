"""Users' own rules: checked, moved to predicates of their own, and switched off in open models."""

import re
import warnings
from typing import NamedTuple, NoReturn

import clingo
from clingo import ast

from asp.guards import guarded
from asp.names import DATA_PREDICATES, add_cover, add_data, add_names, symbol_terms
from asp.parsing import BEYOND_32_BITS, check_safety, parse, refuse
from asp.program import LARGEST_INTEGER, Program, UserRule
from asp.steps import StepRules
from cpminer.backends.pieces.piece import Piece
from cpminer.errors import MiningWarning
from cpminer.model.conditions import CustomRules
from cpminer.model.lookup import warn_of_absent
from cpminer.model.problem import Problem

Signature = tuple[str, int]

_RESERVED = {("has", 1), ("at", 2), ("size", 1), ("symbol", 1)}
_COVER = {("covered", 1), ("support", 1)}
_OF_THE_PATTERN = _COVER | _RESERVED - {("symbol", 1)}
_NAMING_SYMBOLS = {("has", 1), ("at", 2), ("symbol", 1)}
_NO_STEP = ("no_step", 3)
_CONTENTS = {("item", 2), ("symbol_at", 3)}


class _Statement(NamedTuple):
    """A renamed statement, and the predicates that it derives and reads."""

    node: ast.AST
    custom: CustomRules
    derived: set[Signature]
    read: set[Signature]

    def refuse(self, cause: str) -> NoReturn:
        refuse(self.custom, self.node.location.begin.line, cause)

    def spelled(self, large_numbers: bool) -> UserRule:
        node, place = self.node, self.node.location
        if node.ast_type == ast.ASTType.Rule:
            not_open = ast.Literal(place, ast.Sign.Negation, ast.SymbolicAtom(ast.Function(place, "open", [], 0)))
            node = node.update(body=[*node.body, not_open])
        return UserRule(str(node), guarded(node, f"{self.custom.source}, line {place.begin.line}", large_numbers))


class UserRules:
    """All the rules of a problem, which share their helper predicates."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._symbols: list[clingo.Symbol] = []
        self._statements: list[_Statement] = []
        parsed: list[ast.AST] = []
        for custom in problem.all(CustomRules):
            parsed += (nodes := parse(custom))
            self._statements += [self._renamed(node, custom) for node in nodes]
            check_safety(parsed, custom)
        self._derived = {signature for statement in self._statements for signature in statement.derived}
        self._read = {signature for statement in self._statements for signature in statement.read}
        self._given = (_RESERVED | _COVER | DATA_PREDICATES) - self._derived
        self._large_numbers = any(re.search(r"\d{10}|0x", custom.text) for custom in problem.all(CustomRules))
        for statement in self._statements:
            self._check(statement)
        self.steps = self._step_rules()
        is_spent = self.steps and _NO_STEP not in self._read  # they have become windows between the spots
        kept = [each for each in self._statements if not (is_spent and each.derived == {_NO_STEP})]
        if problem.embedding.is_anchored:
            kept = self._for_occurrences(kept)
        self._rules = [statement.spelled(self._large_numbers) for statement in kept]
        self._needed = self._given & {signature for statement in kept for signature in statement.read}

    def add_to(self, program: Program, piece: Piece) -> None:
        """Add the rules, and the predicates that they read."""
        if not self._rules:
            return
        add_names(program, piece)
        add_data(program, self._problem.data, self._needed)
        if ("size", 1) in self._needed:
            program.fact("sizing")
        add_cover(program, piece, ("covered", 1) in self._needed, ("support", 1) in self._needed)
        program.rules += self._rules

    def _renamed(self, node: ast.AST, custom: CustomRules) -> _Statement:
        renamer, derived = _Renamer(custom, self._symbols), set[Signature]()
        if node.ast_type == ast.ASTType.Rule:
            head = renamer.visit(node.head, derived)
            node = node.update(head=head, body=[renamer.visit(literal, renamer.read) for literal in node.body])
        return _Statement(node, custom, derived, renamer.read)

    def _check(self, statement: _Statement) -> None:
        if overruled := statement.derived & _RESERVED:
            name, arity = min(overruled)
            statement.refuse(f"{name}/{arity} is given, and no rule may derive it; write a constraint")
        if ("at", 2) in statement.read and self._problem.kind == "itemsets":
            statement.refuse("an itemset has no positions; use has/1")
        if statement.read & self._given & _COVER and self._problem.is_relaxed:
            statement.refuse("covered/1 and support/1 do not go with WhereEmbedding, which no program can state")
        if ("support", 1) in statement.read & self._given and self._problem.data.total_count > LARGEST_INTEGER:
            total = self._problem.data.total_count
            statement.refuse(f"support/1 can reach {total:,}, which {BEYOND_32_BITS}")

    def _for_occurrences(self, kept: list[_Statement]) -> list[_Statement]:
        """The rules behind no_step/3 speak of the sequences, and the others of their positions."""
        if self.steps:
            basis = self._basis({_NO_STEP})
            others = [each for each in kept if each not in basis]
            shared = self._basis(set().union(*(statement.read for statement in others)))
            kept = [each for each in kept if each in others or each in shared]
        for statement in kept:
            if statement.read & self._given & _CONTENTS or (self.steps and _NO_STEP in statement.read):
                statement.refuse(
                    "among occurrences a record is a position, so only the rules that derive no_step/3 may read "
                    "item/2, symbol_at/3 or no_step/3"
                )
        return kept

    def _basis(self, signatures: set[Signature]) -> list[_Statement]:
        """The statements that these predicates rest on, and the constants."""
        needed, count = signatures, -1
        while len(needed) > count:
            count = len(needed)
            basis = [
                each for each in self._statements if each.derived & needed or each.node.ast_type != ast.ASTType.Rule
            ]
            needed = needed.union(*(statement.read for statement in basis))
        return basis

    def _step_rules(self) -> StepRules | None:
        """The statements that no_step/3 rests on. One that is read, in rules blind to the data, is a mere helper."""
        sees_data = self._read & self._given & DATA_PREDICATES - _RESERVED
        is_helper = _NO_STEP in self._read and not sees_data
        if _NO_STEP not in self._derived or is_helper or self._problem.kind == "itemsets":
            return None
        basis = self._basis({_NO_STEP})
        for statement in basis:
            if varying := statement.read & self._given & _OF_THE_PATTERN:
                statement.refuse("no_step/3 must follow from the data alone, but rests on {}/{}".format(*min(varying)))
        rules = tuple(statement.spelled(self._large_numbers) for statement in basis)
        return StepRules(rules, frozenset(signature for each in basis for signature in each.read & self._given))

    def warn_of_slips(self) -> None:
        """Warn of predicates that never hold, and of symbols that the data lacks."""
        data, given = (
            self._problem.data,
            "has/1, at/2, size/1, symbol/1, covered/1, support/1, item/2, symbol_at/3, label/2",
        )
        messages = [
            f"nothing derives {name}/{arity}; given are {given}"
            for name, arity in sorted(self._read - self._derived - self._given)
        ]
        if ("label", 2) in self._read & self._given and data.labels is None:
            messages.append("label/2 never holds, since the records have no labels")
        if data.kind == "itemsets" and (
            ("symbol_at", 3) in self._read & self._given or _NO_STEP in self._derived - self._read
        ):
            messages.append("symbol_at/3 and no_step/3 mean nothing for itemsets, which have no positions; use item/2")
        known = set(symbol_terms(data)) if self._symbols else set()
        constants = {each.node.name for each in self._statements if each.node.ast_type == ast.ASTType.Definition}
        for symbol in dict.fromkeys(self._symbols):
            if str(symbol) in known | constants:
                continue
            if f'"{symbol}"' in known:
                messages.append(f'{symbol} is text in the data; write "{symbol}"')
            else:
                warn_of_absent(
                    symbol.string if symbol.type == clingo.SymbolType.String else str(symbol), data, "AspRules"
                )
        for message in messages:
            warnings.warn(f"AspRules: {message}", MiningWarning, stacklevel=2)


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
            refuse(self._custom, node.location.begin.line, f"@{node.name} needs a #script, which is not allowed")
        return node.update(**self.visit_children(node, seen))

    def visit_TheoryAtom(self, node: ast.AST, seen: set[Signature]) -> NoReturn:
        refuse(self._custom, node.location.begin.line, "theory atoms are not allowed")

    def _rename(self, term: ast.AST, seen: set[Signature]) -> ast.AST:
        if term.ast_type == ast.ASTType.Pool:
            return term.update(arguments=[self._rename(part, seen) for part in term.arguments])
        if term.ast_type == ast.ASTType.UnaryOperation:
            return term.update(argument=self._rename(term.argument, seen))
        signature = term.name, len(term.arguments)
        seen.add(signature)
        if signature in _NAMING_SYMBOLS and term.arguments[-1].ast_type == ast.ASTType.SymbolicTerm:
            self._symbols.append(term.arguments[-1].symbol)
        return term.update(name=f"user_{term.name}")
