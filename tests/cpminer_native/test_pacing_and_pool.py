"""What every engine's driver shares: the size of its slices, and its idle walkers."""

from types import SimpleNamespace

import pytest

from cpminer_native import pacing
from cpminer_native.pool import Pool


@pytest.mark.parametrize(
    ("seconds", "budget"), [(0, 300), (0.004, 250), (0.006, 100), (0.019, 100), (0.1, 10), (60, 1)]
)
def test_a_budget_follows_the_time_of_the_last_slice(monkeypatch, seconds, budget):
    monkeypatch.setattr(pacing, "time", SimpleNamespace(perf_counter=iter([0, seconds]).__next__))
    pace = pacing.Pace(first=100, largest=300)
    with pace:
        pass
    assert pace.budget == budget


def test_a_walker_is_lent_to_one_search_at_a_time_and_then_again():
    pool = Pool(object)
    with pool.borrow() as first, pool.borrow() as second:
        assert first is not second
    with pool.borrow() as third:
        assert third in (first, second)


def test_a_walker_that_was_cut_off_is_dropped():
    pool = Pool(object)
    with pytest.raises(KeyError), pool.borrow() as broken:
        raise KeyError
    with pool.borrow() as walker:
        assert walker is not broken
