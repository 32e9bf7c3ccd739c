"""Inputs too large for brute force: wide alphabets, long records, and searches that end only if they prune."""

import random
from dataclasses import replace
from itertools import combinations, pairwise

import pytest

import cpminer as cm
from cpminer.backends.interface import Control, Rest
from cpminer.model.conditions import Closure, Freeness, Maximality
from cpminer.model.measures import Floor
from cpminer_native.sequences.projections import last_positions
from cpminer_native.sequences.propagators import bide, suspects
from tests.support.contract import as_dict, drain, plan_of, rows


def mined(data, *constraints, backend="native"):
    return as_dict(cm.mine(cm.Task(data, *constraints), backend, jobs=1))


def nodes(data, *constraints):
    control = Control()
    list(plan_of(cm.Task(data, *constraints), "native").search.solve(None, control))
    return control.statistics["nodes"]


@pytest.fixture(scope="module")
def wide():
    """Some nodes have more than 64 choices, and some symbols recur only after more than 64 places."""
    rng = random.Random(1)
    weights = [1 / (rank + 10) for rank in range(150)]
    return cm.Sequences([rng.choices(range(150), weights, k=rng.choice([5, 20, 20, 130])) for _ in range(120)])


@pytest.fixture(scope="module")
def dense():
    rng = random.Random(2)
    return cm.Sequences([rng.choices("abcde", [5, 4, 3, 2, 1], k=rng.randint(4, 14)) for _ in range(14)])


@pytest.mark.parametrize("variant", ["ppic", "ppdc", "mixed", "global"])
def test_the_papers_agree_with_the_default_on_a_wide_alphabet(wide, variant):
    expected = mined(wide, cm.MinSupport(14))
    assert sum(len(symbols) == 2 and symbols[0] == 0 for symbols in expected) > 64
    assert mined(wide, cm.MinSupport(14), backend=f"native:{variant}") == expected


def test_windows_agree_with_the_sub_search(wide):
    constraints = (cm.MinSupport(3), cm.MinGap(1), cm.MaxGap(5), cm.MaxSpan(9))
    expected = mined(wide, *constraints, backend="native:decomposed")
    assert max(map(len, expected)) > 2
    assert mined(wide, *constraints) == expected


@pytest.mark.parametrize("seed", range(12))
def test_tracks_agree_with_the_sub_search(seed):
    """Some windows are longer than a word, and some records have many tracks."""
    rng = random.Random(seed)
    lengths = [rng.choice([4, 15, 30, 200]) for _ in range(16)]
    records = [rng.choices(range(12), [1 / (rank + 3) for rank in range(12)], k=k) for k in lengths]
    data = cm.Sequences(records + [[99]] * 20_000)  # a table may be as long as the data
    windows = [cm.MaxGap(rng.choice([20, 70])), cm.MaxSpan(rng.choice([25, 150])), cm.MinGap(rng.randint(0, 2))]
    constraints = (
        cm.MinSupport(rng.randint(6, 8)),
        cm.MaxSize(4),
        cm.MaxSupport(12),
        *windows[seed % 2 : seed % 3 + 2],
    )
    search = plan_of(cm.Task(data, *constraints), "native").search
    listed = rows(drain(search, sharing=seed > 5))
    with search._walkers.borrow() as walker:
        assert walker._projection.held.places, "no table was built"
    assert sorted(listed) == sorted(rows(drain(plan_of(cm.Task(data, *constraints), "native:decomposed").search)))


def test_ppic_without_the_dense_map(dense, monkeypatch):
    monkeypatch.setattr(last_positions, "_SMALL_MAP", 0)
    monkeypatch.setattr(last_positions, "_MAP_ENTRIES_PER_POSITION", 0)
    assert mined(dense, cm.MinSupport(2), backend="native:ppic") == mined(dense, cm.MinSupport(2))


@pytest.mark.parametrize("tallies", [1, 1 << 20], ids=["batched slots", "all slots"])
@pytest.mark.parametrize("room", [4, 256], ids=["too many suspects", "all suspects"])
@pytest.mark.parametrize(
    ("constraint", "condition"), [(cm.Closed(), Closure()), (cm.Maximal(), Maximality(4)), (cm.Free(), Freeness())]
)
def test_condensed_patterns_match_their_definition(dense, monkeypatch, tallies, room, constraint, condition):
    monkeypatch.setattr(bide, "_MOST_TALLIES", tallies)
    monkeypatch.setattr(suspects, "_MOST_SUSPECTS", room)
    plan = plan_of(cm.Task(dense, cm.MinSupport(4)), "native")
    expected = [row for row in rows(drain(plan.search)) if condition.accepts(*row, plan.problem.matcher)]
    assert rows(drain(plan_of(cm.Task(dense, cm.MinSupport(4), constraint), "native").search)) == expected


