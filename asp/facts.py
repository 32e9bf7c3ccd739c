"""Turns a piece into a program. Each encoding's header says what its facts mean."""

from collections.abc import Callable
from typing import Any

from asp.formulas import add_formulas
from asp.program import Program
from asp.sequences import add_pairs, add_sequences
from cpminer.backends.pieces.itemsets import ItemsetPiece
from cpminer.backends.pieces.piece import Piece
from cpminer.backends.pieces.reified import implications
from cpminer.backends.pieces.sequences import PairPiece, SequencePiece
from cpminer.backends.pieces.sets import SetPiece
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
    program.fact("min_support", piece.floor.support)
    rows = enumerate(zip(piece.weights, piece.classes, strict=True))
    program.facts("row", [f"{row},{weight},{label}" for row, (weight, label) in rows])
    for demand, (options, final) in enumerate(piece.demands()):
        program.fact("final_demand" if final else "demand", demand)
        for option, (factors, bound) in enumerate(options):
            program.fact("option", demand, option, bound)
            program.facts("factor", [f"{demand},{option},{label},{factor}" for label, factor in enumerate(factors)])


def _add_itemsets(program: Program, piece: ItemsetPiece, variant: str) -> None:
    program.use("itemsets")
    program.facts("item", piece.choices)
    program.facts("given", piece.prefix)
    for row, lacked in enumerate(piece.lacks):
        program.facts_of("lacks", row, lacked)
    program.facts("infrequent", [",".join(map(str, items)) for items in piece.infrequent])
    program.facts("rival", piece.missing)
    for item, missing in piece.missing.items():
        program.facts("missing", [f"{item},{row},{count}" for row, count in enumerate(missing) if count])
    for number, condition in enumerate(piece.problem.conditions):
        if handler := _ITEMSET_CONDITIONS.get(type(condition)):
            handler(program, piece, condition, number)


def _closure(program: Program, piece: ItemsetPiece, closure: Closure, number: int) -> None:
    if closure.share == 1:
        program.use("closed")
    else:
        program.use("delta-closed")
        program.fact("share", *closure.share.as_integer_ratio())


def _maximality(program: Program, piece: ItemsetPiece, maximality: Maximality, number: int) -> None:
    program.use("maximal")
    program.fact("rival_support", maximality.min_support)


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
    program.use("reified")
    x_kind, y_kind = ("item", "row") if reified.over_items else ("row", "item")
    for index, (x, weights) in enumerate(implications(piece, reified)):
        program.fact("implication", name := f"({number},{index})", f"{x_kind}({x})", int(reified.member), reified.bound)
        program.facts("term", [f"{name},{y_kind}({y}),{weight}" for y, weight in weights.items() if weight])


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
