"""The support within each class, and the constraints that read it: ratios, and the floor of a score."""

from typing import Any, NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer.model.conditions import ClassRatio
from cpminer.model.problem import Problem
from cpminer_native.compiler import inline, registers
from cpminer_native.sequences.database import Database, count_of

_RATIO = np.dtype((np.record, [("label", np.int64), ("numerator", np.int64), ("denominator", np.int64)]))


class Classes(NamedTuple):
    """`counts` is empty when nothing reads the classes."""

    of_record: Array
    counts: Array  # [class], for the current pattern
    ratios: Array
    floor: Any  # registers: label, positives, negatives


def new_classes(problem: Problem) -> Classes:
    """With no floor yet."""
    ratios = [(ratio.label, *ratio.ratio.as_integer_ratio()) for ratio in problem.all(ClassRatio)]
    is_read = problem.counts_classes or bool(ratios)
    return Classes(
        np.ascontiguousarray(problem.data.classes if is_read else (), np.int32),
        np.zeros(len(problem.data.class_names) if is_read else 0, np.int64),
        np.array(ratios, _RATIO),
        registers(label=0, positives=0, negatives=0),
    )


@inline
def count_classes(classes: Classes, db: Database, cover: Array) -> None:
    """Count the records of a cover by class."""
    for label in range(len(classes.counts)):
        classes.counts[label] = 0
    for end in cover:
        classes.counts[classes.of_record[db.records[end]]] += count_of(db, db.records[end])


@inline
def meets_ratios(classes: Classes, support: int) -> bool:
    """Whether the ratios would hold if the cover kept each one's label, and had this size in all."""
    holds = True
    for ratio in classes.ratios:
        positives = classes.counts[ratio.label]
        holds &= positives * ratio.denominator >= (support - positives) * ratio.numerator
    return holds


@inline
def is_hopeless(classes: Classes, support: int, least: int) -> bool:
    """Whether no subset of the cover with `least` records reaches the floor and meets the ratios."""
    floor = classes.floor
    positives = classes.counts[floor.label]
    is_below_floor = positives < floor.positives and support - positives < floor.negatives
    return is_below_floor or not meets_ratios(classes, least)
