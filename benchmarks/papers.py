"""The comparisons of the three mining papers, on one thread: `python benchmarks/papers.py [SECTION ...]`."""

import json
import sys
from inspect import signature

from harness import REPEATS, dataset, main
from speed import SEQUENCE_CASES

import cpminer as cm

TIMEOUT = 20


def _table(title, tasks, backends, columns=("seconds",), timeout=TIMEOUT):
    experiment = cm.compare(tasks, backends, repeats=REPEATS, timeout=timeout)
    print(f"\n### {title}\n\n{experiment.to_markdown(columns)}", flush=True)
    if experiment.disagreements:
        sys.exit(repr(experiment))


def _task(kind, name, support, *constraints):
    return cm.Task(dataset(kind, name), cm.MinSupport(support), *constraints)


def models():
    cases = [("unix-users-pos", 20), ("jmlr", 40), ("iprg-pos", 379), ("fifa", 4090)]
    tasks = {case: _task("sequences", *case) for case in cases}
    backends = "native:global,native:global-no-pf,native:decomposed,native:decomposed-no-pf"
    _table("Global and decomposed, with and without projected frequency", tasks, backends)


def propagators():
    tasks = {case: _task("sequences", *case) for case in [*SEQUENCE_CASES, ("msnbc", 318)]}
    _table("The projected-frequency propagators, and `auto`", tasks, "native:ppic,native:ppdc,native:mixed,auto")


def _as_written(constraint):
    """`MinSize(7)`, where the repr is `MinSize(size=7)`. The last arguments are left out if they are defaults."""
    parameters = list(signature(type(constraint)).parameters.values())
    given = [getattr(constraint, parameter.name) for parameter in parameters]
    while given and given[-1] == parameters[len(given) - 1].default:
        given.pop()
    return f"{type(constraint).__name__}({', '.join(map(json.dumps, given))})"


def constraints():
    data = dataset("sequences", "sign")
    first, second = (data.vocabulary[index] for index in data.symbol_supports.argsort()[::-1][:2])
    on_patterns = [cm.MinSize(1), cm.MinSize(7), cm.MaxSize(3), cm.Contains(first), cm.Excludes(first)]
    on_patterns += [cm.Regex(f"{first} .* {second}"), cm.MaxSupport(40)]
    on_embeddings = [cm.MinGap(1), cm.MaxGap(5), cm.MaxGap(50), cm.MaxSpan(20), cm.MaxSpan(50)]
    on_solutions = [cm.Closed(), cm.Maximal(), cm.Free(), cm.TopK(1000), cm.TopK(1000, "area")]
    listed = on_patterns + on_embeddings + on_solutions
    tasks = {_as_written(each): _task("sequences", "sign", 37, each) for each in listed}
    _table("The effect of each constraint, on sign at 37", tasks, "native", ("nodes", "seconds"), 3 * TIMEOUT)


def minimum_size():
    cases = [("ionosphere", 228, (1, 8, 10, 12, 14)), ("german-credit", 200, (1, 10, 12, 14, 16))]
    tasks = {
        f"{name} {support}, size >= {size}": _task("itemsets", name, support, cm.MinSize(size))
        for name, support, sizes in cases
        for size in sizes
    }
    _table("A rising minimum size, on native:matrix", tasks, "native:matrix", ("nodes", "seconds"), 3 * TIMEOUT)


if __name__ == "__main__":
    main(models, propagators, constraints, minimum_size)
