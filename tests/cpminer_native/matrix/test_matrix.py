import random
from itertools import combinations, pairwise, product

import numpy as np
import pytest

import cpminer as cm
from cpminer.backends.interface import Control
from cpminer.model.measures import Floor
from cpminer_native.matrix.model import Model
from cpminer_native.matrix.search import Walker
from tests.support.brute import solutions
from tests.support.cases import Case, random_case, random_data, rich_case
from tests.support.contract import as_dict, check_cells, check_search, check_solutions, plan_of


def test_random_mixes_match_brute_force():
    for seed in range(400):
        check_solutions(random_case("itemsets", seed), "native:matrix")


def test_parts_and_cells_keep_the_contract():
    for seed in range(100):
        check_search(random_case("itemsets", seed), "native:matrix")
        check_cells(random_case("itemsets", seed), "native:gflexics")


def test_counts_and_utilities_keep_the_contract():
    for seed in range(40):
        check_solutions(rich_case("itemsets", seed), "native:matrix")
        check_search(rich_case("itemsets", seed), "native:matrix")
        check_cells(rich_case("itemsets", seed), "native:gflexics")


def test_the_minimum_utility_prunes():
    data = cm.Transactions([range(70)], utilities=[[1] * 70])
    assert cm.count(cm.Task(data, cm.MinUtility(69)), "native:matrix", timeout=60) == 71


def wide_data():
    """Several words of items and of records, with dense and sparse rows."""
    rng = random.Random(3)
    records = [rng.sample(range(5), 2) + rng.sample(range(5, 90), 2) for _ in range(140)]
    return cm.Transactions(records, rng.choices("+-", k=140))


@pytest.mark.parametrize(
    "constraints",
    [
        [],
        [cm.Closed(), cm.MinSize(3)],
        [cm.Maximal()],
        [cm.Free(), cm.MaxSupport(9)],
        [cm.DeltaClosed(0.4)],
        [cm.ConnectedClosed([(a, b) for a in range(4) for b in wide_data().vocabulary if (a + b) % 3])],
    ],
    ids=lambda constraints: repr(constraints)[:20],
)
def test_vectors_of_several_words(constraints):
    task = cm.Task(wide_data(), cm.MinSupport(2), *constraints)
    case = Case(task, {symbols: len(cover) for symbols, cover in solutions(task).items()}, None)
    assert len(case.expected) > 30
    check_solutions(case, "native:matrix")
    check_search(case, "native:matrix")
    check_cells(case, "native:gflexics")


def delays(task):
    """The nodes visited before the first solution, between solutions, and after the last."""
    walker, control = Walker(Model(plan_of(task, "native:matrix").encoded), hashing=False), Control()
    walker.start(None, counts_only=True)
    marks = [0]
    while not walker.is_done:
        walker.advance(Floor(), control, budget=1)
        if walker.state.found == len(marks):
            marks.append(control.statistics["nodes"])
    return [after - before for before, after in pairwise([*marks, control.statistics["nodes"]])]


@pytest.mark.parametrize("closed", [False, True])
def test_frequent_and_closed_itemsets_come_with_a_delay_linear_in_the_items(closed):
    rng = random.Random(0)
    data = cm.Transactions([rng.sample(range(14), 10) for _ in range(14)])
    waits = delays(cm.Task(data, cm.MinSupport(2), *[cm.Closed()] * closed))
    assert len(waits) > 400
    assert max(waits) <= 2 * len(data.vocabulary) + 1


def test_frequent_itemsets_never_fail():
    found = cm.mine(cm.Task(wide_data(), cm.MinSupport(2)), "native:matrix", jobs=1)
    assert found.statistics["failures"] == 0
    assert found.statistics["nodes"] == 2 * len(found) + 1


def test_a_minimum_size_shrinks_the_search():
    rng = random.Random(0)
    data = cm.Transactions([rng.sample(range(20), rng.randint(8, 15)) for _ in range(60)])
    runs = [cm.mine(cm.Task(data, cm.MinSupport(5), cm.MinSize(size)), "native:matrix") for size in (1, 7, 9)]
    nodes = [run.statistics["nodes"] for run in runs]
    assert nodes[0] > 2 * nodes[1] > 4 * nodes[2]


@pytest.mark.parametrize(
    "each, relation, comparison", list(product(["item", "record"], ["->", "<-", "<->"], [">=", "<="]))
)
def test_the_reified_matrix_constraint_means_what_it_says(each, relation, comparison, plain):
    rng, satisfiable = random.Random(each + relation + comparison), 0
    for _ in range(40):
        data, _ = random_data(rng, "itemsets")
        items, records = data.vocabulary, range(len(data))
        matrix = np.array([[item in record for item in items] for record in data])
        own = rng.choice([None, None, np.array([[rng.random() < 0.5 for _ in items] for _ in records])])
        negated, threshold = rng.random() < 0.5, rng.choice([0, 0, 1, 2, 2.5])
        weights = [
            rng.choice(pool)
            for pool in [rng.choice([[1], [1, 2, 0.5, -1]])]
            for _ in (records if each == "item" else items)
        ]
        table = (matrix if own is None else own) != negated
        expected = {}
        for symbols, cover in solutions(cm.Task(data)).items():
            chosen, covered = np.isin(items, symbols), np.isin(records, list(cover))
            x, sums = (chosen, (covered * weights) @ table) if each == "item" else (covered, table @ (chosen * weights))
            meets = sums >= threshold if comparison == ">=" else sums <= threshold
            if {"->": x <= meets, "<-": x >= meets, "<->": x == meets}[relation].all():
                expected[symbols] = len(cover)
        given = weights if each == "item" else dict(zip(items, weights, strict=True))
        rule = cm.ReifiedMatrix(each, relation, comparison, threshold, negated=negated, weights=given, matrix=own)
        for backend in ("native", plain):
            check_solutions(Case(cm.Task(data, rule), expected, None), backend)
        satisfiable += bool(expected)
    assert satisfiable


@pytest.mark.parametrize("extra", [[], [cm.Closed()], [cm.MinSize(3)]], ids=repr)
def test_a_python_propagator_prunes_and_rejects(extra):
    def propagate(node):
        assert node.support == sum(set(node.symbols) <= set(record) for record in data)
        if "a" in node.symbols:
            node.remove("b")
        if {"c", "d", "e"} <= set(node.symbols):
            node.fail()
        if len(node.symbols) == 2:
            node.reject()

    data = cm.Transactions([*combinations("abcdef", 4), "abcdef"])
    allowed = cm.Where(lambda p: not ({"a", "b"} <= set(p) or {"c", "d", "e"} <= set(p) or len(p) == 2))
    found = cm.mine(cm.Task(data, cm.Propagator(propagate), *extra))
    assert as_dict(found) == as_dict(cm.mine(cm.Task(data, allowed, *extra), "native:matrix"))
    assert len(found) > 5
