"""Shortcuts through sequences that are alike for long. Each spares a chain of ever larger pieces."""

import numpy as np

from cpminer.backends.pieces.tracks import Sources
from cpminer.model.arrays import Array, run_starts
from cpminer.model.block import Tokens
from cpminer.model.counts import weigh
from cpminer.model.problem import Problem


def forced_tokens(problem: Problem, sources: Sources) -> Tokens:
    """The symbols that come next in every record after the prefix's earliest match.

    Each can be put into any pattern that goes on otherwise, or stops, with no loss of cover. So a closed one has them.
    """
    data = problem.data
    has_singles = data.kind == "sequences" or (np.diff(data.event_offsets) == 1).all()
    if not (problem.embedding.is_plain and has_singles and len(sources.events)):
        return ()
    records = sources.records
    firsts = run_starts(records)
    starts, stops = sources.starts[firsts], data.record_events[records[firsts] + 1]
    length, most = 0, int((stops - starts).min())
    while length < most and (data.symbols[starts + length] == data.symbols[starts[0] + length]).all():
        length += 1
    return tuple(data.symbols[starts[0] : starts[0] + length].tolist())


def can_lose_a_record(problem: Problem, cover: Array, least: int) -> bool:
    """Whether an extension can have a lower support that is still enough. Only then can it be free."""
    if weigh(problem.data.counts, cover) <= least:
        return False
    data, first = problem.data, problem.data[cover[0]]
    return not problem.embedding.is_plain or any(data[record] != first for record in cover[1:])
