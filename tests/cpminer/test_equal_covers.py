"""The keys of covers only suggest rivals, so the answers are the same when they collide."""

import random

import numpy as np
import pytest

import cpminer as cm
from cpminer.model.locating import Locator
from cpminer.solving import equal_covers, rivals
from tests.support.brute import brute_force
from tests.support.cases import rich_data
from tests.support.contract import as_dict


@pytest.mark.parametrize("constraint", [cm.Closed(), cm.Free(), cm.Free("solutions")], ids=repr)
@pytest.mark.parametrize("kind", ["sequences", "events"])
@pytest.mark.parametrize("features", [(), ("counts",), ("occurrences",)], ids=str)
def test_keys_that_collide(kind, constraint, features, monkeypatch):
    monkeypatch.setattr(Locator, "record_keys", property(lambda self: np.zeros(len(self.data), np.uint64)))
    monkeypatch.setattr(equal_covers, "_RECORDS_HELD", 4)
    for seed in range(25):
        data, times = rich_data(random.Random(seed), kind, features)
        window = cm.MaxGap(seed % 2) if seed % 5 else cm.WhereEmbedding(lambda match: sum(match.positions) % 3 > 0)
        task = cm.Task(data, window, cm.MaxSize(4), constraint)
        assert as_dict(cm.mine(task, jobs=1)) == brute_force(task, times)


def test_equal_supports_do_not_prove_covers_equal_under_a_gap(monkeypatch):
    monkeypatch.setattr(Locator, "record_keys", property(lambda self: np.zeros(len(self.data), np.uint64)))
    task = cm.Task(cm.Sequences(["abc", "ac", "ab", "bc"]), cm.MaxGap(0), cm.Closed())
    assert {("a", "c"), ("a", "b", "c")} <= set(as_dict(cm.mine(task)))


@pytest.mark.parametrize("relation", ["closed", "free"])
def test_giving_up_keeps_no_pattern_that_is_beaten(relation):
    every = cm.mine(cm.Task(cm.Sequences(["abcdab", "acbdab", "bcd"]), cm.MaxGap(1)))
    winners = rivals.unbeaten(every._block, relation, every._matcher, lambda: False)
    for patience in range(0, 200, 3):
        answers = iter([False] * patience)
        kept = rivals.unbeaten(every._block, relation, every._matcher, lambda answers=answers: next(answers, True))
        assert not (kept & ~winners).any()
    assert (kept == winners).all()
