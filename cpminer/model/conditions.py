"""The normal forms of constraints: integers only, each with its plain definition.

A back end has one handler for each condition that it encodes; `holds` applies the others.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, ClassVar

import numpy as np

from cpminer.errors import BackendError
from cpminer.model.arrays import Array, row_sums
from cpminer.model.automaton import Automaton
from cpminer.model.block import Block, Tokens, symbols_of
from cpminer.model.counts import reaches_ratio
from cpminer.model.matching import Matcher
from cpminer.model.measures import Measure
from cpminer.model.neighbours import longer_supports, shorter_supports
from cpminer.model.pattern import Pattern

_ASP_COMMENT_OR_STRING = re.compile(r'%\*.*?\*%|%[^\n]*|"(?:\\.|[^"\\])*"', re.DOTALL)


class Condition(ABC):
    """Something that each solution satisfies on its own."""

    reads_cover: ClassVar[bool] = True

    @property
    def reads_classes(self) -> bool:
        """Whether it needs the support within each class."""
        return False

    @property
    def reads_labels(self) -> bool:
        """Whether other labels could give it another answer."""
        return self.reads_classes

    @property
    def largest_factor(self) -> int:
        """The most by which it multiplies a support."""
        return 1

    @abstractmethod
    def holds(self, block: Block, matcher: Matcher) -> Array:
        """A mask of the patterns that satisfy it."""


class OneByOne(Condition):
    """A condition whose definition takes one pattern at a time."""

    @abstractmethod
    def accepts(self, tokens: Tokens, support: int, matcher: Matcher) -> bool:
        """Whether this pattern satisfies it."""

    def holds(self, block: Block, matcher: Matcher) -> Array:
        rows = zip(block, block.supports.tolist(), strict=True)
        return np.fromiter((self.accepts(tokens, support, matcher) for tokens, support in rows), bool)


class Formula(Condition):
    """A condition on the pattern itself. Negation is pushed to the leaves, so there is no Not."""

    reads_cover = False

    @abstractmethod
    def negated(self) -> "Formula":
        """The opposite condition."""

    def leaves(self) -> Iterator["Formula"]:
        """The conditions under all the connectives."""
        yield self


@dataclass(frozen=True, eq=False)
class SymbolSum(Formula):
    """The int64 weights of the pattern's symbols, repeats included, add up to at least `bound`.

    Sizes, counts and costs all take this form, an upper bound with negated weights. No sum reaches 2**62.
    """

    weights: Array
    bound: int

    def holds(self, block: Block, matcher: Matcher) -> Array:
        return row_sums(self.weights[symbols_of(block.tokens)], block.offsets) >= self.bound

    def negated(self) -> Formula:
        return SymbolSum(-self.weights, 1 - self.bound)


@dataclass(frozen=True, eq=False)
class Accepted(Formula, OneByOne):
    """The automaton accepts the whole sequence."""

    automaton: Automaton

    def accepts(self, tokens: Tokens, support: int, matcher: Matcher) -> bool:
        return bool(self.automaton.accepting[self.automaton.run(tokens)])

    def negated(self) -> Formula:
        return Accepted(replace(self.automaton, accepting=~self.automaton.accepting))


@dataclass(frozen=True, eq=False)
class Predicate(Formula, OneByOne):
    """A Python function of the pattern gives `expected`. No back end encodes it."""

    function: Callable[[Pattern], object]
    expected: bool = True

    def accepts(self, tokens: Tokens, support: int, matcher: Matcher) -> bool:
        return bool(self.function(matcher.pattern(tokens, support))) == self.expected

    def negated(self) -> Formula:
        return Predicate(self.function, not self.expected)


@dataclass(frozen=True, eq=False)
class Connective(Formula):
    """A formula made of others."""

    parts: tuple[Formula, ...]

    def leaves(self) -> Iterator[Formula]:
        for part in self.parts:
            yield from part.leaves()


class AllOf(Connective):
    """Every part holds. At the top of a problem it is taken apart."""

    def holds(self, block: Block, matcher: Matcher) -> Array:
        return np.logical_and.reduce([part.holds(block, matcher) for part in self.parts])

    def negated(self) -> Formula:
        return AnyOf(tuple(part.negated() for part in self.parts))


class AnyOf(Connective):
    """At least one part holds."""

    def holds(self, block: Block, matcher: Matcher) -> Array:
        return np.logical_or.reduce([part.holds(block, matcher) for part in self.parts])

    def negated(self) -> Formula:
        return AllOf(tuple(part.negated() for part in self.parts))


@dataclass(frozen=True, eq=False)
class SupportAtMost(Condition):
    """The support is at most `count`."""

    count: int

    def holds(self, block: Block, matcher: Matcher) -> Array:
        return block.supports <= self.count


@dataclass(frozen=True, eq=False)
class ClassRatio(Condition):
    """The cover has at least `ratio` times as many records of class `label` as other records.

    Numerator and denominator are at most the number of records plus one.
    """

    label: int
    ratio: Fraction

    @property
    def reads_classes(self) -> bool:
        return True

    @property
    def largest_factor(self) -> int:
        return max(self.ratio.as_integer_ratio())

    def holds(self, block: Block, matcher: Matcher) -> Array:
        positives = matcher.class_counts(block)[:, self.label]
        return reaches_ratio(positives, block.supports - positives, self.ratio)


@dataclass(frozen=True, eq=False)
class ScoreAtLeast(Condition):
    """A measure reaches a threshold. Back ends prune for it through the `Floor` that it implies.

    A threshold on utility is an int, in the units of the dataset.
    """

    measure: Measure
    threshold: float

    @property
    def reads_classes(self) -> bool:
        return self.measure.reads_classes

    def holds(self, block: Block, matcher: Matcher) -> Array:
        return self.measure.scores(block, matcher) >= self.threshold


def bounds_utility(condition: Condition) -> bool:
    """Whether it is a minimum utility, the one score that a back end may enforce exactly."""
    return isinstance(condition, ScoreAtLeast) and condition.measure.reads_utilities


@dataclass(frozen=True, eq=False)
class Closure(OneByOne):
    """No added symbol keeps `share` of the support or more. The share is 1 except for delta-closed itemsets.

    Like `Maximality` and `Freeness`, it occurs only under monotone embedding constraints, where rivals that
    differ by one symbol decide. Other conditions do not restrict the rivals. The share's denominator is at
    most the number of records plus one.
    """

    share: Fraction = Fraction(1)

    @property
    def largest_factor(self) -> int:
        return self.share.denominator

    def accepts(self, tokens: Tokens, support: int, matcher: Matcher) -> bool:
        return all(int(longer.max()) < self.share * support for longer in longer_supports(matcher, tokens))


@dataclass(frozen=True, eq=False)
class Maximality(OneByOne):
    """No added symbol keeps `min_support`, which is that of the problem."""

    min_support: int

    def accepts(self, tokens: Tokens, support: int, matcher: Matcher) -> bool:
        return all(longer.max() < self.min_support for longer in longer_supports(matcher, tokens))


class Freeness(OneByOne):
    """Removing any symbol raises the support; that of the empty pattern is the number of records."""

    def accepts(self, tokens: Tokens, support: int, matcher: Matcher) -> bool:
        return support not in shorter_supports(matcher, tokens)


@dataclass(frozen=True, eq=False)
class Connectivity(OneByOne):
    """The items induce a connected subgraph. `neighbours[i]` lists those of item i, without i."""

    reads_cover = False
    neighbours: tuple[Tokens, ...]

    def accepts(self, tokens: Tokens, support: int, matcher: Matcher) -> bool:
        unreached, frontier = set(tokens[1:]), list(tokens[:1])
        while frontier:
            reached = unreached.intersection(self.neighbours[frontier.pop()])
            unreached -= reached
            frontier += reached
        return not unreached


@dataclass(frozen=True, eq=False)
class NeighbourClosure(OneByOne):
    """No outside item next to the itemset is in all of its cover. It always comes with `Connectivity`."""

    neighbours: tuple[Tokens, ...]

    def accepts(self, tokens: Tokens, support: int, matcher: Matcher) -> bool:
        adjacent = [other for item in tokens for other in self.neighbours[item]]
        return not adjacent or support not in next(longer_supports(matcher, tokens))[adjacent]


class Custom(Condition):
    """A user's own constraint, in the terms of one back end. It has no definition outside it."""

    backend: ClassVar[str]
    description: ClassVar[str]

    def holds(self, block: Block, matcher: Matcher) -> Array:
        raise BackendError(f'a task with {self.description} needs backend="{self.backend}"')


