"""The meaning of every constraint, by exhaustive search over the user's own records.

It reads only the public fields of the constraints, and shares no code with the package. Counts, utilities and
occurrences come from the `given` that `tests.support.cases.rich_data` leaves on a dataset.
"""

import math
import re
from collections import Counter, defaultdict
from fractions import Fraction
from functools import cache
from itertools import chain, combinations, count, pairwise, product
from types import SimpleNamespace

import cpminer as cm

_ON_EMBEDDINGS = cm.MinGap | cm.MaxGap | cm.MaxSpan | cm.MinDelay | cm.MaxDelay | cm.MaxDuration | cm.WhereEmbedding
_BLIND = ("support", "size", "area", "utility")


def brute_force(task, times=None):
    """{symbols: support} of all solutions. `times` are the records' timestamps, if the task reads them."""
    return {symbols: weight(cover, task.data) for symbols, cover in solutions(task, times).items()}


def weight(cover, data):
    """The support of some record numbers."""
    counts = _given(data, "counts")
    return sum(counts[number] for number in cover) if counts else len(cover)


def _given(data, name):
    return getattr(getattr(data, "given", None), name, None)


def _total(data):
    return weight(range(len(data)), data)


def _within(label, cover, data):
    return weight([number for number in cover if data.labels[number] == label], data)


def solutions(task, times=None):
    """{symbols: cover} of all solutions, best first if the task ranks them."""
    return {row.symbols: row.cover for row in solution_rows(task, times)}


def solution_rows(task, times=None):
    """The same as rows with symbols, cover, support, size, area and utility."""
    if isinstance(task, cm.PatternSets):
        return _pattern_sets(task, times)
    rows = _unranked(task, times)
    for c in task.constraints:
        if isinstance(c, cm.Significant):
            level = Fraction(str(c.alpha)) / tarone(task, times)
            rows = [row for row in rows if -score("p_value", c.label, row, task.data) <= level]
    return _select(rows, task)


def tarone(task, times=None):
    """The least K such that at most K patterns could reach alpha / K."""
    (c,) = (c for c in task.constraints if isinstance(c, cm.Significant))
    blind = SimpleNamespace(data=task.data, constraints=[c for c in task.constraints if not _reads_labels(c)])
    total, positives = _total(task.data), _within(c.label, range(len(task.data)), task.data)
    sizes = [min(row.support, positives) for row in _unranked(blind, times)]
    best = Counter(_fisher(size, size, positives, total) for size in sizes)
    alpha = Fraction(str(c.alpha))
    return next(k for k in count(1) if sum(patterns for p, patterns in best.items() if p <= alpha / k) <= k)


def _reads_labels(c):
    return isinstance(c, cm.MinRatio) or (isinstance(c, cm.MinScore) and c.measure not in _BLIND)


@cache
def _fisher(both, covered, positives, total):
    ways = (math.comb(positives, p) * math.comb(total - positives, covered - p) for p in range(both, covered + 1))
    return Fraction(sum(ways), math.comb(total, covered))


def _unranked(task, times):
    world = World(task, times)
    kept = [p for p in world.covers if p and world.admits(p)]
    condensed = [c for c in task.constraints if isinstance(c, cm.Closed | cm.Maximal | cm.Free)]
    kept = [p for p in kept if not any(world.loses(p, c, world.covers) for c in condensed if c.among == "all")]
    runs_users_code = "Where(" in repr(task.constraints)
    rivals = kept + ([()] if not runs_users_code and len(task.data) and world.admits(()) else [])
    if () in rivals and any(world.loses((), c, world.covers) for c in condensed if c.among == "all" and world.monotone):
        rivals.remove(())
    kept = [p for p in kept if not any(world.loses(p, c, rivals) for c in condensed if c.among == "solutions")]
    return list(map(world.row, kept))


def _size(pattern):
    return sum(map(len, pattern))


def _subsets(items):
    return [subset for size in range(1, len(items) + 1) for subset in combinations(sorted(items), size)]


def _count(share, records, rounding):
    if isinstance(share, int):
        return share
    return rounding((Fraction(share[:-1]) / 100 if isinstance(share, str) else Fraction(str(share))) * records)


