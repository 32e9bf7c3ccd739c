"""Keeps the best rows of a stream of sheets, in bounded memory and in their own order."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer.model.block import Block
from cpminer.model.matching import Matcher
from cpminer.model.measures import comparable
from cpminer.writers.page.headings import heading_of
from cpminer.writers.sheet import Sheet

MOST_ROWS = 50_000
MOST_SYMBOLS = 2_000_000  # long patterns fill a page sooner
_MOST_PARTS = 256  # a solver's sheets can be tiny, and each has its overhead


class Kept(NamedTuple):
    """The rows of a page, out of `total`."""

    sheet: Sheet
    total: int
    best_first: Array  # row numbers
    measure: str  # the one that the rows are ranked by, or else the usual one
    is_ranked: bool


def keep_best(sheets: Iterable[Sheet], matcher: Matcher, is_sample: bool = False, by_utility: bool = False) -> Kept:
    """The first rows, if they come ranked by one of their columns or are a sample; or else the best.

    Only the end of the stream shows which it is, so both are held. Patterns that were chosen `by_utility`
    are put in that order.
    """
    first, best = _Shortlist(matcher, _alike), _Shortlist(matcher, _usual_merits)
    ranking, total = _Ranking(), 0
    for sheet in sheets:
        ranking.see(sheet)
        first.add(sheet)
        best.add(sheet)
        total += len(sheet)
    if by_utility and not is_sample:
        sheet, best_first = best.settled()
        if _usual_measure(sheet) == "utility":
            return Kept(_take(sheet, best_first), total, np.arange(len(sheet)), "utility", True)
    ranked_by = None if is_sample else ranking.measure
    sheet, best_first = (first if ranked_by or is_sample else best).settled()
    return Kept(sheet, total, best_first, ranked_by or _usual_measure(sheet), ranked_by is not None)


def _usual_measure(sheet: Sheet) -> str:
    return next(name for name in ("confidence", "p_value", "utility", "support") if name in sheet.numbers)


def _merit(sheet: Sheet, name: str) -> Array:
    """The column, such that more is better. Rounding errors tie, as they do in sorting."""
    values = sheet.numbers[name]
    if values.dtype.kind == "f":
        values = comparable(values)
    return np.where(np.isnan(values), -np.inf, -values if heading_of(name).smaller_is_better else values)


def _usual_merits(sheet: Sheet) -> tuple[Array, Array]:
    return _merit(sheet, _usual_measure(sheet)), sheet.numbers["support"]


def _alike(sheet: Sheet) -> tuple[Array, Array]:
    return np.zeros(len(sheet)), np.zeros(len(sheet))


class _Ranking:
    """Finds a column that never gets better, and does get worse."""

    def __init__(self) -> None:
        self._ends: dict[str, tuple[float, float]] | None = None  # the first and last merit of each that may still be

    def see(self, sheet: Sheet) -> None:
        if not len(sheet):
            return
        ends = {}
        for name in sheet.numbers if self._ends is None else self._ends:
            merits = _merit(sheet, name)
            first, last = (merits[0], merits[0]) if self._ends is None else self._ends[name]
            if merits[0] <= last and (merits[1:] <= merits[:-1]).all():
                ends[name] = first, merits[-1]
        self._ends = ends

    @property
    def measure(self) -> str | None:
        return next((name for name, (first, last) in (self._ends or {}).items() if last < first), None)


class _Shortlist:
    """The rows with the highest pairs of merits. Ties go to the earlier row."""

    def __init__(self, matcher: Matcher, merits: Callable[[Sheet], tuple[Array, Array]]) -> None:
        self._matcher, self._merits = matcher, merits
        self._parts: list[Sheet] = []
        self._rows = self._symbols = 0
        self._bar: tuple[float, float] | None = None  # the merits of the best row that was dropped

    def add(self, sheet: Sheet) -> None:
        if self._bar is not None:
            major, minor = self._merits(sheet)
            is_better = (major > self._bar[0]) | ((major == self._bar[0]) & (minor > self._bar[1]))
            sheet = _take(sheet, np.flatnonzero(is_better))
        if len(sheet) or not self._parts:  # an empty one at least gives the columns
            self._hold(sheet)
        if self._rows > 2 * MOST_ROWS or self._symbols > 2 * MOST_SYMBOLS or len(self._parts) > _MOST_PARTS:
            self.settled()

    def settled(self) -> tuple[Sheet, Array]:
        """Drop what does not fit. Returns the rest, and its row numbers from the best down."""
        sheet = _join(self._parts)
        major, minor = self._merits(sheet)
        order = np.lexsort((-minor, -major))
        fit = max(1, int(self._sizes(sheet)[order[:MOST_ROWS]].cumsum().searchsorted(MOST_SYMBOLS, "right")))
        if fit < len(order):
            self._bar = major[order[fit]], minor[order[fit]]
        rows = np.sort(order[:fit])
        self._parts, self._rows, self._symbols = [], 0, 0
        self._hold(_take(sheet, rows))
        return self._parts[0], rows.searchsorted(order[:fit])

    def _hold(self, sheet: Sheet) -> None:
        self._parts.append(sheet)
        self._rows += len(sheet)
        self._symbols += int(self._sizes(sheet).sum())

    def _sizes(self, sheet: Sheet) -> Array:
        return np.sum([self._matcher.sizes(block) for block in sheet.patterns.values()], axis=0)


def _take(sheet: Sheet, rows: Array) -> Sheet:
    patterns = {name: block.take(rows) for name, block in sheet.patterns.items()}
    return Sheet(patterns, {name: values[rows] for name, values in sheet.numbers.items()}, sheet.labels)


def _join(sheets: list[Sheet]) -> Sheet:
    sheets = [sheet for sheet in sheets if len(sheet)] or sheets
    return Sheet(
        {name: Block.join(sheet.patterns[name] for sheet in sheets) for name in sheets[0].patterns},
        {name: np.concatenate([sheet.numbers[name] for sheet in sheets]) for name in sheets[0].numbers},
        sheets[0].labels,
    )
