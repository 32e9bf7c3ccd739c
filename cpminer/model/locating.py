"""Where a given pattern occurs, straight from the definitions. Nothing here searches for patterns."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, reduce
from itertools import takewhile
from operator import eq
from typing import ClassVar, Self

import numpy as np

from cpminer.errors import TaskError
from cpminer.model.arrays import Array, compacted, offsets_of, pack_rows, ranges, row_sums, rows_of, run_starts
from cpminer.model.block import Block, Tokens, symbols_of
from cpminer.model.counts import from_the_top, weigh_words
from cpminer.model.dataset import Dataset
from cpminer.model.embedding import Embedding, Ends, Match, Steps, Windows
from cpminer.model.stored import State, Stored
from cpminer.model.utility import Appraiser

_WORDS_AT_ONCE = 1 << 20
_WORDS_IN_CACHE = 1 << 15


class Locator(Stored):
    """Finds patterns, given as tokens, in a dataset under one set of embedding constraints."""

    of_sets: ClassVar[bool] = False
    has_records: ClassVar[bool] = True

    def __init__(self, data: Dataset, embedding: Embedding | None = None) -> None:
        self.data = data
        self.embedding = replace(embedding or Embedding(), is_anchored=data._is_anchored)

    def without_predicates(self) -> Self:
        """For the sides of rules. Predicates judge whole patterns, and may not even accept a part of one."""
        return type(self)(self.data, replace(self.embedding, predicates=())) if self.embedding.predicates else self

    def _state(self) -> State:
        return {"embedding": dict(vars(self.embedding))}

    def _load(self, state: State) -> None:
        self.data, self.embedding = state["data"], Embedding(**state["embedding"])

    @cached_property
    def windows(self) -> Windows:
        """The embedding constraints, as windows over the events."""
        return self.embedding.windows(self.data)

    @cached_property
    def steps(self) -> Steps | None:
        """The steps that are forbidden besides."""
        return self.embedding.steps(self.data)

    @cached_property
    def postings(self) -> Array:
        """Each occurrence of a symbol as symbol << 32 | event, ascending, and then a sentinel."""
        data = self.data
        keys = np.full(len(data.symbols) + 1, 1 << 62)
        np.left_shift(data.symbols, 32, out=keys[:-1], dtype=np.int64)
        keys[:-1] |= np.arange(len(data.symbols)) if data.kind == "sequences" else rows_of(data.event_offsets)
        keys.sort()
        return keys

    @cached_property
    def _index(self) -> tuple[Array, Array]:
        data = self.data
        return self.postings[:-1] & 0xFFFFFFFF, offsets_of(np.bincount(data.symbols, minlength=len(data.vocabulary)))

    def occurrences(self, element: Tokens) -> Array:
        """The events, ascending, that hold all these symbols."""
        events, offsets = self._index
        lists = sorted((events[offsets[symbol] : offsets[symbol + 1]] for symbol in element), key=len)
        return reduce(_intersect, lists)

    def elements(self, tokens: Tokens) -> list[Tokens]:
        """The pattern as a list of sets of symbols, each to be matched in one event."""
        if self.data.kind == "itemsets":
            return [tokens] if tokens else []
        elements: list[Tokens] = []
        for token in tokens:
            if token < 0:
                elements[-1] += (~token,)
            else:
                elements.append((token,))
        return elements

    def sizes(self, block: Block) -> Array:
        """The number of symbols in each pattern."""
        return block.sizes

    def areas(self, block: Block) -> Array:
        """Support x size of each pattern."""
        return block.supports * block.sizes

    def utilities(self, block: Block) -> Array:
        """The utility of each pattern, in the dataset's units: the block's own, if its back end summed them."""
        if block.utilities is not None:
            return block.utilities
        if self.embedding.predicates or self.steps:
            return np.fromiter((self._appraiser.total(*self._every_embedding(row)) for row in block), np.int64)
        return self._appraiser.utilities(block)

    @cached_property
    def _appraiser(self) -> Appraiser:
        return Appraiser(self.data, self.embedding)

    def _every_embedding(self, tokens: Tokens) -> tuple[list[Tokens], Array]:
        elements = self.elements(tokens)
        return elements, self._accepted(self.ends(elements), only_first=False)

    def record_sums(self, values: Array) -> Array:
        """Given a value for each symbol of the data, their sum over all that a pattern can match in each record."""
        data = self.data
        if not self.embedding.is_anchored:
            return row_sums(values, data.offsets)
        totals = offsets_of(values)
        return totals[data.offsets[self.windows.span_stop]] - totals[data.offsets[:-1]]

    @cached_property
    def longest_by_support(self) -> tuple[Array, Array]:
        """Sizes, falling, and the support up to which a pattern can have each: that of the records as long."""
        data = self.data
        lengths = self.record_sums(np.ones(len(data.symbols), bool)) if data._is_anchored else np.diff(data.offsets)
        return from_the_top(data.counts, lengths)

    @cached_property
    def record_worths(self) -> Array:
        """For each record, the sum of its positive utilities: no pattern gets more from one copy of it."""
        assert self.data._utilities is not None
        return self.record_sums(np.maximum(self.data._utilities.units, 0))

    @cached_property
    def richest_by_support(self) -> tuple[Array, Array, Array]:
        """The worths, falling; the support of the records up to each; and the utility that those can give at most."""
        worths, supports = from_the_top(self.data.counts, self.record_worths)
        return worths, supports, np.cumsum(worths * np.diff(supports, prepend=0))

    def order(self, block: Block, scores: Array) -> Array:
        """Row numbers from the best score down; ties go to the smaller pattern, then by symbol order."""
        return block.order(scores)

    def cover(self, tokens: Tokens) -> Array:
        """The numbers of the records that hold the pattern, ascending."""
        return self.cover_of_elements(self.elements(tokens))

    def cover_of_elements(self, elements: list[Tokens]) -> Array:
        """As `cover`, for a pattern that is cut into elements."""
        if not elements:
            return np.arange(len(self.data))
        if self.data.kind == "itemsets":
            return self.occurrences(elements[0])
        return self._cover(self.ends(elements))

    def each_cover(self, block: Block) -> Iterator[Array]:
        """The `cover` of each pattern. One that starts like the one before is matched only from where they part."""
        if self.data.kind == "itemsets":
            yield from map(self.cover, block)
            return
        previous: list[Tokens] = []
        ends: list[Ends] = []
        for elements in map(self.elements, block):
            shared = sum(takewhile(bool, map(eq, previous, elements)))
            previous, ends = elements, self.ends(elements, ends[:shared])
            yield self._cover(ends) if elements else np.arange(len(self.data))

    def _cover(self, ends: list[Ends]) -> Array:
        if self.embedding.predicates:
            return self.data.event_records[self._accepted(ends)[:, 0]]
        if self.embedding.is_anchored:
            return (self._accepted(ends) if self.steps else self._leftmost(ends))[:, 0]
        records = self.data.event_records[ends[-1].events]
        return records[run_starts(records)]

    def covers(self, block: Block) -> Array:
        """The cover of each pattern as a row of uint64 words: record r is bit r % 64 of word r // 64."""
        records = len(self.data)
        if self.data.kind != "itemsets" or not len(block):
            covers = list(self.each_cover(block))
            flat = np.concatenate([np.zeros(0, np.int64), *covers])
            return pack_rows(rows_of(offsets_of(map(len, covers))), flat, (len(block), records))
        return self.holders(block)

    @cached_property
    def _symbol_covers(self) -> Array:
        """The postings of one symbol and word lie together, so this is quicker than `pack_rows`."""
        data, (events, offsets) = self.data, self._index
        words = np.zeros((len(data.vocabulary), -(-len(data) // 64)), np.uint64)
        records = data.event_records[events]
        places = (np.arange(len(words)) * words.shape[1]).repeat(np.diff(offsets)) + (records >> 6)
        starts = np.flatnonzero(run_starts(places))
        words.flat[places[starts]] = np.bitwise_or.reduceat(np.uint64(1) << (records & 63).view(np.uint64), starts)
        return words

    def holders(self, block: Block) -> Array:
        """For each pattern the records that have all its symbols, in any order, packed as in `covers`."""
        data, columns = self.data, symbols_of(block.tokens)
        if len(data.vocabulary) * len(data) <= 64 * _WORDS_AT_ONCE:
            item_covers = self._symbol_covers
        else:
            (items, columns), (events, offsets) = compacted(columns), self._index
            counts = offsets[items + 1] - offsets[items]
            records = data.event_records[events[ranges(offsets[items], counts)]]
            item_covers = pack_rows(rows_of(offsets_of(counts)), records, (len(items), len(data)))
        words = item_covers[columns[block.offsets[:-1]]]
        step = max(1, _WORDS_IN_CACHE // words.shape[1])
        for start in range(0, len(block), step):
            bounds = block.offsets[start : start + step + 1]
            for slot in range(1, np.diff(bounds).max()):  # a shorter itemset repeats its last item
                words[start : start + step] &= item_covers[columns[np.minimum(bounds[:-1] + slot, bounds[1:] - 1)]]
        return words

    def class_counts(self, block: Block) -> Array:
        """The support of each pattern in each class: the block's own, if its back end counted them."""
        if block.class_counts is not None:
            return block.class_counts
        data = self.data
        masks = pack_rows(data.classes, np.arange(len(data)), (len(data.class_names), len(data)))
        counts = np.zeros((len(block), len(masks)), np.int64)
        step = max(1, _WORDS_AT_ONCE // max(1, masks.shape[1]))
        for start in range(0, len(block), step):
            covers = self.covers(block.take(slice(start, start + step)))
            for index, mask in enumerate(masks):
                counts[start : start + step, index] = weigh_words(data.counts, covers & mask)
        return counts

    @cached_property
    def record_keys(self) -> Array:
        """A fixed random number for each record. Two covers have one sum of these by a chance of 2**-64."""
        return np.random.default_rng(0).integers(1 << 64, size=len(self.data), dtype=np.uint64)

    def embeddings(self, tokens: Tokens) -> tuple[Array, Array]:
        """The cover, and for each of its records a row with the positions of the leftmost embedding."""
        if self.data.kind == "itemsets":
            raise TaskError("an itemset has no embeddings; its `cover` lists the records that hold it")
        ends = self.ends(self.elements(tokens))
        events = self._accepted(ends) if self.embedding.predicates or self.steps else self._leftmost(ends)
        records = self.data.event_records[events[:, 0]]
        return records, events - self.data.record_events[records, None]

    def ends(self, elements: list[Tokens], known: Sequence[Ends] = ()) -> list[Ends]:
        """The ends of each prefix of the elements, given those of the first few."""
        ends = list(known)
        for events in map(self.occurrences, elements[len(known) :]):
            if not ends:
                ends.append(Ends.first(events, self.windows))
            elif self.steps:
                ends.append(ends[-1].stepped(events, self.windows, self.steps))
            else:
                ends.append(ends[-1].extended(events, self.windows))
        return ends

    def _leftmost(self, ends: list[Ends]) -> Array:
        """From the last element back, each end takes the first way on that there is: no other finishes earlier."""
        paths = ends[-1].events[:, None]
        for events, starts, stops, _ in reversed(ends[:-1]):
            following = paths[:, 0].searchsorted(starts)
            goes_on = following < paths[:, 0].searchsorted(stops)
            paths = np.hstack([events[goes_on, None], paths[following[goes_on]]])
        paths = paths[paths[:, -1] < self.windows.span_stop[paths[:, 0]]]
        return paths[run_starts(self.data.event_records[paths[:, 0]])]

    def _accepted(self, ends: list[Ends], only_first: bool = True) -> Array:
        """As `_leftmost`, under predicates or forbidden steps; or every embedding that they accept."""
        data, found = self.data, []
        for record in dict.fromkeys(data.event_records[ends[0 if data._is_anchored else -1].events].tolist()):
            first, stop = data.record_events[record : record + 2].tolist()
            stops = [stop] + [self.windows.span_stop[stop - 1]] * (len(ends) - 1)
            options = [
                end.events[slice(*end.events.searchsorted([first, limit]))].tolist()
                for end, limit in zip(ends, stops, strict=True)
            ]
            name, content = data.ids[record], data[record] if self.embedding.predicates else ()
            for events in self._each_embedding(options):
                match = Match(name, content, tuple(event - first for event in events))
                if all(predicate(match) for predicate in self.embedding.predicates):
                    found.append(events)
                    if only_first:
                        break
        return np.array(found, np.int64).reshape(len(found), len(ends))

    def _each_embedding(self, options: list[list[int]]) -> Iterator[Tokens]:
        next_start, next_stop, span_stop = self.windows
        stack: list[Tokens] = [(event,) for event in reversed(options[0])]
        while stack:
            events = stack.pop()
            if len(events) == len(options):
                yield events
                continue
            start, stop = next_start[events[-1]], min(next_stop[events[-1]], span_stop[events[0]])
            near = (event for event in reversed(options[len(events)]) if start <= event < stop)
            stack += [(*events, event) for event in near if not (self.steps and self.steps.forbids(events[-1], event))]


def _intersect(fewer: Array, more: Array) -> Array:
    return fewer[more.take(np.searchsorted(more, fewer), mode="clip") == fewer]
