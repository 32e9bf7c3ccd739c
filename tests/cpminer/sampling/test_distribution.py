"""Seeded goodness-of-fit tests, and a check that they can fail."""

import random
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pytest

import cpminer as cm
from tests.support.brute import score, solution_rows, solutions

BINS = 8
CRITICAL = 29.9  # chi-squared with 7 degrees of freedom exceeds it once in 10,000
WEIGHTS = ["uniform", "support", "purity", "area", "function"]


def by_first_symbol(pattern):
    return 3 if "a" in str(pattern.symbols[0]) else 1


@cache
def task_of(kind):
    rng = random.Random(kind)
    labels = "+-+-+--++-+-"
    if kind == "sequences":
        data = cm.Sequences([rng.choices("abcde", k=12) for _ in labels], labels)
        return cm.Task(data, cm.MaxGap(1), cm.Regex("[abc].*"), cm.MaxSize(5))
    if kind == "events":
        data = cm.EventSequences([[rng.sample("abcde", 2) for _ in range(4)] for _ in labels], labels)
        return cm.Task(data, cm.MaxSize(4))
    data = cm.Transactions([rng.sample("abcdefghi", 7) for _ in labels], labels)
    if kind == "sets":
        return cm.PatternSets(cm.Task(data, cm.MinSupport(6), cm.MaxSize(3)), 2, cm.NoOverlap(records=False))
    return cm.Task(data, *([cm.Closed(), cm.MinSize(2)] if kind == "closed" else []))


@cache
def target(kind, weight):
    task = task_of(kind)
    inner = solutions(task.task) if kind == "sets" else None

    def weigh(symbols, cover):
        size = sum(map(len, symbols))  # a symbol is one character
        return {
            "uniform": 1,
            "support": len(cover),
            "purity": max(Counter(task.data.labels[record] for record in cover).values()) / len(cover),
            "area": sum(len(member) * len(inner[member]) for member in symbols) if inner else size * len(cover),
            "function": 3 if "a" in str(symbols[0]) else 1,
        }[weight]

    return {symbols: weigh(symbols, cover) for symbols, cover in solutions(task).items()}


def misfit(drawn, weights):
    """The worse chi-squared of two binnings of about equal mass: by weight and size, and by the order of the search."""
    counts, worst = Counter(drawn), 0
    assert set(counts) <= set(weights)
    for ordered in (sorted(weights), sorted(weights, key=lambda symbols: (weights[symbols], len(symbols), symbols))):
        shares = np.array([weights[symbols] for symbols in ordered]) / sum(weights.values())
        bins = ((np.cumsum(shares) - shares / 2) * BINS).astype(int)
        expected = np.bincount(bins, shares) * len(drawn)
        observed = np.bincount(bins, [counts[symbols] for symbols in ordered])
        worst = max(worst, ((observed - expected) ** 2 / expected).sum())
    return worst


def check(kind, weight, method, backend, n):
    options = {"weight": by_first_symbol, "tilt": 3} if weight == "function" else {"weight": weight}
    samples = cm.sample(task_of(kind), n, method=method, backend=backend, seed=7, jobs=1, **options)
    assert (len(samples), samples.method) == (n, method)
    assert misfit([pattern.symbols for pattern in samples], target(kind, weight)) < CRITICAL
    assert samples.total_weight == pytest.approx(
        sum(target(kind, weight).values()), rel={"hashing": 0.8, "direct": 0.1, "exact": 1e-9}[method]
    )


@pytest.mark.parametrize("wanted, given", [("uniform", "support"), *((weight, "uniform") for weight in WEIGHTS[1:])])
def test_a_sampler_with_the_wrong_weight_would_fail(wanted, given):
    weights = target("itemsets", given)
    drawn = random.Random(0).choices(list(weights), list(weights.values()), k=700)
    assert misfit(drawn, weights) < CRITICAL < misfit(drawn, target("itemsets", wanted))


