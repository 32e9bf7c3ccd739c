"""Times this checkout against the release, which it takes from git. Both run in a new process, in the same way.

`python benchmarks/release.py` does so for the native engines, to show that a change has cost no speed.
"""

import atexit
import gzip
import pickle
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from functools import cache, partial
from itertools import chain
from pathlib import Path
from statistics import geometric_mean, median

import cloudpickle
from harness import Result, check_counts, dataset, header, main, path_of, row

import cpminer as cm

RELEASE = "90bf395"
ROOT = Path(__file__).resolve().parents[1]
_CHILD = """
import pickle, sys
from harness import measure
work, warm_up, options = pickle.load(sys.stdin.buffer)
pickle.dump(tuple(measure(work, warm_up, **options)), sys.stdout.buffer)
"""
_SERVER = """
import pickle, sys, time, harness
work = pickle.load(sys.stdin.buffer)
for _ in sys.stdin.buffer:
    started = time.perf_counter()
    print(work(), time.perf_counter() - started, flush=True)
"""
_PAIRS, _TURNS = 3, 5  # how its memory is laid out can make a whole process a tenth slower


@cache
def released_root():
    folder = tempfile.TemporaryDirectory()
    atexit.register(folder.cleanup)
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout
    subprocess.run(["tar", "-x", "-C", folder.name], input=archive, check=True)
    return folder.name


def _command(root, script):
    return [sys.executable, "-c", f"import sys; sys.path[:0] = {[str(root), str(ROOT / 'benchmarks')]!r}{script}"]


def measure_in(root, work, warm_up, **options):
    """As `harness.measure`, with the package in `root`. The functions must build their own tasks."""
    request = cloudpickle.dumps((work, warm_up, options))
    done = subprocess.run(_command(root, _CHILD), input=request, check=True, stdout=subprocess.PIPE)
    return Result(*pickle.loads(done.stdout))


def then_and_now(work, warm_up, rounds=1, **options):
    """The results of the release and of this checkout: the medians of some rounds, in which the two take turns."""
    turns = [[measure_in(root, work, warm_up, **options) for root in (released_root(), ROOT)] for _ in range(rounds)]
    return tuple(sorted(side, key=lambda result: result.seconds)[rounds // 2] for side in zip(*turns, strict=True))


@contextmanager
def _serving(root, work):
    """A function that has the work done once more, in a process that has warmed up on it."""
    with subprocess.Popen(_command(root, _SERVER), stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:

        def run():
            process.stdin.write(b"\n")
            process.stdin.flush()
            count, seconds = process.stdout.readline().split()
            return Result(int(count), float(seconds))

        cloudpickle.dump(work, process.stdin)
        run()
        yield run


def _run_by_run(work, *labels):
    """Print a row, and return its ratio. The machine's speed drifts within seconds, so neighbours are compared."""
    turns = []
    for _ in range(_PAIRS):
        with _serving(released_root(), work) as released, _serving(ROOT, work) as now:
            turns += [(released(), now()) for _ in range(_TURNS)]
    gain = median(released.seconds / now.seconds for released, now in turns)
    times = (f"{median(run.seconds for run in side):.3g}" for side in zip(*turns, strict=True))
    row(*labels, check_counts(labels[0], *chain(*turns)), *times, f"{gain:.2f}")
    return gain


def _mine(kind, name, support, constraint, backend):
    extras = {"closed": cm.Closed(), "maximal": cm.Maximal(), "free": cm.Free()}
    extras |= {"gap 2": cm.MaxGap(2), "gap 50": cm.MaxGap(50)}
    task = cm.Task(dataset(kind, name), cm.MinSupport(support), *[extras[constraint]] if constraint else [])
    return len(cm.mine(task, backend, jobs=1))


def native():
    header("The native engines against the release", "case", "patterns", "released s", "s", "ratio")
    ratios = []
    for case in [
        ("sequences", "fifa", 2045, "", "native"),
        ("sequences", "leviathan", 59, "", "native"),
        ("sequences", "sign", 73, "", "native:ppic"),
        ("sequences", "sign", 73, "closed", "native"),
        ("sequences", "sign", 73, "maximal", "native"),
        ("sequences", "sign", 73, "free", "native"),
        ("sequences", "bible", 18, "gap 2", "native"),
        ("sequences", "sign", 60, "gap 50", "native"),
        ("itemsets", "chess", 1279, "", "native"),
        ("itemsets", "retail", 5, "", "native"),
        ("itemsets", "retail", 3, "closed", "native"),
        ("itemsets", "t10i4d100k", 3, "closed", "native"),
        ("itemsets", "connect", 12026, "closed", "native"),
        ("itemsets", "connect", 12026, "maximal", "native"),
        ("itemsets", "german-credit", 200, "", "native:matrix"),
    ]:
        ratios.append(_run_by_run(partial(_mine, *case), " ".join(map(str, filter(None, case[1:])))))
    row("geometric mean", "", "", "", f"**{geometric_mean(ratios):.2f}**")


def _count_from(path, support, jobs):
    return cm.count(cm.Task(cm.read_sequences(path), cm.MinSupport(support), cm.MaxGap(2)), jobs=jobs)


def narrow_gaps():
    header("From file to count, under `--max-gap 2`", "case", "threads", "patterns", "released s", "s", "ratio")
    for name, support in [("fifa", 409), ("bible", 18)]:
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, "in.txt")).write_bytes(gzip.decompress(path_of("sequences", name).read_bytes()))
            for jobs in (1, 2):
                _run_by_run(partial(_count_from, path, support, jobs), f"{name} {support}", jobs)


if __name__ == "__main__":
    main(native, narrow_gaps)
