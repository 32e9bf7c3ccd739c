"""Counts, utilities and occurrences, mixed with every constraint, against brute force."""

import pytest

import cpminer as cm
from tests.support.cases import rich_case
from tests.support.contract import as_dict, check_solutions

KINDS = ["itemsets", "sequences", "events", "sets"]
every_backend = pytest.mark.parametrize("backend", ["native", "sat", "asp"])


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("backend, seeds", [("native", 150), ("sat", 50), ("asp", 50)])
def test_random_mixes(kind, backend, seeds):
    for seed in range(seeds):
        check_solutions(rich_case(kind, seed), backend)


@pytest.mark.parametrize("kind", KINDS[:3])
def test_a_back_end_that_knows_none_of_them(kind, plain):
    for seed in range(30):
        check_solutions(rich_case(kind, seed), plain)


def spelled(patterns):
    return {"".join(symbols): support for symbols, support in as_dict(patterns).items()}


@pytest.mark.quick
@every_backend
def test_a_rare_symbol_can_be_in_a_frequent_episode(backend):
    task = cm.Task(cm.Sequences(["aab"]).occurrences(), cm.MinSupport(2), cm.MaxSpan(3))
    assert spelled(cm.mine(task, backend)) == {"a": 2, "ab": 2}


@every_backend
def test_occurrences_may_overlap(backend):
    task = cm.Task(cm.Sequences(["aaaa"]).occurrences(), cm.MaxGap(0))
    assert spelled(cm.mine(task, backend)) == {"a": 4, "aa": 3, "aaa": 2, "aaaa": 1}


@pytest.mark.quick
@every_backend
def test_the_best_embedding_counts(backend):
    patterns = cm.mine(cm.Task(cm.Sequences(["abab"], utilities=[[1, 2, 9, 3]]), cm.Regex("a b")), backend)
    assert patterns.measure("utility").tolist() == [12]


@pytest.mark.quick
@every_backend
def test_a_loss_beside_an_item_does_not_hide_it(backend):
    task = cm.Task(cm.Transactions(["ab", "a"], utilities=[[5, -9], [1]]), cm.MinUtility(6))
    assert spelled(cm.mine(task, backend)) == {"a": 2}
