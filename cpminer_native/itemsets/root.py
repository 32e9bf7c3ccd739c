"""Turns a dataset into the root of the search: its frequent items in order, each with its cover."""

from typing import Any

import numpy as np

from cpminer.errors import BackendError
from cpminer.model.arrays import Array
from cpminer.model.data import Dataset
from cpminer.model.problem import Problem
from cpminer_native.compiler import entry
from cpminer_native.itemsets import lists
from cpminer_native.itemsets.closure import least_rival
from cpminer_native.itemsets.settings import Settings
from cpminer_native.itemsets.tree import ENTRY, FRAME, SPAN, Lists, Root, new_lists
from cpminer_native.state.bits import words_for

_MOST_TOKENS = 1 << 30  # spans have 32 bits, and the lists of several frames are stacked


def root_of(problem: Problem, settings: Settings) -> Root:
    """The root takes no perfect extensions, so it stands for the empty pattern alone."""
    data, classes = problem.data, int(settings.limits.classes)
    if len(data.symbols) + len(data) > _MOST_TOKENS:
        raise BackendError(f"native:eclat takes up to {_MOST_TOKENS:,} records and item occurrences; mine a sample")
    entries, candidates = _entries(problem, settings)
    positions = np.zeros(len(data.vocabulary), np.int64)
    positions[entries["symbol"][classes:]] = np.arange(classes, len(entries))
    frame = np.zeros(1, FRAME)
    frame["support"], frame["entries"] = len(data), len(entries)
    frame["end"] = frame["candidates"] = candidates

    tokens, width = int(entries["support"].sum()), words_for(len(data))
    if lists.suits_vectors(len(data), len(entries), tokens):
        length = (len(entries) + 1) * width
        root = Root(frame, entries, positions, np.empty(length, np.uint64), new_lists(0), length + width, 0)
    else:
        room = lists.WORDS_PER_TOKEN * tokens + len(entries) + 2 * width
        root = Root(frame, entries, positions, np.empty(0, np.uint64), new_lists(tokens + 1), room, tokens + 1)
    everything = np.zeros(1, ENTRY)
    everything["stop"] = len(data)
    targets = np.zeros(len(data.vocabulary) + classes, np.uint32)
    _project(_rows(data, classes), everything, root, targets, settings.limits)
    frame["lists_top"] = 0  # the root keeps its lists to itself
    return root


def _entries(problem: Problem, settings: Settings) -> tuple[Array, int]:
    """The root's entries, and how many are candidates. Items that are excluded still make rivals."""
    data, limits = problem.data, settings.limits
    supports = data.symbol_supports
    candidates = np.flatnonzero(problem.usable & (limits.max_size > 0))
    candidates = candidates[np.argsort(-supports[candidates], kind="stable")]
    threats = (supports >= least_rival(limits, problem.min_support)) & bool(limits.closed)
    items = np.concatenate(
        [len(supports) + np.arange(limits.classes), candidates, np.flatnonzero(threats & ~problem.usable)]
    )
    entries = np.zeros(len(items), ENTRY)
    entries["symbol"] = entries["origin"] = items
    entries["support"] = (np.concatenate([supports, data.class_sizes]) if limits.classes else supports)[items]
    return entries, len(candidates)


def _rows(data: Dataset, classes: int) -> Lists:
    """The records, each with its class as one more symbol if classes are counted."""
    symbols, offsets = data.symbols, data.offsets
    if classes:
        symbols = np.insert(symbols, offsets[:-1], len(data.vocabulary) + data.classes)
        offsets = offsets + np.arange(len(offsets))
    spans = np.empty(len(data), SPAN)
    spans["start"], spans["stop"] = offsets[:-1], offsets[1:]
    return Lists(np.require(symbols, np.int32, ["C", "W"]).view(np.uint32), spans)


@entry
def _project(rows: Lists, everything: Array, root: Root, targets: Array, limits: Any) -> None:
    lists.project(rows, everything[0], root.frame[0], root.entries, targets, root.lists, root.words, limits.closed)
