"""Projects the speed-up on a large cluster from the measured parts of a search: `python benchmarks/cluster.py`.

Every part is run once on this machine, handing back its rest after one short step, as on a cluster with idle
workers. The resulting tree of times is then replayed on more workers.
"""

import heapq
import time
from functools import partial

from distributed import Client, LocalCluster
from harness import dataset, header, main, measure, row

import cpminer as cm
from cpminer.backends.interface import Control, Rest
from cpminer.solving.jobs import Counting
from cpminer.solving.run import Run

STEP_SECONDS = 0.05
WORKERS = (16, 256)
CASES = [("sequences", "fifa", 920, "native"), ("itemsets", "chess", 128, "native"), ("sequences", "sign", 219, "asp")]


def steps(job, part):
    """The seconds that a step on this part takes, and the same for each part that it hands back."""
    control, started, rest = Control(), time.perf_counter(), []
    for found in job.run(part, control):
        control.sharing = time.perf_counter() - started > STEP_SECONDS
        rest = found.parts if isinstance(found, Rest) else rest
    return [time.perf_counter() - started, rest]


def tree(task, backend):
    run = Run(task, backend)
    job = Counting(run.plan(run.problem))
    next(job.run(None, Control()))
    nodes = [steps(job, None)]
    for node in nodes:
        children = [steps(job, part) for part in node[1]]
        node[1] = range(len(nodes), len(nodes) + len(children))
        nodes += children
    return nodes


def replay(nodes, workers, round_trip):
    """The time to finish, if free workers share out what is pending and each step costs a round trip."""
    now, pending, running = 0.0, [0], []
    while pending or running:
        while pending and len(running) < workers:
            size = max(1, len(pending) // (2 * workers))
            seconds, children = 0.0, []
            while size and seconds < STEP_SECONDS:
                own, rest = nodes[pending.pop()]
                size, seconds, children = size - 1, seconds + own, [*children, *rest]
            heapq.heappush(running, (now + seconds + round_trip, children))
        now, children = heapq.heappop(running)
        pending += reversed(children)
    return now


def round_trip():
    with (
        LocalCluster(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        started = time.perf_counter()
        for _ in range(100):
            client.submit(int, pure=False).result()
        return (time.perf_counter() - started) / 100


def projection():
    trees = [
        measure(
            partial(tree, cm.Task(dataset(kind, name), cm.MinSupport(support)), backend), timeout=300, repeats=1
        ).value
        for kind, name, support, backend in CASES
    ]
    latency = round_trip()
    header(
        f"Projected speed-up, with a round trip of {latency * 1000:.0f} ms",
        "count of",
        "work s",
        "parts",
        "longest part s",
        *(f"{n} workers" for n in WORKERS),
    )
    for (_, name, support, backend), nodes in zip(CASES, trees, strict=True):
        times = [seconds for seconds, _ in nodes]
        speed_ups = (f"{sum(times) / replay(nodes, workers, latency):.0f}" for workers in WORKERS)
        row(f"{name} {support}, {backend}", f"{sum(times):.1f}", f"{len(nodes):,}", f"{max(times):.2f}", *speed_ups)


if __name__ == "__main__":
    main(projection)
