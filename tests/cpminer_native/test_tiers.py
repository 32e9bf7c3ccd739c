"""Interpreted kernels do what compiled ones do, and a search may change from one to the other at any read."""

import importlib
import itertools
import pkgutil
import random
from types import SimpleNamespace

import numpy as np
import pytest

import cpminer as cm
import cpminer_native
from cpminer.cli.compile import tiny_tasks
from cpminer.solving import progress
from cpminer_native import interpreter, pacing, tiers
from cpminer_native.cache import NotCached
from cpminer_native.compiler import registers
from cpminer_native.operands import Allowance, Spent

PLENTY = 10**9
draws = random.Random(0)
RECORDS = [draws.choices("abcdef", k=draws.randint(1, 7)) for _ in range(70)]
LABELS = draws.choices("+-", k=len(RECORDS))
ITEMS, WORDS = cm.Transactions(RECORDS, LABELS), cm.Sequences(RECORDS, LABELS)
EVENTS = cm.EventSequences([[record[:2], record[2:4], record[4:]] for record in RECORDS if len(record) > 4])
SPARSE = cm.Transactions([draws.sample(range(300), 3) for _ in range(300)])


def mining(data, *constraints, backend="native"):
    return lambda: cm.mine(cm.Task(data, cm.MinSupport(4), *constraints), backend)


# The kernel of "files" is never interpreted: NumPy spells small results.
TASKS = {f"{group}: {name}": run for group, name, run in tiny_tasks() if group != "files"} | {
    "sparse": mining(SPARSE, cm.Closed()),
    "maximal items": mining(ITEMS, cm.Maximal()),
    "best items": mining(ITEMS, cm.TopK(5, "chi2", "+")),
    "matrix": mining(ITEMS, cm.DeltaClosed(0.2), cm.MinSize(2) | cm.Contains("a")),
    "maximal": mining(WORDS, cm.Maximal()),
    "free": mining(WORDS, cm.Free()),
    "span": mining(WORDS, cm.MaxSpan(4), cm.Regex("[abc].*"), cm.MinRatio(1, "+")),
    "closed events": mining(EVENTS, cm.Closed()),
    "ppic": mining(WORDS, cm.MaxGap(1), backend="native:ppic"),
    "seeded": lambda: cm.sample(cm.Task(WORDS, cm.MinSupport(4)), 20, weight="support", seed=1),
}


def miss(self, arguments):
    raise NotCached


@pytest.fixture
def cold(monkeypatch):
    """Runs a task as if no kernel were cached. Gives its rows, and the reads that it has left."""

    def run(task, reads, threads=1):
        monkeypatch.setattr("cpminer.solving.run.available_cores", lambda: threads)
        monkeypatch.setattr(tiers, "allowance", Allowance(reads))
        return [(pattern, pattern.support) for pattern in task()], tiers.allowance.reads

    monkeypatch.setattr(pacing, "time", SimpleNamespace(perf_counter=float))  # so slices do not depend on the load
    monkeypatch.delenv("CPMINER_ALWAYS_COMPILE")
    monkeypatch.setattr(tiers.Tiered, "_call_if_cached", miss)
    return run


@pytest.mark.parametrize("name", TASKS)
def test_interpreted_compiled_and_switched_runs_agree(cold, name):
    compiled, _ = cold(TASKS[name], 0)
    interpreted, left = cold(TASKS[name], PLENTY)
    assert 0 < left < PLENTY
    assert compiled and interpreted == compiled
    for share, threads in ((0.1, 3), (0.4, 1)):
        switched, spare = cold(TASKS[name], int(share * (PLENTY - left)), threads)
        assert spare <= 0
        assert switched == compiled


def test_the_compile_command_reaches_every_entry(monkeypatch):
    modules = (
        importlib.import_module(each.name) for each in pkgutil.walk_packages(cpminer_native.__path__, "cpminer_native.")
    )
    entries = {value: name for module in modules for name, value in vars(module).items() if type(value) is tiers.Tiered}
    assert len(entries) > 10
    call = tiers.Tiered.__call__

    def noting(self, *arguments):
        entries.pop(self, None)
        return call(self, *arguments)

    monkeypatch.setattr(tiers.Tiered, "__call__", noting)
    for _, _, run in tiny_tasks():
        run()
    assert list(entries.values()) == []


def test_the_rest_of_the_suite_interprets_nothing(monkeypatch):
    monkeypatch.setattr(tiers, "allowance", Allowance(PLENTY))
    monkeypatch.setattr(tiers.Tiered, "_call_if_cached", miss)
    assert cm.count(cm.Task(cm.Transactions(["ab"]))) == 3
    assert tiers.allowance.reads == PLENTY


def test_the_progress_line_says_that_it_is_compiling(monkeypatch, capsys):
    clock = SimpleNamespace(monotonic=itertools.count(step=10).__next__)
    monkeypatch.setattr(progress, "time", clock)
    monkeypatch.setattr(tiers.Tiered, "_call_if_cached", miss)
    line = progress.Progress(True)
    tiers.Tiered(print, compiled=line.tick)()
    line.tick()
    assert [text.split()[0] for text in capsys.readouterr().err.splitlines()] == ["compiling,", "0"]


def widen(small, results):
    results[0] = small[0] - 2
    results[1] = small[1] * small[1]
    results[2] = np.uint32(small[0] - 2) + 1
    small[0] -= 2


def test_arithmetic_is_in_64_bits_and_stores_wrap_around():
    small, results = np.array([1, 1 << 20], np.uint32), np.zeros(3, np.int64)
    interpreter.interpret(widen, small, results)
    assert results.tolist() == [-1, 1 << 40, 1 << 32]
    assert small[0] == (1 << 32) - 1


def scribble(state, words, table):
    while True:
        state.steps += 1
        words[:] = np.uint64(state.steps)
        table[1, 1] += 1
        table[0][1:][0] += 1


def test_a_call_that_is_cut_off_leaves_no_trace():
    state, words, table = registers(steps=7), np.ones(3, np.uint64), np.zeros((2, 2), np.int32)
    with pytest.raises(Spent):
        interpreter.attempt(scribble, (state, words, table), Allowance(1000))
    assert (state.steps, words.tolist(), table.any()) == (7, [1, 1, 1], False)
