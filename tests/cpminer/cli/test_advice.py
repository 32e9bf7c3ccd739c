"""What is said of tasks with too many solutions or none, and of flags that would be dropped."""

import gzip
import os
import pickle
import re
import sys
from pathlib import Path

import pytest

import cpminer as cm
from cpminer.association import mining
from cpminer.cli.main import run
from cpminer.solving import advice
from cpminer.solving.run import Run
from tests.support.commands import run_script

DATA = Path(__file__).parents[3] / "data"
BASKETS = str(DATA / "baskets.txt")


@pytest.fixture(autouse=True)
def side_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(advice, "_SECONDS_OF_TRIALS", 60)  # the answers must not depend on the machine's load
    monkeypatch.setattr(advice, "_SECONDS_PER_TRIAL", 60)
    Path("stairs.txt").write_text("".join(" ".join(map(str, range(length))) + "\n" for length in range(1, 71)))
    Path("few.txt").write_text("a b\na c\nb c\na\n")
    Path("classes.csv").write_text("sex,lived\nf,yes\nf,yes\nf,yes\nm,no\nm,no\nm,yes\n")


def said(capsys, line, status=0):
    assert run(line.split()) == status
    return capsys.readouterr().err


def stop_at_the_warning(monkeypatch):
    def clear():
        runs[0].stop_soon(0)

    runs, watch = [], advice.warn_if_endless
    monkeypatch.setattr(advice, "_ENDLESS_LISTING", [(0, 5000)])
    monkeypatch.setattr(advice, "_ENDLESS_COUNTING", [(0, 5000)])
    monkeypatch.setattr(advice, "progress", type("Line", (), {"clear": clear}))
    for module in (advice, mining, sys.modules[cm.mine.__module__]):
        monkeypatch.setattr(module, "warn_if_endless", lambda run, **more: runs.append(run) or watch(run, **more))


@pytest.mark.parametrize("command", ["mine", "count", "rules"])
def test_an_endless_run_names_a_threshold_for_about_a_thousand_patterns(command, monkeypatch, capsys):
    stop_at_the_warning(monkeypatch)
    monkeypatch.setattr(Run, "is_overdue", property(lambda run: bool(run.stopped_by)))
    text = said(capsys, f"{command} itemsets stairs.txt --backend asp -j 1 --no-progress -o found.txt", 3)
    [(support, patterns)] = re.findall(r"no end yet; a minimum support of (\d+) \(.*%\) gives ([\d,]+)\n", text)
    assert 500 <= int(patterns.replace(",", "")) == 2 ** (71 - int(support)) - 1 <= 2000


def test_where_no_threshold_helps_python_says_so_too(monkeypatch):
    stop_at_the_warning(monkeypatch)
    with pytest.warns(cm.MiningWarning, match="no end yet; .* bound the size"):
        cm.mine(cm.Task(cm.Transactions([range(70)])), "asp", jobs=1)


def test_info_counts_patterns_at_a_few_thresholds(capsys):
    assert run(["info", "itemsets", BASKETS]) == 0
    rows = re.findall(
        r"^ +([\d.]+%) +(\d+) +([\d,]+)$", capsys.readouterr().out.partition("by minimum support")[2], re.M
    )
    assert len(rows) == 6
    for share, records, patterns in rows:
        for threshold in (share, int(records)):
            task = cm.Task(cm.read_transactions(BASKETS), cm.MinSupport(threshold))
            assert cm.count(task) == int(patterns.replace(",", ""))


def test_info_does_not_wait_for_the_compiler(tmp_path):
    script = "import sys; from cpminer.cli.main import run; from cpminer.solving import advice\n"
    script += "advice._SECONDS_OF_TRIALS = 60; sys.exit(run(['info', 'itemsets', 'few.txt']))"
    done = run_script(script, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "empty")})
    assert done.stderr == ""
    assert re.search(r"20% +1 +6\n", done.stdout)


@pytest.mark.parametrize(
    "line, cause",
    [
        ("mine --min-support 4", "even the commonest symbol has only 3 (75%)"),
        ("count --max-size 5 --min-size 3 --closed", "there are some without --min-size 3\n"),
        ("mine --min-support 2 --min-size 2", "without --min-size 2, and may be some at a lower minimum support"),
        ("mine --where len(p)>7", "without --where 'len(p)>7'"),
        ("mine --min-size 3 --min-score size=3", "several constraints together"),
        ("mine --min-size 2 --pattern-sets 2 --no-overlap", "no 2 of them make a set under --no-overlap both"),
        ("rules", "no rules: the minimum confidence of 80% is too high; the best rule reaches 50%"),
        ("rules --min-confidence 0.4 --min-lift 2", "the minimum lift of 2 is too high; a confident rule reaches 1\n"),
        ("rules --min-support 2", "no pattern has two symbols to split"),
        ("rules --min-support 4", "no rules: the minimum support is too high"),
    ],
)
def test_an_empty_result_names_its_likely_cause(line, cause, capsys):
    command, _, flags = line.partition(" ")
    assert cause in said(capsys, f"{command} itemsets few.txt {flags}")


