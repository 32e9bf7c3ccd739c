"""The comparisons of the three mining papers, on one thread: `python benchmarks/papers.py [SECTION ...]`."""

from functools import partial

from harness import check_counts, dataset, header, main, measure, ours, records, row
from speed import SEQUENCE_CASES

import cpminer as cm

TIMEOUT = 20


def _variants(title, cases, backends):
    header(title, "case", "patterns", *(f"{backend.removeprefix('native:')} s" for backend in backends))
    for name, support in cases:
        mine = partial(ours, "sequences", records("sequences", name), [cm.MinSupport(support)], jobs=1, timeout=TIMEOUT)
        results = [mine(backend=backend) for backend in backends]
        row(f"{name} {support}", check_counts(name, *results), *results)


def models():
    cases = [("unix-users-pos", 20), ("jmlr", 40), ("iprg-pos", 379), ("fifa", 4090)]
    names = ("global", "global-no-pf", "decomposed", "decomposed-no-pf")
    _variants(
        "Global and decomposed, with and without projected frequency", cases, [f"native:{name}" for name in names]
    )


def propagators():
    backends = ["native:ppic", "native:ppdc", "native:mixed", "auto"]
    _variants("The projected-frequency propagators, and `auto`", [*SEQUENCE_CASES, ("msnbc", 318)], backends)


def constraints():
    data = dataset("sequences", "sign")
    first, second = (data.vocabulary[index] for index in data.symbol_supports.argsort()[::-1][:2])
    header("The effect of each constraint, on sign at 37", "constraint", "patterns", "nodes", "s")
    for constraint in [
        cm.MinSize(1),
        cm.MinSize(7),
        cm.MaxSize(3),
        cm.Contains(first),
        cm.Excludes(first),
        cm.Regex(f"{first} .* {second}"),
        cm.MaxSupport(40),
        cm.MinGap(1),
        cm.MaxGap(5),
        cm.MaxGap(50),
        cm.MaxSpan(20),
        cm.MaxSpan(50),
        cm.Closed(),
        cm.Maximal(),
        cm.Free(),
        cm.TopK(1000),
        cm.TopK(1000, "area"),
    ]:
        row(f"`{constraint}`", *_effort(cm.Task(data, cm.MinSupport(37), constraint), "native"))


def minimum_size():
    header("A rising minimum size, on native:matrix", "case", "itemsets", "nodes", "s")
    for name, support, sizes in [("ionosphere", 228, (1, 8, 10, 12, 14)), ("german-credit", 200, (1, 10, 12, 14, 16))]:
        for size in sizes:
            task = cm.Task(dataset("itemsets", name), cm.MinSupport(support), cm.MinSize(size))
            row(f"{name} {support}, size >= {size}", *_effort(task, "native:matrix"))


def _effort(task, backend):
    def work():
        found = cm.mine(task, backend, jobs=1)
        return f"{len(found):,}", f"{found.statistics.get('nodes', 0):,}"

    result = measure(work, partial(cm.mine, task, backend, limit=1), 3 * TIMEOUT)
    return *(result.value or ("?", "?")), result


if __name__ == "__main__":
    main(models, propagators, constraints, minimum_size)
