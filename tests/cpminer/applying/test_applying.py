"""Results on other data, as matrices, as recommendations, and read back from files."""

import pickle
import random
from pathlib import Path

import cloudpickle
import numpy as np
import pytest

import cpminer as cm
from cpminer.applying import covers
from cpminer.cli.main import run
from cpminer_native.matching import appraiser
from cpminer_native.matching import matcher as walking
from tests.support.brute import weight
from tests.support.cases import random_case, random_data, rich_case, rich_data
from tests.support.results import AWKWARD_SYMBOLS, singletons, solved
from tests.support.rules import Covers, figures, joined

pytestmark = pytest.mark.filterwarnings("ignore::cpminer.MiningWarning")
KINDS = ["itemsets", "sequences", "events"]
FORMATS = ["jsonl", "csv", "spmf", "parquet", "csv.gz"]
RELEASED = Path(__file__).parents[2] / "stored" / "version-1" / "files"


@pytest.fixture(params=["definition", "walk"])
def way(request, monkeypatch):
    """Tiny data takes either way, and the walk has to grow its room."""
    work = 0 if request.param == "walk" else np.inf
    for name in ("_WORK_FOR_A_WALK", "_WORK_FOR_A_FIRST_WALK", "_WORK_FOR_THREADS"):
        monkeypatch.setattr(covers, name, work)
    monkeypatch.setattr(covers, "_WORDS_PER_STEP", -1)
    monkeypatch.setattr(covers, "_CELLS_PER_STEP", 0)
    for name in ("_FIRST_ENDS", "_FOUND_AT_ONCE", "_BUDGET"):
        monkeypatch.setattr(walking, name, 2)
    monkeypatch.setattr(appraiser, "_BUDGET", 2)


def elsewhere(kind, seed):
    """A case, other data, and the covers there, with and without predicates."""
    case = random_case(kind, seed, ("embedding", "python", "condensed"))
    data, times = random_data(random.Random(seed), kind)
    task = cm.Task(data)._under(case.task.constraints)
    return case, data, Covers(task, times), Covers(task, times, with_predicates=False)


@pytest.mark.parametrize("kind", KINDS)
def test_patterns_on_other_data_match_brute_force(kind, way):
    zeros = 0
    for seed in range(60):
        case, data, expected, _ = elsewhere(kind, seed)
        patterns = solved(case.task, case.times)
        patterns = patterns[np.random.default_rng(seed).integers(0, len(patterns), 2 * len(patterns))]
        moved = pickle.loads(cloudpickle.dumps(patterns)).on(data)
        wanted = [sorted(expected[pattern.symbols]) for pattern in patterns]
        assert [pattern.symbols for pattern in moved] == [pattern.symbols for pattern in patterns]
        assert moved.supports.tolist() == list(map(len, wanted)), case
        assert [list(pattern.cover) for pattern in moved] == wanted
        matrix = moved.matrix()
        assert matrix.has_sorted_indices
        assert [column.nonzero()[0].tolist() for column in matrix.toarray().T] == wanted, case
        labels = [[data.labels[record] for record in cover] for cover in wanted]
        assert moved.measure("purity").tolist() == [max(map(each.count, "+-o")) / max(1, len(each)) for each in labels]
        zeros += wanted.count([])
    assert zeros > 20


