"""Grounds users' rules under watch. Clingo wraps integers at 32 bits in silence, and cannot be stopped while it
grounds; but a call back into Python can raise. So each risky term becomes a call:

    big(X*Y) :- a(X), b(Y).      becomes      big(@result("rules.lp, line 1", "*", X, Y)) :- a(X), b(Y).

A term that may bind its variable, such as `X*2` in a body atom, has to stay, and gets its call beside it.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import count

import clingo
from clingo import ast

from asp.names import term_of
from asp.parsing import BEYOND_32_BITS
from asp.program import LARGEST_INTEGER, UserRule
from cpminer._limits import limits
from cpminer.errors import TaskError

_LITERALS_PER_RULE = 10  # a ground rule takes about the memory of so many literals of a formula
_RULES_BETWEEN_CHECKS = 1024
_SMALL = 1 << 16
_OPERATORS = {
    ast.BinaryOperator.Plus: "+",
    ast.BinaryOperator.Minus: "-",
    ast.BinaryOperator.Multiplication: "*",
    ast.BinaryOperator.Power: "**",
}
_SCOPES = (ast.ASTType.ConditionalLiteral, ast.ASTType.BodyAggregateElement, ast.ASTType.HeadAggregateElement)
_SUMS = (ast.AggregateFunction.Sum, ast.AggregateFunction.SumPlus)
_ONE = clingo.Number(1)


def guarded(statement: ast.AST, place: str, large_numbers: bool) -> str:
    """The statement with its calls. `P+1` gets none, unless the rules have numbers near the limit."""
    calls: list[ast.AST] = []
    node = _Guard(statement, place, large_numbers).visit(statement, calls)
    if node.ast_type == ast.ASTType.Rule:
        return str(node.update(body=[*node.body, *calls]))
    return " ".join([str(node), *(f":- not {call}." for call in calls)])


def _within(node: ast.AST, enters_scopes: bool = True) -> Iterator[ast.AST]:
    yield node
    for key in node.child_keys if enters_scopes or node.ast_type not in _SCOPES else ():
        value = getattr(node, key)
        for child in [value] if isinstance(value, ast.AST) else value or ():
            yield from _within(child, enters_scopes)


def _variables(node: ast.AST, enters_scopes: bool = True) -> set[str]:
    return {part.name for part in _within(node, enters_scopes) if part.ast_type == ast.ASTType.Variable}


def _literal(text: str) -> ast.AST:
    statements: list[ast.AST] = []
    ast.parse_string(f":- {text}.", statements.append)
    return statements[-1].body[0]


def _is_small(term: ast.AST) -> bool:
    is_number = term.ast_type == ast.ASTType.SymbolicTerm and term.symbol.type == clingo.SymbolType.Number
    return is_number and term.symbol.number < _SMALL


class _Guard(ast.Transformer):
    """Gathers calls in the list that `visit` is given: that of the rule, or of the nearest condition."""

    def __init__(self, statement: ast.AST, place: str, large_numbers: bool) -> None:
        self._statement, self._place, self._large_numbers = statement, term_of(place), large_numbers
        self._sums = count()
        self._may_bind = True

    def _spelled(self, name: str, detail: str, *terms: ast.AST) -> str:
        return f"@{name}({','.join([self._place, detail, *map(str, terms)])})"

    def _call(self, calls: list[ast.AST], name: str, detail: str, *terms: ast.AST) -> None:
        if not any("_" in _variables(term) for term in terms):
            calls.append(_literal(f'{self._spelled(name, detail, *terms)} != ""'))

    def visit_Literal(self, node: ast.AST, calls: list[ast.AST]) -> ast.AST:
        atom = node.atom
        guards = atom.guards if atom.ast_type == ast.ASTType.Comparison else None
        equates = guards is None or any(guard.comparison == ast.ComparisonOperator.Equal for guard in guards)
        outer, self._may_bind = self._may_bind, equates and node.sign == ast.Sign.NoSign
        node = node.update(**self.visit_children(node, calls))
        self._may_bind = outer
        return node

    def visit_BinaryOperation(self, node: ast.AST, calls: list[ast.AST]) -> ast.AST:
        node = node.update(**self.visit_children(node, calls))
        operator = _OPERATORS.get(node.operator_type)
        is_step = operator in ("+", "-") and (_is_small(node.left) or _is_small(node.right))
        if operator is None or (is_step and not self._large_numbers):
            return node
        is_linear = not (_variables(node.left) and _variables(node.right))
        if is_linear and self._may_bind:
            self._call(calls, "result", f'"{operator}"', node.left, node.right)
            return node
        return _literal(self._spelled("result", f'"{operator}"', node.left, node.right) + " = 0").atom.term

    def visit_Interval(self, node: ast.AST, calls: list[ast.AST]) -> ast.AST:
        node = node.update(**self.visit_children(node, calls))
        if not _is_small(node.right) or not _is_small(node.left):
            self._call(calls, "interval", '".."', node.left, node.right)
        return node

    def visit_ConditionalLiteral(self, node: ast.AST, calls: list[ast.AST]) -> ast.AST:
        own: list[ast.AST] = []
        node = node.update(**self.visit_children(node, own))
        return node.update(condition=[*node.condition, *own])

    def visit_BodyAggregate(self, node: ast.AST, calls: list[ast.AST]) -> ast.AST:
        bounds = {side: getattr(node, side) for side in ("left_guard", "right_guard")}
        node = node.update(**{side: self.visit(bound, calls) for side, bound in bounds.items() if bound})
        number = next(self._sums) if node.function in _SUMS else None
        return node.update(elements=[self._element(element, number) for element in node.elements])

    visit_HeadAggregate = visit_BodyAggregate

    def _element(self, element: ast.AST, number: int | None) -> ast.AST:
        """In a sum, each element also reports its weight, and the variables that tell the rule's instances apart."""
        own: list[ast.AST] = []
        element = element.update(**self.visit_children(element, own))
        if number is not None and len(element.terms) and not _is_small(element.terms[0]):
            instance = sorted(_variables(element) & _variables(self._statement, enters_scopes=False) - {"_"})
            self._call(own, "weight", f"({','.join([str(number), *instance])})", *element.terms)
        if element.ast_type == ast.ASTType.BodyAggregateElement:
            return element.update(condition=[*element.condition, *own])
        inner = element.condition
        return element.update(condition=inner.update(condition=[*inner.condition, *own]))