@pytest.mark.parametrize("weight", WEIGHTS)
@pytest.mark.parametrize(
    "backend", ["native:eflexics", "native:gflexics", "sat:lazy", "sat:cryptominisat", "sat:minicard", "asp"]
)
def test_hashing_itemsets(backend, weight):
    check("itemsets", weight, "hashing", backend, 5000 if backend.startswith("native") else 700)


@pytest.mark.parametrize("weight", WEIGHTS)
@pytest.mark.parametrize("kind", ["sequences", "events", "sets"])
def test_hashing_other_kinds_natively(kind, weight):
    check(kind, weight, "hashing", "native", 1500)


@pytest.mark.parametrize("backend", ["sat:lazy", "sat:cryptominisat", "asp"])
@pytest.mark.parametrize("kind", ["sequences", "events", "sets", "closed"])
def test_hashing_other_kinds_on_the_solvers(kind, backend):
    check(kind, "uniform", "hashing", backend, 200)


@pytest.mark.parametrize("weight", WEIGHTS)
@pytest.mark.parametrize("kind", ["itemsets", "closed", "sequences", "events", "sets"])
def test_exact_sampling(kind, weight):
    check(kind, weight, "exact", "native", 20_000)


@pytest.mark.parametrize("weight", WEIGHTS)
@pytest.mark.parametrize("kind", ["itemsets", "closed", "sequences", "events", "sets"])
def test_direct_sampling(kind, weight):
    check(kind, weight, "direct", "auto", 1500)


@pytest.mark.parametrize("method", ["hashing", "direct"])
@pytest.mark.parametrize("measure, least", [("chi2", 0.3), ("wracc", 0.02), ("information_gain", 0.02)])
def test_a_minimum_score_bounds_the_tilt(measure, least, method):
    rng = random.Random(measure)
    data = cm.Transactions([rng.sample("abcdefghijklm", 10) for _ in range(12)], "+-" * 6)
    task = cm.Task(data, cm.MinScore(measure, least, "+"))
    weights = {
        symbols: score(measure, "+", SimpleNamespace(cover=cover, support=len(cover)), data)
        for symbols, cover in solutions(task).items()
    }
    samples = cm.sample(task, 2000, measure, method, label="+", seed=1, jobs=1)
    assert samples.method == method
    assert misfit([pattern.symbols for pattern in samples], weights) < CRITICAL


@pytest.mark.parametrize("backend", ["sat", "asp", "native:matrix"])
def test_exact_sampling_on_every_back_end(backend):
    check("itemsets", "area", "exact", backend, 20_000)


@pytest.mark.parametrize("method", ["exact", "hashing", "direct"])
def test_the_order_is_exchangeable(method):
    drawn = [pattern.symbols for pattern in cm.sample(task_of("itemsets"), 4000, method=method, seed=1)]
    for stretch in (drawn[:500], drawn[-500:]):
        assert misfit(stretch, target("itemsets", "uniform")) < CRITICAL


def test_hashing_applies_the_filters():
    task = cm.Task(task_of("itemsets").data, cm.Where(lambda pattern: len(pattern.symbols) % 2))
    samples = cm.sample(task, 600, method="hashing", seed=1)
    assert samples.method == "hashing"
    assert misfit([pattern.symbols for pattern in samples], dict.fromkeys(solutions(task), 1)) < CRITICAL