@dataclass(frozen=True, eq=False)
class CustomRules(Custom):
    """ASP rules; `source` names where they came from, for messages."""

    backend, description = "asp", "ASP rules"
    text: str
    source: str

    @property
    def reads_labels(self) -> bool:
        return re.search(r"\blabel\s*\(", _ASP_COMMENT_OR_STRING.sub("", self.text)) is not None


@dataclass(frozen=True, eq=False)
class CustomClauses(Custom):
    """A function from the pattern variables to clauses over them."""

    backend, description = "sat", "extra clauses"
    function: Callable[[Any], Any]


@dataclass(frozen=True, eq=False)
class CustomPropagator(Custom):
    """A function that the native search calls at each node."""

    backend, description = "native", "a propagator"
    function: Callable[[Any], Any]


@dataclass(frozen=True, eq=False)
class Reified(OneByOne):
    """For each item x (or, if not `over_items`, each record x): if x is `member`, then a sum reaches `bound`.

    An item is a member if it is in the itemset, a record if it is in the cover. The sum is of weights[y]
    over the members y of the other kind for which the matrix has x and y together or, if `negated`, does not.
    """

    over_items: bool
    member: bool
    cells: tuple[Array, Array]  # the records and the items of the matrix's ones
    negated: bool
    weights: Array  # int64
    bound: int

    def accepts(self, tokens: Tokens, support: int, matcher: Matcher) -> bool:
        return not len(self.broken(tokens, matcher))

    def weights_for(self, x: int) -> Array:
        """What each y adds to the sum of x."""
        xs, ys = self.cells[:: -1 if self.over_items else 1]
        together = np.zeros(len(self.weights), bool)
        together[ys[xs == x]] = True
        return self.weights * (together != self.negated)

    def broken(self, tokens: Tokens, matcher: Matcher) -> Array:
        """The x for which an itemset breaks it."""
        records, items = np.zeros(len(matcher.data), bool), np.zeros(len(matcher.data.vocabulary), bool)
        records[matcher.cover(tokens)] = items[list(tokens)] = True
        (x, xs), (y, ys) = [(records, self.cells[0]), (items, self.cells[1])][:: -1 if self.over_items else 1]
        sums = np.zeros(len(x), np.int64)
        np.add.at(sums, xs, (self.weights * y)[ys])
        if self.negated:
            sums = self.weights[y].sum() - sums
        return np.flatnonzero((sums < self.bound) & (x == self.member))
