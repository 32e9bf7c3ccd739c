"""Rules as columns."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cpminer._limits import limits
from cpminer.applying.covers import utilities_in
from cpminer.association.measures import Counts, scores
from cpminer.association.sides import Sides
from cpminer.model.arrays import Array, compacted, distinct, offsets_of, packed_order, rows_of
from cpminer.model.block import Block, uncounted
from cpminer.model.matching import Matcher
from cpminer.model.ranks import representatives, sort_keys

_BYTES_PER_RULE = 100  # at the peak, working arrays included


class Batch(NamedTuple):
    """Rules as nodes of one `Sides`. The consequents of class rules are class numbers."""

    antecedents: Array
    consequents: Array
    supports: Array
    wholes: Array  # the patterns that were split

    def take(self, rows: Array | slice) -> "Batch":
        """Some of the rules."""
        return Batch(*(column[rows] for column in self))


class Splits(NamedTuple):
    """Rule i is sides[antecedents[i]] => sides[consequents[i]]. The sides have their own supports.

    In class rules a consequent is a row of `class_sizes` instead. Ties are broken by the order of the sides.
    """

    sides: Block
    antecedents: Array
    consequents: Array
    supports: Array
    class_sizes: Array | None = None

    @classmethod
    def of(
        cls, sides: Sides, batches: Sequence[Batch], class_sizes: Array | None = None, ordered: bool = True
    ) -> "Splits":
        """The rules, apart from the trie. `ordered` puts the sides in symbol order, which reads the whole trie."""
        nothing = Batch(*(np.zeros(0, kind) for kind in (np.int32, np.int32, np.int64, np.int32)))
        antecedents, consequents, supports = (
            np.concatenate([batch[at] for batch in (nothing, *batches)]) for at in range(3)
        )
        columns = [antecedents] if class_sizes is not None else [antecedents, consequents]
        if ordered:
            is_used = np.zeros(len(sides), bool)
            for column in columns:
                is_used[column] = True
            used = np.flatnonzero(is_used)
            used = used[packed_order(sides.ranks()[used])]
            find = representatives(used).astype(np.int32).take
        else:
            used = distinct(np.concatenate(columns))
            find = used.searchsorted  # type: ignore[assignment]
        consequents = find(consequents) if class_sizes is None else consequents
        return cls(sides.block(used, sides.supports[used]), find(antecedents), consequents, supports, class_sizes)

    @classmethod
    def joined(cls, parts: Sequence["Splits"]) -> "Splits":
        """The rules of one or more parts, in order. Equal sides become one, and all come in symbol order."""
        blocks, class_sizes = [part.sides for part in parts], parts[0].class_sizes
        sides = Sides(lambda block: block.supports)
        nodes = sides.add(block := Block.join(blocks))
        sides.supports[nodes] = block.supports
        batches = []
        for part, first in zip(parts, offsets_of(map(len, blocks)), strict=False):
            consequents = nodes[part.consequents + first] if class_sizes is None else part.consequents
            batches.append(Batch(nodes[part.antecedents + first], consequents, part.supports, consequents))
        return cls.of(sides, batches, class_sizes)

    def take(self, rows: Array | slice) -> "Splits":
        """Some of the rules."""
        return self._replace(
            antecedents=self.antecedents[rows], consequents=self.consequents[rows], supports=self.supports[rows]
        )

    def trimmed(self) -> "Splits":
        """Without the sides that no rule has."""
        columns = [self.antecedents] if self.class_sizes is not None else [self.antecedents, self.consequents]
        used, rows = compacted(np.concatenate(columns))
        antecedents, consequents = np.split(rows, [len(self.supports)])
        consequents = consequents if self.class_sizes is None else self.consequents
        return self._replace(sides=self.sides.take(used), antecedents=antecedents, consequents=consequents)

    def counts(self, records: int) -> Counts:
        """What the measures read."""
        supports = self.sides.supports
        consequents = (supports if self.class_sizes is None else self.class_sizes).take(self.consequents)
        return Counts(self.supports, supports.take(self.antecedents), consequents, records)

    @property
    def sizes(self) -> Array:
        """The symbols of each rule. A label is none."""
        sizes = self.sides.sizes
        return sizes.take(self.antecedents) + (sizes.take(self.consequents) if self.class_sizes is None else 0)

    def wholes(self, kind: str) -> Block:
        """The pattern that each rule splits, or the antecedent of a class rule. Its supports mean nothing."""
        if self.class_sizes is not None:
            return self.sides.take(self.antecedents)
        halves = self.sides.take(np.stack([self.antecedents, self.consequents], axis=1).ravel())
        wholes = uncounted(halves.tokens, halves.offsets[::2])
        if kind != "itemsets":
            return wholes
        return replace(wholes, tokens=np.sort(rows_of(wholes.offsets) << 32 | wholes.tokens).astype(np.int32))

    def utilities(self, matcher: Matcher) -> Array:
        """Those of the `wholes`, in the units of the dataset."""
        return utilities_in(matcher, self.wholes(matcher.data.kind))

    def order(self, by: str, matcher: Matcher) -> Array:
        """Row numbers from the best down. Ties go to the higher support, the shorter rule, and then by symbols."""
        rarities = self.supports.max(initial=0) - self.supports
        columns = rarities, self.sizes, self.antecedents, compacted(self.consequents)[1]
        by_ties = packed_order(sort_keys(len(rarities), columns))
        if by == "utility":
            return by_ties.take(packed_order(-self.utilities(matcher).take(by_ties)))
        values = scores(by, self.counts(matcher.data.total_count))
        return by_ties.take(packed_order(np.negative(values, dtype=float).take(by_ties)))


def check_room(rules: int) -> None:
    """Refuse to hold this many rules, if that passes the limit."""
    limits.check(
        "result_bytes",
        rules * _BYTES_PER_RULE,
        "the memory for the rules, in bytes,",
        "raise the minimum support or confidence, bound the consequent (max_consequent=1, --max-consequent 1), "
        "keep the best (best=, --limit), stream them (stream_rules, --no-sort)",
    )
