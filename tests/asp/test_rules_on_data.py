"""Users' rules that read the cover and the records, forbid steps, or outgrow clingo."""

import pickle
import random
from itertools import pairwise

import clingo
import pytest

import cpminer as cm
from asp.guards import ground_users_rules, guarded
from asp.parsing import parse
from asp.program import UserRule
from cpminer.compat.sklearn import PatternFeatures
from cpminer.model.conditions import CustomRules
from tests.support.brute import brute_force, solutions, weight
from tests.support.cases import random_case, random_data, rich_case, rich_data
from tests.support.contract import as_dict
from tests.support.pieces import cut_finely

BASKETS = cm.Transactions(["abcde", "acdf", "bef"])
NEVER_FALLING = "no_step(R,P,Q) :- symbol_at(R,P,A), symbol_at(R,Q,B), P < Q, B < A."


@pytest.fixture(autouse=True)
def fine_pieces(monkeypatch):
    cut_finely(monkeypatch)


def flat(record, kind):
    return [symbol for event in record for symbol in event] if kind == "events" else record


@pytest.mark.parametrize("kind", ["itemsets", "sequences", "events"])
@pytest.mark.parametrize(
    "rules, keeps",
    [
        (":- covered(0), not covered(2).", lambda cover, data: 0 not in cover or 2 in cover),
        (":- support(N), N \\ 2 = 1.", lambda cover, data: len(cover) % 2 == 0),
        (':- label(R,"-"), covered(R).', lambda cover, data: all(data.labels[r] != "-" for r in cover)),
        (
            ':- item(R,"b"), not covered(R), R < 2.',
            lambda cover, data: all(r in cover or "b" not in flat(data[r], data.kind) for r in (0, 1)),
        ),
    ],
    ids=["covered", "support", "label", "item"],
)
def test_rules_see_the_cover_and_the_records(rules, keeps, kind):
    for seed in range(3):
        case = random_case(kind, seed, ("embedding", "pattern"))
        task, data = case.task, case.task.data
        expected = {p: len(cover) for p, cover in solutions(task, case.times).items() if keeps(cover, data)}
        backend = ["asp", "asp:choice", "asp:whole"][seed]
        assert as_dict(cm.mine(cm.Task(data, *task.constraints, cm.AspRules(rules)), backend, jobs=1)) == expected


@pytest.mark.parametrize("kind", ["sequences", "events"])
@pytest.mark.parametrize("backend", ["asp", "asp:skip-gaps", "asp:choice", "asp:whole"])
def test_forbidden_steps_agree_with_brute_force(backend, kind):
    rng = random.Random(backend + kind)
    others = [
        cm.MinSize(1),
        cm.MaxGap(1),
        cm.MaxSpan(4),
        cm.MinGap(1),
        cm.MaxDuration(3),
        cm.Closed(),
        cm.Maximal(),
        cm.Free(),
    ]
    for other in others:
        data, times = random_data(rng, kind)
        steps = {(r, p, q) for r in range(len(data)) for q in range(7) for p in range(q) if rng.random() < 0.35}
        rules = cm.AspRules(" ".join(f"no_step{step}." for step in sorted(steps)))
        same = cm.WhereEmbedding(
            lambda m, steps=steps: all((m.id, *step) not in steps for step in pairwise(m.positions))
        )
        expected = solutions(cm.Task(data, cm.MinSupport(2), other, same), times)
        found = cm.mine(cm.Task(data, cm.MinSupport(2), other, rules), backend, jobs=1)
        assert {p.symbols: (p.support, set(p.cover)) for p in found} == {p: (len(c), c) for p, c in expected.items()}
        for pattern in found[:10]:
            assert all((r, *step) not in steps for r, places in pattern.embeddings.items() for step in pairwise(places))


@pytest.mark.parametrize("kind", ["itemsets", "sequences", "events"])
@pytest.mark.parametrize("features", [("counts", "utilities"), ("counts", "occurrences")], ids=" ".join)
def test_rules_see_counts_and_occurrences(features, kind):
    rules = cm.AspRules(":- support(N), N \\ 3 = 1. :- covered(1), label(1,L), label(R,L), R > 4, not covered(R).")
    for seed, backend in enumerate(["asp", "asp:whole"]):
        case = rich_case(kind, seed, features, ("embedding",))
        data = case.task.data
        alike = {record for record in range(5, len(data)) if data.labels[record] == data.labels[1]}
        expected = {
            symbols: weight(cover, data)
            for symbols, cover in solutions(case.task, case.times).items()
            if weight(cover, data) % 3 != 1 and (1 not in cover or alike <= cover)
        }
        assert as_dict(cm.mine(cm.Task(data, *case.task.constraints, rules), backend, jobs=1)) == expected, case


