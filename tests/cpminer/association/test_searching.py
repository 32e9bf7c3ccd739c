"""The search for rules with given sides, of classes, without redundant ones, or for the best."""

import csv
import math
import random
import shlex
from itertools import cycle

import pytest

import cpminer as cm
from cpminer.association import best, ceilings, mining, redundancy, splitting
from cpminer.cli.main import run
from tests.support.cases import random_case, rich_case
from tests.support.results import solved
from tests.support.rules import Covers, brute_rules, figures, ranked

pytestmark = pytest.mark.filterwarnings("ignore::cpminer.MiningWarning")
MEASURES = [
    "confidence",
    "lift",
    "support",
    "leverage",
    "conviction",
    "jaccard",
    "certainty",
    "chi2",
    "p_value",
    "antecedent_support",
]


def random_wish(rng, data):
    def some():
        return rng.sample([*data.vocabulary, "absent"], rng.randint(1, min(4, len(data.vocabulary) + 1)))

    options = {
        "min_lift": lambda: rng.choice([1, 1.25]),
        "antecedent": some,
        "max_antecedent": lambda: rng.randint(1, 2),
        "non_redundant": lambda: True,
    }
    if rng.random() < 0.3:
        options["label"] = lambda: rng.choice("+-")
        wish = {"classes": True}
    else:
        options |= {"consequent": rng.choice([some, lambda: some()[:1]]), "max_consequent": lambda: rng.randint(1, 2)}
        wish = {}
    return wish | {name: make() for name, make in options.items() if rng.random() < 0.33}


def measures_for(data, of_classes):
    """Those that the data has, and that brute force can work out."""
    left_out = {"chi2", "p_value"} if data.total_count > 1000 else set()
    if data._is_anchored and not of_classes:
        left_out = {"jaccard", "chi2", "p_value"}
    return [name for name in MEASURES if name not in left_out] + ["utility"] * (data._utilities is not None)


def check_a_wish(case, seed, backend, monkeypatch):
    """It returns the number of rules."""
    rng = random.Random(seed)
    data, confidence, wish = case.task.data, rng.choice([0, 0.25, 0.5, 0.75, 1]), random_wish(rng, case.task.data)
    by, count = rng.choice(measures_for(data, "classes" in wish)), rng.choice([1, 2, 5, 20])
    running, story = {"backend": backend, "jobs": 1}, (case, confidence, wish, by, count)
    utilities = Covers(case.task, case.times).utilities if by == "utility" else None
    with monkeypatch.context() as patch:
        if seed % 3 == 0:  # as if it were large
            for module, name, value in [
                (best, "_MOST_TIES", -count),
                (best, "_FIRST_SYMBOLS", 1),
                (best, "_PATTERNS_AT_ONCE", 2),
                (best, "_MOST_SIDES", 8),
                (ceilings, "_PROBES", 4),
                (mining, "_STREAMED_AT_ONCE", 2),
                (splitting, "TOKENS_AT_ONCE", 16),
                (redundancy, "TOKENS_AT_ONCE", 16),
            ]:
                patch.setattr(module, name, value)
        expected = ranked(brute_rules(case, confidence, **wish), by, data, "classes" in wish, utilities)
        assert figures(cm.rules(case.task, confidence, by=by, **wish, **running)) == expected, story
        assert figures(cm.rules(case.task, confidence, by=by, best=count, **wish, **running)) == expected[:count], story
        assert sorted(figures(cm.stream_rules(case.task, confidence, **wish, **running))) == sorted(expected), story
        if backend == "native":
            rows = brute_rules(case, confidence, is_task=False, **wish)
            expected = ranked(rows, by, data, "classes" in wish, utilities)
            found = cm.rules(solved(case.task, case.times), confidence, by=by, best=count, **wish)
            assert figures(found) == expected[:count], story
    return len(expected)