class World:
    """Every pattern that occurs, as a tuple of elements, with its cover."""

    def __init__(self, task, times):
        self.task, self.data, self.times = task, task.data, times
        self.covers = defaultdict(set, {(): set(range(len(self.data)))})
        on_embeddings = [c for c in task.constraints if isinstance(c, _ON_EMBEDDINGS)]
        self.earnings = defaultdict(dict)  # {pattern: {record: the utility of its best embedding}}
        prices, is_anchored = _given(self.data, "utilities"), _given(self.data, "is_anchored")
        for number, record in enumerate(_given(self.data, "records") or self.data):
            events = {"itemsets": [record], "sequences": [(s,) for s in record], "events": record}[self.data.kind]
            for positions in _subsets(range(len(events))):
                if not (is_anchored and positions[0]) and all(
                    self._embeds(c, number, positions) for c in on_embeddings
                ):
                    for pattern in product(*(_subsets(set(events[position])) for position in positions)):
                        self.covers[pattern].add(number)
                        if prices:
                            earned = sum(
                                prices[number][p][s] for p, e in zip(positions, pattern, strict=True) for s in e
                            )
                            self.earnings[pattern][number] = max(earned, self.earnings[pattern].get(number, earned))
        self.covers = dict(self.covers)
        minimums = [c.support for c in task.constraints if isinstance(c, cm.MinSupport)]
        self.min_support = max([1] + [_count(share, _total(self.data), math.ceil) for share in minimums])
        self.monotone = not is_anchored and not any(
            isinstance(c, cm.MaxGap | cm.MaxDelay | cm.WhereEmbedding) for c in task.constraints
        )

    def row(self, pattern):
        cover, size = self.covers[pattern], _size(pattern)
        support = weight(cover, self.data)
        utility = sum(earned * weight([number], self.data) for number, earned in self.earnings[pattern].items())
        return SimpleNamespace(
            symbols=self.spell(pattern), cover=cover, size=size, support=support, area=support * size, utility=utility
        )

    def _embeds(self, c, number, positions):
        gaps = [b - a - 1 for a, b in pairwise(positions)]
        stamps = [Fraction(str(self.times[number][p])) for p in positions] if self.times else []
        delays = [b - a for a, b in pairwise(stamps)]
        match c:
            case cm.MinGap():
                return all(gap >= c.gap for gap in gaps)
            case cm.MaxGap():
                return all(gap <= c.gap for gap in gaps)
            case cm.MaxSpan():
                return positions[-1] - positions[0] + 1 <= c.span
            case cm.MinDelay():
                return all(delay >= Fraction(str(c.time)) for delay in delays)
            case cm.MaxDelay():
                return all(delay <= Fraction(str(c.time)) for delay in delays)
            case cm.MaxDuration():
                return stamps[-1] - stamps[0] <= Fraction(str(c.time))
            case cm.WhereEmbedding():
                return c.predicate(SimpleNamespace(id=number, record=self.data[number], positions=positions))
        return True

    def spell(self, pattern):
        return pattern if self.data.kind == "events" else tuple(chain.from_iterable(pattern))

    def admits(self, pattern):
        row = self.row(pattern)
        flat = list(chain.from_iterable(pattern))
        return row.support >= self.min_support and all(
            _cover_holds(c, row, self.data) and self._holds(c, flat, row) for c in self.task.constraints
        )

    def _holds(self, c, flat, row):
        match c:
            case cm.MinSize():
                return len(flat) >= c.size
            case cm.MaxSize():
                return len(flat) <= c.size
            case cm.Contains():
                return c.at_least <= flat.count(c.symbol) <= (math.inf if c.at_most is None else c.at_most)
            case cm.Excludes():
                return c.symbol not in flat
            case cm.MinCost() | cm.MaxCost():
                slack = sum(Fraction(str(c.costs.get(s, 0))) for s in flat) - Fraction(str(c.total))
                return slack >= 0 if isinstance(c, cm.MinCost) else slack <= 0
            case cm.Regex():
                return re.fullmatch(c.expression.replace(" ", ""), "".join(flat)) is not None
            case cm.Where():
                return bool(c.predicate(row))
            case cm.DeltaClosed():
                outside = ([n for n in row.cover if s in self.data[n]] for s in self.data.vocabulary if s not in flat)
                return all(weight(held, self.data) < (1 - Fraction(str(c.delta))) * row.support for held in outside)
            case cm.ConnectedClosed():
                shared = set.intersection(*(set(self.data[number]) for number in row.cover))
                return _component(flat[:1], shared, c.graph) == set(flat)
            case cm.Connected():
                return _component(flat[:1], set(flat), c.graph) == set(flat)
        results = [self._holds(part, flat, row) for part in getattr(c, "parts", ())]
        return {"&": all(results), "|": any(results), "~": not any(results), None: True}[getattr(c, "operator", None)]

    def loses(self, pattern, c, rivals):
        cover = self.covers[pattern]
        if isinstance(c, cm.Maximal):
            return any(_inside(pattern, r) and weight(self.covers[r], self.data) >= self.min_support for r in rivals)
        pairs = ((pattern, r) if isinstance(c, cm.Closed) else (r, pattern) for r in rivals if self.covers[r] == cover)
        return any(_inside(*pair) for pair in pairs)


def _inside(short, long):
    rest = iter(long)
    return _size(short) < _size(long) and all(any(set(element) <= set(other) for other in rest) for element in short)


