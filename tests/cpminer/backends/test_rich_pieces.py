"""Counts, utilities and occurrences on every variant of the two solver back ends."""

import random
from collections import Counter
from itertools import count, islice

import pytest

import cpminer as cm
from cpminer.backends.pieces import sequences
from tests.support.brute import brute_force
from tests.support.cases import rich_case
from tests.support.contract import as_dict, check_cells, check_search, check_solutions, plan_of
from tests.support.pieces import KINDS, close_calls, cut_finely

SOLVERS = pytest.mark.parametrize("backend", ["sat", "asp"])
LOCAL = ("pattern", "cover", "embedding", "condensed")
VARIANTS = [
    "sat",
    "sat:cadical:adder",
    "sat:glucose:totalizer",
    "sat:cryptominisat",
    "sat:lazy",
    "sat:whole",
    "asp",
    "asp:skip-gaps",
    "asp:choice:whole",
]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("backend", VARIANTS)
def test_every_variant_agrees_with_brute_force(backend, kind, monkeypatch):
    cut_finely(monkeypatch)
    monkeypatch.setattr(sequences, "_MOST_EVENTS", 8)
    drawn = (rich_case(kind, seed, None, LOCAL) for seed in count(3 * VARIANTS.index(backend)))
    cases = list(islice((case for case in drawn if 1 < len(case.expected) < 12), 2))
    for case in cases:
        assert not plan_of(case.task, backend).recounts
        check_solutions(case, backend)
    check_search(cases[0], backend)
    check_cells(cases[0], backend, cells=1)


@pytest.mark.parametrize("backend", ["sat", "sat:whole", "sat:lazy", "asp", "asp:whole"])
def test_one_in_a_trillion_decides(backend):
    for task in close_calls():
        assert not plan_of(task, backend).filters
        assert as_dict(cm.mine(task, backend, jobs=1)) == brute_force(task), task


@pytest.mark.parametrize("constraint", [cm.MinSize(1), cm.Maximal(), cm.MinRatio(1, "+")], ids=repr)
def test_large_counts_take_no_larger_formula(constraint):
    rng = random.Random(0)
    records = [rng.sample(range(7), 4) for _ in range(40)]
    clauses = []
    for counts in (None, [10**9] * 40, [10**9 + rng.randrange(10**8) for _ in records]):
        task = cm.Task(cm.Transactions(records, "+-" * 20, counts=counts), cm.MinSupport(0.11), constraint)
        clauses.append(cm.mine(task, "sat", jobs=1).statistics["clauses"])
    assert clauses[0] == clauses[1] > clauses[2] / 2


@pytest.mark.parametrize("backend", ["sat", "sat:lazy", "asp"])
@pytest.mark.parametrize("dataset, length", [(cm.Transactions, 40), (cm.Sequences, 12), (cm.EventSequences, 8)])
def test_a_minimum_utility_prunes_a_huge_task(dataset, length, backend):
    record = [[symbol] for symbol in range(length)] if dataset is cm.EventSequences else list(range(length))
    ones = [[1]] * length if dataset is cm.EventSequences else [1] * length
    patterns = cm.mine(cm.Task(dataset([record], utilities=[ones]), cm.MinUtility(length)), backend, jobs=1)
    assert patterns.measure("utility").tolist() == [length]
    assert sum(patterns.statistics.get(effort, 0) for effort in ("formulas", "programs", "candidates")) < 15 * length


@SOLVERS
def test_no_piece_holds_every_window_of_a_long_log(backend, monkeypatch):
    monkeypatch.setenv("CPMINER_MAX_ENCODING_SIZE", "100000")
    log = "".join(random.Random(0).choices("abc", k=6000)) + "z"
    expected = Counter((symbol,) for symbol in log)
    for second in "abcz":
        expected.update((first, second) for first in log[: log.rindex(second)])
    task = cm.Task(cm.Sequences([log]).occurrences(), cm.MaxSize(2), cm.MinSupport(2))
    assert as_dict(cm.mine(task, backend, jobs=1)) == {key: n for key, n in expected.items() if n >= 2}


@pytest.mark.parametrize("backend", ["sat", "sat:lazy", "sat:whole", "asp", "asp:whole"])
@pytest.mark.parametrize("dataset", [cm.Transactions, cm.Sequences, cm.EventSequences])
@pytest.mark.parametrize("records", [[], [[]]])
def test_data_without_a_symbol(records, dataset, backend):
    data = dataset(records, counts=[3] * len(records), utilities=records)
    for each in [data] if dataset is cm.Transactions else [data, data.occurrences()]:
        assert not len(cm.mine(cm.Task(each, cm.MinUtility(1)), backend, jobs=1))
