"""The reified matrix constraints of a piece of itemsets, as sums over its rows or its items."""

from typing import NamedTuple

import numpy as np

from cpminer.backends.pieces.itemsets import ItemsetPiece
from cpminer.backends.pieces.splitter import check_size
from cpminer.model.conditions import Reified


class Implication(NamedTuple):
    """If x is a member or, as the constraint says, is none, the weights of the other kind's members reach its bound."""

    x: int  # an item; or a row, or -1 for a record that cannot be covered
    weights: dict[int, int]  # of rows, or of items


def implications(piece: ItemsetPiece, reified: Reified) -> list[Implication]:
    """One for each item, or for each row and its records' weights."""
    data, items = piece.problem.data, [*piece.prefix, *piece.choices]
    if reified.over_items:
        items = items if reified.member else sorted(set(range(len(data.vocabulary))).difference(piece.prefix))
    check_size(len(data) * len(items))
    columns = np.full(len(data.vocabulary), len(items))
    columns[items] = np.arange(len(items))
    together = np.zeros((len(data), len(items) + 1), bool)
    together[reified.cells[0], columns[reified.cells[1]]] = True
    counted, rows = together[:, :-1] != reified.negated, piece.row_of_record
    if reified.over_items:
        sums = np.zeros((len(piece.weights) + 1, len(items)), np.int64)
        np.add.at(sums, rows, counted * reified.weights[:, None])
        return [
            Implication(item, dict(enumerate(sums))) for item, sums in zip(items, sums[:-1].T.tolist(), strict=True)
        ]
    different = np.unique(np.column_stack([rows, counted * reified.weights[items]]), axis=0).tolist()
    return [Implication(row, dict(zip(items, weights, strict=True))) for row, *weights in different]
