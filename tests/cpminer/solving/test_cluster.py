"""A real cluster of worker processes on the loopback address."""

import os
import random
import signal
import subprocess
import sys
import time

import pytest
from distributed import Client, LocalCluster

import cpminer as cm
from cpminer.cli.main import run
from tests.support.commands import COMMAND, wait_until
from tests.support.contract import as_dict

pytestmark = pytest.mark.xdist_group("cluster")


@pytest.fixture(scope="module")
def client():
    settings = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster, Client(cluster) as client:
        yield client


def data_of(kind, length=7):
    rng = random.Random(9)
    return kind([rng.choices("abcdefghijklmnopqrst"[:length], k=length) for _ in range(30)], "+-" * 15)


def held_on_workers(client):
    def held():
        from cpminer.solving import remote

        return len(remote._installed)

    return sum(client.run(held).values())


@pytest.mark.parametrize("backend", ["native", "sat", "asp"])
@pytest.mark.parametrize("kind", [cm.Transactions, cm.Sequences])
def test_mine_stream_and_count_equal_the_local_ones(client, kind, backend):
    task = cm.Task(data_of(kind), cm.MinSupport(3))
    expected, found = cm.mine(task, backend), cm.mine(task, backend, executor=client)
    assert list(found) == list(expected)
    assert found.statistics["remote_steps"] > 0
    assert set(cm.stream(task, backend, executor=client)) == set(expected)
    assert cm.count(task, backend, executor=client) == len(expected)
    assert held_on_workers(client) == 0


@pytest.mark.parametrize("backend", ["native", "sat"])
def test_the_tests_of_significance_are_counted_on_the_workers(client, backend):
    records = list(data_of(cm.Transactions))
    task = cm.Task(cm.Transactions(records, ["a" in record for record in records]), cm.Significant(0.05, True))
    expected, found = cm.mine(task, backend), cm.mine(task, backend, executor=client)
    assert len(found) > 0 and found == expected and found.correction == expected.correction


@pytest.mark.parametrize(
    "constraints",
    [
        [cm.Closed()],
        [cm.Maximal()],
        [cm.Closed("solutions"), cm.MaxSize(3)],
        [cm.Skyline("support", "size")],
        [cm.TopK(5, "chi2")],
        [cm.Diverse(0.5), cm.TopK(5, "p_value", "+")],
        [cm.Where(lambda pattern: "a" in pattern)],
    ],
    ids=lambda constraints: type(constraints[0]).__name__,
)
@pytest.mark.parametrize("kind", [cm.Transactions, cm.Sequences])
def test_answers_that_depend_on_other_patterns(client, kind, constraints):
    task = cm.Task(data_of(kind, 10), cm.MinSupport(2), *constraints)
    assert list(cm.mine(task, executor=client)) == list(cm.mine(task))


@pytest.mark.parametrize(
    "wish", [{"consequent": ["a"]}, {"classes": True, "non_redundant": True}, {"best": 5}], ids=str
)
def test_searches_for_rules(client, wish):
    task = cm.Task(data_of(cm.Transactions), cm.MinSupport(3))
    assert list(cm.rules(task, 0.5, executor=client, **wish)) == list(cm.rules(task, 0.5, **wish)) != []


def test_pattern_sets(client):
    task = cm.PatternSets(cm.Task(data_of(cm.Transactions), cm.MinSupport(4)), 2, cm.NoOverlap())
    assert list(cm.mine(task, executor=client)) == list(cm.mine(task))


@pytest.mark.parametrize("backend", ["native", "sat", "asp"])
@pytest.mark.parametrize("method", ["exact", "hashing", "direct"])
def test_seeded_samples(client, method, backend):
    task = cm.Task(data_of(cm.Transactions, 9))
    remote, local = (cm.sample(task, 12, method=method, backend=backend, seed=3, executor=e) for e in (client, None))
    assert remote.method == method
    assert list(remote) == list(local)


def test_a_heavy_part_is_split_again(client):
    task = cm.Task(cm.Sequences([range(21)]), cm.Regex("0 .*"))
    found = cm.mine(task, "native:global", executor=client)
    assert len(found) == 2**20
    assert found.statistics["remote_steps"] > 2


def test_a_killed_worker_loses_and_repeats_nothing(client, tmp_path):
    def die_once(pattern, marker=str(tmp_path / "killed")):
        if len(pattern) == 4:
            try:
                os.mkdir(marker)  # noqa: PTH102
            except FileExistsError:
                return True
            os.kill(os.getpid(), signal.SIGKILL)
        return True

    data = data_of(cm.Sequences, 12)
    found = cm.mine(cm.Task(data, cm.MinSupport(2), cm.Where(die_once)), executor=client)
    assert (tmp_path / "killed").exists()
    assert as_dict(found) == as_dict(cm.mine(cm.Task(data, cm.MinSupport(2))))
    client.wait_for_workers(2)


