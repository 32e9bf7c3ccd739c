import random

import pytest

import cpminer as cm
from cpminer.solving import ranking
from tests.support.brute import solutions
from tests.support.cases import MEASURES, random_data


@pytest.mark.parametrize("most_ties", [ranking._MOST_TIES, 0])
@pytest.mark.parametrize("kind", ["itemsets", "sequences", "events"])
def test_top_k_comes_best_first_however_ties_are_settled(kind, most_ties, monkeypatch):
    monkeypatch.setattr(ranking, "_MOST_TIES", most_ties)
    rng = random.Random(kind)
    for measure in MEASURES * 4:
        task = cm.Task(random_data(rng, kind)[0], cm.TopK(rng.randint(1, 12), measure, "+"))
        assert [pattern.symbols for pattern in cm.mine(task)] == list(solutions(task)), (task, list(task.data))


@pytest.mark.parametrize("backend", ["native", "sat", "asp"])
@pytest.mark.parametrize("kind", [cm.Transactions, cm.Sequences])
@pytest.mark.parametrize("measure", ["support", "chi2", "wracc", "information_gain"])
def test_top_k_needs_no_minimum_support(measure, kind, backend):
    """Each record alone holds 2**40 patterns."""
    rng = random.Random(1)
    records = [[-1, -2][: 2 * (number < 12)] + rng.sample(range(400), 40) for number in range(30)]
    task = cm.Task(kind(records, [number < 12 for number in range(30)]), cm.TopK(3, measure, True))
    assert [set(pattern) for pattern in cm.mine(task, backend)] == [{-2}, {-1}, {-1, -2}]


@pytest.mark.parametrize("kind", [cm.Transactions, cm.Sequences])
def test_endless_ties_go_to_the_shortest(kind):
    best = cm.mine(cm.Task(kind([range(70)]), cm.TopK(72)))
    assert [pattern.symbols for pattern in best] == [*((item,) for item in range(70)), (0, 1), (0, 2)]
