import random
from collections import Counter
from itertools import combinations, product

import numpy as np
import pytest

import cpminer as cm
from cpminer.cli.main import run
from cpminer.model.block import Block, tokens_of
from cpminer.model.measures import WEIGHTS
from cpminer.model.supports import supports_of
from cpminer.sampling import distinct
from cpminer.sampling.direct import Direct
from cpminer.sampling.proposals import proposal_of
from cpminer.sampling.weights import Weight
from cpminer.solving.run import Run
from tests.support.cases import random_case, rich_case
from tests.support.pieces import KINDS

LOCAL = ("pattern", "cover", "embedding", "condensed", "python")


def patterns_in(events):
    subsets = [[(), *(s for n in range(1, 5) for s in combinations(sorted(event), n))] for event in events]
    return {tokens_of(filter(None, elements)) for elements in product(*subsets)} - {()}


@pytest.mark.parametrize("sizes", [None, range(1, 3), range(3, 5)], ids=str)
@pytest.mark.parametrize("kind", [distinct.Subsets, distinct.Subsequences, distinct.EventSubsequences])
def test_each_distinct_pattern_of_a_record_has_one_ticket(kind, sizes):
    rng = random.Random(0)
    for trial in range(12):
        if kind is distinct.EventSubsequences:
            events = record = [frozenset(rng.sample(range(3), rng.randint(1, 3))) for _ in range(rng.randint(2, 4))]
        elif kind is distinct.Subsequences:
            record = rng.choices(range(rng.randint(1, 4)), k=rng.randint(4, 8))
            events = [[symbol] for symbol in record]
        else:
            record = sorted(rng.sample(range(9), rng.randint(3, 6)))
            events = [[item] for item in record]
        expected = {tokens for tokens in patterns_in(events) if sizes is None or len(tokens) in sizes}
        counter = kind(sizes or range(1, 99), 12 if sizes else 0)
        assert counter.count(record) == len(expected), record
        tickets = counter.most(sum(map(len, events))) if trial % 2 else len(expected)
        if 0 < tickets < 130:
            drawn = Counter(counter.pattern(record, tickets, rng) for _ in range(60 * tickets))
            assert set(drawn) - {()} == expected, record
            assert all(25 < drawn[tokens] < 100 for tokens in expected), record  # 60, within 4.5 deviations


@pytest.mark.parametrize("kind", KINDS)
def test_random_tasks_give_their_solutions_and_no_others(kind):
    checked = 0
    for seed in range(30):
        case = random_case(kind, seed, LOCAL)
        if 0 < len(case.expected) <= 12:
            samples = cm.sample(case.task, 150, method="direct", seed=seed, jobs=1)
            assert {pattern.symbols: pattern.support for pattern in samples} == case.expected, case
            checked += 1
    assert checked >= 5


def check_bounds(case):
    """Every weight of every solution lies within the bounds, which hashing and rejection rely on."""
    problem, patterns = case.task._statement.problem, cm.mine(case.task, jobs=1)
    for name in WEIGHTS if problem.data._utilities else set(WEIGHTS) - {"utility"}:
        weight = Weight.of(name, None, "+", problem.data)
        values = np.ones(len(patterns)) if weight.is_uniform else patterns.measure(name, "+")
        (least, most), drawn = weight.bounds(problem), np.isfinite(values) & (values > 0)
        if name == "utility" and (values < 0).any():
            assert weight.may_be_a_loss(problem), case
        if drawn.any():
            assert least * (1 - 1e-9) <= values[drawn].min() <= values[drawn].max() <= most * (1 + 1e-9), (name, case)
            _, tickets = proposal_of(problem, weight).measure(
                Block.of(list(patterns._block.take(drawn)), [0] * drawn.sum())
            )
            with Run(case.task) as run:
                bound = Direct(run.plan(problem), weight, 0, run)._bound
            assert (values[drawn] / tickets).max() <= bound * (1 + 1e-9), (name, case)


@pytest.mark.parametrize("kind", KINDS[:3])
def test_bounds_hold_with_counts_utilities_and_occurrences(kind):
    for seed in range(15):
        check_bounds(rich_case(kind, seed, None, ("pattern", "embedding")))


def test_utility_needs_no_minimum_support():
    task = cm.Task(cm.Transactions([range(200)], utilities=[[1000] + [1] * 199]))
    samples = cm.sample(task, 200, "utility", seed=1, jobs=1)
    assert samples.method == "direct"
    assert samples.total_weight == pytest.approx(1199 * 2.0**199)
    assert 170 < sum(0 in pattern for pattern in samples) < 197  # 1,099.5 of 1,199


