import csv
import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import cpminer as cm
from cpminer.cli.main import run

DATA = Path(__file__).parents[3] / "data"
CLICKS, BASKETS = str(DATA / "clicks.txt"), str(DATA / "baskets.txt")
LOG = [str(DATA / "visits.csv"), "--id", "user", "--time", "time", "--symbol", "page", "--label-column", "outcome"]
COMMAND = [sys.executable, "-m", "cpminer"]
EDGES = [("bread", "butter"), ("butter", "jam"), ("jam", "milk")]


@pytest.fixture(autouse=True)
def side_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("costs.csv").write_text("item,price\nbread,1.1\nbutter,2.2\n")
    Path("edges.txt").write_text("".join(f"{first} {second}\n" for first, second in EDGES))
    Path("endless.txt").write_text(" ".join(f"s{number}" for number in range(70)))


def mined(capsys, *arguments):
    assert run(["mine", *arguments, "--to", "jsonl"]) == 0
    return [(line["pattern"], line["support"]) for line in map(json.loads, capsys.readouterr().out.splitlines())]


def as_json(patterns):
    return [(json.loads(json.dumps(pattern.symbols)), pattern.support) for pattern in patterns]


@pytest.mark.parametrize(
    "flags, constraints",
    [
        ("--max-support 0.1 --min-size 2 --max-size 3", [cm.MaxSupport(0.1), cm.MinSize(2), cm.MaxSize(3)]),
        (
            "--contains cart --contains home --excludes search",
            [cm.Contains("cart"), cm.Contains("home"), cm.Excludes("search")],
        ),
        ("--regex home.*cart", [cm.Regex("home .* cart")]),
        ("--constraint Contains('product',at_least=2)|~MinSize(2)", [cm.Contains("product", 2) | ~cm.MinSize(2)]),
        ("--where p[0]==p[-1]", [cm.Where(lambda p: p[0] == p[-1])]),
        ("--min-gap 1 --max-gap 2 --max-span 5", [cm.MinGap(1), cm.MaxGap(2), cm.MaxSpan(5)]),
        (
            "--min-delay 30 --max-delay 2min --max-duration 0.05h",
            [cm.MinDelay(30), cm.MaxDelay(120), cm.MaxDuration(180)],
        ),
        ("--min-ratio 2 --label bought", [cm.MinRatio(2, "bought")]),
        ("--min-score chi2=20", [cm.MinScore("chi2", 20)]),
        ("--min-score 0.9 --by purity", [cm.MinScore("purity", 0.9)]),
        ("--closed --among solutions --max-size 3", [cm.Closed("solutions"), cm.MaxSize(3)]),
        ("--maximal", [cm.Maximal()]),
        ("--free", [cm.Free()]),
        ("--skyline support,size", [cm.Skyline("support", "size")]),
        ("--top-k 5 --by wracc --label left", [cm.TopK(5, "wracc", "left")]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_flags_mean_their_constraints_on_sequences(flags, constraints, capsys):
    data = cm.read_sequences(LOG[0], id="user", time="time", symbol="page", label_column="outcome")
    expected = cm.mine(cm.Task(data, cm.MinSupport("5%"), *constraints))
    assert 0 < len(expected) < cm.count(cm.Task(data, cm.MinSupport("5%")))
    assert mined(capsys, "sequences", *LOG, "--min-support", "5%", *flags.split()) == as_json(expected)


@pytest.mark.parametrize(
    "flags, constraint",
    [
        ("--costs costs.csv --min-cost 3.3", cm.MinCost({"bread": 1.1, "butter": 2.2}, 3.3)),
        ("--costs costs.csv --max-cost 2", cm.MaxCost({"bread": 1.1, "butter": 2.2}, 2)),
        ("--delta-closed 0.2", cm.DeltaClosed(0.2)),
        ("--connected edges.txt", cm.Connected(EDGES)),
        ("--connected-closed edges.txt", cm.ConnectedClosed(EDGES)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_flags_mean_their_constraints_on_itemsets(flags, constraint, capsys):
    expected = cm.mine(cm.Task(cm.read_transactions(BASKETS), cm.MinSupport(15), constraint)).sorted()
    assert len(expected) > 0
    assert mined(capsys, "itemsets", BASKETS, "--min-support", "15", "--sort", *flags.split()) == as_json(expected)


def test_pattern_sets(capsys):
    members = cm.Task(cm.read_transactions(BASKETS), cm.MinSupport(15))
    task = cm.PatternSets(members, 2, cm.NoOverlap(), cm.MinCovered("20%"), cm.TopK(3, "area"))
    flags = "--min-support 15 --pattern-sets 2 --no-overlap --min-covered 20% --top-k 3 --by area"
    assert mined(capsys, "itemsets", BASKETS, *flags.split()) == as_json(cm.mine(task))


def test_against_takes_labels_from_a_second_file(capsys):
    Path("pos.txt").write_text("a b\na b\nb\n")
    Path("neg.txt").write_text("b\nb a\n")
    found = mined(capsys, "sequences", "pos.txt", "--against", "neg.txt", "--min-ratio", "2", "--sort")
    assert found == [(["a"], 3), (["a", "b"], 2)]


@pytest.mark.parametrize("kind, more", [("itemsets", {}), ("sequences", {"embeddings": [[0, 2], [1, 2]]})])
def test_matches_show_the_records_and_an_embedding_in_each(kind, more, capsys):
    Path("b.txt").write_text("a x b b\nb\ny a b\n")
    assert run(["mine", kind, "b.txt", "--min-support", "2", "--min-size", "2", "--matches"]) == 0
    assert json.loads(capsys.readouterr().out) == {"pattern": ["a", "b"], "support": 2, "cover": [0, 2], **more}
    assert run(["mine", kind, "b.txt", "--matches", "-o", "out.html"]) == 2


def test_one_is_a_count_and_one_point_zero_is_all(capsys):
    Path("b.txt").write_text("007 x\n007\n")
    assert len(mined(capsys, "itemsets", "b.txt", "--min-support", "1")) == 3
    assert mined(capsys, "itemsets", "b.txt", "--min-support", "1.0") == [(["007"], 2)]


def test_sample_and_estimate(capsys):
    task = cm.Task(cm.read_transactions(BASKETS))
    assert run(["sample", "itemsets", BASKETS, "-n", "5", "--method", "hashing", "--seed", "2", "--to", "jsonl"]) == 0
    out, err = capsys.readouterr()
    expected = as_json(cm.sample(task, 5, method="hashing", seed=2))
    assert [tuple(json.loads(line).values()) for line in out.splitlines()] == expected
    assert "error bound 100.4" in err
    assert run(["count", "itemsets", BASKETS, "--approximate", "--seed", "2"]) == 0
    out, err = capsys.readouterr()
    assert int(out) == cm.estimate(task, seed=2).value
    assert "with probability 0.8" in err


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ("count itemsets missing.txt", "missing.txt"),
        ("count graphs endless.txt", "graphs"),
        ("count itemsets endless.txt --min-support lots", "MinSupport"),
        ("count itemsets endless.txt --max-gap 1", "not to itemsets"),
        ("count sequences endless.txt --max-gap -1", "negative"),
        ("count sequences endless.txt --regex (a", "never closed"),
        ("count itemsets endless.txt --by chi2", "--by does nothing without --top-k or --min-score"),
        ("count itemsets endless.txt --min-cost 1", "--costs"),
        ("count itemsets endless.txt --min-cost 1 --costs edges.txt", "edges.txt, line 2"),
        ("count itemsets endless.txt --constraint open('x')", "is not a constraint"),
        ("count itemsets endless.txt --where p.size>", "--where"),
        ("count itemsets endless.txt --where p.nothing", "failed on"),
        ("count itemsets endless.txt --epsilon 0.1", "--approximate"),
        ("count itemsets endless.txt --rules missing.lp", "missing.lp"),
        ("mine itemsets endless.txt -o out.xlsx", "cannot write .xlsx"),
        ("export itemsets endless.txt", ".cnf or .lp"),
        ("export itemsets endless.txt --top-k 1 -o task.cnf", "filter"),
        ("export itemsets endless.txt --backend asp -o task.cnf", "sat back end"),
    ],
)
def test_bad_usage_exits_with_2(arguments, cause, capsys):
    assert run(arguments.split()) == 2
    out, err = capsys.readouterr()
    assert (out, cause in err) == ("", True), err


@pytest.mark.parametrize("command", ["mine", "count", "compare", "sample"])
def test_a_timeout_exits_with_3(command, capsys):
    assert run([command, "sequences", "endless.txt", "--timeout", "0"]) == 3
    assert "incomplete" in capsys.readouterr().err


def test_a_failed_run_leaves_the_old_output(capsys):
    Path("out.jsonl").write_text("old")
    assert run(["mine", "itemsets", BASKETS, "--where", "1/(4-len(p))", "-o", "out.jsonl"]) == 2
    assert Path("out.jsonl").read_text() == "old"


@pytest.mark.parametrize("command", ["mine", "count", "compare", "sample", "rules"])
def test_a_result_that_is_cut_short_goes_beside_an_old_one(command, capsys):
    arguments = [command, "sequences", "endless.txt", "--timeout", "0", "-o", "out.csv"]
    assert run(arguments) == 3
    partial = Path("out.csv").read_text()
    assert not Path("out.partial.csv").exists()
    Path("out.csv").write_text("old")
    assert run(arguments) == 3
    assert (Path("out.csv").read_text(), Path("out.partial.csv").read_text()[:5]) == ("old", partial[:5])
    assert "out.partial.csv" in capsys.readouterr().err


def test_count_takes_a_limit_and_an_output():
    assert run(["count", "itemsets", "endless.txt", "--limit", "7", "-o", "n.txt"]) == 0
    assert Path("n.txt").read_text() == "7\n"


@pytest.mark.parametrize("to, read", [("jsonl", lambda lines: map(json.loads, lines)), ("csv", csv.DictReader)])
def test_a_comparison_as_rows(to, read, capsys):
    assert run(["compare", "itemsets", BASKETS, "--min-support", "30%", "--to", to]) == 0
    expected = cm.count(cm.Task(cm.read_transactions(BASKETS), cm.MinSupport("30%")))
    rows = list(read(capsys.readouterr().out.splitlines()))
    assert [(row["backend"][:3], int(row["patterns"]), str(row["agree"])) for row in rows] == [
        (name, expected, "True") for name in ("nat", "sat", "asp")
    ]


def test_termination_leaves_no_unfinished_file():
    arguments = [*COMMAND, "mine", "sequences", "endless.txt", "--backend", "sat", "-o", "out.jsonl"]
    with subprocess.Popen(arguments) as process:
        while process.poll() is None and not any(path.stat().st_size for path in Path().glob(".out.jsonl.*")):
            time.sleep(0.05)
        process.terminate()
    assert (process.returncode, list(Path().glob("*out.jsonl*"))) == (143, [])


def test_export_writes_both_formats():
    for name, mark in (("task.cnf", "p cnf"), ("task.lp", "#show")):
        assert run(["export", "sequences", CLICKS, "--min-support", "50%", "--xors", "2", "-o", name]) == 0
        assert mark in Path(name).read_text()


def test_backends_tells_encoded_from_filtered(capsys):
    assert run(["backends"]) == 0
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert {cell for line in lines if line[:1] == ["Where"] for cell in line[1:]} == {"filter"}
    headers = [line[1:] for line in lines if line[:1] in (["itemsets"], ["sequences"], ["events"])]
    expected = [["learnt" if name == "sat:lazy" else "encoded" for name in header] for header in headers]
    assert [line[1:] for line in lines if line[:1] == ["MinSupport"]] == expected != []
    names = [line[0] for line in lines if line]
    assert list(map(names.count, ("counts", "MinUtility", "occurrences"))) == [3, 3, 2]


def test_help_loads_no_heavy_library():
    script = "import sys; from cpminer.cli.main import run; run(['mine', '--help']); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "--min-support" in loaded
    assert not {"numba", "pysat", "pycryptosat", "clingo", "numpy"} & set(loaded)


def test_standard_input():
    done = subprocess.run([*COMMAND, "count", "itemsets", "-"], input="a b\n", capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "3\n")


@pytest.mark.parametrize("backend", ["native", "sat", "asp"])
@pytest.mark.parametrize("ending", ["closed pipe", "ctrl-c"])
def test_ending_early(ending, backend):
    cm.mine(cm.Task(cm.read_sequences("endless.txt")), backend, limit=1)  # so that the command has nothing to compile
    arguments = [*COMMAND, "mine", "sequences", "endless.txt", "--backend", backend, "--to", "jsonl"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        assert json.loads(process.stdout.readline())["support"] == 1
        if ending == "closed pipe":
            process.stdout.close()
            assert (process.wait(), process.stderr.read()) == (0, "")
        else:
            process.send_signal(signal.SIGINT)
            assert process.stdout.read()[-2:] in ("}\n", "")
            assert (process.wait(), process.stderr.read()) == (130, "cpminer: interrupted; the result is incomplete\n")
