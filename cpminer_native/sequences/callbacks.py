"""The user's own predicates on embeddings, and propagators. The search stops for them at each node."""

from collections.abc import Iterator

import numpy as np

from cpminer.model.arrays import Array
from cpminer.model.block import Tokens, symbols_of
from cpminer.model.conditions import CustomPropagator
from cpminer.model.counts import weigh
from cpminer.model.embedding import Match
from cpminer.model.problem import Problem
from cpminer_native.node import consult
from cpminer_native.sequences.database import kept_events
from cpminer_native.sequences.propagators.embedding import list_embeddings
from cpminer_native.sequences.walker import Model, Walker

_EMBEDDINGS_AT_ONCE = 16


def calls_back(problem: Problem) -> bool:
    """Whether the search has to stop at each node."""
    return bool(problem.embedding.predicates or problem.all(CustomPropagator))


class Callbacks:
    """Judges the nodes of a search."""

    def __init__(self, model: Model) -> None:
        self._problem, self._db = model.problem, model.db
        self._events = kept_events(model.problem)

    def judge(self, walker: Walker, is_solution: bool) -> tuple[Tokens, int] | None:
        """Prune the node that was just visited, and return its pattern and support if it is to be reported."""
        branch = walker.state.branch
        pattern, support = branch.pattern[: branch.at.depth], int(branch.at.support)
        cover = walker.state.cover[: branch.supports[branch.at.depth]]
        has_propagators = bool(self._problem.all(CustomPropagator))
        if not len(cover) or not (is_solution or has_propagators):
            return None
        # A predicate may refuse a pattern and accept its extensions, so only the windows prune.
        if self._problem.embedding.predicates:
            records = self._db.records[cover]
            accepted = [any(map(self._accepts, self._matches(pattern, record))) for record in records.tolist()]
            support = weigh(self._problem.data.counts, records[accepted])
            if support < self._problem.min_support:
                return None
        tokens = tuple(self._db.names[pattern].tolist())
        if has_propagators:
            is_solution &= self._propagate(walker, tokens, support)
        return (tokens, support) if is_solution else None

    def _propagate(self, walker: Walker, tokens: Tokens, support: int) -> bool:
        choices = walker.choices()
        names = self._db.names[choices["token"]]
        candidates = names[self._problem.usable[symbols_of(names)]].tolist()
        is_reported, left = consult(self._problem, tokens, support, candidates)
        if len(left) < len(candidates):
            choices["support"][~np.isin(names, left)] = 0
        return is_reported

    def _accepts(self, match: Match) -> bool:
        return all(predicate(match) for predicate in self._problem.embedding.predicates)

    def _matches(self, pattern: Array, record: int) -> Iterator[Match]:
        """The sub-search for one record: each embedding that keeps to the windows."""
        data, opens = self._problem.data, pattern < self._db.width
        name, content = data.ids[record], data[record]
        embedding, found = np.full(len(pattern), -1), np.empty((_EMBEDDINGS_AT_ONCE, len(pattern)), np.int64)
        filled = len(found)
        while filled == len(found):
            filled = list_embeddings(self._db, pattern, embedding, record, found)
            for positions in (self._events[found[:filled, opens]] - data.record_events[record]).tolist():
                yield Match(name, content, tuple(positions))
