"""Turns a dataset into the root of the search: its frequent items in order, each with its cover."""

from typing import Any

import numpy as np

from cpminer.errors import BackendError
from cpminer.model.arrays import Array, offsets_of, slices
from cpminer.model.dataset import Dataset
from cpminer.model.problem import Problem
from cpminer_native.compiler import entry
from cpminer_native.itemsets import lists, vectors, weighted
from cpminer_native.itemsets.closure import least_rival
from cpminer_native.itemsets.gathering import BLOCK, Rows, new_rows
from cpminer_native.itemsets.settings import Settings
from cpminer_native.itemsets.tree import ENTRY, FRAME, MOST_IN_A_KEY, Lists, Root, new_lists
from cpminer_native.itemsets.weighted import WEIGHTED_ENTRY, WEIGHTED_FRAME, WEIGHTED_SPAN, Ledger, new_ledger
from cpminer_native.state.bits import words_for

_MOST_TOKENS = 1 << 30  # spans have 32 bits, and the lists of several frames are stacked


def root_of(problem: Problem, settings: Settings) -> Root:
    """The root takes no perfect extensions, so it stands for the empty pattern alone."""
    data, limits = problem.data, settings.limits
    if len(data.symbols) + len(data) > _MOST_TOKENS:
        raise BackendError(f"native:eclat takes up to {_MOST_TOKENS:,} records and item occurrences; mine a sample")
    root, rows = _without_covers(problem, settings), _rows(data, int(limits.classes))
    tokens = int(root.entries["support"].sum() if data.counts is None else (root.positions >= 0)[rows.tokens].sum())
    is_dense = lists.suits_vectors(len(data), len(root.entries), tokens)
    has_weights = data.counts is not None and not (is_dense and data.total_count <= MOST_IN_A_KEY)
    if limits.sums_utilities or has_weights:
        weighted_root = _with_weighted_rows(root, rows, tokens, data, limits)
        if is_dense and limits.free:  # its witnesses are found far sooner in bit vectors
            witnesses = _with_vectors(root, rows, None, limits)
            return weighted_root._replace(words=witnesses.words, width=witnesses.width)
        return weighted_root
    return _with_vectors(root, rows, data.counts, limits) if is_dense else _with_lists(root, rows, tokens, limits)


def _without_covers(problem: Problem, settings: Settings) -> Root:
    """Items that are excluded still make rivals."""
    data, limits = problem.data, settings.limits
    supports = data.symbol_supports
    candidates = np.flatnonzero(problem.usable & (limits.max_size > 0))
    candidates = candidates[np.argsort(-supports[candidates], kind="stable")]
    threats = (supports >= least_rival(limits, problem.min_support)) & bool(limits.closed)
    items = np.concatenate(
        [len(supports) + np.arange(limits.classes), candidates, np.flatnonzero(threats & ~problem.usable)]
    )
    entries, frame = np.zeros(len(items), ENTRY), np.zeros(1, FRAME)
    entries["symbol"] = entries["origin"] = items
    entries["support"] = (np.concatenate([supports, data.class_sizes]) if limits.classes else supports)[items]
    frame["support"], frame["entries"] = data.total_count, len(entries)
    frame["end"] = frame["candidates"] = len(candidates)
    positions = np.full(len(supports) + limits.classes, -1)
    positions[items] = np.arange(len(items))
    return Root(frame, entries, positions, len(data), np.empty(0, np.uint64), new_lists(0), np.empty(0, np.int64))


def _rows(data: Dataset, classes: int) -> Rows:
    """The records, each with its class as one more symbol if classes are counted."""
    if not classes:
        return new_rows(data.symbols, data.offsets, len(data.vocabulary))
    symbols = np.insert(data.symbols, data.offsets[1:], len(data.vocabulary) + data.classes)
    return new_rows(symbols, data.offsets + np.arange(len(data.offsets)), len(data.vocabulary) + classes)


