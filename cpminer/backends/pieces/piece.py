"""A piece: the patterns that extend one prefix, over the merged rows that hold the prefix."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer.model.block import Block, Tokens, symbols_of
from cpminer.model.conditions import ClassRatio, SupportAtMost, SymbolSum
from cpminer.model.counts import weigh_by
from cpminer.model.measures import Floor
from cpminer.model.problem import Problem


class Prefix(NamedTuple):
    """A part of the search space: the patterns that extend `tokens`, and if `own` that pattern too."""

    tokens: Tokens = ()
    own: bool = True
    start: int = 0  # pattern sets: the last member is this one or a later one


class Stage(NamedTuple):
    """The models of a piece that take `taken`, if given, and nothing `banned`. In a sequence: in slot 0.

    A stage with a `fallback` may be given up for that part. One without has few models by construction.
    """

    taken: int | None = None
    banned: Sequence[int] = ()
    fallback: Prefix | None = None


class Model(NamedTuple):
    """The tokens that a solver added to the prefix, and the support in each class that is told apart."""

    added: Tokens
    counts: Sequence[int]
    is_open: bool = False


class CoverSum(NamedTuple):
    """The covered records, each weighted by the factor of its class, add up to at least `bound`."""

    factors: Sequence[int]
    bound: int


class Demand(NamedTuple):
    """One of these sums holds. If `final`, a prefix of a solution need not meet it."""

    options: Sequence[CoverSum]
    final: bool = False


@dataclass(frozen=True, kw_only=True, eq=False)
class Piece:
    """Row r stands for weights[r] records of class classes[r], which the piece cannot tell apart."""

    problem: Problem
    floor: Floor  # its support is at least the problem's
    prefix: Tokens
    choices: list[int]  # the tokens that may follow the prefix
    weights: list[int]
    classes: list[int]
    stages: Sequence[Stage] = (Stage(),)
    homes: tuple[Array, Array] | None = None  # the records that a pattern may cover, and the row of each
    worths: list[int] | None = None  # the most utility that each row gives to a pattern of the piece, or one beyond
    is_whole: bool = False  # if not, a solver may round the minimum support, since the search tests each model's

    @property
    def tokens(self) -> list[int]:
        """Every token that a model may add."""
        return self.choices

    @property
    def class_count(self) -> int:
        """The number of classes that are told apart."""
        return class_count(self.problem)

    @cached_property
    def records(self) -> Array:
        """The number of records for each row and class."""
        records = np.zeros((len(self.weights), self.class_count), np.int64)
        records[np.arange(len(records)), self.classes] = self.weights
        return records

    @cached_property
    def row_of_record(self) -> Array:
        """For each record of the data its row, or -1 if no solution of the piece covers it."""
        assert self.homes is not None
        rows = np.full(len(self.problem.data), -1)
        rows[self.homes[0]] = self.homes[1]
        return rows

    def demands(self) -> list[Demand]:
        """What the cover must meet besides the minimum support."""
        return demands_of(self.problem, self.floor)

    def row_weights(self, factors: Sequence[int]) -> list[int]:
        """What each row adds to a `CoverSum`."""
        return [weight * factors[label] for weight, label in zip(self.weights, self.classes, strict=True)]

    @property
    def min_utility(self) -> int | None:
        """What the problem and the floor ask for together."""
        return min_utility(self.problem, self.floor)

    def still_needed(self, total: SymbolSum) -> int:
        """What the added symbols must weigh, given the prefix."""
        return total.bound - int(total.weights[symbols_of(np.array(self.prefix, np.int64))].sum())

    def pattern(self, model: Model) -> Tokens:
        """The whole pattern of a model."""
        return tuple(sorted(self.prefix + model.added))

    def extensions(self, models: Iterable[Model]) -> list[Prefix]:
        """The parts that hold what goes on beyond these models."""
        return []

    def block(self, models: Iterable[Model]) -> Block:
        """The solutions among these models, in an order that does not depend on the solver."""
        return block_of(self.problem, [(self.pattern(model), model.counts) for model in models if not model.is_open])


def block_of(problem: Problem, solutions: Iterable[tuple[Tokens, Sequence[int]]]) -> Block:
    """Patterns with their supports by class, sorted."""
    rows = sorted(solutions)
    counts = np.array([counts for _, counts in rows], np.int64).reshape(len(rows), class_count(problem))
    plain = Block.of([tokens for tokens, _ in rows])
    return Block(plain.tokens, plain.offsets, counts.sum(axis=1), counts if tells_classes(problem) else None)


def min_utility(problem: Problem, floor: Floor) -> int | None:
    """What both ask for, if either does. It may be negative."""
    return max(floor.utility, problem.min_utility or 0) if floor.utility else problem.min_utility


def demands_of(problem: Problem, floor: Floor) -> list[Demand]:
    """What the cover must meet besides the floor's support."""

    def weigh(label: int, inside: int, outside: int, bound: int) -> CoverSum:
        return CoverSum([inside if index == label else outside for index in range(class_count(problem))], bound)

    demands = [Demand([weigh(0, -1, -1, -most.count)], final=True) for most in problem.all(SupportAtMost)]
    for condition in problem.all(ClassRatio):
        label, ratio = condition.label, condition.ratio
        demands.append(Demand([weigh(label, ratio.denominator, -ratio.numerator, 0)], final=True))
        demands.append(Demand([weigh(label, 1, 0, -(-floor.support * ratio // (1 + ratio)))]))
    if floor.positives and floor.negatives and tells_classes(problem):
        demands.append(Demand([weigh(floor.label, 1, 0, floor.positives), weigh(floor.label, 0, 1, floor.negatives)]))
    return demands


def class_count(problem: Problem) -> int:
    """The number of classes that are told apart."""
    return max(1, len(problem.data.class_names)) if tells_classes(problem) else 1


def tells_classes(problem: Problem) -> bool:
    """Whether records of different classes are kept in different rows."""
    return problem.counts_classes or bool(problem.all(ClassRatio))


def classes_of(problem: Problem, records: Array) -> Array:
    """The class of each record, or 0 if classes do not matter."""
    return problem.data.classes[records] if tells_classes(problem) else np.zeros(len(records), np.int32)


def weights_of(problem: Problem, homes: tuple[Array, Array], rows: int) -> Array:
    """The support of each row, given some records and the row of each."""
    return weigh_by(problem.data.counts, *homes, rows)


def merge_rows(matrix: Array, classes: Array) -> tuple[Array, Array]:
    """An order of the Boolean rows that brings equal ones of a class together, and where each run starts."""
    padded = np.zeros((len(matrix), width := -(-matrix.shape[1] // 8) * 8), bool)  # packing row by row is far slower
    padded[:, : matrix.shape[1]] = matrix
    return merge_bytes(np.packbits(padded).reshape(len(matrix), width // 8), classes)


def merge_bytes(packed: Array, classes: Array) -> tuple[Array, Array]:
    """As `merge_rows`, for rows of bytes."""
    words = np.zeros((len(packed), packed.shape[1] // 8 + 1), np.uint64)
    words.view(np.uint8)[:, : packed.shape[1]] = packed
    order = np.lexsort([*words.T, classes])
    words, classes = words[order], classes[order]
    starts = np.ones(len(order), bool)
    starts[1:] = (words[1:] != words[:-1]).any(axis=1) | (classes[1:] != classes[:-1])
    return order, np.flatnonzero(starts)


def columns_by_row(matrix: Array, names: Sequence[int]) -> list[list[int]]:
    """For each Boolean row, the names of the columns that are set."""
    flat = np.array(names, np.int64)[matrix.nonzero()[1]].tolist()
    stops = matrix.sum(axis=1).cumsum().tolist()
    return [flat[start:stop] for start, stop in zip([0, *stops], stops, strict=False)]
