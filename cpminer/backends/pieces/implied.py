"""Small infrequent itemsets. The support constraint implies their clauses, but a solver finds that out slowly."""

import numpy as np

from cpminer.model.block import Block
from cpminer.model.counts import weigh_words
from cpminer.model.problem import Problem

_MOST_WORDS = 100_000_000  # to count, for each size
_MOST_CLAUSES = 100_000


def infrequent_sets(problem: Problem, min_support: int) -> list[list[int]]:
    """The infrequent pairs of usable items, and the infrequent triples without one, if they are few enough."""
    items, counts = np.flatnonzero(problem.usable), problem.data.counts
    words = -(-len(problem.data) // (64 if counts is None else 4))  # with counts, each bit is weighed
    if len(items) ** 2 * words > 2 * _MOST_WORDS or len(items) ** 2 > 2 * _MOST_CLAUSES or problem.max_size < 2:
        return []
    covers = problem.matcher.covers(Block.of(items[:, None].tolist(), [0] * len(items)))
    frequent = np.zeros((len(items), len(items)), bool)  # above the diagonal
    for first, cover in enumerate(covers):
        frequent[first, first + 1 :] = weigh_words(counts, covers[first + 1 :] & cover) >= min_support
    found = items[np.argwhere(np.triu(~frequent, 1))].tolist()
    triples = int(((frequent.astype(np.float32) @ frequent) * frequent).sum())
    if triples * words > _MOST_WORDS or triples > _MOST_CLAUSES or problem.max_size < 3:
        return found
    for first, second in np.argwhere(frequent).tolist():
        thirds = np.flatnonzero(frequent[first] & frequent[second])
        supports = weigh_words(counts, covers[thirds] & (covers[first] & covers[second]))
        found += [items[[first, second, third]].tolist() for third in thirds[supports < min_support]]
    return found