@cache
def rich_task(name):
    """Tasks of some hundred solutions. Their counts are uneven, and too large to list."""
    rng, labels = random.Random(name), "+-+-+-"
    kind, *features = name.split()
    if kind == "events":
        records = [[sorted(rng.sample("abcd", 2)) for _ in range(3)] for _ in labels]
    else:
        records = [
            sorted(rng.sample("abcdefghi", 7)) if kind == "itemsets" else rng.choices("abcde", k=7) for _ in labels
        ]
    amounts = [-9, -1, 0, 2.5, 3, 20] if "losses" in features else [1, 2.5, 3, 20]
    events = [{"itemsets": [record], "sequences": [[s] for s in record], "events": record}[kind] for record in records]
    prices = [[{symbol: Fraction(rng.choice(amounts)) for symbol in event} for event in record] for record in events]
    utilities = prices if kind == "events" else [[u for event in row for u in event.values()] for row in prices]
    counts = [count * 10**10 for count in (1, 1, 2, 3, 5, 8)]
    dataset = {"itemsets": cm.Transactions, "sequences": cm.Sequences, "events": cm.EventSequences}[kind]
    data, constraints = (
        dataset(records, labels, counts=counts, utilities=utilities),
        [cm.MaxSize(4)] * ("short" in features),
    )
    if is_anchored := "occurrences" in features:
        data, starts = data.occurrences(), [(r, p) for r, record in enumerate(records) for p in range(len(record))]
        records, prices = ([rows[r][p:] for r, p in starts] for rows in (records, prices))
        counts, constraints = [counts[r] for r, _ in starts], [*constraints, cm.MaxGap(1)]
    data.given = SimpleNamespace(records=records, counts=counts, utilities=prices, is_anchored=is_anchored)
    task = cm.Task(data, *constraints, *[cm.MinUtility(0)] * ("losses" in features))
    return cm.PatternSets(cm.Task(data, cm.MaxSize(2), cm.MinSupport(0.5)), 2) if "sets" in features else task


def check_rich(name, weight, method, n=400):
    task = rich_task(name)
    rows = {row.symbols: row for row in solution_rows(task)}
    weights = {
        symbols: 1 if weight == "uniform" else float(score(weight, "+", row, task.data))
        for symbols, row in rows.items()
    }
    weights = {symbols: value for symbols, value in weights.items() if value}
    samples = cm.sample(task, n, weight, method, label="+", seed=7, jobs=1)
    assert samples.method == method
    assert misfit([pattern.symbols for pattern in samples], weights) < CRITICAL
    assert samples.total_weight == pytest.approx(
        sum(weights.values()), rel={"hashing": 0.8, "direct": 0.15, "exact": 1e-6}[method]
    )
    assert samples.supports.tolist() == [rows[pattern.symbols].support for pattern in samples]
    assert samples._block.utilities is not None
    assert samples.measure("utility").tolist() == [float(rows[pattern.symbols].utility) for pattern in samples]


@pytest.mark.parametrize("method", ["exact", "direct"])
@pytest.mark.parametrize(
    "name, weight",
    [
        ("itemsets", "utility"),
        ("itemsets short losses", "utility"),
        ("itemsets sets", "utility"),
        ("sequences losses", "utility"),
        ("events occurrences short", "utility"),
        ("itemsets", "uniform"),
        ("itemsets", "chi2"),
        ("sequences occurrences short", "area"),
        ("sequences occurrences", "size"),
    ],
)
def test_counts_utilities_and_occurrences(name, weight, method):
    check_rich(name, weight, method)


@pytest.mark.parametrize("name, weight", [("itemsets", "purity"), ("sequences occurrences", "uniform")])
def test_hashing_with_counts_and_occurrences(name, weight):
    check_rich(name, weight, "hashing", 200)


def test_hashing_by_utility():
    prices = dict(zip(range(10), [5, 5, 5, 5, 5, 6, 6, 6, 9, 9], strict=True))
    task = cm.Task(cm.Transactions([prices], counts=[10**10], utilities=[prices]), cm.MinUtility(15 * 10**10))
    weights = {symbols: sum(map(prices.get, symbols)) for size in range(11) for symbols in combinations(prices, size)}
    samples = cm.sample(task, 1500, "utility", "hashing", seed=1, jobs=1)
    assert samples.method == "hashing"
    assert misfit([each.symbols for each in samples], {s: u for s, u in weights.items() if u >= 15}) < CRITICAL
