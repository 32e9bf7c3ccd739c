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


@pytest.mark.parametrize("backend", ["native", "sat", "asp"])
@pytest.mark.parametrize("kind", [cm.Transactions, cm.Sequences])
@pytest.mark.parametrize("measure", ["purity", "growth"])
def test_a_pure_pattern_is_found_behind_endless_impure_ones(measure, kind, backend):
    common = list(range(40))
    data = kind([[*common, 40, 41], [*common, 40], [*common, 41], common] * 2, "+---+--+")
    (best,) = cm.mine(cm.Task(data, cm.TopK(1, measure, "+")), backend)
    assert best.symbols == (40, 41)


@pytest.mark.parametrize("kind", [cm.Transactions, cm.Sequences])
def test_size_and_area_bound_the_search(kind):
    tile, longest = tuple(range(30)), tuple(range(100, 160))
    data = kind([tile] * 5 + [longest])
    assert [pattern.symbols for pattern in cm.mine(cm.Task(data, cm.TopK(1, "area")))] == [tile]
    assert [pattern.symbols for pattern in cm.mine(cm.Task(data, cm.TopK(2, "size")))] == [longest, longest[:-1]]
    assert cm.count(cm.Task(data, cm.MinScore("area", 145), cm.MinScore("size", 29))) == 31


def test_a_skyline_with_size_is_sought_among_closed_itemsets():
    data = cm.Transactions([range(70), range(60)])
    assert [(len(p), p.support) for p in cm.mine(cm.Task(data, cm.Skyline("support", "size")))] == [(60, 2), (70, 1)]


@pytest.mark.parametrize("kind", [cm.Transactions, cm.Sequences])
def test_endless_ties_go_to_the_shortest(kind):
    best = cm.mine(cm.Task(kind([range(70)]), cm.TopK(72)))
    assert [pattern.symbols for pattern in best] == [*((item,) for item in range(70)), (0, 1), (0, 2)]