class _Calls:
    """What the guarded rules call."""

    def __init__(self) -> None:
        self._totals: Counter[tuple[clingo.Symbol, ...]] = Counter()
        self._seen: set[tuple[clingo.Symbol, ...]] = set()

    def result(self, place: clingo.Symbol, operator: clingo.Symbol, *terms: clingo.Symbol) -> list[clingo.Symbol]:
        """No value where clingo's own operator has none."""
        if any(term.type != clingo.SymbolType.Number for term in terms):
            return []
        (left, right), sign = (term.number for term in terms), operator.string
        if sign != "**":
            value = {"+": left + right, "-": left - right, "*": left * right}[sign]
        elif right >= 0:
            value = left ** min(right, 64 + right % 2)
        else:
            return [clingo.Number(0)] * (left != 0)
        if not -LARGEST_INTEGER - 1 <= value <= LARGEST_INTEGER:
            raise TaskError(f"{place.string}: {left} {sign} {right} {BEYOND_32_BITS}")
        return [clingo.Number(value)]

    def interval(self, place: clingo.Symbol, _: clingo.Symbol, *terms: clingo.Symbol) -> clingo.Symbol:
        if all(term.type == clingo.SymbolType.Number for term in terms):
            _check_size(terms[1].number - terms[0].number, f"{place.string}: the interval {terms[0]}..{terms[1]}")
        return _ONE

    def weight(self, place: clingo.Symbol, instance: clingo.Symbol, *terms: clingo.Symbol) -> clingo.Symbol:
        if terms[0].type == clingo.SymbolType.Number and (place, instance, *terms) not in self._seen:
            self._seen.add((place, instance, *terms))
            self._totals[place, instance] += abs(terms[0].number)
            if self._totals[place, instance] > LARGEST_INTEGER:
                raise TaskError(f"{place.string}: the weights of this #sum add up to a number that {BEYOND_32_BITS}")
        return _ONE


class _Watch:
    """Counts the ground rules as they come, while it has a `check`."""

    def __init__(self, check: Callable[[], None] | None) -> None:
        self.check = check
        self._rules = 0

    def rule(self, *_: object) -> None:
        self._rules += 1
        if self.check and self._rules % _RULES_BETWEEN_CHECKS == 0:
            self.check()
            _check_size(self._rules, f"AspRules: a grounding of over {self._rules:,} rules")

    weight_rule = rule


def _check_size(rules: int, what: str) -> None:
    advice = "look for a rule that counts on without end, or an interval that is too wide"
    limits.check("encoding_size", rules * _LITERALS_PER_RULE, f"{what}, at {_LITERALS_PER_RULE} literals each,", advice)


def ground_users_rules(control: clingo.Control, rules: Sequence[UserRule], check: Callable[[], None]) -> None:
    """Ground them after all that they read. `check` is called now and then, and may raise."""
    if rules:
        watch = _Watch(check)
        control.register_observer(watch)  # type: ignore[arg-type]
        control.add("users_rules", [], "\n".join(rule.guarded for rule in rules))
        control.ground([("users_rules", [])], _Calls())
        watch.check = None