@pytest.mark.parametrize("variant", ["delivery", "ppic", "ppdc", "global"])
def test_one_long_run(variant):
    assert cm.count(cm.Task(cm.Sequences(["a" * 5000])), f"native:{variant}") == 5000


def test_the_stacks_grow():
    assert len(mined(cm.Sequences(["a" * 300]), cm.MaxGap(1))) == 300
    assert mined(cm.Sequences([range(200)] * 2), cm.Closed()) == {tuple(range(200)): 2}


def test_pruning_escapes_exponential_spaces():
    line, event = tuple(range(70)), (tuple(range(70)),)
    assert mined(cm.Sequences([line]), cm.Maximal()) == {line: 1}
    assert mined(cm.EventSequences([event * 2]), cm.Closed()) == {event * 2: 1}
    assert len(mined(cm.Sequences([line, ()]), cm.Free(), cm.MaxSize(2))) == 70
    assert len(mined(cm.Sequences([line, ()]), cm.Free())) == 70
    assert len(mined(cm.EventSequences([event, ()]), cm.Free())) == 70
    assert len(mined(cm.Sequences([line]), cm.MinSize(69))) == 71
    assert mined(cm.Sequences([line] * 2), cm.MaxGap(2), cm.Closed()) == {line: 2}
    assert mined(cm.EventSequences([event * 2]), cm.MaxGap(0), cm.Maximal()) == {event * 2: 1}


@pytest.mark.parametrize("constraint", [cm.Regex("a b* c"), cm.Contains("e", 2), cm.MaxSize(1) | cm.Regex("e .*")])
def test_formulas_prune(dense, constraint):
    assert 2 * nodes(dense, cm.MinSupport(2), constraint) < nodes(dense, cm.MinSupport(2))


@pytest.mark.parametrize("constraints", [(), (cm.MaxGap(3),), (cm.Closed(),), (cm.Contains("b") & cm.MinSize(3),)])
def test_sharing_again_and_again_keeps_the_order(dense, constraints):
    search = plan_of(cm.Task(dense, cm.MinSupport(2), *constraints), "native").search
    assert isinstance(list(search.solve(None, Control(sharing=True)))[-1], Rest)
    listed = rows(drain(search))
    assert rows(drain(search, sharing=True)) == listed
    parts = list(search.solve(None, Control(sharing=True)))[-1].parts
    late = [row for part in parts for row in rows(search.solve(part, Control(floor=Floor(9))))]
    everything = [row for part in parts for row in rows(search.solve(part, Control()))]
    assert late == [(tokens, support) for tokens, support in everything if support >= 9]


def test_a_floor_that_rises_is_heard():
    control = Control()
    found = plan_of(cm.Task(cm.Sequences([range(60), [0]])), "native").search.solve(None, control)
    assert len(next(found))
    control.floor = Floor(2)
    assert not rows(found)


@pytest.mark.parametrize("variant", ["delivery", "ppic", "ppdc", "mixed", "global", "decomposed", "global-no-pf"])
def test_a_propagator_steers_the_search(dense, variant):
    seen = []

    def propagate(node):
        seen.append((node.symbols, node.support))
        node.remove(node.symbols[-1])
        if node.symbols[-1] == "a":
            node.reject()
        if node.symbols[-1] == "d":
            node.fail()

    frequent = mined(dense, cm.MinSupport(2), cm.MaxGap(2))
    reached = {s: n for s, n in frequent.items() if "d" not in s[:-1] and all(x != y for x, y in pairwise(s))}
    found = mined(dense, cm.MinSupport(2), cm.MaxGap(2), cm.Propagator(propagate), backend=f"native:{variant}")
    assert sorted(seen) == sorted(reached.items())
    assert found == {symbols: support for symbols, support in reached.items() if symbols[-1] not in "ad"}


def test_a_propagator_sees_the_frequent_extensions():
    candidates = {}
    watch = cm.Propagator(lambda node: candidates.update({"".join(node.symbols): set(node.candidates)}))
    mined(cm.Sequences(["abc", "acb"]), cm.MinSupport(2), watch)
    assert candidates == {"a": {"b", "c"}, "b": set(), "c": set(), "ab": set(), "ac": set()}


def test_a_predicate_sees_every_embedding():
    seen = []
    task = cm.Task(cm.Sequences(["aaaaaa"]), cm.WhereEmbedding(lambda match: seen.append(match.positions)))
    assert plan_of(task, "native").variant == "decomposed"
    assert len(cm.mine(task, "native", jobs=1)) == 0
    assert len(seen) == len(set(seen)) == 2**6 - 1


WINDOWS = [(), (cm.MaxGap(2),), (cm.MaxSpan(7),), (cm.MinGap(1), cm.MaxGap(4), cm.MaxSpan(9))]


