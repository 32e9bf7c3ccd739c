"""Seeded random tasks, small enough for brute force."""

import random
import warnings
from fractions import Fraction
from functools import cache, partial
from itertools import accumulate, chain, combinations, product
from types import SimpleNamespace
from typing import NamedTuple

import cpminer as cm
from tests.support.brute import brute_force, solution_rows

MEASURES = ["support", "size", "area", "purity", "growth", "wracc", "chi2", "information_gain", "p_value"]
FEATURES = ("counts", "huge counts", "utilities", "utilities", "occurrences", "occurrences")
GROUPS = ("pattern", "cover", "embedding", "condensed", "selection", "significance", "python")


class Case(NamedTuple):
    task: object
    expected: dict
    times: list | None

    def __repr__(self):
        data = self.task.data
        given = f", {data.given}" if hasattr(data, "given") else ""
        return f"{self.task} on {list(data)}, labels={data.labels}, times={self.times}{given}"


@cache
def random_case(kind, seed, groups=GROUPS):
    """A task on "itemsets", "sequences", "events" or "sets", with constraints from these groups.

    Most draws that have no solution are drawn again, since they test little.
    """
    rng = random.Random(f"{kind} {seed}")
    while True:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", cm.MiningWarning)
            task, times = _set_task(rng, groups) if kind == "sets" else _task(rng, kind, groups)
        expected = brute_force(task, times)
        if len(expected) > 1 or rng.random() < 0.15:
            return Case(task, expected, times)


@cache
def telling_case(kind, seed):
    """A task with `Significant`, `Diverse` or both, on records that say enough about their labels to pass a test."""
    rng = random.Random(f"telling {kind} {seed}")
    while True:
        few, times = random_data(rng, kind)
        drawn = rng.choices(range(len(few)), k=rng.randint(12, 30))
        labels = ["+", "-", *(few.labels[row] if rng.random() < 0.85 else rng.choice("+-") for row in drawn[2:])]
        times = times and [times[row] for row in drawn]
        data = type(few)([few[row] for row in drawn], labels, **({"times": times} if times else {}))
        top, skyline, diverse = _makers(rng, data, "selection")
        significant = cm.Significant(rng.choice([0.05, 0.2, 0.5]), rng.choice("+-"))
        makers = [maker for group in ("pattern", "cover", "embedding", "python") for maker in _makers(rng, data, group)]
        makers += [*_makers(rng, data, "condensed") * 2, skyline, lambda: cm.MinSupport(rng.choice([2, 5, 0.4]))]
        constraints = [
            *rng.choice([[significant], [significant], [diverse()], [significant, diverse()]]),
            *[top()] * (rng.random() < 0.5),
            *(make() for make in rng.sample(makers, rng.randint(0, 3))),
        ]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", cm.MiningWarning)
            task = cm.Task(data, *constraints)
        expected = brute_force(task, times)
        if len(expected) > 1 or rng.random() < 0.1:
            return Case(task, expected, times)


@cache
def rich_case(kind, seed, features=None, groups=GROUPS):
    """As `random_case`, on data with some of the `FEATURES`: by default a random choice of them."""
    rng = random.Random(f"rich {kind} {seed}")
    while True:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", cm.MiningWarning)
            draw = partial(_rich_task, features=features)
            task, times = _set_task(rng, groups, draw) if kind == "sets" else draw(rng, kind, groups)
        expected = brute_force(task, times)
        if len(expected) > 1 or rng.random() < 0.1:
            return Case(task, expected, times)


def rich_data(rng, kind, features=None):
    """As `random_data`. The dataset's `given` has for each of its records what brute force needs."""
    if features is None:
        offered = [feature for feature in FEATURES if kind != "itemsets" or feature != "occurrences"]
        features = rng.sample(offered, rng.choice([1, 1, 2, 3]))
    features = {*features} - ({"occurrences"} if kind == "itemsets" else set())
    plain, times = random_data(rng, kind)
    if "occurrences" in features:
        while not (len(plain[0]) and len(plain[1])):  # so that both labels are left
            plain, times = random_data(rng, kind)
    size = rng.randint(2, 4) if "occurrences" in features else len(plain)
    records, labels, times = list(plain)[:size], plain.labels[:size], times and times[:size]
    counts = [rng.choice([1, 1, 2, 3, 5]) for _ in records] if {"counts", "huge counts"} & features else None
    if "huge counts" in features:
        counts = [rng.choice([count, count * 10**9, count * 10**9 + 1, 10**11 + count]) for count in counts]
    events = [{"itemsets": [record], "sequences": [(s,) for s in record], "events": record}[kind] for record in records]
    prices = utilities = None
    if "utilities" in features:
        amounts = rng.choice([[1, 2, 3, 9], [0, 1, 5, 20], [-6, -1, 0, 2, 3, 8], [-2.5, 0.1, 0.2, 0.3, 4.75]])
        drawn = [[{s: rng.choice(amounts) for s in event} for event in record] for record in events]
        prices = [[{s: Fraction(str(u)) for s, u in event.items()} for event in record] for record in drawn]
        utilities = [[list(event.values()) for event in record] for record in drawn]
        utilities = utilities if kind == "events" else [list(chain.from_iterable(row)) for row in utilities]
    data = type(plain)(records, labels, counts=counts, utilities=utilities, **({"times": times} if times else {}))
    if "occurrences" in features:
        data, starts = data.occurrences(), [(r, p) for r, record in enumerate(records) for p in range(len(record))]
        records, times, prices = (rows and [rows[r][p:] for r, p in starts] for rows in (records, times, prices))
        counts = counts and [counts[r] for r, _ in starts]
    data.given = SimpleNamespace(
        records=records, counts=counts, utilities=prices, is_anchored="occurrences" in features
    )
    return data, times


