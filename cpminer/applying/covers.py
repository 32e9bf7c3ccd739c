"""The supports, utilities and covers of many given patterns at once.

A compiled walk over their trie does the work, unless the matcher's own definitions are quicker or must decide.
"""

import sys
import threading
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain, pairwise, takewhile
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from cpminer._limits import limits
from cpminer.errors import import_extra
from cpminer.model.arrays import Array, offsets_of
from cpminer.model.block import Block
from cpminer.model.dataset import Dataset
from cpminer.model.matching import Matcher
from cpminer.model.ranks import rank_patterns, representatives
from cpminer.model.supports import supports_of
from cpminer.solving.background import in_background
from cpminer.solving.local import available_cores

if TYPE_CHECKING:
    from cpminer_native.matching.appraiser import TrieAppraiser
    from cpminer_native.matching.matcher import TrieMatcher

T = TypeVar("T")

# In patterns x symbols of the data. Until Numba is loaded, the walk must also make up for that.
_WORK_FOR_A_WALK, _WORK_FOR_A_FIRST_WALK, _WORK_FOR_THREADS = 100_000, 20_000_000, 5_000_000
_WORDS_PER_STEP = 4  # of a bit set, that are intersected in the time of one step of the walk
_CELLS_PER_STEP = 16  # of a matrix, that are unpacked while the walk lists one match
_CELLS_AT_ONCE = 1 << 18
_BYTES_PER_ENTRY = 16
_MOST_CLASSES = 32
_SYMBOLS_PER_CALL = 20_000  # that take as long as the overhead of matching one pattern in NumPy
_WIDEST_WINDOW = 256  # in events; a walk from each occurrence takes time by it, and the definition does not


def supports_in(matcher: Matcher, block: Block) -> Array:
    """The number of records that hold each pattern. None of them is empty."""
    if _counts_by_walking(matcher, block):
        return _walked_counts(matcher, block, by_class=False)[:, 0]
    return supports_of(matcher, block)


def class_counts_in(matcher: Matcher, block: Block) -> Array:
    """As `Matcher.class_counts`."""
    if block.class_counts is None and _counts_by_walking(matcher, block):
        return _walked_counts(matcher, block, by_class=True)
    return matcher.class_counts(block)


def utilities_in(matcher: Matcher, block: Block) -> Array:
    """As `Matcher.utilities`. A pattern that is repeated, as among samples, is matched once."""
    if block.utilities is not None or not len(block):
        return matcher.utilities(block)
    ranks = rank_patterns(block)
    different = block.take(representatives(ranks))
    if _can_walk(matcher, different, appraises=True):
        return _walked(_trie_appraiser(matcher, different), matcher, different)[ranks, -1]
    return matcher.utilities(different)[ranks]


def counted(matcher: Matcher, block: Block) -> Block:
    """The patterns with their supports in the matcher's data, and the other columns that the same pass can give."""
    plain, data = Block(block.tokens, block.offsets, block.supports), matcher.data
    labels = set(data.labels or ())
    by_class = 0 < len(labels) <= _MOST_CLASSES and all(isinstance(label, str | int) for label in labels)
    if data._utilities is not None and _can_walk(matcher, block, appraises=True) and not _has_wide_windows(matcher):
        figures = _walked(_trie_appraiser(matcher, block, by_class), matcher, block)
        counts, plain = figures[:, :-1].copy(), replace(plain, utilities=figures[:, -1].copy())
    else:
        counts = class_counts_in(matcher, plain) if by_class else supports_in(matcher, plain)[:, None]
    return replace(plain, supports=counts.sum(axis=1), class_counts=counts if by_class else None)


def matrix_of(matcher: Matcher, block: Block, dtype: type) -> Any:
    """A SciPy CSR matrix [record, pattern] with a 1 where the record holds the pattern."""
    sparse, room = import_extra("scipy.sparse", "sklearn"), _Room()
    if matcher.data._is_anchored:
        return _by_pattern(matcher, block, room, dtype, sparse)
    if _can_walk(matcher, block) and not _is_dense(matcher.data, block):
        walker = _trie_matcher(matcher, block)
        shares = _on_all_cores(matcher, block, lambda records: map(room.taken, walker.listed(records)))
        columns, lengths = np.concatenate([np.zeros(0, np.int32), *chain.from_iterable(shares)]), walker.lengths
    else:
        columns, lengths = _by_record(matcher, block, room)
    # SciPy picks 32-bit indices for this class wherever they fit, and many estimators take no others.
    return sparse.csr_matrix(
        (np.ones(len(columns), dtype), columns, offsets_of(lengths)), (len(matcher.data), len(block))
    )


class _Room:
    """Refuses a matrix as soon as it is known to be too large."""

    entries = 0

    def taken(self, entries: Array) -> Array:
        self.entries += len(entries)
        self.check(self.entries)
        return entries

    def check(self, entries: int) -> None:
        advice = "match fewer records or patterns at once"
        limits.check("result_bytes", entries * _BYTES_PER_ENTRY, "the size in bytes of the matrix", advice)