@pytest.mark.parametrize("windows", WINDOWS, ids=repr)
def test_occurrences_in_a_long_log_are_those_that_the_matcher_finds(windows):
    log = cm.Sequences([random.Random(seed).choices("abcz", [9, 6, 4, 1], k=150) for seed in range(2)]).occurrences()
    every = cm.mine(cm.Task(cm.Sequences(["abcz" * 4]), cm.MaxSize(4)))
    matcher = cm.Task(log, *windows)._statement.problem.matcher
    supports = {pattern.symbols: len(matcher.cover(pattern._tokens)) for pattern in every}
    expected = {symbols: support for symbols, support in supports.items() if support >= 12}
    assert max(map(len, expected)) > 2
    assert mined(log, cm.MinSupport(12), cm.MaxSize(4), *windows) == expected


@pytest.mark.parametrize("is_anchored", [False, True])
@pytest.mark.parametrize("windows", WINDOWS, ids=repr)
def test_utility_bounds_lose_nothing_in_longer_records(windows, is_anchored):
    rng = random.Random(3)
    records = [rng.choices("abcdef", [9, 6, 4, 2, 1, 1], k=rng.choice([3, 12, 40])) for _ in range(12)]
    data = cm.Sequences(records, utilities=[[rng.randint(-4, 9) for _ in record] for record in records])
    data = data.occurrences() if is_anchored else data
    every = cm.mine(cm.Task(data, cm.MaxSize(4), *windows))
    utilities = every._matcher.utilities(replace(every._block, utilities=None))
    assert every.measure("utility").tolist() == utilities.tolist()
    least = sorted(utilities.tolist())[-20]
    assert mined(data, cm.MaxSize(4), cm.MinUtility(least), *windows) == as_dict(every[utilities >= least])


def test_a_minimum_utility_prunes_without_a_minimum_support():
    data = cm.Sequences([range(60), range(1)], utilities=[[1] * 60, [100]])
    assert mined(data, cm.MinUtility(60)) == {(0,): 2, tuple(range(60)): 1}


def _by_definition(data, least, constraint, *windows):
    """From all the frequent patterns and the matcher's covers."""
    every = cm.mine(cm.Task(data, cm.MinSupport(least), *windows), jobs=1)
    covers = {pattern.symbols: every._matcher.cover(pattern._tokens).tobytes() for pattern in every}
    covers[()] = every._matcher.cover(()).tobytes()
    beaten = {()}
    for longer, cover in covers.items():
        for shorter in {part for size in range(len(longer)) for part in combinations(longer, size)}:
            if constraint == cm.Maximal() or covers.get(shorter) == cover:
                beaten.add(longer if constraint == cm.Free() else shorter)
    return {symbols: support for symbols, support in as_dict(every).items() if symbols not in beaten}


@pytest.mark.parametrize("constraint", [cm.Closed(), cm.Maximal(), cm.Free()], ids=repr)
@pytest.mark.parametrize("width", [250, 600], ids=["a byte for each symbol", "symbols share bytes"])
@pytest.mark.parametrize("counted", [False, True])
def test_rivals_that_lie_far_apart(constraint, width, counted):
    """Between the symbols that recur lie others, often more than one vector holds, that are frequent only alone."""
    rng = random.Random(width)
    motif = [0, 256 % width, 1, 257 % width, 2]
    fillers = [symbol for symbol in range(width) if symbol not in motif]
    records = [[symbol for symbol in motif * 2 if rng.random() < 0.8] for _ in range(14)]
    for symbol in fillers * 2:
        record = rng.choice(records[:5])
        record.insert(rng.choice([0, 1, len(record) // 2]), symbol)
    records += [[symbol] for symbol in fillers] * 11
    data = cm.Sequences(records, counts=[rng.randint(1, 2) for _ in records] if counted else None)
    windows = [cm.MinGap(1)] if counted else []
    expected = _by_definition(data, 11, constraint, *windows)
    assert max(map(len, expected)) > 2
    assert mined(data, cm.MinSupport(11), constraint, *windows) == expected


@pytest.mark.parametrize("windows", [(cm.MaxGap(1),), (cm.MinGap(1), cm.MaxGap(3), cm.MaxSpan(9))], ids=repr)
def test_free_patterns_under_a_gap_match_their_definition(dense, windows):
    assert mined(dense, cm.MinSupport(2), cm.Free(), *windows) == _by_definition(dense, 2, cm.Free(), *windows)


def test_free_patterns_under_a_gap_escape_exponential_spaces():
    line, event = tuple(range(70)), (tuple(range(70)),)
    assert len(mined(cm.Sequences([line, line[1:], ()]), cm.MaxGap(2), cm.Free())) == 70
    assert len(mined(cm.EventSequences([event, event * 2, ()]), cm.MaxGap(0), cm.Free())) == 70 + 70**2
    log = cm.Sequences([line]).occurrences()
    assert len(mined(log, cm.MaxSpan(60), cm.Free())) == 70