def _rich_task(rng, kind, groups, features):
    data, times = rich_data(rng, kind, features)
    makers = [maker for group in groups for maker in _makers(rng, data, group)]
    chosen = [make() for make in rng.sample(makers, min(len(makers), rng.choice([0, 1, 1, 2, 2, 3])))]
    supports = [cm.MinSupport(rng.choice([2, 3, 0.1, 0.3, "45%"]))]
    if data.given.utilities:
        supports *= rng.random() < 0.5
        rival = rng.choice(["support", "support", "size", "area", "utility"])
        ranked = [
            cm.TopK(rng.randint(1, 6), "utility"),
            cm.Skyline("utility", rival),
            cm.Skyline("utility", rival, "size"),
        ]
        added = [rng.choice(ranked)] * ("selection" in groups and rng.random() < 0.4)
        if not added or rng.random() < 0.3:
            reached = sorted(row.utility for row in solution_rows(cm.Task(data, *supports), times)) or [0]
            added.append(cm.MinUtility(rng.choice(reached[len(reached) // 2 * (rng.random() < 0.8) :])))
        chosen = [*added, *(c for c in chosen if type(c) not in map(type, added))]
    return cm.Task(data, *supports, *chosen), times


def random_data(rng, kind):
    """A labelled dataset, and its timestamps."""
    alphabet = "abcdefg"[: rng.randint(4, 7) if kind == "itemsets" else rng.randint(2, 4)]
    count = rng.randint(3, 10 if kind == "itemsets" else 7)
    if kind == "itemsets":
        rates = [rng.choice([0.2, 0.5, 0.7, 0.9, 1]) for _ in alphabet]
        records = [[s for s, rate in zip(alphabet, rates, strict=True) if rng.random() < rate] for _ in range(count)]
    elif kind == "sequences":
        records = [rng.choices(alphabet + "z", [4] * len(alphabet) + [1], k=rng.randint(0, 7)) for _ in range(count)]
    else:
        records = [[rng.choices(alphabet, k=rng.randint(1, 3)) for _ in range(rng.randint(0, 4))] for _ in range(count)]
    records += rng.choices(records, k=rng.randint(0, 2))
    labels = ["+", "-", *rng.choices(rng.choice(["+-", "+-o"]), k=len(records) - 2)]
    if kind == "itemsets":
        return cm.Transactions(records, labels), None
    times = [list(accumulate(rng.choices([0, 1, 1, 2, 3.5], k=len(record)))) for record in records]
    return (cm.Sequences if kind == "sequences" else cm.EventSequences)(records, labels, times=times), times


def _task(rng, kind, groups):
    data, times = random_data(rng, kind)
    makers = [maker for group in groups for maker in _makers(rng, data, group)]
    chosen = rng.sample(makers, min(len(makers), rng.choice([0, 1, 1, 2, 2, 3, 4])))
    constraints = [cm.MinSupport(rng.choice([1, 2, 2, 3, 0.3, "50%"])), *(make() for make in chosen)]
    return cm.Task(data, *constraints), times


def _set_task(rng, groups, draw=_task):
    while True:
        task, times = draw(rng, rng.choice(["itemsets"] * 4 + ["sequences", "events"]), groups)
        if len(brute_force(task, times)) <= 18:
            break
    makers = [
        lambda: cm.NoOverlap(),
        lambda: cm.NoOverlap(items=False),
        lambda: cm.NoOverlap(records=False),
        lambda: cm.MinCovered(rng.choice([3, 5, "70%", 1.0])),
        *(maker for group in ("cover", "selection") if group in groups for maker in _makers(rng, task.data, group)),
    ]
    chosen = rng.sample(makers, rng.randint(0, 3))
    return cm.PatternSets(task, rng.choice([1, 2, 2, 2, 3, 3, 4]), *(make() for make in chosen)), times


def _makers(rng, data, group):
    kind, alphabet = data.kind, [*data.vocabulary] or ["a"]

    given = getattr(data, "given", None)
    is_huge = given and max(given.counts or [1]) > 100  # brute force cannot test or round the contrasts of those
    measures = (MEASURES[:3] if is_huge else MEASURES) + ["utility"] * 3 * bool(given and given.utilities)

    def among():
        return rng.choice(["all", "all", "solutions"])

    def graph():
        return [edge for edge in combinations(alphabet, 2) if rng.random() < 0.45]

    if group == "pattern":
        graphs = [lambda: cm.Connected(graph()), lambda: cm.ConnectedClosed(graph())] * (kind == "itemsets")
        return [lambda: _formula(rng, kind, alphabet, 0)] * 3 + [lambda: _formula(rng, kind, alphabet, 2)] * 2 + graphs
    if group == "cover":
        scores = {"support": 3, "size": 2, "area": 6, "purity": 0.6, "growth": 1.5, "wracc": 0.05, "chi2": 1}
        return [
            lambda: cm.MaxSupport(rng.choice([2, 4, 0.6])),
            lambda: cm.MinRatio(rng.choice([0.5, 1, 1.5, 2, 0.3333333]), rng.choice("+-")),
            lambda: cm.MinScore(*rng.choice([*scores.items(), ("information_gain", 0.1), ("p_value", 0.5)]), label="+"),
        ][: 2 if is_huge else 3]
    if group == "embedding" and kind != "itemsets":
        return [
            lambda: cm.MinGap(rng.randint(0, 2)),
            lambda: cm.MaxGap(rng.randint(0, 2)),
            lambda: cm.MaxSpan(rng.randint(1, 5)),
            lambda: cm.MinDelay(rng.choice([0.5, 1, 2])),
            lambda: cm.MaxDelay(rng.choice([0, 1, 2, 3.5])),
            lambda: cm.MaxDuration(rng.choice([1, 3, 4.5])),
        ]
    if group == "condensed":
        delta = [lambda: cm.DeltaClosed(rng.choice([0, 0.2, 0.25, 0.5]))] * (kind == "itemsets")
        return [lambda: cm.Closed(among()), lambda: cm.Maximal(among()), lambda: cm.Free(among()), *delta]
    if group == "selection":
        return [
            lambda: cm.TopK(
                rng.randint(1, 8), rng.choice(measures if is_huge else ["support", "chi2", *measures]), "+"
            ),
            lambda: cm.Skyline(*rng.sample(measures, rng.randint(1, 3)), label="-"),
            lambda: cm.Diverse(rng.choice([0, 0.25, 0.5, 0.5, 0.7, 0.9, 1])),
        ]
    if group == "significance" and not is_huge:
        return [lambda: cm.Significant(rng.choice([0.5, 0.9, 0.99]), rng.choice("+-"))]
    if group == "python":
        embedding = [lambda: cm.WhereEmbedding(lambda match: sum(match.positions) % 3 != 1)] * (kind != "itemsets")
        return [lambda: cm.Where(lambda p: (len(p.symbols) + p.support) % 3 > 0) | cm.MinSize(4), *embedding]
    return []


def _formula(rng, kind, alphabet, depth):
    if depth and rng.random() < 0.8:
        first, second = (_formula(rng, kind, alphabet, depth - 1) for _ in range(2))
        return rng.choice([first & second, first | second, ~first])
    costs = {s: rng.choice([0, 1, 2, 0.1, 0.2, 5] + [-1] * rng.randint(0, 1)) for s in alphabet}
    least = rng.randint(0, 1 if kind == "itemsets" else 2)
    leaves = [
        cm.MinSize(rng.randint(2, 4)),
        cm.MaxSize(rng.randint(1, 4)),
        cm.Contains(rng.choice(alphabet)),
        cm.Contains(rng.choice([*alphabet, "absent"]), least, rng.choice([None, least, least + 1])),
        cm.Excludes(rng.choice(alphabet)),
        cm.MinCost(costs, rng.choice([0.3, 2, 4])),
        cm.MaxCost(costs, rng.choice([0.3, 2, 4])),
    ]
    if kind == "sequences" and rng.random() < 0.35:
        return cm.Regex(random_regex(rng, alphabet, 3))
    return rng.choice(leaves)


def random_regex(rng, alphabet, depth):
    """An expression that Python's `re` reads alike, once the spaces are gone."""
    if depth == 0:
        first, second = rng.choices(alphabet, k=2)
        return rng.choice([first, second, ".", ".*", f"[{first} {second}]", f"[^{first}]"])
    first, second = (random_regex(rng, alphabet, rng.randrange(depth)) for _ in range(2))
    repeat = rng.choice(["*", "+", "?", "{2}", "{1,2}", "{2,}"])
    return rng.choice([f"{first} {second}", f"{first} {second}", f"({first}|{second})", f"({first}){repeat}"])


def reified_tasks(each_kind=3):
    """Tasks with every form of `ReifiedMatrix`, alone or with other constraints."""
    rng = random.Random(0)
    forms = product(["item", "record"], ["->", "<-"], [">=", "<="], [False, True], range(each_kind))
    for each, relation, comparison, negated, _ in forms:
        data, _ = random_data(rng, "itemsets")
        numbers = rng.choices([-1, 1, 1, 2], k=len(data) if each == "item" else len(data.vocabulary))
        weights = numbers if each == "item" else dict(zip(data.vocabulary, numbers, strict=True))
        rule = cm.ReifiedMatrix(each, relation, comparison, rng.randint(0, 3), negated=negated, weights=weights)
        yield cm.Task(data, rule, rng.choice([cm.MinSupport(1), cm.MinSupport(2), cm.MinSize(2), cm.Free()]))
