"""The facts of a piece of sequences or event sequences."""

from itertools import pairwise

import numpy as np

from asp.program import Program, is_narrow
from asp.sums import add_reaches
from cpminer.backends.pieces.pairs import ABSENT, MOST_CHOICES
from cpminer.backends.pieces.piece import Piece
from cpminer.backends.pieces.rivals import Rivals
from cpminer.backends.pieces.slots import PairPiece, SequencePiece
from cpminer.backends.pieces.splitter import check_size
from cpminer.model.conditions import Closure, Condition, Freeness, Maximality

_GROUPS = np.array([sum(1 << bit for bit in range(group, MOST_CHOICES, 4)) for group in range(4)])
_RIVALRIES: dict[type[Condition], str] = {
    Closure: "closed-sequences",
    Maximality: "maximal-sequences",
    Freeness: "free-sequences",
}


def _add_slots(program: Program, piece: SequencePiece) -> None:
    program.use("slots")
    program.fact("slots", piece.depth)
    for slot, tokens in enumerate(piece.slots, 1):
        program.facts_of("token", slot, tokens)
    if piece.own:
        program.fact("may_be_empty")
    if piece.has_open_models:
        program.fact("may_be_open")


def add_pairs(program: Program, piece: PairPiece, variant: str) -> None:
    _add_slots(program, piece)
    program.use("pairs")
    (ranks, reaches), choices = piece.pairs, np.array(piece.choices, np.int64)
    in_order = ranks.argsort(axis=1)
    bits = np.zeros((len(ranks), len(choices) + 1), np.int64)  # [row, n]: the n-th symbol to occur, as a bit
    bits[:, 1:] = (np.take_along_axis(ranks, in_order, axis=1) != ABSENT).astype(np.int64) << in_order
    parts = bits.cumsum(axis=1) & _GROUPS[:, None, None]
    _, places, sets = np.unique(parts, return_index=True, return_inverse=True)
    groups, rows, counts = np.unravel_index(places[1:], parts.shape)
    program.table(
        "seen", sets[groups, rows, counts], sets[groups, rows, counts - 1], choices[in_order[rows, counts - 1]]
    )
    program.table("holds", np.arange(len(ranks)), *sets[:, :, -1])
    rows, columns = reaches[:, : len(choices) * (piece.depth > 1)].nonzero()
    program.table("before", rows, choices[columns], *sets[:, rows, reaches[rows, columns]])


def add_sequences(program: Program, piece: SequencePiece, variant: str) -> None:
    _add_slots(program, piece)
    program.use("sequences", *(("fill-gaps", "choice") if variant == "choice" else (variant,)))
    if variant != "fill-gaps":  # a rule for each pair of spots
        check_size(4 * piece.depth * sum(spot.stop - spot.start for row in piece.rows for spot in row))
    if piece.problem.kind == "events":
        program.use("events")
        symbols = sorted({max(token, ~token) for token in (*piece.choices, *piece.later)})
        program.facts("successor", [f"{symbol},{successor}" for symbol, successor in pairwise(symbols)])
    _add_spots(program, piece)
    if piece.rivals:
        _add_rivals(program, piece, piece.rivals)


def _add_spots(program: Program, piece: SequencePiece) -> None:
    symbols, windows, too_far, joins = [], [], [], []
    base = 0
    for number, row in enumerate(piece.rows):
        for index, spot in enumerate(row, base):
            symbols += [f"{number},{index},{symbol}" for symbol in spot.symbols]
            for before, after in pairwise((spot.start - 1, *spot.banned, spot.stop)):
                if before + 1 < after:
                    windows.append(f"{index},{base + before + 1},{base + after - 1}")
            if not spot.follows:
                too_far.append(index)
            if spot.joins:
                joins.append(index)
        base += len(row)
    for name, arguments in (("spot", symbols), ("window", windows), ("too_far", too_far), ("joins", joins)):
        program.facts(name, arguments)


def add_places(program: Program, piece: Piece) -> None:
    """Derive the whole pattern, prefix included."""
    if isinstance(piece, SequencePiece) and "places" not in program.encodings:
        program.fact("prefix_size", len(piece.prefix))
        program.facts("prefix", [f"{place},{token}" for place, token in enumerate(piece.prefix, 1)])
    program.use("places")


def _add_rivals(program: Program, piece: SequencePiece, rivals: Rivals) -> None:
    add_places(program, piece)
    program.use("rivals", *(name for form, name in _RIVALRIES.items() if piece.problem.all(form)))
    supports = [maximality.min_support for maximality in piece.problem.all(Maximality)]
    is_exact = is_narrow([*rivals.weights, *supports])
    if is_exact:
        program.facts("rival_support", supports)
    elif supports:
        check_size(len(rivals.insertions) * len(rivals.weights))
        for size, joins, symbol in rivals.insertions:
            rival = f"{size},{joins:d},{symbol}"
            terms = ((f"keeps({rival},{number})", weight) for number, weight in enumerate(rivals.weights))
            add_reaches(program, f"rival({rival})", terms, min(supports))
    program.fact("most_places", len(piece.prefix) + piece.depth)
    program.facts("insertion", [f"{size},{joins:d},{symbol}" for size, joins, symbol in rivals.insertions])
    records, events, symbols = [], [], []
    base = 1
    for number, (record, weight) in enumerate(zip(rivals.records, rivals.weights, strict=True)):
        records.append(f"{number},{weight if is_exact else 0},{base}")
        for index, event in enumerate(record, base):
            events.append(f"{number},{index},{base + event.next_start if event.next_start < len(record) else 0}")
            symbols += [f"{index},{symbol}" for symbol in event.symbols]
        base += len(record)
    for name, arguments in (("record", records), ("event", events), ("has_at", symbols)):
        program.facts(name, arguments)
