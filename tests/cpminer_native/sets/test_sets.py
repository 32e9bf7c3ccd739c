import random
from itertools import combinations

import pytest

import cpminer as cm
from tests.support.cases import Case, random_case, rich_case
from tests.support.contract import check_cells, check_search, check_solutions, plan_of


def test_sets_match_brute_force():
    for seed in range(150):
        check_solutions(random_case("sets", seed), "native")


def test_parts_and_cells_keep_the_contract():
    for seed in range(40):
        check_search(random_case("sets", seed), "native")
        check_cells(random_case("sets", seed), "native")


def test_counts_and_occurrences_need_no_second_pass():
    for seed in range(15):
        case = rich_case("sets", seed)
        assert not plan_of(case.task, "native").recounts
        check_search(case, "native")
        check_cells(case, "native")


@pytest.mark.parametrize("items, records", [(True, True), (True, False), (False, True)])
def test_summaries_skip_no_set_among_hundreds_of_members(items, records):
    rng = random.Random(1)
    data = cm.Transactions([rng.sample(range(12), 6) for _ in range(90)], "+-" * 45)
    members = cm.Task(data, cm.MinSupport(4))
    covers = {pattern.symbols: set(pattern.cover) for pattern in cm.mine(members).sorted()}
    assert len(covers) > 400
    expected = {
        (a, b): len(covers[a] | covers[b])
        for a, b in combinations(covers, 2)
        if not (items and set(a) & set(b))
        and not (records and covers[a] & covers[b])
        and len(covers[a] | covers[b]) >= 27
    }
    case = Case(cm.PatternSets(members, 2, cm.NoOverlap(items, records), cm.MinCovered("30%")), expected, None)
    check_solutions(case, "native")
    check_search(case, "native")


@pytest.mark.parametrize("name, support, tilings", [("primary-tumor", 10, 24_939_738), ("vote", 44, 170_158_289)])
def test_the_tilings_of_the_flexics_paper(reference, name, support, tilings):
    data = cm.read_transactions(reference / f"data/itemsets/{name}-cp4im.txt")
    tiles = cm.Task(data, cm.MinSupport(support), cm.Closed(), cm.MinSize(5))
    assert cm.count(cm.PatternSets(tiles, 2, cm.NoOverlap())) == tilings