def _component(start, nodes, edges):
    reached = set(start)
    for _ in nodes:
        reached |= {b for edge in edges for a, b in (edge, edge[::-1]) if a in reached and b in nodes}
    return reached


def _cover_holds(c, row, data):
    match c:
        case cm.MaxSupport():
            return row.support <= _count(c.support, _total(data), math.floor)
        case cm.MinRatio():
            positives = _within(c.label, row.cover, data)
            return positives >= Fraction(str(c.ratio)) * (row.support - positives)
        case cm.MinUtility():
            return row.utility >= Fraction(str(c.utility))
        case cm.MinScore(measure="utility"):
            return row.utility >= Fraction(str(c.score))
        case cm.MinScore():
            return score(c.measure, c.label, row, data) >= (
                -Fraction(str(c.score)) if c.measure == "p_value" else c.score
            )
    return True


def score(measure, label, row, data):
    """A measure by its textbook formula. The p-value is negated, so that more is always better."""
    if measure in _BLIND:
        return getattr(row, measure)
    inside = Counter({label: _within(label, row.cover, data) for label in set(data.labels)})
    if measure == "purity":
        return round(max(inside.values()) / row.support, 9)
    label = data.labels[0] if label is None else label
    total, positives = _total(data), _within(label, range(len(data)), data)
    p, n, negatives = inside[label], row.support - inside[label], total - positives
    if measure == "p_value":
        return -_fisher(p, row.support, positives, total)
    if measure == "growth":
        return (math.inf if p else 0) if n == 0 else round((p / positives) / (n / negatives), 9)
    if measure == "wracc":
        return round(row.support / total * (p / row.support - positives / total), 9)
    table = [(p, n), (positives - p, negatives - n)]
    if measure == "chi2":
        cells = [
            (seen, sum(side) * size / total)
            for side in table
            for seen, size in zip(side, (positives, negatives), strict=True)
        ]
        return round(sum((seen - expected) ** 2 / expected for seen, expected in cells if expected), 9)
    return round(_entropy((positives, negatives)) - sum(sum(side) / total * _entropy(side) for side in table), 9)


def _entropy(counts):
    return -sum(each / sum(counts) * math.log2(each / sum(counts)) for each in counts if each)


def _select(rows, task):
    for c in task.constraints:
        if isinstance(c, cm.Skyline):
            points = [tuple(score(measure, c.label, row, task.data) for measure in c.measures) for row in rows]
            beaten = {p for p in set(points) for q in set(points) if p != q and all(map(lambda a, b: a <= b, p, q))}
            rows = [row for row, point in zip(rows, points, strict=True) if point not in beaten]
    top = next(
        (c for c in task.constraints if isinstance(c, cm.TopK)), SimpleNamespace(k=None, by="support", label=None)
    )
    if any(isinstance(c, cm.TopK | cm.Diverse) for c in task.constraints):
        rows = sorted(rows, key=lambda row: (-score(top.by, top.label, row, task.data), row.size, row.symbols))
    for c in task.constraints:
        if isinstance(c, cm.Diverse):
            candidates, rows, most = rows, [], Fraction(str(c.overlap))
            for row in candidates:
                overlaps = ((row.cover & kept.cover, row.cover | kept.cover) for kept in rows)
                if all(weight(both, task.data) <= most * weight(either, task.data) for both, either in overlaps):
                    rows.append(row)
    return rows[: top.k]


def _pattern_sets(task, times):
    found, data = {row.symbols: row for row in solution_rows(task.task, times)}, task.data
    covers = {symbols: row.cover for symbols, row in found.items()}

    def flat(symbols):
        return list(chain.from_iterable(symbols)) if data.kind == "events" else symbols

    members = sorted(covers, key=lambda symbols: (-found[symbols].support, len(flat(symbols)), symbols))
    rows = []
    for numbers in combinations(range(len(members)), task.k):
        chosen = tuple(members[number] for number in numbers)
        sums = {name: sum(getattr(found[m], name) for m in chosen) for name in ("size", "area", "utility")}
        cover = set().union(*(covers[m] for m in chosen))
        row = SimpleNamespace(symbols=chosen, cover=cover, support=weight(cover, data), **sums)
        pairs = list(combinations(chosen, 2))
        if all(
            _cover_holds(c, row, data)
            and not (isinstance(c, cm.MinCovered) and row.support < _count(c.support, _total(data), math.ceil))
            and not (isinstance(c, cm.NoOverlap) and c.items and any(set(flat(a)) & set(flat(b)) for a, b in pairs))
            and not (isinstance(c, cm.NoOverlap) and c.records and any(covers[a] & covers[b] for a, b in pairs))
            and not (isinstance(c, cm.Where) and not c.predicate(row))
            for c in task.constraints
        ):
            rows.append(row)
    return _select(rows, task)
