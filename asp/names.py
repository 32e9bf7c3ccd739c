"""Users' symbols as ASP terms, and the facts about the pattern, its cover and the data that users' rules read."""

import math
from collections.abc import Collection
from weakref import WeakKeyDictionary

import numpy as np

from asp.program import Program
from asp.sequences import add_places
from cpminer._limits import limits
from cpminer.backends.pieces.piece import Piece
from cpminer.backends.pieces.spelling import distinct_names, token_name
from cpminer.model.arrays import rows_of
from cpminer.model.dataset import Dataset

DATA_PREDICATES = {("symbol", 1), ("item", 2), ("symbol_at", 3), ("label", 2)}

_ALIAS = "alias({name},{number})"
_LITERALS_PER_SUPPORT = 50
_symbol_terms: "WeakKeyDictionary[Dataset, list[str]]" = WeakKeyDictionary()
_ESCAPES = {"\\": "\\\\", '"': '\\"', "\n": "\\n"}


def term_of(symbol: object) -> str:
    """A number for an int that clingo can hold, a tuple for a tuple, and a string for anything else."""
    if type(symbol) is int and abs(symbol) < 2**31:
        return str(symbol)
    if isinstance(symbol, tuple):
        return _tuple(list(map(term_of, symbol)))
    return f'"{"".join(map(_escape, str(symbol)))}"'


def _tuple(terms: list[str]) -> str:
    return f"({','.join(terms)}{',' if len(terms) == 1 else ''})"


def _escape(character: str) -> str:
    """Clingo has no escape for other unprintable characters, so the string spells out Python's."""
    if character in _ESCAPES or character.isprintable():
        return _ESCAPES.get(character, character)
    return "\\" + character.encode("unicode_escape").decode()


def symbol_terms(data: Dataset) -> list[str]:
    """A term of its own for each symbol."""
    if data not in _symbol_terms:
        _symbol_terms[data] = distinct_names(data.vocabulary, term_of, _ALIAS)
    return _symbol_terms[data]


def add_names(program: Program, piece: Piece) -> None:
    """Derive the whole pattern, in the user's symbols."""
    program.use("names")
    add_places(program, piece)
    terms = symbol_terms(piece.problem.data)
    for token in dict.fromkeys([*piece.prefix, *piece.tokens]):
        program.fact("name", token, token_name(piece.problem, token, terms, _tuple))


def add_cover(program: Program, piece: Piece, by_record: bool, in_all: bool) -> None:
    """Derive the covered records, their number, or both."""
    if by_record or in_all:
        program.use("user-cover")
    if by_record:
        records = np.flatnonzero(piece.row_of_record >= 0)
        program.table("record_in_row", records, piece.row_of_record[records])
    if in_all:
        unit = math.gcd(*piece.weights) or 1
        most = sum(piece.weights) // unit
        if piece.problem.data.counts is not None:
            what = f"AspRules: support/1 can take {most:,} values, which at {_LITERALS_PER_SUPPORT} literals each"
            limits.check("encoding_size", most * _LITERALS_PER_SUPPORT, what, "use MinSupport and MaxSupport")
        program.fact("most_units", most, unit)
        program.facts("units", [f"{row},{weight // unit}" for row, weight in enumerate(piece.weights)])
        program.facts("support_bit", [1 << bit for bit in range(most.bit_length())])


def add_data(program: Program, data: Dataset, wanted: Collection[tuple[str, int]]) -> None:
    """State those of `DATA_PREDICATES` that are wanted."""
    if not DATA_PREDICATES.intersection(wanted):
        return
    terms = symbol_terms(data)
    states_items = ("item", 2) in wanted
    states_positions = ("symbol_at", 3) in wanted and data.kind != "itemsets"
    if states_items or states_positions:
        records, spelled = rows_of(data.offsets), list(map(terms.__getitem__, data.symbols.tolist()))
    if ("symbol", 1) in wanted:
        program.facts("user_symbol", terms)
    if states_items:
        program.facts("user_item", dict.fromkeys(map("{},{}".format, records.tolist(), spelled)))
    if states_positions:
        positions = rows_of(data.event_offsets) - data.record_events[records]
        program.facts("user_symbol_at", map("{},{},{}".format, records.tolist(), positions.tolist(), spelled))
    if ("label", 2) in wanted and data.labels is not None:
        labels = distinct_names(data.class_names, term_of, _ALIAS)
        program.facts("user_label", (f"{record},{labels[label]}" for record, label in enumerate(data.classes.tolist())))
