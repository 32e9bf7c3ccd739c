"""Experiments, with real processes."""

import json
import sys
import time
from pathlib import Path

import psutil
import pytest

import cpminer as cm

DATA = cm.Transactions(["ab", "ab", "b"])
TASK = cm.Task(DATA)
SPARED = cm.Task(cm.Transactions(["ab", "b"]))


def column(experiment, name):
    return [row[name] for row in experiment.rows]


def test_the_three_back_ends_agree_on_sets_chosen_by_a_lambda():
    size = 3
    experiment = cm.compare({"sets": cm.PatternSets(TASK, 2, cm.Where(lambda found: found.measure("size") == size))})
    assert (experiment.agree, column(experiment, "patterns")) == (True, [2, 2, 2])
    assert [name.partition(":")[0] for name in column(experiment, "backend")] == ["native", "sat", "asp"]
    assert experiment.rows[1]["clauses"] > 0
    assert all(row["seconds"] >= row["encode_seconds"] > 0 for row in experiment.rows)
    assert "clingo 5" in experiment.rows[0]["versions"]


def test_a_disagreement_names_its_task():
    experiment = cm.compare({"good": SPARED, "bad": TASK}, ["plain", "faulty:miscounts"])
    assert (experiment.complete, experiment.agree, experiment.disagreements) == (True, False, ("bad",))
    assert column(experiment, "agree") == [True, True, False, False]
    assert "disagree on bad: plain found 3" in repr(experiment)
    assert (experiment.rows[1]["conflicts"], experiment.rows[1]["decisions"] > 0) == (0, True)


def test_failed_runs_are_recorded_and_the_rest_go_on():
    experiment = cm.compare(TASK, "faulty:dies,faulty:swells,plain", max_memory=300)
    assert column(experiment, "status") == ["crash", "memory", "done"]
    assert experiment.rows[0]["error"] == "exited with status 9"
    assert experiment.rows[1]["peak_mb"] > 300 > experiment.rows[2]["peak_mb"] > 10
    assert (experiment.complete, experiment.agree, experiment.disagreements) == (False, False, ())


def test_a_run_that_cannot_stop_is_killed():
    experiment = cm.compare({"stuck": TASK}, "faulty:hangs", timeout=0.3)
    assert column(experiment, "status") == ["timeout"]
    assert not psutil.pid_exists(int(Path("hanging.pid").read_text()))


def test_errors_in_a_run_are_recorded(monkeypatch):
    monkeypatch.setattr(cm.limits, "result_bytes", 1)
    tasks = {
        "raises": cm.Task(DATA, cm.Where(lambda pattern: 1 / 0)),
        "too large": cm.PatternSets(TASK, 2),
        "unsuited": cm.Task(DATA, cm.AspRules("a.")),
    }
    experiment = cm.compare(tasks, "plain")
    assert column(experiment, "status") == ["crash", "error", "error"]
    for cause, error in zip(["ZeroDivision", "result_bytes", "asp"], column(experiment, "error"), strict=True):
        assert cause in error


def test_importing_is_not_held_against_the_timeout():
    Path("slow_to_import.py").write_text("import time\ntime.sleep(1.5)\ndef keep(pattern): return True")

    class Late:
        def __call__(self, pattern):
            return True

        def __reduce__(self):
            return eval, ("__import__('slow_to_import').keep",)

    assert cm.compare({"late": cm.Task(DATA, cm.Where(Late()))}, "plain", timeout=0.9).complete


def test_samplers_are_set_against_the_exact_distribution():
    options = {"mode": "sample", "samples": 2000, "weight": lambda pattern: pattern.support**2, "method": "exact"}
    experiment = cm.compare(TASK, ["plain", "faulty:drops", "faulty:miscounts"], **options)
    fair, partial, wrong = experiment.rows
    assert 0 < fair["ideal_divergence"] < 0.001 and fair["divergence"] < 0.002 and partial["divergence"] > 0.3
    assert (fair["strays"], partial["strays"], wrong["strays"] > 1000) == (0, 0, True)
    assert fair["seconds_per_sample"] == pytest.approx(fair["seconds"] / 2000)
    assert (fair["contestant"], experiment.disagreements) == ("plain exact", ("task",))


def test_samples_that_cannot_be_checked_do_not_agree():
    task = cm.Task(cm.Transactions([range(40)]))
    with pytest.warns(cm.MiningWarning, match="no divergence for task: there are more than 10,000,000"):
        experiment = cm.compare(task, "native", mode="sample", samples=5)
    assert (experiment.complete, experiment.agree, experiment.rows[0]["divergence"]) == (True, False, None)


def test_an_interrupted_experiment_resumes():
    def interrupt_the_second(count):
        if Path("runs.jsonl").exists():
            raise KeyboardInterrupt

    cut = cm.compare(TASK, "plain", repeats=3, save="runs.jsonl", progress=interrupt_the_second)
    assert column(cut, "status") == ["done", "interrupt", "interrupt"]
    saved = Path("runs.jsonl").read_text()
    Path("runs.jsonl").write_text(saved + saved[:40])
    resumed = cm.compare(TASK, "plain", repeats=2, save="runs.jsonl")
    assert (resumed.agree, resumed.rows[0]["seconds"]) == (True, cut.rows[0]["seconds"])
    lines = Path("runs.jsonl").read_text().splitlines(keepends=True)
    assert (lines[0], [json.loads(line)["repeat"] for line in lines]) == (saved, [0, 1])


def test_a_script_needs_no_guard_and_leaves_no_process_when_it_is_killed():
    Path("script.py").write_text(
        f"import sys; sys.path.append({str(Path(__file__).parents[3])!r}); import cpminer as cm\n"
        "cm.compare({'a': cm.Task(cm.Transactions(['abc']), cm.Where(lambda p: True))}, 'faulty:hangs')"
    )
    with psutil.Popen([sys.executable, "script.py"]) as script:
        while script.poll() is None and not Path("hanging.pid").exists():
            time.sleep(0.05)
        [worker] = script.children()
        script.kill()
    while worker.is_running() and worker.status() != psutil.STATUS_ZOMBIE:
        time.sleep(0.05)
    assert worker.pid == int(Path("hanging.pid").read_text())


@pytest.mark.parametrize(
    "tasks, options, cause",
    [
        ({}, {}, "at least one task"),
        ([TASK], {}, "need names"),
        ({"a": DATA}, {}, "'a' names a Transactions"),
        ({1: TASK, "1": TASK}, {}, "2 tasks are named '1'"),
        ({"a": TASK}, {"backends": "nativ"}, "unknown back end"),
        ({"a": TASK}, {"backends": "native:ppic"}, "does not mine itemsets"),
        ({"a": TASK}, {"timeout": -1}, "negative"),
        (TASK, {"repeats": 0}, "repeats"),
        (TASK, {"max_memory": 0}, "megabytes"),
        (TASK, {"mode": "list"}, "the modes are"),
        (TASK, {"samples": 5}, "samples does nothing"),
        (TASK, {"method": "exact"}, "method does nothing"),
        (TASK, {"mode": "sample", "method": "guess"}, "unknown method"),
        (TASK, {"mode": "sample", "weight": "mass"}, "unknown weight"),
        (TASK, {"save": "runs.csv"}, "ends in .jsonl"),
        (TASK, {"save": "nowhere/runs.jsonl"}, "folder does not exist"),
    ],
)
def test_bad_input_is_refused_before_any_run(tasks, options, cause):
    with pytest.raises(cm.MiningError, match=cause):
        cm.compare(tasks, **options)
