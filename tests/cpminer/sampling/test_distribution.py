"""Seeded goodness-of-fit tests, and a check that they can fail."""

import random
from collections import Counter
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

import cpminer as cm
from tests.support.brute import score, solutions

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
