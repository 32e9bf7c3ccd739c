"""Lemmas on sequences and event sequences.

    minimum support    `a b` is followed often enough only by c or d       after `a b`, anywhere: c, d or the end
    maximum support    `a b c` is too frequent                             the pattern is not within `a b c`
    maximal            `a b c` is frequent                                 nor is it, unless it is all of that
    closed             `a b` ends wherever `a x b` does                    the pattern does not start with `a b`
    free               the same                                            nor with `a x b`
    utility            after `a b` only c or d leaves enough to earn       starting with `a b`: c, d or the end

Under a maximum gap or delay only a pattern's unbroken stretches occur wherever it does, so "after" and "within"
then mean with nothing in between. A ratio, or a rival that ends elsewhere, says nothing of other patterns.
Among occurrences a sub-pattern must also start in the pattern's first element.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, lru_cache, partial
from itertools import accumulate
from typing import Any

import numpy as np

from cpminer.backends.pieces.occurrences import Occurrences
from cpminer.backends.pieces.piece import Demand, class_count, classes_of, demands_of
from cpminer.backends.pieces.prospects import Prospector
from cpminer.backends.pieces.slots import SequencePiece, Spot
from cpminer.backends.pieces.tracks import sources_after, tracks_from
from cpminer.model import conditions as forms
from cpminer.model.block import Tokens, tokens_of
from cpminer.model.counts import weigh_by
from cpminer.model.measures import Floor
from cpminer.model.neighbours import frequent_insertions, shortenings
from pysat_backend.cnf import FALSE, TRUE, Cnf
from pysat_backend.lazy.theory import Counts, Exists, Theory
from pysat_backend.sequences import SequenceEncoding

_FIRST_DEPTH = 3
_PATTERNS_REMEMBERED, _STEMS_REMEMBERED = 1 << 16, 1 << 10


class SequenceTheory(Theory):
    def settle(self, exists: Exists) -> None:
        """Slots are the main cost, so they are added only while the solver finds a prefix that fills them all."""
        problem = self.problem
        self._counts = lru_cache(_PATTERNS_REMEMBERED)(self._count)
        self._may_skip = replace(problem.embedding, is_anchored=False).is_monotone
        self._usable = problem.usable
        if least := self.floor.utility:
            prospector = Prospector(problem)
            self._usable = prospector.after((), least).later
            self._promising = lru_cache(_STEMS_REMEMBERED)(lambda stem: prospector.after(stem, least).first)
        self._demands = demands_of(problem, self.floor)
        self._checks = [(_CHECKS[type(other)], other) for other in problem.conditions if type(other) in _CHECKS]
        self._learnt: list[Callable[[], None]] = []
        depth = _FIRST_DEPTH
        while True:
            encoding = self._encode(max(1, min(depth, problem.max_size)))
            goes_on = encoding.filled[-1] if encoding.open == FALSE else encoding.open
            if depth >= problem.max_size or not exists([goes_on], self._check_prefix):
                break
            depth += 1 + depth // 4
        self.cnf.add(-goes_on if depth < problem.max_size else TRUE)

    def _encode(self, depth: int) -> SequenceEncoding:
        problem = self.problem
        first = np.flatnonzero(self._usable).tolist() if problem.max_size else []
        later = first + [~symbol for symbol in first if problem.kind == "events"]
        piece = SequencePiece(
            problem=self._without_cover(), floor=Floor(), prefix=(), own=False, choices=first, later=later,
            depth=depth, rows=[], weights=[], classes=[],
        )  # fmt: skip
        self.cnf = cnf = Cnf()
        del self.literals[:]
        self._encoding = encoding = SequenceEncoding(piece, cnf, self.cardinality)
        self.bits = encoding.code_bits()
        self._joins = [cnf.any_of(slot[token] for token in slot if token < 0) for slot in encoding.slots]
        self._progress = cache(self._follow)
        for post in self._learnt:
            post()
        return encoding

    def pattern(self, model: bytes) -> Tokens:
        return tuple(token for variable, token in self._encoding.picks.items() if model[variable])

    def blocking_clause(self, tokens: Tokens) -> list[int]:
        return [*self._differs_from(tokens), *self._encoding.filled[len(tokens) : len(tokens) + 1]]

    def _differs_from(self, prefix: Tokens) -> Iterator[int]:
        return (-slot[token] for slot, token in zip(self._encoding.slots, prefix, strict=False))

    def _count(self, tokens: Tokens) -> Counts:
        problem, cover = self.problem, self.problem.matcher.cover(tokens)
        return weigh_by(problem.data.counts, cover, classes_of(problem, cover), class_count(problem)).tolist()

    def _is_viable(self, tokens: Tokens) -> bool:
        """Whether the pattern meets the bounds that no extension can come back to."""
        counts = self._counts(tokens)
        lasting = (demand for demand in self._demands if not demand.final)
        return sum(counts) >= self.floor.support and all(_meets(counts, demand) for demand in lasting)

    def _check_prefix(self, tokens: Tokens) -> Counts | None:
        if self.floor.utility and self._earns_too_little(tokens):
            return None
        if self._is_viable(tokens):
            return self._counts(tokens)
        *stem, last = self._shrunk(tokens)
        self._keep(
            self._post_followers, tuple(stem), [token for token in self._followers(tuple(stem)) if token != last]
        )
        return None

    def _followers(self, stem: Tokens) -> list[int]:
        problem, least = self.problem, self.floor.support
        if problem.embedding.is_anchored:
            return Occurrences(problem, stem).followers(least)
        sources = sources_after(problem, stem)
        return tracks_from(problem, sources, 1, least, self._usable).tokens(stem, least)[0] if len(sources[0]) else []

    def _earns_too_little(self, tokens: Tokens) -> bool:
        for size, token in enumerate(tokens):
            if not (promising := self._promising(tokens[:size]))[max(token, ~token)]:
                self._keep(self._post_next, tokens[:size], np.flatnonzero(promising).tolist())
                return True
        return False

    def check(self, tokens: Tokens) -> Counts | None:
        counts = self._check_prefix(tokens)
        if counts is None or any(fails(self, condition, tokens, counts) for fails, condition in self._checks):
            return None
        return counts

    def _shrunk(self, tokens: Tokens) -> Tokens:
        """A sub-pattern that is not viable, though it is without its last token or another that may be left out."""
        tokens = next(tokens[:size] for size in range(1, len(tokens) + 1) if not self._is_viable(tokens[:size]))
        index = 0
        while index < len(tokens) - 1:
            following = tokens[index + 1]
            opens = ~following if following < 0 <= tokens[index] else following
            moves_start = self.problem.embedding.is_anchored and index == 0 and following >= 0
            if not moves_start and not self._is_viable(shorter := (*tokens[:index], opens, *tokens[index + 2 :])):
                tokens = shorter
            elif self._may_skip:
                index += 1
            else:
                break
        return tokens

    def _keep(self, post: Callable[..., None], *arguments: object) -> None:
        """Post a lemma, now and whenever the slots grow."""
        self.lemmas += 1
        self._learnt.append(partial(post, *arguments))
        post(*arguments)

    def _follow(self, stem: Tokens) -> tuple[list[int], list[int]]:
        """For each slot: whether the stem ends before the slot's element, and whether it ends in it, before the slot.

        Stems with a common prefix share its gates, as in a trie.
        """
        cnf, encoding = self.cnf, self._encoding
        if not stem:
            is_anchored = self.problem.embedding.is_anchored
            starts = accumulate(self._joins[1:], cnf.both, initial=TRUE) if is_anchored else [TRUE] * len(self._joins)
            return list(starts), [FALSE] * len(encoding.slots)
        (stem_before, stem_inside), token = self._progress(stem[:-1]), stem[-1]
        before, inside = [FALSE], [FALSE]
        for index, (slot, joins) in enumerate(zip(encoding.slots, self._joins[1:], strict=False)):
            if token < 0:
                matches = cnf.both(stem_inside[index], slot.get(token, FALSE))
            else:
                matches = cnf.both(stem_before[index], encoding.holds(slot, token))
            ends = cnf.any_of((matches, inside[index]))
            carries = TRUE if self._may_skip else joins
            before.append(cnf.any_of((cnf.both(before[index], carries), cnf.both(ends, -joins))))
            inside.append(cnf.both(ends, joins))
        return before, inside

    def _post_followers(self, stem: Tokens, followers: list[int]) -> None:
        cnf, encoding = self.cnf, self._encoding
        for slot, filled, before, inside in zip(encoding.slots, encoding.filled, *self._progress(stem), strict=True):
            if before != FALSE:
                cnf.add(-before, -filled, *(encoding.holds(slot, token) for token in followers if token >= 0))
            if inside != FALSE:
                cnf.add(-inside, *(slot[token] for token in followers if token < 0))

    def _post_not_within(self, tokens: Tokens, unless_whole: bool) -> None:
        encoding, elements = self._encoding, self.problem.matcher.elements(tokens)
        reach, is_anchored = len(elements) if self._may_skip else 1, self.problem.embedding.is_anchored
        row = [
            Spot(element, after, min(after + reach, len(elements)), follows=after == 1 or not is_anchored, joins=False)
            for after, element in enumerate(elements, 1)
        ]
        self.cnf.add(-encoding.cover_of(row), *encoding.filled[len(tokens) - 1 : len(tokens)] * unless_whole)

    def _post_next(self, prefix: Tokens, symbols: list[int]) -> None:
        slot, filled = self._encoding.slots[len(prefix)], self._encoding.filled[len(prefix)]
        self.cnf.add(*self._differs_from(prefix), -filled, *(self._encoding.holds(slot, symbol) for symbol in symbols))

    def _post_not_starting(self, prefix: Tokens) -> None:
        self.cnf.add(*self._differs_from(prefix))

    def _is_too_frequent(self, most: forms.SupportAtMost, tokens: Tokens, counts: Counts) -> bool:
        if sum(counts) > most.count:
            self._keep(self._post_not_within, tokens, False)
        return sum(counts) > most.count

    def _can_grow(self, maximality: forms.Maximality, tokens: Tokens, counts: Counts) -> bool:
        larger = tokens
        while rival := next(frequent_insertions(self.problem.matcher, larger, maximality.min_support), None):
            larger = tokens_of(rival)
        if larger != tokens:
            self._keep(self._post_not_within, larger, True)
        return larger != tokens

    def _is_open(self, _: forms.Closure, tokens: Tokens, counts: Counts) -> bool:
        return self._loses(tokens, list(frequent_insertions(self.problem.matcher, tokens, sum(counts))))

    def _has_needless_symbol(self, _: forms.Freeness, tokens: Tokens, counts: Counts) -> bool:
        shorter = shortenings(self.problem.matcher, tokens)
        return self._loses(tokens, [rival for rival in shorter if sum(self._counts(tokens_of(rival))) == sum(counts)])

    def _loses(self, tokens: Tokens, rivals: list[list[Tokens]]) -> bool:
        """Once a pattern and its rival have the same ends, whatever follows leaves them the same cover."""
        matcher = self.problem.matcher
        elements = matcher.elements(tokens)
        ends = matcher.ends(elements) if rivals else []
        for rival in filter(None, rivals):
            pairs = zip(
                reversed(elements), reversed(rival), reversed(ends), reversed(matcher.ends(rival)), strict=False
            )
            size = len(elements) + 1
            for element, other, own_ends, other_ends in pairs:
                if element != other or not all(map(np.array_equal, own_ends, other_ends)):
                    break
                size -= 1
            if size <= len(elements):
                self._keep(self._post_not_starting, tokens_of(elements[:size]))
                break
        return bool(rivals)

    def _fails(self, condition: forms.Condition, tokens: Tokens, counts: Counts) -> bool:
        return not self._holds(condition, tokens, counts)


def _meets(counts: Counts, demand: Demand) -> bool:
    return any(np.dot(factors, counts) >= bound for factors, bound in demand.options)


_CHECKS: dict[type, Callable[[SequenceTheory, Any, Tokens, Counts], bool]] = {
    forms.SupportAtMost: SequenceTheory._is_too_frequent,
    forms.Maximality: SequenceTheory._can_grow,
    forms.Closure: SequenceTheory._is_open,
    forms.Freeness: SequenceTheory._has_needless_symbol,
    forms.ClassRatio: SequenceTheory._fails,
    forms.ScoreAtLeast: SequenceTheory._fails,
}
