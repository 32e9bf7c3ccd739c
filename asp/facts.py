"""Turns a piece into a program. Each encoding's header says what its facts mean."""

from collections.abc import Callable
from typing import Any

from asp.formulas import add_formulas
from asp.program import LARGEST_SUM, Program, is_narrow
from asp.sequences import add_pairs, add_sequences
from asp.sums import Terms, add_reaches, over_rows
from cpminer.backends.pieces.itemsets import ItemsetPiece
from cpminer.backends.pieces.piece import Piece
from cpminer.backends.pieces.reified import implications
from cpminer.backends.pieces.rounding import rounded
from cpminer.backends.pieces.sets import SetPiece
from cpminer.backends.pieces.slots import PairPiece, SequencePiece
from cpminer.model.conditions import Closure, Connectivity, Freeness, Maximality, NeighbourClosure, Reified


def program_of(piece: Piece, variant: str) -> Program:
    """A program whose answer sets, projected on the pattern, are the models of the piece."""
    program = Program()
    _KINDS[type(piece)](program, piece, variant)
    _add_cover(program, piece)
    add_formulas(program, piece)
    return program


def _add_cover(program: Program, piece: Piece) -> None:
    program.use("cover")
    weights, least = piece.weights, min(piece.floor.support, LARGEST_SUM + 1)
    if not is_narrow(weights):
        weights, least, is_exact = rounded(weights, piece.floor.support, LARGEST_SUM)
        if piece.is_whole and not is_exact:
            _require(program, "support", over_rows(piece.weights), piece.floor.support)
    program.fact("min_support", least)
    rows = enumerate(zip(weights, piece.classes, strict=True))
    program.facts("row", [f"{row},{weight},{label}" for row, (weight, label) in rows])
    for demand, (options, final) in enumerate(piece.demands()):
        program.fact("final_demand" if final else "demand", demand)
        for option, (factors, bound) in enumerate(options):
            add_reaches(program, f"option({demand},{option})", over_rows(piece.row_weights(factors)), bound)
    if isinstance(piece, SequencePiece) and piece.worths is not None and piece.floor.utility:
        worths, least, _ = rounded(piece.worths, piece.floor.utility, LARGEST_SUM // 4)
        _require(program, "worth", over_rows(worths), least)


def _require(program: Program, name: str, terms: Terms, bound: int) -> None:
    add_reaches(program, name, terms, bound)
    program.fact("required_sum", name)


def _imply(program: Program, name: str, x: str, member: bool, terms: Terms, bound: int) -> None:
    program.use("reified")
    add_reaches(program, name, terms, bound)
    program.fact("implication", name, x, int(member))


def _add_itemsets(program: Program, piece: ItemsetPiece, variant: str) -> None:
    program.use("itemsets")
    program.facts("item", piece.choices)
    program.facts("given", piece.prefix)
    for row, lacked in enumerate(piece.lacks):
        program.facts_of("lacks", row, lacked)
    program.facts("infrequent", [",".join(map(str, items)) for items in piece.infrequent])
    program.facts("rival", piece.missing)
    is_exact = is_narrow(piece.weights)  # if not, no encoding reads how many records are missing
    for item, missing in piece.missing.items():
        counts = missing if is_exact else map(bool, missing)
        program.facts("missing", [f"{item},{row},{count:d}" for row, count in enumerate(counts) if count])
    for number, condition in enumerate(piece.problem.conditions):
        if handler := _ITEMSET_CONDITIONS.get(type(condition)):
            handler(program, piece, condition, number)
    if piece.takings and (least := piece.min_utility) is not None:
        program.use("utility")
        terms = piece.utility_terms()
        named = ((f"row({row})" if item is None else f"sale({row},{item})", units) for row, item, units in terms)
        _require(program, "utility", named, least)


def _closure(program: Program, piece: ItemsetPiece, closure: Closure, number: int) -> None:
    if closure.share == 1:
        program.use("closed")
    elif is_narrow(piece.weights, closure.share.denominator):
        program.use("delta-closed")
        program.fact("share", *closure.share.as_integer_ratio())
    else:
        for item in piece.missing:
            margins = over_rows(piece.share_margins(item, closure.share))
            _imply(program, f"({number},{item})", f"item({item})", False, margins, 1)


def _maximality(program: Program, piece: ItemsetPiece, maximality: Maximality, number: int) -> None:
    if is_narrow([*piece.weights, maximality.min_support]):
        program.use("maximal")
        program.fact("rival_support", maximality.min_support)
        return
    for item in piece.missing:
        losses = over_rows(piece.losses(item))
        _imply(program, f"({number},{item})", f"item({item})", False, losses, 1 - maximality.min_support)


def _freeness(program: Program, piece: ItemsetPiece, freeness: Freeness, number: int) -> None:
    program.use("free")


def _connectivity(program: Program, piece: ItemsetPiece, graph: Connectivity, number: int) -> None:
    program.use("connected")
    program.fact("graph", number)
    items = {*piece.prefix, *piece.choices}
    for item in sorted(items):
        program.facts_of("edge", f"{number},{item}", filter(items.__contains__, graph.neighbours[item]))


def _neighbour_closure(program: Program, piece: ItemsetPiece, closure: NeighbourClosure, number: int) -> None:
    program.use("connected-closed")
    for item in piece.missing:
        program.facts_of("neighbour", item, closure.neighbours[item])


def _reified(program: Program, piece: ItemsetPiece, reified: Reified, number: int) -> None:
    x_kind, y_kind = ("item", "row") if reified.over_items else ("row", "item")
    for index, (x, weights) in enumerate(implications(piece, reified)):
        terms = ((f"{y_kind}({y})", weight) for y, weight in weights.items())
        _imply(program, f"({number},{index})", f"{x_kind}({x})", reified.member, terms, reified.bound)


def _add_sets(program: Program, piece: SetPiece, variant: str) -> None:
    program.use("sets")
    program.fact("wanted", piece.wanted)
    program.facts("member", piece.choices)
    program.facts("covers", [f"{member},{row}" for row, holders in enumerate(piece.holders) for member in holders])
    program.facts("covered", [row for row, covered in enumerate(piece.covered) if covered])
    for group, members in enumerate(piece.exclusive):
        program.facts_of("exclusive", group, members)


_KINDS: dict[type, Callable[[Program, Any, str], None]] = {
    ItemsetPiece: _add_itemsets,
    SequencePiece: add_sequences,
    PairPiece: add_pairs,
    SetPiece: _add_sets,
}
_ITEMSET_CONDITIONS: dict[type, Callable[[Program, ItemsetPiece, Any, int], None]] = {
    Closure: _closure,
    Maximality: _maximality,
    Freeness: _freeness,
    Reified: _reified,
    Connectivity: _connectivity,
    NeighbourClosure: _neighbour_closure,
}
