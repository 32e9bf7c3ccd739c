"""From patterns to the rules that are wanted."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from cpminer.applying.covers import class_counts_in
from cpminer.association.measures import Counts, reaches
from cpminer.association.redundancy import non_redundant
from cpminer.association.sides import Sides
from cpminer.association.splits import Batch, Splits, check_room
from cpminer.association.splitting import Cutter, batched, by_size
from cpminer.association.wanted import Wanted
from cpminer.model.arrays import Array, row_sums, stable_order
from cpminer.model.block import Block, symbols_of
from cpminer.model.matching import Matcher
from cpminer.model.ranks import representatives


class Reading(NamedTuple):
    """How patterns become rules. Under `wanted.classes` each is an antecedent; otherwise it is split."""

    matcher: Matcher
    wanted: Wanted
    min_support: int = 1  # of a class rule, which may be rarer than its pattern
    symbol: int | None = None  # the one consequent, if the labels only tell whether a record has it


class Sieve:
    """Lets all pass. A search for the best rules overrides it, to save work on those that cannot win."""

    def patterns(self, supports: Array, sizes: Array) -> Array | slice:
        """The rows of the patterns that are worth splitting."""
        return slice(None)

    def antecedents(self, both: Array, antecedent: Array) -> Array | bool:
        """As `Holds`."""
        return True

    def rules(self, counts: Counts, sizes: Array) -> Array | bool:
        """A mask of the rules that are worth keeping."""
        return True


class Deriver:
    """Gives the rules of one block of patterns after another. Earlier patterns spare it counting sides."""

    def __init__(self, reading: Reading, expected: int = 0, check: Callable[[], None] = lambda: None) -> None:
        self._reading, self._check = reading, check
        self._matcher, self._wanted, self._data = reading.matcher, reading.wanted, reading.matcher.data
        self._of_classes = reading.wanted.classes is not None
        self.sides = Sides.counted_by(reading.matcher, expected, self._of_classes)

    def all(self, block: Block) -> Splits:
        """Every rule of these patterns, within the limit on memory."""
        check_room(self._certain_rules(block))
        batches, held = [], 0
        for batch in self.batches(block, Sieve()):
            batches.append(batch)
            check_room(held := held + len(batch.supports))
        return self.splits(batches, ordered=True)

    def splits(self, batches: list[Batch], ordered: bool) -> Splits:
        """The rules, apart from this deriver."""
        if (symbol := self._reading.symbol) is None:
            return Splits.of(self.sides, batches, self._data.class_sizes if self._of_classes else None, ordered)
        [node] = self.sides.add(Block.of([[symbol]], [0]))
        batches = [batch._replace(consequents=np.full(len(batch.supports), node)) for batch in batches]
        return Splits.of(self.sides, batches, None, ordered)

    def batches(self, block: Block, sieve: Sieve) -> Iterator[Batch]:
        """The rules of these patterns; those of short patterns first."""
        for batch in self._with_classes(block) if self._of_classes else self._split(block, sieve):
            self._check()
            if self._wanted.lift or self._wanted.best:
                counts = self.counts(batch)
                seen, expected = (
                    counts.times(counts.both, counts.records),
                    counts.times(counts.antecedent, counts.consequent),
                )
                lifts = reaches(seen, expected, self._wanted.lift)
                batch = batch.take(lifts & sieve.rules(counts, self.sides.sizes[batch.wholes]))
            if self._wanted.non_redundant:
                form = "classes" if self._of_classes else self._data.kind
                batch = batch.take(non_redundant(self.sides, batch, self.counts(batch), form, self._check))
            if len(batch.supports):
                yield batch

    def counts(self, batch: Batch) -> Counts:
        """What the measures read."""
        supports = self.sides.supports
        consequents = (self._data.class_sizes if self._of_classes else supports)[batch.consequents]
        return Counts(batch.supports, supports[batch.antecedents], consequents, self._data.total_count)

    def _added(self, block: Block) -> tuple[Array, Array]:
        """The nodes of the different patterns, and their rows. Samples repeat, and on other data a support may be 0."""
        nodes = self.sides.add(block)
        if self._of_classes or not self._matcher.embedding.predicates:
            self.sides.supports[nodes] = block.supports
        is_first = representatives(nodes)[nodes] == np.arange(len(nodes))
        rows = np.flatnonzero(is_first & (block.supports > 0))
        return nodes[rows], rows

    def _split(self, block: Block, sieve: Sieve) -> Iterator[Batch]:
        def holds(both: Array, antecedent: Array) -> Array:
            self._check()
            return reaches(both, antecedent, self._wanted.confidence) & sieve.antecedents(both, antecedent)

        cutter = Cutter(self.sides, self._wanted.antecedent, self._wanted.consequent, holds)
        nodes, rows = self._added(block)
        supports, sizes = block.supports[rows], block.sizes[rows]
        if self._data.kind == "itemsets":
            for size, alike in by_size(sizes):
                if size <= self._wanted.antecedent.longest + self._wanted.consequent.longest:
                    useful = alike[sieve.patterns(supports[alike], sizes[alike])]
                    yield from cutter.itemsets(nodes[useful], supports[useful], size)
            return
        shortest_first = stable_order(sizes)
        for some in map(shortest_first.__getitem__, batched(sizes[shortest_first])):
            yield from cutter.sequences(block.take(rows[some[sieve.patterns(supports[some], sizes[some])]]))

    def _with_classes(self, block: Block) -> Iterator[Batch]:
        side, labels = self._wanted.antecedent, np.array(self._wanted.classes, np.int32)
        fits = (block.sizes <= side.longest) & (row_sums(~side.allowed[symbols_of(block.tokens)], block.offsets) == 0)
        block = block if fits.all() else block.take(fits)
        by_class = class_counts_in(self._matcher, block)
        both = by_class[:, labels]
        holds = (both >= self._reading.min_support) & reaches(both, block.supports[:, None], self._wanted.confidence)
        if not self._wanted.non_redundant:  # no other pattern will be asked for
            useful = np.flatnonzero(holds.any(axis=1))
            block, by_class, both, holds = block.take(useful), by_class[useful], both[useful], holds[useful]
        nodes, rows = self._added(block)
        self.sides.class_counts[nodes] = by_class[rows]
        chosen, columns = holds[rows].nonzero()
        yield Batch(nodes[chosen], labels[columns], both[rows[chosen], columns], nodes[chosen])

    def _certain_rules(self, block: Block) -> int:
        """A lower bound, for a quick refusal: if one item implies its itemset, so does every antecedent that has it."""
        wanted, longest = self._wanted, block.take(np.flatnonzero(block.sizes == block.sizes.max(initial=0))[:1])
        is_sifted = self._of_classes or wanted.lift or wanted.non_redundant or self._data.kind != "itemsets"
        size = len(longest.tokens)
        if is_sifted or any(
            side.longest < size - 1 or not side.allowed.all() for side in (wanted.antecedent, wanted.consequent)
        ):
            return 0
        implies = reaches(longest.supports.repeat(size), self._data.symbol_supports[longest.tokens], wanted.confidence)
        return 2 ** (size - 1) - 1 if implies.any() else 0