def test_in_python_an_empty_result_shows_its_cause_and_stores_as_before():
    data = cm.read_transactions("few.txt")
    patterns = cm.mine(cm.Task(data, cm.MinSize(3)))
    assert "there are some without MinSize(" in repr(patterns)
    assert "minimum confidence of 80%" in repr(cm.rules(cm.mine(cm.Task(data))))
    assert b"why_empty" not in pickle.dumps(patterns)
    assert "without" not in repr(cm.mine(cm.Task(data))[:0])


@pytest.mark.parametrize(
    "line, warning",
    [
        ("mine itemsets few.txt --min-support 3 --min-support=1", "--min-support is given 2 times"),
        ("count itemsets few.txt -o a.txt --output b.txt", "--output is given 2 times"),
        ("info few.txt --skip 0 --skip 0", "--skip is given 2 times"),
        (
            "rules itemsets classes.csv --format categorical --label-column lived --label yes --min-confidence 0",
            "--label does nothing",
        ),
        (
            "mine itemsets classes.csv --format categorical --label-column lived --label yes --top-k 2 --by purity",
            "--label does nothing",
        ),
        ("mine itemsets few.txt --min-score size=1 --by area", "--by does nothing"),
        ("sample itemsets few.txt --method exact --kappa 0.5", "--kappa does nothing"),
        ("export itemsets few.txt -o few.cnf --seed 1", "--seed does nothing"),
        ("mine itemsets few.txt -o table.tex", ".tex is no format of this result, so the file is written as table"),
        ("rules itemsets few.txt -o table.md.gz", ".md is no format"),
    ],
)
def test_no_option_is_dropped_without_a_word(line, warning, capsys):
    assert said(capsys, line).count(warning) == 1


@pytest.mark.parametrize(
    "flags",
    [
        "--label yes --min-ratio 1",
        "--label yes --measure growth",
        "--label yes --top-k 2 --by wracc",
        "--label yes --skyline size,chi2",
        "--label yes --min-score growth=1",
        "--excludes sex=m --excludes sex=m --closed --closed -o out.txt",
        "-o table.tex --to csv",
    ],
)
def test_options_that_are_read_draw_no_warning(flags, capsys):
    assert (
        said(capsys, f"mine itemsets classes.csv --format categorical --label-column lived --backend asp {flags}") == ""
    )


@pytest.mark.parametrize(
    "words", ["itemsets --no-overlap few.txt", "--no-overlap itemsets few.txt", "itemsets --no-overlap items few.txt"]
)
def test_no_overlap_leaves_the_kind_and_the_file(words, capsys):
    assert run(f"count {words} --pattern-sets 2".split()) == 0
    expected = cm.NoOverlap(records="items " not in words)
    sets = cm.PatternSets(cm.Task(cm.read_transactions("few.txt")), 2, expected)
    assert int(capsys.readouterr().out) == cm.count(sets) > 0


@pytest.mark.parametrize(
    "line, cause",
    [
        ("mine --sort -o found.json", "cannot write .json"),
        ("mine --plot top.png --measure chi2", "needs labelled records"),
        ("mine --pattern-sets 2 --matches --to table", "--matches writes JSON lines"),
        ("sample --pattern-sets 2 --measure sise", "unknown measure"),
        ("rules -o found.parquet", "needs pyarrow"),
        ("mine --sort -o found.parquet", "needs pyarrow"),
    ],
)
def test_an_output_is_refused_before_the_search(line, cause, monkeypatch, capsys):
    monkeypatch.setattr(Run, "execute", lambda *_, **__: pytest.fail("the search has started"))
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    command, _, flags = line.partition(" ")
    assert cause in said(capsys, f"{command} itemsets few.txt {flags}", 2)


def test_an_export_to_a_gz_file_is_compressed():
    assert run(["export", "itemsets", "few.txt", "-o", "few.cnf.gz"]) == 0
    assert gzip.decompress(Path("few.cnf.gz").read_bytes()).startswith(b"p cnf")
