import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from cpminer.cli.main import run
from cpminer.comparison.messages import Outcome


@pytest.fixture(autouse=True)
def files(scratch):
    for name, text in (("b.txt", "a b\na b\nb\n"), ("old/b.txt", "a b\nb\n")):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text)


def compare(arguments):
    return run(["compare", "itemsets", *arguments.split()])


def test_files_and_thresholds_make_tasks(capsys, tmp_path):
    assert compare("b.txt old/b.txt --min-support 100%,1 --backends plain --to jsonl --plot sweep.png") == 0
    rows = list(map(json.loads, capsys.readouterr().out.splitlines()))
    assert [(row["data"], row["min_support"], row["patterns"], row["repeat"]) for row in rows] == [
        (f"{tmp_path.name}/b.txt", 3, 1, 0),
        (f"{tmp_path.name}/b.txt", 1, 3, 0),
        ("old/b.txt", 2, 1, 0),
        ("old/b.txt", 1, 3, 0),
    ]
    assert list(rows[0])[:6] == ["backend", "patterns", "complete", "agree", "encode_seconds", "solve_seconds"]
    assert {"seconds", "solver_seconds", "peak_mb", "versions", "machine"} <= rows[0].keys()
    assert Path("sweep.png").stat().st_size


def test_the_command_exits_with_1_on_a_difference(capsys):
    assert compare("b.txt --backends asp,faulty:drops") == 1
    assert "faulty:drops absent" in capsys.readouterr().out


def test_a_disagreement_is_told_beside_any_format(capsys):
    assert compare("b.txt --backends plain,faulty:drops --mode count -o table.tex") == 1
    assert "disagree on b.txt: plain found 3; faulty:drops found 2" in capsys.readouterr().err
    assert "disagree" in Path("table.tex").read_text()


def test_a_crash_exits_with_3_and_a_refusal_with_2(capsys):
    assert compare("b.txt --backends faulty:dies --to csv") == 3
    assert "crashed: exited with status 9" in capsys.readouterr().err
    assert compare("b.txt --backends plain --where p.nothing") == 2
    out, err = capsys.readouterr()
    assert (out, "failed on" in err) == ("", True)


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ("b.txt ./b.txt", "more than once"),
        ("b.txt --min-support 2,2", "more than once"),
        ("b.txt --min-support 2,", "MinSupport"),
        ("b.txt missing.txt", "missing.txt"),
        ("b.txt -n 5", "does nothing"),
        ("b.txt --columns seconds", "only for markdown and latex"),
        ("b.txt --plot-kind solved", "without --plot"),
        ("b.txt --save runs.jsonl -o ./runs.jsonl", "would replace"),
        ("b.txt -o runs.parquet", "not as parquet"),
    ],
)
def test_bad_usage_exits_with_2(arguments, cause, capsys):
    assert compare(arguments) == 2
    out, err = capsys.readouterr()
    assert (out, cause in err) == ("", True), err


@pytest.mark.parametrize("number, status", [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_keeps_the_saved_rows_and_leaves_no_process(number, status):
    arguments = "-m cpminer compare itemsets b.txt --backends plain,faulty:hangs,sat --save runs.jsonl"
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[3])}
    with subprocess.Popen([sys.executable, *arguments.split()], env=environment, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None and not Path("hanging.pid").exists():
            time.sleep(0.05)
        process.send_signal(number)
    assert (process.returncode, psutil.pid_exists(int(Path("hanging.pid").read_text()))) == (status, False)
    assert json.loads(Path("runs.jsonl").read_text())["contestant"] == "plain"


def test_a_first_look_is_interpreted_and_says_so_but_an_experiment_is_not(capsys, tmp_path, monkeypatch):
    monkeypatch.delenv("CPMINER_ALWAYS_COMPILE")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    assert compare("b.txt --backends native") == 0
    out, err = capsys.readouterr()
    assert "native:eclat (interpreted)" in out and "for its true time, add --repeats 1" in err
    assert not list(tmp_path.rglob("*.kernel")) and "CPMINER_ALWAYS_COMPILE" not in os.environ
    monkeypatch.setattr(
        "cpminer.comparison.runner.supervise", lambda *_: Outcome("error", error=os.environ["CPMINER_ALWAYS_COMPILE"])
    )
    compare("b.txt --backends native --repeats 1 --to jsonl")
    assert json.loads(capsys.readouterr().out)["error"] == "1"