@pytest.mark.parametrize("backend, cases", [("native", 100), ("sat", 25), ("asp", 25)])
@pytest.mark.parametrize("kind", ["itemsets", "sequences", "events"])
def test_every_wish_matches_brute_force(kind, backend, cases, monkeypatch):
    drawn = (random_case(kind, seed) if seed % 2 else random_case(kind, seed, ("embedding",)) for seed in range(cases))
    assert sum(check_a_wish(case, seed, backend, monkeypatch) for seed, case in enumerate(drawn)) > 3 * cases


@pytest.mark.parametrize("kind", ["itemsets", "sequences", "events"])
def test_wishes_with_counts_utilities_and_occurrences(kind, monkeypatch):
    drawn = (rich_case(kind, seed) if seed % 2 else rich_case(kind, seed, None, ("embedding",)) for seed in range(40))
    assert sum(check_a_wish(case, seed, "native", monkeypatch) for seed, case in enumerate(drawn)) > 100


@pytest.mark.quick
def test_a_rule_that_adds_nothing_is_redundant():
    task = cm.Task(cm.Transactions(["fpe", "fpe", "p", "e"]))
    assert [r.antecedent for r in cm.rules(task, 1, consequent="e", non_redundant=True, backend="asp")] == [("f",)]


@pytest.mark.parametrize("backend", ["native", "sat", "asp"])
@pytest.mark.parametrize("by, support", [("lift", 2), ("confidence", 1), ("p_value", 1)])
def test_the_best_rules_of_two_long_equal_baskets_are_short(by, support, backend, monkeypatch):
    if backend != "native":
        monkeypatch.setattr(best, "_MOST_TIES", 500)
    task = cm.Task(cm.Transactions([range(30), range(30), [99]]), cm.MinSupport(support))
    found = cm.rules(task, best=10, by=by, backend=backend, jobs=1)
    assert found.complete
    assert figures(found) == [((0,), (item,), 2, 2, 2) for item in range(1, 11)]


@pytest.mark.parametrize(
    "wish, count",
    [
        ({"consequent": [0], "non_redundant": True}, 39),
        ({"consequent": [0], "max_antecedent": 2}, 39 + math.comb(39, 2)),
        ({"antecedent": [0, 1], "max_consequent": 1}, 2 * 39 + 38),
        ({"classes": True, "non_redundant": True}, 41),
    ],
)
def test_a_wish_prunes_a_search_that_would_never_end(wish, count):
    task = cm.Task(cm.Transactions([range(40), range(40), [99]], "++-"))
    assert len(cm.rules(task, **wish)) == count


def test_rules_stream_to_a_file_in_bounded_memory(tmp_path, monkeypatch):
    monkeypatch.setattr(splitting, "TOKENS_AT_ONCE", 2048)
    monkeypatch.setattr(cm.limits, "result_bytes", 1_000_000)
    task = cm.Task(cm.Transactions([range(10)]))
    with pytest.raises(cm.LimitError, match="stream_rules, --no-sort"):
        cm.rules(task)
    stream = cm.stream_rules(task)
    written = stream.write(tmp_path / "rules.spmf")
    assert stream.complete
    assert written == len(set((tmp_path / "rules.spmf").read_text().splitlines())) == 3**10 - 2**11 + 1


@pytest.mark.quick
def test_a_stream_that_was_read_from_is_not_written(tmp_path):
    stream = cm.stream_rules(cm.Task(cm.Transactions(["abc"])), backend="asp")
    next(stream)
    with pytest.raises(cm.TaskError, match="has been read from"):
        stream.write(tmp_path / "rules.csv")


def test_known_answers(reference, tmp_path):
    with (reference / "more-answers.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["command"] == "rules"]
    assert rows
    for row, more in zip(rows, cycle(["", "--no-sort", "--backend sat"])):
        arguments = [row["kind"], str(reference / row["file"]), *shlex.split(f"{row['flags']} {more}")]
        assert run(["rules", *arguments, "-o", str(tmp_path / "rules.csv")]) == 0
        with (tmp_path / "rules.csv").open() as file:
            supports = [int(rule["support"]) for rule in csv.DictReader(file)]
        assert (len(supports), sum(supports)) == (int(row["rows"]), int(row["support_sum"]))