@pytest.mark.parametrize("cause", ["timeout", "interrupt"])
def test_stopping_cancels_the_outstanding_work(client, cause):
    endless = cm.Task(cm.Sequences([range(70)]), cm.MinSize(35), cm.Where(lambda pattern: False))
    stop = {"timeout": 1} if cause == "timeout" else {"progress": interrupt_once(), "timeout": 60}
    assert cm.mine(endless, executor=client, **stop).stopped_by == cause
    for _ in range(600):
        if not any(client.processing().values()):
            break
        time.sleep(0.1)
    assert not any(client.processing().values())
    assert held_on_workers(client) == 0


def interrupt_once():
    signals = [signal.SIGINT]
    return lambda found: signals and signal.raise_signal(signals.pop())


def test_the_command_takes_a_schedulers_address(client, tmp_path, capsys):
    (tmp_path / "b.txt").write_text("a b c\n")
    assert run(["count", "itemsets", str(tmp_path / "b.txt"), "--scheduler", client.scheduler.address]) == 0
    assert capsys.readouterr().out == "7\n"


def our_plugins(client):
    def names(dask_scheduler):
        return [name for name in (*dask_scheduler.worker_plugins, *dask_scheduler.plugins) if "cpminer" in name]

    return client.run_on_scheduler(names)


def test_a_module_that_the_workers_lack_is_named_and_leaves_nothing(client, tmp_path, monkeypatch):
    (tmp_path / "only_here.py").write_text("def accept(pattern):\n    return True\n")
    monkeypatch.syspath_prepend(tmp_path)
    task = cm.Task(data_of(cm.Transactions), cm.Where(__import__("only_here").accept))
    with pytest.raises(cm.BackendError, match="a worker cannot load the task: No module named 'only_here'"):
        cm.mine(task, executor=client)
    assert (our_plugins(client), held_on_workers(client)) == ([], 0)
    monkeypatch.undo()
    client.restart_workers(list(client.nthreads())[:1])
    assert cm.count(cm.Task(cm.Transactions(["ab"])), executor=client) == 3


def test_a_killed_client_leaves_nothing(client, tmp_path):
    (tmp_path / "endless.txt").write_text(" ".join(map(str, range(70))))
    arguments = ["count", "itemsets", "endless.txt", "--backend", "asp", "--scheduler", client.scheduler.address]
    with subprocess.Popen([*COMMAND, *arguments], cwd=tmp_path) as process:
        try:
            wait_until(lambda: any(client.processing().values()))
            assert len(our_plugins(client)) == 3
        finally:
            process.kill()
    wait_until(lambda: not (our_plugins(client) or held_on_workers(client) or any(client.processing().values())))


@pytest.fixture
def lone_scheduler(tmp_path):
    """The process of a scheduler with one worker, and its address."""
    dask, place = [sys.executable, "-m", "dask"], ["--scheduler-file", str(tmp_path / "scheduler.json")]
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    quiet = {"stderr": subprocess.DEVNULL, "cwd": tmp_path}
    scheduler = subprocess.Popen([*dask, "scheduler", *place, *local, "--port", "0"], **quiet)
    worker = subprocess.Popen([*dask, "worker", *place, *local, "--no-nanny", "--nthreads", "1"], **quiet)
    try:
        with Client(scheduler_file=place[1], set_as_default=False) as client:
            client.wait_for_workers(1)
            address = client.scheduler.address
        yield scheduler, address
    finally:
        for process in (scheduler, worker):
            process.kill()
            process.wait()


@pytest.mark.parametrize(
    "fault, flags, cause", [("SIGKILL", [], "lost the cluster"), ("SIGSTOP", ["--timeout", "12"], "timed out")]
)
def test_with_the_scheduler_lost_what_was_found_is_kept(lone_scheduler, fault, flags, cause, tmp_path):
    scheduler, address = lone_scheduler
    (tmp_path / "endless.txt").write_text(" ".join(map(str, range(70))))
    arguments = ["mine", "itemsets", "endless.txt", "--backend", "sat", "--scheduler", address, "-o", "found.csv"]
    with subprocess.Popen([*COMMAND, *arguments, *flags], cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        try:
            wait_until(lambda: any(draft.stat().st_size for draft in tmp_path.glob(".found*")))
            scheduler.send_signal(getattr(signal, fault))
            said = process.communicate(timeout=60)[1]
        finally:
            process.kill()
    assert (process.returncode, said) == (3, f"cpminer: {cause}; the result is incomplete\n")
    assert len((tmp_path / "found.csv").read_text().splitlines()) > 1


def test_nothing_needs_dask_without_an_executor():
    script = (
        "import sys, cpminer as cm; cm.count(cm.Task(cm.Transactions(['ab'])), 'asp'); print('dask' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False\n"


@pytest.mark.parametrize("backend", ["native", "sat", "asp"])
def test_counts_utilities_and_occurrences_reach_the_workers(client, backend):
    records = list(data_of(cm.Sequences))[:6]
    data = cm.Sequences(records, counts=[1, 2, 10**9] * 2, utilities=[range(-1, 6)] * 6).occurrences()
    task = cm.Task(data, cm.MaxSpan(3), cm.MinUtility(9 * 10**9))
    expected, found = cm.mine(task, backend), cm.mine(task, backend, executor=client)
    assert len(found) > 5 and list(found) == list(expected)
    assert found.measure("utility").tolist() == expected.measure("utility").tolist()
