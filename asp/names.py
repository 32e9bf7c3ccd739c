"""Users' symbols as ASP terms, and the facts of names.lp."""

from asp.program import Program
from cpminer.backends.pieces.piece import Piece
from cpminer.backends.pieces.spelling import spell_token

_ESCAPES = {"\\": "\\\\", '"': '\\"', "\n": "\\n"}


def term_of(symbol: object) -> str:
    """A number for an int that clingo can hold, a tuple for a tuple, and a string for anything else."""
    if type(symbol) is int and abs(symbol) < 2**31:
        return str(symbol)
    if isinstance(symbol, tuple):
        return f"({','.join(map(term_of, symbol))}{',' if len(symbol) == 1 else ''})"
    return f'"{"".join(map(_escape, str(symbol)))}"'


def _escape(character: str) -> str:
    """Clingo has no escape for other unprintable characters, so the string spells out Python's."""
    if character in _ESCAPES or character.isprintable():
        return _ESCAPES.get(character, character)
    return "\\" + character.encode("unicode_escape").decode()


def add_names(program: Program, piece: Piece) -> None:
    """Derive the whole pattern, in the user's symbols."""
    program.use("names")
    for token in dict.fromkeys([*piece.prefix, *piece.tokens]):
        program.fact("name", token, term_of(spell_token(piece.problem, token)))
    if piece.problem.kind in ("sequences", "events"):
        program.fact("prefix_size", len(piece.prefix))
        program.facts("prefix", [f"{place},{token}" for place, token in enumerate(piece.prefix, 1)])