def check_rich_data_on_either_side(kind, seed):
    """It returns whether there were utilities to check."""
    case = rich_case(kind, seed, None, ("embedding", "python") if seed % 4 == 0 else ("embedding",))
    data, times = rich_data(random.Random(seed), kind)
    task = cm.Task(data)._under(tuple(c for c in case.task.constraints if not isinstance(c, cm.MinUtility)))
    wholes, sides = Covers(task, times), Covers(task, times, with_predicates=False)
    patterns = cm.mine(case.task, jobs=1)[::3]
    moved = pickle.loads(cloudpickle.dumps(patterns.on(data)))
    covers = [sorted(wholes[pattern.symbols]) for pattern in patterns]
    assert moved.supports.tolist() == [weight(cover, data) for cover in covers], case
    assert [column.nonzero()[0].tolist() for column in moved.matrix().toarray().T] == covers, case
    positives = [weight([record for record in cover if data.labels[record] == "+"], data) for cover in covers]
    assert moved.measure("class_counts")[:, 0].tolist() == positives
    rules = cm.rules(patterns, 0.4)[:20].on(data)
    symbols = [joined(rule.antecedent, rule.consequent, kind) for rule in rules]
    for rule, whole in zip(rules, symbols, strict=True):
        counted = wholes.support(whole), sides.support(rule.antecedent), sides.support(rule.consequent)
        assert figures([rule])[0][2:] == counted, case
        assert rule.cover == tuple(data.ids[record] for record in sorted(wholes[whole]))
    if not data.given.utilities:
        with pytest.raises(cm.TaskError, match="give utilities="):
            moved.measure("utility")
        return False
    assert moved.measure("utility").tolist() == [float(wholes.utilities[each.symbols]) for each in patterns], case
    assert rules.measure("utility").tolist() == [float(wholes.utilities[whole]) for whole in symbols], case
    return True


@pytest.mark.parametrize("kind", KINDS)
def test_counts_utilities_and_occurrences_on_either_side(kind, way):
    assert sum(check_rich_data_on_either_side(kind, seed) for seed in range(16)) > 3


def test_utilities_stay_with_their_items_if_an_unknown_symbol_changes_the_order():
    patterns = solved(cm.Task(cm.Transactions([[9], [10], ["x"]])))
    moved = patterns.on(cm.Transactions([[9, 10]], utilities=[[1, 20]]))
    assert {each[0]: each.measure("utility") for each in moved} == {9: 1, 10: 20, "x": 0}


@pytest.mark.quick
@pytest.mark.parametrize(
    "dataset, line",
    [
        (cm.Transactions, "2 1 #UTIL: 30"),
        (cm.Transactions, "1 2  #SUP: 4 #UTIL: -0.5"),
        (cm.Sequences, "1 -1 2 -1 #UTIL: 3"),
    ],
)
def test_saved_utilities_are_summed_again(dataset, line, tmp_path):
    (tmp_path / "found").write_text(f"{line}\n")
    found = cm.read_patterns(tmp_path / "found", dataset([[1, 2]], counts=[2], utilities=[[3, 4]]))
    assert (found[0].symbols, found[0].support, found.measure("utility").tolist()) == ((1, 2), 2, [14])
    for suffix in FORMATS:
        found.write(tmp_path / f"found.{suffix}", measures=["utility"])
        assert cm.read_patterns(tmp_path / f"found.{suffix}", found.data) == found


def test_a_node_with_many_children_is_searched_by_bisection(way):
    rng = random.Random(1)
    records = [[rng.sample(range(300), 2) for _ in range(2)] for _ in range(200)] + [[[0], range(300)]]
    for data in (cm.EventSequences(records), cm.Sequences([[s for event in r for s in event] for r in records])):
        patterns = cm.mine(cm.Task(data, cm.MaxSize(2)))[::7]
        assert patterns.matrix().sum(axis=0).tolist() == [patterns.supports.tolist()]
        starts = patterns.on(data.occurrences())
        assert starts.matrix().sum(axis=0).tolist() == [starts.supports.tolist()]


def test_pattern_sets_on_other_data(way):
    for seed in range(15):
        case = random_case("sets", seed, ("embedding",))
        data, times = random_data(random.Random(seed), case.task.data.kind)
        expected, sets = Covers(cm.Task(data)._under(case.task.task.constraints), times), solved(case.task, case.times)
        wanted = [len(set().union(*(expected[member] for member in found.symbols))) for found in sets]
        assert sets.on(data).supports.tolist() == sets.on(data).matrix().toarray().sum(axis=0).tolist() == wanted