@pytest.mark.parametrize("kind", ["sequences", "events"])
def test_forbidden_steps_among_occurrences_are_those_of_the_sequences(kind):
    rng = random.Random(kind)
    rules = cm.AspRules('a(R,P) :- symbol_at(R,P,"a"). no_step(R,P,P+1) :- a(R,P). :- size(3).')
    same = cm.WhereEmbedding(lambda m: all(q > p + 1 or "a" not in m.record[p] for p, q in pairwise(m.positions)))
    for other, backend in zip(
        [cm.MinSize(1), cm.MaxGap(1), cm.MaxSpan(4)], ["asp", "asp:choice", "asp:whole"], strict=True
    ):
        data, times = rich_data(rng, kind, ("occurrences", "counts"))
        expected = brute_force(cm.Task(data, cm.MinSupport(2), other, same, cm.MaxSize(2) | cm.MinSize(4)), times)
        assert as_dict(cm.mine(cm.Task(data, cm.MinSupport(2), other, rules), backend, jobs=1)) == expected


@pytest.mark.parametrize("rules", [':- covered(R), item(R,"a").', f"{NEVER_FALLING} :- covered(R), no_step(R,0,1)."])
def test_the_contents_of_an_occurrence_are_refused(rules):
    with pytest.raises(cm.TaskError, match="line 1: among occurrences"):
        cm.count(cm.Task(cm.Sequences(["ab"]).occurrences(), cm.AspRules(rules)), jobs=1)


def test_a_large_support_is_exact_or_refused():
    def mined(*counts):
        task = cm.Task(cm.Transactions(["ab", "a"], counts=counts), cm.AspRules(":- support(N), N != 2000000000."))
        return as_dict(cm.mine(task, jobs=1))

    assert mined(15 * 10**8, 5 * 10**8) == {("a",): 2 * 10**9}
    with pytest.raises(cm.TaskError, match="32-bit"):
        mined(2 * 10**9, 10**9)
    with pytest.raises(cm.LimitError, match="support/1"):
        mined(10**9, 1)


def test_forbidden_steps_reach_samples_sets_pickles_and_new_data():
    data = cm.Sequences(["abcab", "bca", "acb"])
    task = cm.Task(data, cm.AspRules(NEVER_FALLING))
    expected = {p: support for p, support in brute_force(cm.Task(data)).items() if list(p) == sorted(p)}
    assert as_dict(pickle.loads(pickle.dumps(cm.mine(task, jobs=1)))) == expected
    assert {p.symbols for p in cm.sample(task, 200, seed=1, jobs=1)} == set(expected)
    assert cm.count(cm.PatternSets(task, 1), jobs=1) == len(expected)
    adjacent = cm.AspRules("no_step(R,P,Q) :- symbol_at(R,P,_), symbol_at(R,Q,_), Q > P+1.")
    features = PatternFeatures(2, [adjacent, cm.MinSize(2)], kind="sequences").fit(["ab", "ab"])
    assert features.transform(["xab", "axb"]).toarray().tolist() == [[1], [0]]


@pytest.mark.parametrize(
    "rules",
    [
        'covered(1). label(1,2). support(0). :- covered(R), label(R,2), support(0), has("a").',
        'item(1,"a"). symbol_at(1,1,1). :- item(_,S), has(S), symbol_at(1,1,1).',
        'no_step(0,0,1) :- has("a"). :- no_step(0,0,1).',
    ],
)
def test_a_program_that_defines_a_name_keeps_its_own_meaning(rules):
    data = cm.Sequences(["bca", "cb"], "+-")
    assert as_dict(cm.mine(cm.Task(data, cm.AspRules(rules)), jobs=1)) == brute_force(cm.Task(data, cm.Excludes("a")))


@pytest.mark.parametrize(
    "rules, cause",
    [
        (
            'bad :- has("a").\nno_step(0,0,1) :- bad.',
            "line 1: no_step/3 must follow from the data alone, but rests on has/1",
        ),
        ("{ no_step(0,0,1) }.", "rests on a choice"),
        ("no_step(R,P,S) :- symbol_at(R,P,S).", "needs the numbers"),
    ],
)
def test_bad_step_rules_are_refused(rules, cause):
    with pytest.raises(cm.TaskError, match=cause):
        cm.count(cm.Task(cm.Sequences(["ab"]), cm.AspRules(rules)), jobs=1)


