"""Hashing on the solvers, and direct sampling: `python benchmarks/sampling.py [SECTION ...]`."""

import tempfile
import time
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from statistics import median

from harness import dataset, header, main, measure, path_of, row
from release import ROOT, measure_in, released_root

import cpminer as cm

SAMPLES = 100
TIMEOUT = 60


def _task(kind, name, support, *constraints):
    return cm.Task(dataset(kind, name), cm.MinSupport(support), *constraints)


def _vote():
    return _task("itemsets", "vote", 40)


def _hash(make_task, backend, jobs=None, timeout=TIMEOUT):
    samples = cm.sample(make_task(), SAMPLES, method="hashing", backend=backend, seed=1, jobs=jobs, timeout=timeout)
    return len(samples), samples.statistics.get("candidates")


def _unigen():
    import pyunigen

    sampler = pyunigen.Sampler(seed=1)
    with tempfile.TemporaryDirectory() as folder:
        cm.export(_vote(), path := Path(folder, "vote.cnf"))
        for line in path.read_text().splitlines():
            if line.startswith("c p show"):
                shown = list(map(int, line.split()[3:-1]))
            elif line[0] not in "cp":
                sampler.add_clause(list(map(int, line.split()[:-1])))
    return len(sampler.sample(num=SAMPLES, sampling_set=shown)[2]), None


def oracles():
    header(
        "The oracles on vote at 40, uniformly, on one thread",
        "oracle",
        "ms per sample",
        "times as fast",
        "candidates per sample",
    )
    results = {}
    for backend in ("released sat:cryptominisat", "sat:cryptominisat", "sat:minicard", "sat:lazy", "asp", "native"):
        root, name = released_root() if " " in backend else ROOT, backend.split()[-1]
        warm_up = partial(_hash, lambda: cm.Task(cm.Transactions([range(7)])), name, 1, 20)
        results[backend] = measure_in(root, partial(_hash, _vote, name, 1, None), warm_up, timeout=300)
    if find_spec("pyunigen"):
        results["UniGen, on the exported formula"] = measure(_unigen, timeout=120, repeats=1)
    baseline = results["released sat:cryptominisat"].seconds
    for name, result in results.items():
        more, less = ("", "") if result.value else ("> ", "< ")
        candidates = f"{result.value[1] / SAMPLES:.0f}" if result.value and result.value[1] else ""
        row(
            name, f"{more}{1000 * result.seconds / SAMPLES:,.1f}", f"{less}{baseline / result.seconds:,.1f}", candidates
        )


def real_data():
    header(f"{SAMPLES} samples by hashing, on all cores", "case", "sat s", "candidates per sample", "asp s")
    itemsets = [("vote", 40), ("german-credit", 349), ("heart-cleveland", 127), ("kr-vs-kp", 2190), ("mushroom", "20%")]
    cases = {f"{name} {support}": _task("itemsets", name, support) for name, support in itemsets}
    cases["vote 40, closed, size >= 7"] = _task("itemsets", "vote", 40, cm.Closed(), cm.MinSize(7))
    tiles = _task("itemsets", "vote", 44, cm.Closed(), cm.MinSize(5))
    cases["2-tilings of vote 44, closed, size >= 5"] = cm.PatternSets(tiles, 2, cm.NoOverlap())
    for name, support in [("unix-users-pos", "5%"), ("iprg-pos", "5%"), ("jmlr", "10%")]:
        cases[f"{name} {support}, size <= 4"] = _task("sequences", name, support, cm.MaxSize(4))
    for index, (name, task) in enumerate(cases.items()):
        backends = ["sat", "asp"] if index < len(itemsets) else ["sat"]
        runs = [measure(partial(_hash, lambda task=task: task, backend), repeats=1) for backend in backends]
        sat, *asp = (run if run.value[0] == SAMPLES else f"> {TIMEOUT}" for run in runs)
        row(name, sat, f"{runs[0].value[1] / SAMPLES:.0f}", *asp or [""])


def direct():
    header("1,000 direct samples of fifa", "task, weight", "draws", "reading s", "sampling s", "ratio")

    def read_and_sample(constraints, weight):
        started = time.perf_counter()
        task = cm.Task(cm.read_sequences(path_of("sequences", "fifa")), *constraints)
        reading = time.perf_counter() - started
        draws = cm.sample(task, 1000, weight, "direct", seed=1, jobs=1).statistics["draws"]
        return draws, reading, time.perf_counter() - started - reading

    for name, constraints in [("any size", []), ("size <= 5", [cm.MaxSize(5)])]:
        for weight in ("support", "uniform"):
            runs = [read_and_sample(constraints, weight) for _ in range(9)]
            draws, reading, sampling = map(median, zip(*runs, strict=True))
            row(f"{name}, {weight}", f"{draws:,}", f"{reading:.3f}", f"{sampling:.3f}", f"{sampling / reading:.1f}")


if __name__ == "__main__":
    main(oracles, real_data, direct)
