"""What counts, utilities and occurrences mean for rules. test_searching.py mixes them with every wish."""

import pickle
import random

import pytest

import cpminer as cm
from cpminer.association.best import Pool
from cpminer.association.deriving import Reading
from cpminer.association.measures import MEASURES
from cpminer.association.wanted import Wanted
from tests.support.cases import random_data
from tests.support.rules import figures


@pytest.mark.parametrize("by", MEASURES)
def test_counts_are_as_repeated_records(by):
    rng = random.Random(by)
    records = list(random_data(rng, "itemsets")[0])
    counts = rng.choices([1, 2, 7], k=len(records))
    counted = cm.Task(cm.Transactions(records, counts=counts), cm.MaxSize(3))
    repeated = cm.Task(
        cm.Transactions([r for r, n in zip(records, counts, strict=True) for _ in range(n)]), cm.MaxSize(3)
    )
    found, expected = (cm.rules(task, 0.3, best=8, by=by, jobs=1) for task in (counted, repeated))
    assert len(found) == 8
    assert list(found) == list(expected)
    assert found.measure(by).tolist() == expected.measure(by).tolist() == [rule.measure(by) for rule in found]


def test_ratios_keep_their_values_and_ties_where_products_pass_64_bits():
    records, counts = ["abc", "ab", "ac", "a", "bc", "b", "c", "cd"], [3, 1, 4, 1, 5, 9, 2, 6]
    small, huge = (
        cm.rules(cm.Task(cm.Transactions(records, counts=[n * factor for n in counts])), 0, min_lift=0.9, by="lift")
        for factor in (1, 10**13 + 1)
    )
    assert [row[:2] for row in figures(huge)] == [row[:2] for row in figures(small)]
    for name in MEASURES.keys() - {"support", "antecedent_support", "consequent_support", "chi2", "p_value"}:
        assert huge.measure(name).tolist() == small.measure(name).tolist(), name


def test_a_consequent_may_be_rarer_than_its_rule():
    task = cm.Task(cm.Sequences(["aaabxycd", "cd"]).occurrences(), cm.MaxSpan(4), cm.MinSupport(2))
    (rule,) = cm.rules(task, best=1, by="lift")
    assert figures([rule]) == [(("a",), ("b",), 3, 3, 1)]
    assert (rule.confidence, rule.lift, rule.cover) == (1, 10, ((0, 0), (0, 1), (0, 2)))
    assert [each.consequent for each in cm.rules(task).recommend("xc")] == [("d",)]


@pytest.mark.parametrize("wish", [{}, {"max_consequent": 1}, {"consequent": ["b"]}], ids=str)
def test_the_bar_spares_a_common_rule_with_a_rare_consequent(wish):
    """c => d comes first, and scores more than a rule of support 4 could if its consequent were as common."""
    data = cm.Sequences(["aaaab", "cd", "cd", "cd"]).occurrences()
    patterns = cm.mine(cm.Task(data, cm.MaxSpan(5), cm.Regex("a b | c d"))).sorted()
    pool = Pool(Reading(patterns._matcher, Wanted.of(data, 1, best=1, by="lift", **wish)))
    for row in (1, 0):
        pool.add(patterns[[row]]._block)
    assert pool.best().supports.tolist() == [4]


@pytest.mark.parametrize("name", ["zhangs_metric", "jaccard", "kulczynski", "chi2", "p_value"])
def test_occurrences_have_no_table(name):
    data = cm.Sequences(["aab", "b"], "+-").occurrences()
    rules, moved = cm.rules(cm.Task(data), 0), cm.rules(cm.Task(cm.Sequences(["ab"]))).on(data)
    for ask in (rules.measure, rules.sorted, pickle.loads(pickle.dumps(rules[0])).measure, moved.measure):
        with pytest.raises(cm.TaskError, match=f"{name} needs a 2x2 table"):
            ask(name)
    with pytest.raises(cm.TaskError, match="use confidence, lift"):
        cm.rules(cm.Task(data), by=name)
    assert len(cm.rules(cm.Task(data), classes=True, by=name).measure(name)) == 4


def test_a_rule_has_the_utility_of_its_pattern():
    data = cm.Transactions(["ab", "ab", "ac"], counts=[1, 10, 1], utilities=[[1, 0.5], [2, 0.25], [1, 3]])
    rules = cm.rules(cm.Task(data, cm.MinUtility(5)), 0.95)
    assert (rules.measure("utility").tolist(), rules[0].measure("utility")) == ([24], 24)
    assert rules.to_pandas(measures=["utility"])["utility"].tolist() == [24]
    assert rules.on(cm.Transactions(["ab"], utilities=[[4, 3]])).measure("utility").tolist() == [7]
    with pytest.raises(cm.TaskError, match="give utilities="):
        rules.on(cm.Transactions(["ab"])).measure("utility")