@pytest.mark.parametrize("classes", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_rules_on_other_data_and_their_recommendations(kind, classes, way):
    recommended = 0
    for seed in range(25):
        case, data, wholes, sides = elsewhere(kind, seed)
        rules = cm.rules(solved(case.task, case.times), 0.4, classes=classes, by="lift")[:60]
        for old, new in zip(rules, rules.on(data), strict=True):
            if classes:
                right = {number for number, label in enumerate(data.labels) if label == old.consequent}
                left = wholes[old.antecedent]
                both = left & right
            else:
                left, right = sides[old.antecedent], sides[old.consequent]
                both = wholes[joined(old.antecedent, old.consequent, kind)]
            assert figures([new]) == [(old.antecedent, old.consequent, len(both), len(left), len(right))], case
            assert (list(new.cover), new.confidence) == (sorted(both), len(both) / max(1, len(left)))
        if not any(isinstance(each, cm.MinDelay | cm.MaxDelay | cm.MaxDuration) for each in case.task.constraints):
            best = {}
            for rule in rules:
                if 0 in sides[rule.antecedent] and (classes or 0 not in sides[rule.consequent]):
                    best.setdefault(rule.consequent, rule)
            assert list(rules.recommend(data[0], 3)) == list(best.values())[:3], case
            recommended += len(best)
    assert recommended > 3


@pytest.mark.quick
def test_gaps_and_times_are_stated_anew_for_other_data():
    short = solved(cm.Task(cm.Sequences(["ab"]), cm.MinSize(2), cm.MaxGap(3)))
    assert short.on(cm.Sequences(["axxxb", "axxxxb"])).supports.tolist() == [1]
    timed = solved(cm.Task(cm.Sequences(["ab"], times=[[0, 1]]), cm.MinSize(2), cm.MaxDelay(1.5)), [[0, 1]])
    assert timed.on(cm.Sequences(["ab"] * 3, times=[[0, 0.25], [0, 1.5], [0, 1.75]])).supports.tolist() == [2]
    with pytest.raises(cm.TaskError, match="needs timestamps"):
        timed.on(cm.Sequences(["ab"]))
    with pytest.raises(cm.TaskError, match=r"need cm\.Sequences, not a Transactions"):
        timed.on(cm.Transactions(["ab"]))
    with pytest.warns(cm.MiningWarning, match="such as 'a', is in the data, whose symbols are like 1"):
        short.on(cm.Sequences([[1, 2]]))


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("kind", [*KINDS, "sets"])
def test_what_was_written_is_read_back(kind, suffix, tmp_path):
    path = tmp_path / f"found.{suffix}"
    for seed in range(8):
        case = random_case(kind, seed)
        patterns = solved(case.task, case.times)[::-1]
        patterns.write(path, measures=["area"])
        assert cm.read_patterns(path, case.task) == patterns
        for classes in (False, True) if kind != "sets" else ():
            rules = cm.rules(patterns, 0.3, classes=classes, by="lift")
            rules.write(path)
            again = cm.read_rules(path, case.task)
            assert again == rules
            assert again.sorted() == rules.sorted()


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("dataset", [cm.Transactions, cm.Sequences])
@pytest.mark.parametrize("symbols", [AWKWARD_SYMBOLS[:-1], [1, "1", 2, "x"], [(1, 2), (3,)], [0.5, 2.0], [b"a"]])
def test_awkward_symbols_are_read_back(symbols, dataset, suffix, tmp_path):
    patterns = singletons(symbols, dataset)
    patterns.write(tmp_path / f"found.{suffix}")
    assert cm.read_patterns(tmp_path / f"found.{suffix}", patterns.data) == patterns


@pytest.mark.parametrize("suffix", FORMATS[:4])
def test_the_files_of_the_first_release_are_read_whole(suffix):
    records = [[["tea", "a,b"], ["jam"]], [["tea"], ["jam", "a,b"]], [["tea", "a,b"], ["jam"]]]
    flat = [[symbol for event in record for symbol in event] for record in records]
    for data in (cm.Transactions(flat), cm.Sequences(flat), cm.EventSequences(records)):
        task = cm.Task(data, cm.MinSupport(2))
        assert cm.read_patterns(RELEASED / f"{data.kind}.{suffix}", data) == solved(task)
        assert cm.read_rules(RELEASED / f"{data.kind}-rules.{suffix}", task).sorted() == cm.rules(solved(task), 0.5)
    sets = cm.PatternSets(cm.Task(cm.Transactions(flat), cm.MaxSize(1)), 2)
    assert cm.read_patterns(RELEASED / f"sets.{suffix}", sets) == solved(sets)


@pytest.mark.quick
@pytest.mark.parametrize(
    "content, cause",
    [
        ("support  pattern\n      2  {a}\n", "row 1: .*a table or a page cannot be read back"),
        ('{"pattern": ["a"]}\n{"pattern": ["a"\n', "row 2: this is no result"),
        ('{"pattern": ["a"]}\n{"items": ["a"]}\n', "row 2: .*no pattern"),
        ('{"pattern": ["a"]}\n{"antecedent": ["a"], "consequent": ["b"]}\n', "row 2: None is no pattern"),
        ('{"pattern": []}\n', "row 1: .* is no pattern"),
        ('{"pattern": [["a"], ["b"]]}\n', "nested deeper .* pattern sets"),
        ("a -1 b -1 #SUP: 2\n", "it holds sequences, and the data is itemsets"),
        ("a | b #SUP: 2\n", "it holds pattern sets"),
        ("a ==> b #SUP: 2\n", "holds rules; read it with cm.read_rules"),
    ],
)
def test_a_file_that_does_not_fit_is_refused(content, cause, tmp_path):
    (tmp_path / "found").write_text(content)
    with pytest.raises(cm.DataError, match=cause):
        cm.read_patterns(tmp_path / "found", cm.Transactions(["ab"]))


@pytest.mark.quick
def test_the_command_applies_patterns_and_rules(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("old.txt").write_text("a b\na b\n")
    Path("new.txt").write_text("a x b\na b\nb\n")
    for command, lines in [("mine", ["a -1 b -1 #SUP: 1"]), ("rules", ["a -1 ==> b -1 #SUP: 1 #CONF: 0.5 #LIFT: 0.5"])]:
        assert run(f"{command} sequences old.txt --min-size 2 --backend asp -o saved.csv".split()) == 0
        assert run(["apply", "sequences", "new.txt", "--patterns", "saved.csv", "--max-gap", "0", "--to", "spmf"]) == 0
        assert capsys.readouterr().out.splitlines() == lines


def test_a_matrix_is_held_to_the_limit_on_memory(way, monkeypatch):
    patterns = solved(cm.Task(cm.Transactions(["abcdef"] * 200)))
    monkeypatch.setattr(cm.limits, "result_bytes", 100_000)
    with pytest.raises(cm.LimitError, match="the matrix"):
        patterns.matrix()


@pytest.mark.quick
@pytest.mark.parametrize(
    "content",
    [
        b"a #SUP: 1\ra b #SUP: 1\r",
        '{"pattern": ["a"]}\r\n{"pattern": ["b", "a"]}'.encode("utf-16"),
        b'\xef\xbb\xbf"Support"; Pattern \r\n1;"[""a""]"\r\n1;"[""a"", ""b""]"\r\n;\r\n',
    ],
)
def test_a_file_that_was_saved_again_is_read(content, tmp_path):
    (tmp_path / "found").write_bytes(content)
    assert [each.symbols for each in cm.read_patterns(tmp_path / "found", cm.Transactions(["ab"]))] == [
        ("a",),
        ("a", "b"),
    ]


@pytest.mark.quick
def test_a_symbol_in_another_spelling_is_pointed_out():
    patterns = solved(cm.Task(cm.Transactions([["tea", "Milk"]])))
    with pytest.warns(cm.MiningWarning, match="'Milk' is not in the data, which has 'milk'"):
        patterns.on(cm.Transactions([["tea", "milk"]]))
