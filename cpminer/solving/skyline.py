"""The patterns that no other beats on every measure."""

from collections.abc import Iterable

import numpy as np

from cpminer.model.arrays import Array
from cpminer.model.block import Block
from cpminer.model.matching import Matcher
from cpminer.model.measures import Measure


def skyline(blocks: Iterable[Block], measures: tuple[Measure, ...], matcher: Matcher) -> Block:
    """The skyline, in sorted order. Only the front so far is kept in memory."""
    front, front_scores = Block.of(), np.zeros((len(measures), 0))
    for block in blocks:
        scores = np.hstack([front_scores, [measure.scores(block, matcher) for measure in measures]])
        rows = _undominated(scores)
        front, front_scores = Block.join([front, block]).take(rows), scores[:, rows]
    return front.take(matcher.order(front, front.supports))


def _undominated(scores: Array) -> Array:
    """The columns of [measure, pattern] scores that are on the front."""
    open_columns, kept = np.arange(scores.shape[1]), [np.zeros(0, np.int64)]
    while len(open_columns):
        best = np.arange(len(open_columns))
        for row in scores:  # the lexicographic maximum is never dominated
            best = best[row[best] == row[best].max()]
        kept.append(open_columns[best])
        escapes = (scores > scores[:, best[:1]]).any(axis=0)
        open_columns, scores = open_columns[escapes], scores[:, escapes]
    return np.concatenate(kept)