@pytest.mark.parametrize("method", ["auto", "exact", "direct", "hashing"])
def test_a_loss_is_refused_at_once_with_the_remedy(method):
    data = cm.Transactions([range(60), [60]], utilities=[[1] * 60, [-1]])
    with pytest.raises(cm.TaskError, match="MinUtility"):
        cm.sample(cm.Task(data), 1, "utility", method, seed=1)


def test_supports_in_bulk_are_those_of_brute_force():
    for kind, seed in product(KINDS[:3], range(20)):
        patterns = cm.mine(random_case(kind, seed, ("embedding",)).task, "sat", jobs=1)
        assert supports_of(patterns._matcher, patterns._block).tolist() == patterns.supports.tolist()


@pytest.fixture(scope="module")
def vast():
    rng = random.Random(1)
    return cm.Task(cm.Sequences([rng.choices(range(40), k=60) for _ in range(50)]))


def test_auto_draws_directly_from_a_space_that_cannot_be_listed(vast):
    samples = cm.sample(vast, 20, "support", seed=1)
    assert (samples.method, samples.backend, samples.error_bound, len(samples)) == ("direct", "direct", 0, 20)
    assert samples.total_weight > 1e17


def test_auto_leaves_a_named_solver_to_its_own_methods():
    task = cm.Task(cm.Transactions([range(30)]))
    assert cm.sample(task, 3, seed=1).method == "direct"
    assert cm.sample(task, 3, backend="native:eclat", seed=1).method == "exact"


def test_estimates_keep_their_promise():
    task = cm.Task(cm.Sequences(["abcabcabcabc", "cabbacabba", "aaabbbccc"]), cm.MinSize(3))
    truth = cm.count(task, "sat", jobs=1)
    estimates = [cm.estimate(task, 0.1, 0.1, method="direct", seed=seed, jobs=1) for seed in range(10)]
    assert all(estimate.low < truth < estimate.high for estimate in estimates)
    assert len({estimate.value for estimate in estimates}) > 1


def test_estimate_draws_directly_where_that_pays(vast):
    assert cm.estimate(vast, seed=1).backend == "direct"


def test_a_total_beyond_floats_is_infinite_or_refused():
    task = cm.Task(cm.Transactions([range(1100)]))
    assert cm.sample(task, 2, seed=1).total_weight == float("inf")
    with pytest.raises(cm.TaskError, match="more than a float"):
        cm.estimate(task, seed=1)


@pytest.mark.parametrize(
    "task, cause",
    [
        (cm.Task(cm.Transactions([range(40), range(38, 80)]), cm.Closed(), cm.MaxSize(9)), 'method="hashing"'),
        (cm.Task(cm.Sequences([range(40)]), cm.Regex("1 2 3"), cm.MaxSize(30)), 'method="exact"'),
        (cm.Task(cm.Transactions(["ab"]), cm.Clauses(lambda variables: [])), "cannot check extra clauses"),
        (cm.Task(cm.Transactions(["ab"]), cm.MinSupport(2)), "nothing to sample"),
    ],
)
def test_a_hopeless_case_says_what_to_do(task, cause, monkeypatch):
    monkeypatch.setattr("cpminer.sampling.direct._LONG_TRIAL", 100)
    with pytest.raises(cm.TaskError, match=cause):
        cm.sample(task, 1, method="direct", seed=1, jobs=1)


def test_draws_that_would_all_be_rejected_are_refused(monkeypatch):
    monkeypatch.setattr("cpminer.sampling.direct._LONG_TRIAL", 100)
    data = cm.Transactions(["ab", "ab", "a"], "+--", counts=[10**10, 10**10, 1])
    with pytest.raises(cm.TaskError, match="nearly all would be rejected"):
        cm.sample(cm.Task(data), 1, "growth", "direct", label="+", seed=1, jobs=1)


def test_events_that_overlap_in_too_many_ways_are_refused(monkeypatch):
    monkeypatch.setattr(distinct, "_MOST_INTERSECTIONS", 3)
    task = cm.Task(cm.EventSequences([["abc", "abd", "acd", "bcd"]]))
    with pytest.raises(cm.LimitError, match="overlap in too many ways"):
        cm.sample(task, 1, method="direct")
    assert cm.sample(task, 1).method == "exact"


def test_the_command_samples_fifa_without_a_minimum_support(reference, capsys):
    path = str(reference / "data/sequences/fifa.txt.gz")
    assert run(["sample", "sequences", path, "-n", "10", "--weight", "support", "--max-size", "5", "--to", "spmf"]) == 0
    output = capsys.readouterr()
    assert (len(output.out.splitlines()), "direct sampling" in output.err) == (10, True)
