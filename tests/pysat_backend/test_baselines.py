import random

import pytest

import cpminer as cm
from benchmarks.solver_baselines import one_formula, one_program
from tests.support.brute import brute_force


@pytest.mark.parametrize("baseline", [one_formula, one_program])
@pytest.mark.parametrize("kind, closed", [("itemsets", False), ("itemsets", True), ("sequences", False)])
def test_the_benchmarks_baselines_count_right(baseline, kind, closed):
    rng = random.Random(kind)
    for _ in range(15):
        records = [rng.choices("abcd", k=rng.randint(0, 6)) for _ in range(6)]
        support, size = rng.randint(1, 4), rng.choice([None, 2])
        data = (cm.Transactions if kind == "itemsets" else cm.Sequences)(records)
        task = cm.Task(data, cm.MinSupport(support), cm.MaxSize(size or 6), *[cm.Closed()] * closed)
        assert baseline(kind, records, support, closed, size) == len(brute_force(task))
