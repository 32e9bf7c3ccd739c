"""The SAT and ASP back ends on one thread: `python benchmarks/solvers.py [SECTION ...]`."""

from functools import partial
from statistics import geometric_mean

from harness import DATASETS, check_counts, header, main, ratio, records, row
from release import ROOT, measure_in, then_and_now

import cpminer as cm

TIMEOUT = 30
SAT_CASES = [
    ("itemsets", "mushroom", 2031, "closed"),
    ("itemsets", "kr-vs-kp", 2190, "closed"),
    ("sequences", "unix-users-pos", 76, ""),
    ("sequences", "iprg-neg", 106, ""),
    ("sequences", "iprg-pos", 758, ""),
    ("sequences", "sign", 292, ""),
]
ASP_CASES = [
    ("sequences", "iprg-neg", 106, "size <= 6"),
    ("sequences", "jmlr", 158, ""),
    ("sequences", "iprg-pos", 758, ""),
    ("sequences", "sign", 292, ""),
]


def _task(kind, name, support, extra, max_size=None):
    extras = {"closed": cm.Closed(), "maximal": cm.Maximal(), "free": cm.Free(), "size <= 6": cm.MaxSize(6)}
    constraints = [cm.MinSupport(support), *([extras[extra]] if extra else [])]
    return cm.Task(DATASETS[kind](records(kind, name)), *constraints, *([cm.MaxSize(max_size)] if max_size else []))


def _mine(backend, *case):
    return len(cm.mine(_task(*case), backend, jobs=1))


def _warm_up(backend, kind, name, *_):
    records(kind, name)
    cm.mine(cm.Task(DATASETS[kind](["ab"])), backend, jobs=1)


def _title(kind, name, support, extra):
    return f"{name} {support}" + f", {extra}" * bool(extra)


def _against_the_release(backend, case, rounds=3):
    return then_and_now(
        partial(_mine, backend, *case), partial(_warm_up, backend, *case), rounds, timeout=TIMEOUT, repeats=1
    )


def _table(backend, cases):
    header(f"{backend.upper()}", "case", "patterns", "released s", "s", "ratio", "whole s", "whole over split")
    ratios = []
    for case in cases:
        released, split = _against_the_release(backend, case)
        # Slots are the whole model's main cost, so it is told how many it will need.
        longest = int(cm.mine(_task(*case), backend).measure("size").max()) if case[0] == "sequences" else None
        work = partial(_mine, f"{backend}:whole", *case, longest)
        whole = measure_in(ROOT, work, partial(_warm_up, backend, *case), timeout=TIMEOUT, repeats=1)
        count = check_counts(case, released, split, whole)
        row(_title(*case), count, released, split, ratio(released, split), whole, ratio(whole, split))
        ratios.append(released.seconds / split.seconds)
    row("geometric mean", "", "", "", f"**{geometric_mean(ratios):.1f}**", "", "")


def sat():
    _table("sat", SAT_CASES)


def asp():
    _table("asp", ASP_CASES)


def condensed():
    header("Closed, maximal and free sequences", "case", "patterns", "back end", "filtered s", "encoded s")
    for extra in ("closed", "maximal", "free"):
        case = ("sequences", "unix-users-pos", 76, extra)
        for backend in ("sat", "asp"):
            filtered, encoded = _against_the_release(backend, case, 1)
            row(_title(*case), check_counts(case, filtered, encoded), backend, filtered, encoded)


if __name__ == "__main__":
    main(sat, asp, condensed)
