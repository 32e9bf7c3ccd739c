"""The sampling experiments of Dzyuba, van Leeuwen and De Raedt: `python benchmarks/flexics.py [SECTION ...]`."""

import math
from collections import Counter
from functools import partial

import numpy as np
from harness import dataset, header, main, measure, row

import cpminer as cm

SAMPLES = 900_000
TABLE_7 = {
    "german-credit": 349,
    "heart-cleveland": 127,
    "hepatitis": 53,
    "kr-vs-kp": 2190,
    "primary-tumor": 30,
    "splice-1": 122,
    "vote": 40,
}
TABLE_9 = {  # the supports that the paper's rounded share may mean, minimum size, and its millions of tilings
    "german-credit": ((220,), 3, 11.2),
    "heart-cleveland": ((89, 90), 5, 2.2),
    "hepatitis": ((35, 36), 5, 7.2),
    "kr-vs-kp": ((991, 1000), 4, 20.3),
    "primary-tumor": ((10, 11), 5, 24.9),
    "vote": ((43, 44), 5, 170.1),
}


def jensen_shannon(first, second):
    middle = (first + second) / 2
    return sum(np.sum(p[p > 0] * np.log2(p[p > 0] / middle[p > 0])) for p in (first, second)) / 2


def _divergences(task, weight):
    everything = cm.mine(task)
    target = np.ones(len(everything)) if weight == "uniform" else everything.measure(weight)
    target = target / target.sum()
    samples = cm.sample(task, SAMPLES, weight, "hashing", seed=1)
    counts = Counter(samples)
    drawn = np.array([counts[pattern] for pattern in everything])
    ideal = np.random.default_rng(1).multinomial(SAMPLES, target)
    divergences = (f"{jensen_shannon(target, found / SAMPLES):.4f}" for found in (drawn, ideal))
    return f"{len(everything):,}", *divergences, samples.failed_cells


def table_4():
    header(
        f"Accuracy on vote at 40, {SAMPLES:,} samples (table 4)",
        "task, weight",
        "itemsets",
        "hashing",
        "ideal sampler",
        "failed cells",
    )
    for name, extra in [("frequent", []), ("closed, size >= 7", [cm.Closed(), cm.MinSize(7)])]:
        task = cm.Task(dataset("itemsets", "vote"), cm.MinSupport(40), *extra)
        for weight in ("uniform", "purity", "support"):
            row(f"{name}, {weight}", *measure(partial(_divergences, task, weight), timeout=3600, repeats=1).value)


def _per_sample(task, n, weight, backend, timeout=6):
    """Milliseconds on one thread, with the estimation phase spread over the samples that came in time."""
    sample = partial(cm.sample, weight=weight, method="hashing", backend=backend, seed=1, jobs=1)
    warm_up = partial(sample, cm.Task(cm.Transactions([range(8)])), 1)
    result = measure(lambda: len(sample(task, n, timeout=timeout)), warm_up, timeout + 20, repeats=1)
    return 1000 * result.seconds / result.value if result.value else math.inf


def table_7():
    settings = [(weight, variant) for weight in ("uniform", "support") for variant in ("gflexics", "eflexics")]
    header(
        "Milliseconds per sample, over 1,000 (table 7)",
        "data",
        *(f"{variant}, {weight}" for weight, variant in settings),
    )
    for name, support in TABLE_7.items():
        task = cm.Task(dataset("itemsets", name), cm.MinSupport(support))
        row(
            f"{name} {support}",
            *(f"{_per_sample(task, 1000, weight, f'native:{variant}'):.3g}" for weight, variant in settings),
        )


def table_9():
    header(
        "Non-overlapping 2-tilings (table 9)", "case", "tilings", "paper, millions", "count s", "10 samples by area, s"
    )
    tiny = cm.PatternSets(cm.Task(cm.Transactions(["abcde", "abcd", "ab"]), cm.Closed(), cm.MinSize(2)), 2)
    for name, (supports, size, published) in TABLE_9.items():
        data = dataset("itemsets", name)
        for support in supports:
            task = cm.PatternSets(
                cm.Task(data, cm.MinSupport(support), cm.Closed(), cm.MinSize(size)), 2, cm.NoOverlap()
            )
            counted = measure(partial(cm.count, task), partial(cm.count, tiny), repeats=1)
            sample = partial(cm.sample, n=10, weight="area", method="hashing", seed=1)
            sampled = measure(lambda task=task, sample=sample: len(sample(task)), partial(sample, tiny), 60, repeats=1)
            row(f"{name} {support}, size >= {size}", f"{counted.value or 0:,}", published, counted, sampled)


def connect():
    header("Billions of itemsets: connect at 12,026", "call", "result", "s", "times a count", "added MB")
    task = cm.Task(dataset("itemsets", "connect"), cm.MinSupport(12026))
    calls = {
        "count": cm.count,
        "estimate": lambda task: round(cm.estimate(task, seed=1).value),
        "100 samples by hashing": lambda task: len(cm.sample(task, 100, method="hashing", seed=1)),
        "1,000 exact samples": lambda task: len(cm.sample(task, 1000, method="exact", seed=1)),
    }
    count = None
    for name, call in calls.items():
        result = measure(partial(call, task), partial(call, cm.Task(task.data, cm.MinSupport(0.9))))
        count = count or result
        row(name, f"{result.value:,}", result, f"{result.seconds / count.seconds:.1f}", f"{result.megabytes:.0f}")


if __name__ == "__main__":
    main(table_4, table_7, table_9, connect)