def _with_lists(root: Root, rows: Rows, tokens: int, limits: Any) -> Root:
    room = lists.WORDS_PER_TOKEN * tokens + len(root.entries) + 2 * words_for(root.rows)
    root = root._replace(lists=new_lists(tokens + BLOCK), words_room=room, lists_room=tokens + BLOCK)
    _project(rows, root, np.zeros(len(root.positions), np.uint32), limits)
    return root


def _with_vectors(root: Root, rows: Rows, counts: Array | None, limits: Any) -> Root:
    shifts = np.zeros(0, np.int64)
    if counts is not None:
        rows, shifts = _by_powers_of_two(rows, counts)
    width = words_for(len(rows.offsets) - 1)
    words = np.empty((len(root.entries) + 1) * width, np.uint64)
    root = root._replace(rows=len(rows.offsets) - 1, words=words, width=width, words_room=len(words) + width)
    _project(rows, root, np.zeros(len(root.positions), np.uint32), limits)
    words[: len(shifts)] = shifts
    return root


def _by_powers_of_two(rows: Rows, counts: Array) -> tuple[Rows, Array]:
    """As in `merging.py`: a row for each set bit of a count, and the shift of each word. Empty rows fill the words."""
    groups = [np.flatnonzero(counts >> power & 1) for power in range(int(counts.max()).bit_length())]
    records = np.concatenate([np.pad(group, (0, -len(group) % 64), constant_values=len(counts)) for group in groups])
    lengths = np.append(np.diff(rows.offsets), 0)[records]
    shifts = np.arange(len(groups)).repeat([words_for(len(group)) for group in groups])
    return new_rows(slices(rows.tokens, rows.offsets[records], lengths), offsets_of(lengths), len(rows.holders)), shifts


def _with_weighted_rows(root: Root, rows: Rows, tokens: int, data: Dataset, limits: Any) -> Root:
    spans, everything = np.zeros(len(data), WEIGHTED_SPAN), np.zeros(1, WEIGHTED_ENTRY)
    spans["start"], spans["stop"], everything["stop"] = rows.offsets[:-1], rows.offsets[1:], len(data)
    spans["weight"] = 1 if data.counts is None else data.counts
    ledger = new_ledger(tokens + 1, len(root.positions), root.rows, tokens)
    root = root._replace(
        frame=_widened(root.frame, WEIGHTED_FRAME),
        entries=_widened(root.entries, WEIGHTED_ENTRY),
        lists=new_lists(tokens + 1, WEIGHTED_SPAN),
        gains=ledger.gains,
        lists_room=tokens + 1,
    )
    targets = np.zeros(len(root.positions), np.uint32)
    _project_weighted(Lists(rows.tokens, spans), _gains(data, limits), everything, root, targets, ledger, limits)
    return root


def _gains(data: Dataset, limits: Any) -> Array:
    """For each token of `_rows`."""
    gains: Array = np.zeros(len(data.symbols), np.int64)
    if limits.sums_utilities and data._utilities:
        gains = data._utilities.units * (1 if data.counts is None else data.counts.repeat(np.diff(data.offsets)))
    return np.insert(gains, data.offsets[1:], 0) if limits.classes else gains


def _widened(array: Array, dtype: np.dtype[Any]) -> Array:
    """The same records with more fields, which are 0."""
    wide = np.zeros(len(array), dtype)
    wide[list(array.dtype.names or ())] = array
    return wide


@entry
def _project(rows: Rows, root: Root, targets: Array, limits: Any) -> None:
    if root.width:
        vectors.from_rows(rows, root.rows, root.frame[0], root.entries, root.words)
    else:
        lists.project(rows, root.rows, root.frame[0], root.entries, targets, root.lists, limits.closed)
    root.frame[0].lists_top = 0  # the root keeps its lists to itself


@entry
def _project_weighted(
    rows: Lists, gains: Array, everything: Array, root: Root, targets: Array, ledger: Ledger, limits: Any
) -> None:
    weighted.project(rows, gains, everything[0], root.frame[0], root.entries, targets, root.lists, ledger, limits)
    root.frame[0].lists_top = 0
