"""A task in the one form that all back ends take: counts, ids and automata."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

import numpy as np

from cpminer.model.amounts import MOST_UNITS
from cpminer.model.arrays import Array, pack_rows, rows_of
from cpminer.model.block import Block, symbols_of
from cpminer.model.code import Code
from cpminer.model.conditions import Condition, Formula, Predicate, ScoreAtLeast, SymbolSum
from cpminer.model.counts import from_the_top
from cpminer.model.dataset import Dataset, Kind
from cpminer.model.embedding import Embedding
from cpminer.model.matching import Matcher, SetMatcher
from cpminer.model.measures import Floor, Measure

C = TypeVar("C", bound=Condition)

_MEMBERS_AT_ONCE = 1 << 12  # so that the temporary arrays stay in the cache


@dataclass(frozen=True, eq=False)
class Problem:
    """Its solutions are the non-empty patterns with `min_support` that meet every condition."""

    matcher: Matcher
    min_support: int = 1  # from 1 to the data's total count plus one
    conditions: tuple[Condition, ...] = ()
    counts_classes: bool = False
    """Whether `Block.class_counts` will be read. Filling it in is optional, and spares a pass over the data."""
    keys_covers: bool = field(default=False, kw_only=True)
    """The same for `Block.cover_keys`."""
    sums_utilities: bool = field(default=False, kw_only=True)
    """The same for `Block.utilities`. Only then does a floor or a condition bound the utility."""
    drops_beaten: bool = field(default=False, kw_only=True)
    """Whether a search may leave out a solution that has a super-pattern with the same cover."""
    drops_redundant: bool = field(default=False, kw_only=True)
    """The same for one that has a sub-pattern with the same cover."""
    is_relaxed: bool = field(default=False, kw_only=True)
    """Whether embedding constraints were left to a filter, so that covers here are larger than the task's."""

    @property
    def data(self) -> Dataset:
        return self.matcher.data

    @property
    def embedding(self) -> Embedding:
        return self.matcher.embedding

    @property
    def kind(self) -> Kind:
        return self.data.kind

    def all(self, form: type[C]) -> list[C]:
        """The top-level conditions of one form."""
        return [condition for condition in self.conditions if isinstance(condition, form)]

    def floor(self, measure: Measure, threshold: float) -> Floor:
        """What a pattern needs if a solution at or below it is to reach this score."""
        return measure.floor(threshold, self.matcher, self.min_support)

    @property
    def has_predicate(self) -> bool:
        """Whether a condition calls a Python function on the pattern."""
        return any(isinstance(leaf, Predicate) for formula in self.all(Formula) for leaf in formula.leaves())

    @property
    def calls_python(self) -> bool:
        """Whether a user's function judges patterns or embeddings."""
        return self.has_predicate or bool(self.embedding.predicates)

    @property
    def min_utility(self) -> int | None:
        """What the conditions ask for, in the units of the dataset. It may be negative."""
        bounds = (int(score.threshold) for score in self.all(ScoreAtLeast) if score.measure.reads_utilities)
        return max(bounds, default=None)

    def least_utility(self, floor: Floor) -> int:
        """What the conditions and a floor ask for together, as a number that kernels can hold."""
        least = -MOST_UNITS if self.min_utility is None else self.min_utility
        if self.sums_utilities and floor.utility:
            least = max(least, floor.utility)
        return max(-MOST_UNITS, min(least, MOST_UNITS))

    @cached_property
    def usable(self) -> Array:
        """A mask of the symbols that may be in a solution: frequent, rich enough, and not excluded by a sum.

        The others still fill positions, and still make rivals for closedness and maximality. Among occurrences
        a rare symbol can follow many starts, so there only the sums decide.
        """
        data = self.data
        usable = (data.symbol_supports >= self.min_support) | data._is_anchored
        if (self.min_utility or 0) > 0 and not data._is_anchored:
            usable &= self._weighted_utilities() >= self.min_utility
        for total in self.all(SymbolSum):
            if (total.weights <= 0).all():
                usable &= total.weights >= total.bound
        return usable

    def _weighted_utilities(self) -> Array:
        """For each symbol, the worth of the records that hold it: its transaction-weighted utility."""
        data, worths = self.data, self.matcher.record_worths
        return data._sums_over_holders(worths if data.counts is None else worths * data.counts)

    @property
    def least_support(self) -> int:
        """A support that every solution reaches: it is in a record, and so has that one's count."""
        counts = self.data.counts
        return self.min_support if counts is None or not len(counts) else max(self.min_support, int(counts.min()))

    @property
    def min_size(self) -> int:
        """A size that every solution reaches."""
        sums = [total for total in self.all(SymbolSum) if total.weights.max(initial=0) > 0]
        return max([1, *(-(-total.bound // int(total.weights.max())) for total in sums)])

    @cached_property
    def max_size(self) -> int:
        """A size that no solution exceeds; 0 if there can be none."""
        data = self.data
        if self.min_support > data.total_count or not self.usable.any():
            return 0
        size = self._filled_span() or self._longest_record()
        for total in self.all(SymbolSum):
            if (heaviest := int(total.weights[self.usable].max())) < 0:
                size = min(size, max(0, total.bound // heaviest))
        if self.kind == "sequences" and self.embedding.max_span is not None:
            size = min(size, self.embedding.max_span)
        return size

    def _longest_record(self) -> int:
        """The most usable symbols that enough records hold."""
        sizes, supports = from_the_top(self.data.counts, self.matcher.record_sums(self.usable[self.data.symbols]))
        return int(sizes[supports.searchsorted(self.min_support)])

    def _filled_span(self) -> int | None:
        """The same for occurrences, if enough of them fill the span. That is seen without a look at each."""
        data, span = self.data._sequences, self.embedding.max_span
        if not (span and self.embedding.is_anchored and self.kind == "sequences" and self.usable.all()):
            return None
        if self.embedding.max_duration is not None or data._positions is not None or span > len(data.symbols):
            return None
        return span if (np.diff(data.offsets) - span + 1).clip(0).sum() >= self.min_support else None

    @cached_property
    def code(self) -> Code:
        """The bits that XOR constraints range over."""
        tokens = np.flatnonzero(self.usable).astype(np.int32)
        if self.kind == "itemsets":
            return Code(tokens, None)
        return Code(np.concatenate([~tokens[::-1], tokens]) if self.kind == "events" else tokens, self.max_size)


@dataclass(frozen=True, eq=False)
class SetProblem(Problem):
    """Choose `k` different rows of `members` that together cover `min_support` records.

    The members are the solutions of the inner task, in sorted order: by falling support first. A solution
    lists its rows ascending, which breaks the symmetry, and its support counts the union of the covers.
    Back ends get no conditions with it. `usable` and `max_size` do not apply.
    """

    matcher: SetMatcher
    k: int = 1
    disjoint_items: bool = False
    disjoint_records: bool = False

    @property
    def kind(self) -> Kind:
        return "sets"

    @property
    def members(self) -> Block:
        return self.matcher.members

    @cached_property
    def covers(self) -> Array:
        """The cover of each member, as `Matcher.covers` packs it."""
        return self.matcher.member_matcher.covers(self.members)

    @cached_property
    def symbols_by_support(self) -> Array:
        """The symbols of the members, from the commonest in the data to the rarest."""
        occurs = np.zeros(len(self.data.vocabulary), bool)
        occurs[symbols_of(self.members.tokens)] = True
        return np.flatnonzero(occurs)[np.argsort(-self.data.symbol_supports[occurs], kind="stable")]

    @cached_property
    def items(self) -> Array:
        """Which of those each member has, packed like its cover."""
        symbols, columns = self.symbols_by_support, np.zeros(len(self.data.vocabulary), np.int64)
        columns[symbols] = np.arange(len(symbols))
        words = []
        for start in range(0, len(self.members) + 1, _MEMBERS_AT_ONCE):
            some = self.members.take(slice(start, start + _MEMBERS_AT_ONCE))
            words.append(pack_rows(rows_of(some.offsets), columns[symbols_of(some.tokens)], (len(some), len(symbols))))
        return np.concatenate(words)

    @cached_property
    def alike_order(self) -> Array:
        """The members in an order that puts those with the same rare symbols together."""
        return np.lexsort(self.items.T) if len(self.members) else np.zeros(0, np.int64)

    @cached_property
    def code(self) -> Code:
        return Code(np.arange(len(self.members), dtype=np.int32), self.k, unordered=True)
