import os
import random
import time
from itertools import islice

import pytest

import cpminer as cm
from cpminer.backends.compiling import interpreting
from cpminer.backends.interface import Rest
from cpminer.solving import local, schedule
from cpminer.solving.jobs import Job
from cpminer.solving.plan import Plan
from cpminer.solving.run import Run

pytestmark = pytest.mark.quick
TASK = cm.Task(cm.Transactions(["a"]))


class Numbers(Job):
    """Yields a range with the id of its process, and hands back two halves when it is asked to share."""

    def run(self, part, control):
        for number in part:
            if control.sharing and number > part.start:
                middle = (number + part.stop) // 2
                yield Rest([range(number, middle), range(middle, part.stop)])
                return
            time.sleep(random.random() / 2000)
            yield number, os.getpid()


@pytest.mark.parametrize("buffer", [1, 5000, 10**9])
def test_ordered_results_survive_sharing_and_a_full_buffer(buffer):
    with Run(TASK, jobs=6) as run:
        results = list(run.execute(Numbers(run.plan(run.problem)), [range(600)], ordered=True, buffer=buffer))
    assert [number for _, (number, _) in results] == list(range(600))
    assert len({key for key, _ in results}) > 1


def test_a_search_is_shared_only_once_it_is_no_longer_interpreted():
    with Run(TASK, jobs=3) as run:
        results = run.execute(Numbers(run.plan(run.problem)), [range(10**6)])
        with interpreting():
            assert {key for key, _ in islice(results, 100)} == {(0,)}
        assert any(key != (0,) for key, _ in islice(results, 10_000))
        results.close()


@pytest.mark.parametrize("seconds, is_shared", [(3600, False), (0.01, True)])
def test_a_short_search_is_left_to_one_thread(monkeypatch, seconds, is_shared):
    monkeypatch.setattr(schedule, "_SECONDS_ALONE", seconds)
    with Run(TASK, jobs=3) as run:
        results = list(run.execute(Numbers(run.plan(run.problem)), [range(1000)]))
    assert sorted(number for _, (number, _) in results) == list(range(1000))
    assert any(key != (0,) for key, _ in results) == is_shared


def test_a_search_that_holds_the_gil_gets_processes(monkeypatch):
    monkeypatch.setattr(Plan, "prefers_processes", True)
    monkeypatch.setattr(local, "_SECONDS_BEFORE_PROCESSES", 0)
    seen = {}
    with Run(TASK, jobs=2) as run:
        for _, (number, process) in run.execute(Numbers(run.plan(run.problem)), [range(100_000)]):
            assert seen.setdefault(number, process) == process
            if process != os.getpid():
                break
    assert len(set(seen.values())) == 2
