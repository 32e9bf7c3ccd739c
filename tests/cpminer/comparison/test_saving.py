"""A timeout of 0 gives rows without starting a process."""

import json
from pathlib import Path

import pytest

import cpminer as cm

TASK = cm.Task(cm.Transactions(["ab", "ab", "b"]))
SAVED = Path("runs.jsonl")


def resume(tasks=None, backends="plain", **options):
    return cm.compare(tasks or {"a": TASK}, backends, save=SAVED, **{"timeout": 0} | options)


@pytest.mark.parametrize(
    "change, cause",
    [
        ({"timeout": 5}, "timeout 0.0, not 5.0"),
        ({"mode": "count"}, "mode mine, not count"),
        ({"jobs": 2}, "jobs 1, not 2"),
        ({"max_memory": 500}, "max_memory None"),
        ({"tasks": {"a": cm.Task(TASK.data, cm.Closed())}}, "'a' with other data"),
        ({"tasks": {"a": cm.Task(cm.Transactions(["ab", "ab", "a"]))}}, "'a' with other data"),
    ],
)
def test_rows_of_something_else_are_refused(change, cause):
    resume()
    before = SAVED.read_text()
    with pytest.raises(cm.DataError, match=cause):
        resume(**change)
    assert SAVED.read_text() == before


def test_another_weight_function_is_refused():
    resume(mode="sample", weight=lambda pattern: 1)
    with pytest.raises(cm.DataError, match="weights"):
        resume(mode="sample", weight=lambda pattern: 2)


def test_other_tasks_and_back_ends_stay_in_the_file_and_out_of_the_result():
    resume()
    SAVED.write_text(SAVED.read_text().rstrip())
    assert [(row["task"], row["contestant"]) for row in resume({"b": TASK}, "sat").rows] == [("b", "sat")]
    resume()
    assert [json.loads(line)["task"] for line in SAVED.read_text().splitlines()] == ["a", "b"]


def test_another_machine_is_pointed_out():
    row = resume().rows[0]
    SAVED.write_text(json.dumps(row | {"machine": "an abacus"}))
    with pytest.warns(cm.MiningWarning, match="an abacus"):
        assert resume().rows[0]["machine"] == "an abacus"


@pytest.mark.parametrize("content", ["notes", '{"pattern": ["a"], "support": 2}\n', '{"backend": "sat"}', '{"ba\n\n'])
def test_a_file_of_anything_else_is_left_alone(content):
    SAVED.write_text(content)
    with pytest.raises(cm.DataError, match="line 1: not a saved run"):
        resume()
    assert SAVED.read_text() == content