def _by_record(matcher: Matcher, block: Block, room: _Room) -> tuple[Array, Array]:
    """From the covers as bit sets, which are turned over a band of records at a time."""
    records = len(matcher.data)
    room.check(len(block) * records // (8 * _BYTES_PER_ENTRY))
    if not (len(block) and records):
        return np.zeros(0, np.int32), np.zeros(records, np.int64)
    covers, columns, lengths = matcher.covers(block).astype("<u8", copy=False).view(np.uint8), [], []
    band, numbers = max(1, _CELLS_AT_ONCE // (8 * len(block))), np.arange(len(block), dtype=np.int32)
    shifts = np.arange(8, dtype=np.uint8)[:, None]
    for start in range(0, covers.shape[1], band):
        octets = np.ascontiguousarray(covers[:, start : start + band].T)
        cells = (octets[:, None] >> shifts & 1).view(bool).reshape(-1, len(block))
        places = room.taken(np.flatnonzero(cells))
        lengths.append(np.diff(places.searchsorted(np.arange(len(cells) + 1) * len(block))))
        columns.append(np.tile(numbers, len(cells)).take(places))
    return np.concatenate(columns), np.concatenate(lengths)[:records]


def _by_pattern(matcher: Matcher, block: Block, room: _Room, dtype: type, sparse: Any) -> Any:
    """From the covers as lists: occurrences are many, and each holds few of the patterns."""
    covers = list(map(room.taken, map(matcher.cover, block) if matcher.of_sets else matcher.each_cover(block)))
    records, shape = np.concatenate([np.zeros(0, np.int64), *covers]), (len(matcher.data), len(block))
    return sparse.csc_matrix((np.ones(len(records), dtype), records, offsets_of(map(len, covers))), shape).tocsr()


def _largest_covers(data: Dataset, block: Block) -> int:
    """A bound on the rows in the covers of all these itemsets: none is larger than that of its rarest item."""
    rows = data.symbol_supports if data.counts is None else np.bincount(data.symbols, minlength=len(data.vocabulary))
    return int(np.minimum.reduceat(rows[block.tokens], block.offsets[:-1]).sum())


def _is_dense(data: Dataset, block: Block) -> bool:
    return data.kind == "itemsets" and len(block) * len(data) < _CELLS_PER_STEP * _largest_covers(data, block)


def _can_walk(matcher: Matcher, block: Block, appraises: bool = False) -> bool:
    data, embedding = matcher.data, matcher.embedding
    if matcher.of_sets or embedding.predicates or embedding.step_bans or not (len(block) and len(data.symbols)):
        return False
    work = len(block) * (len(data.symbols) + _SYMBOLS_PER_CALL * appraises)
    return work >= (_WORK_FOR_A_WALK if "numba" in sys.modules else _WORK_FOR_A_FIRST_WALK)


def _has_wide_windows(matcher: Matcher) -> bool:
    if not matcher.data._is_anchored:
        return False
    stops = np.minimum(matcher.windows.next_stop, matcher.windows.span_stop)
    return bool((stops - np.arange(len(stops))).mean() > _WIDEST_WINDOW)


def _counts_by_walking(matcher: Matcher, block: Block) -> bool:
    """Itemsets with large covers are counted sooner in bit sets, unless each bit has its own count."""
    data = matcher.data
    if len(block.tokens) == len(block) or not _can_walk(matcher, block):  # single symbols are counted already
        return False
    if data.kind != "itemsets":
        return not _has_wide_windows(matcher)
    steps = len(data.symbols) + _largest_covers(data, block)
    words = (len(block.tokens) + 64 * len(block) * (data.counts is not None)) * len(data) // 64
    return bool(steps * _WORDS_PER_STEP < words)


def _trie_matcher(matcher: Matcher, block: Block, by_class: bool = False) -> "TrieMatcher":
    from cpminer_native.matching.matcher import TrieMatcher

    return TrieMatcher(matcher, block, by_class)


def _trie_appraiser(matcher: Matcher, block: Block, by_class: bool = False) -> "TrieAppraiser":
    from cpminer_native.matching.appraiser import TrieAppraiser

    return TrieAppraiser(matcher, block, by_class)


def _walked_counts(matcher: Matcher, block: Block, by_class: bool) -> Array:
    if matcher.data._is_anchored:
        return _walked(_trie_appraiser(matcher, block, by_class), matcher, block)[:, :-1]
    return _walked(_trie_matcher(matcher, block, by_class), matcher, block)


def _walked(walker: "TrieMatcher | TrieAppraiser", matcher: Matcher, block: Block) -> Array:
    shares = _on_all_cores(matcher, block, walker.counted)
    return walker.of_patterns(np.sum([share[-1] for share in shares if share], axis=0))


def _on_all_cores(matcher: Matcher, block: Block, work: Callable[[range], Iterator[T]]) -> list[list[T]]:
    """What the work yields for each share of the records. The other threads end soon after this one is interrupted."""
    data, has_ended = matcher.data, threading.Event()
    threads = available_cores() if len(block) * len(data.symbols) >= _WORK_FOR_THREADS else 1
    bounds = data.offsets.searchsorted(np.linspace(0, len(data.symbols), threads + 1)[:-1]).tolist()
    first, *others = (range(start, stop) for start, stop in pairwise([*bounds, len(data)]))

    def do(records: range) -> list[T]:
        return list(takewhile(lambda _: not has_ended.is_set(), work(records)))

    try:
        futures = [in_background(partial(do, records)) for records in others]
        return [do(first), *(future.result() for future in futures)]
    finally:
        has_ended.set()