@pytest.mark.parametrize("custom", [cm.AspRules(":- covered(0)."), cm.Clauses(lambda v: [[v.covers(0)]])])
def test_the_cover_is_refused_where_a_filter_decides_it(custom):
    with pytest.raises(cm.TaskError, match="WhereEmbedding"):
        cm.count(cm.Task(cm.Sequences(["ab"]), custom, cm.WhereEmbedding(bool)), jobs=1)


@pytest.mark.parametrize("rule, warning", [(":- label(0,1).", "no labels"), (":- symbol_at(0,0,1).", "no positions")])
def test_data_that_is_not_there_earns_a_warning(rule, warning):
    with pytest.warns(cm.MiningWarning, match=warning):
        cm.count(cm.Task(BASKETS, cm.AspRules(rule)), jobs=1)


@pytest.mark.parametrize(
    "rule",
    [
        'price("a",2147483648).',
        "n(0xFFFFFFFF).",
        "n(70000). :- n(X), X*X < 0.",
        "n(70000). :- n(X), X*100000 > 2000000000.",
        "n(70000). m(Y) :- n(X), Y = X*100000.",
        "n(2147483647). m(X+1) :- n(X).",
        "n(2). m(X**40) :- n(X).",
        "#const n = 70000*70000. m(n).",
        "n(70000). { m(X*X) : n(X) }.",
        "n(70000). :- #count { X*X : n(X) } > 5.",
        ":- #sum { 1500000000,S : has(S) } < 0.",
        "n(1..70000). total(T) :- T = #sum { X : n(X) }.",
    ],
)
def test_numbers_beyond_32_bits_are_refused_with_their_place(rule, tmp_path):
    task = cm.Task(BASKETS, cm.AspRules(f"fine.\n{rule}"))
    with pytest.raises(cm.TaskError, match=r"line 2: .*32-bit"):
        cm.count(task, jobs=1)
    with pytest.raises(cm.TaskError, match="32-bit"):
        cm.export(task, tmp_path / "task.lp")


def test_numbers_within_32_bits_pass():
    rules = """
        name("4000000000", x4000000000).  % 4000000000
        worth(R,1000000000) :- item(R,"f").
        each(R,T) :- worth(R,_), T = #sum { W,R,I : worth(R,W), I = 1..2 }.
        :- size(N), N*N > 2*2, each(1,2000000000).
    """
    assert as_dict(cm.mine(cm.Task(BASKETS, cm.AspRules(rules)), jobs=1)) == brute_force(
        cm.Task(BASKETS, cm.MaxSize(2))
    )


@pytest.mark.parametrize(
    "rule", ["n(0). n(X+1) :- n(X).", "n(1..2000000000).", ":- #count { X : X = 1..2000000000 } < 0."]
)
def test_a_grounding_that_runs_away_is_refused(rule, monkeypatch):
    monkeypatch.setenv("CPMINER_MAX_ENCODING_SIZE", "100000")
    with pytest.raises(cm.LimitError, match=r"AspRules.*encoding_size"):
        cm.count(cm.Task(BASKETS, cm.AspRules(rule)), jobs=1)


def test_a_users_constant_does_not_disturb_hashing():
    task = cm.Task(cm.Transactions([range(9)]), cm.AspRules("#const c = 2. :- size(N), N < c."))
    samples = cm.sample(task, 20, method="hashing", seed=1, jobs=1)
    assert samples.total_weight == pytest.approx(502, rel=0.5)
    assert min(samples.measure("size")) >= 2


@pytest.mark.parametrize(
    "rules",
    [
        "p(-2..3). q(X*Y,X-Y,X**Y) :- p(X), p(Y).",
        'p(1;4;"a"). q(X) :- p(2*X). r(X+Y) :- p(X), p(Y), not p(X*Y). s(X) :- p(Y), Y = 2*X+2.',
        "p(1..3). { q(X*X) : p(X) } N*N :- p(N), N < 2. "
        "2 #sum { X*2,a : r(X) : p(X) } 5. t(S) :- S = #sum { X*Y,X : r(X), p(Y) }.",
        "#const n = 2*3. p(n..n*n/4). q((1;2)*X) :- p(X). r :- p(X*X) : q(X), X < n. s :- p(_*2).",
    ],
)
def test_guards_leave_the_meaning_as_it_is(rules):
    def answers(text):
        control = clingo.Control(["0", "--warn=none"])
        ground_users_rules(control, [UserRule(text, text)], lambda: None)
        with control.solve(yield_=True) as models:
            return {frozenset(model.symbols(atoms=True)) for model in models}

    with_guards = " ".join(guarded(node, "here", True) for node in parse(CustomRules(rules, "here")))
    assert "@result" in with_guards
    assert answers(with_guards) == answers(rules) != set()
