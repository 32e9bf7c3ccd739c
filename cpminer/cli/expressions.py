"""Constraints and predicates that are written as Python on the command line."""

import ast
import operator
from collections.abc import Callable
from typing import Any

import cpminer as cm
from cpminer.errors import TaskError
from cpminer.model.constraints.base import Constraint

_CONNECTIVES: dict[type, Callable[..., Any]] = {ast.BitAnd: operator.and_, ast.BitOr: operator.or_}


def parse_constraint(text: str) -> Constraint:
    """Constraints with literal arguments, joined by &, | and ~. Nothing else in the text is run."""
    try:
        return _constraint(ast.parse(text.strip(), mode="eval").body)
    except (SyntaxError, TypeError, ValueError, RecursionError, MemoryError) as error:
        raise TaskError(f"--constraint {text!r}: {getattr(error, 'msg', error)}") from None


def _constraint(node: ast.expr) -> Constraint:
    match node:
        case ast.BinOp(left, connective, right) if type(connective) in _CONNECTIVES:
            return _CONNECTIVES[type(connective)](_constraint(left), _constraint(right))
        case ast.UnaryOp(ast.Invert(), operand):
            return ~_constraint(operand)
        case ast.Call(ast.Name(name), arguments, keywords) if name in cm.__all__:
            kind = getattr(cm, name)
            if isinstance(kind, type) and issubclass(kind, Constraint):
                return kind(*map(_literal, arguments), **{str(word.arg): _literal(word.value) for word in keywords})
    raise TaskError(f"{ast.unparse(node)} is not a constraint, such as Contains('a'), nor several joined by &, | or ~")


def _literal(node: ast.expr) -> Any:
    try:
        return ast.literal_eval(node)
    except ValueError:
        raise TaskError(f"{ast.unparse(node)} is not a number or a quoted text") from None


def parse_predicate(text: str) -> Callable[[Any], object]:
    """A function of the pattern `p`. This runs the user's own Python, as `Where` does."""
    try:
        compile(text.strip(), "--where", "eval")
    except SyntaxError as error:
        raise TaskError(f"--where {text!r}: {error.msg}") from None
    function = eval(f"lambda p: ({text.strip()}\n)", {})

    def predicate(pattern: Any) -> object:
        try:
            return function(pattern)
        except Exception as error:
            raise TaskError(f"--where {text!r} failed on {pattern}: {error!r}") from None

    return predicate
