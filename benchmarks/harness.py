"""Times contestants in turn, each in a process of its own, and prints Markdown tables. Linux only."""

import multiprocessing
import os
import re
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from functools import cache
from pathlib import Path
from typing import NamedTuple

import cpminer as cm

os.environ["CPMINER_ALWAYS_COMPILE"] = "1"  # or a short warm-up would be interpreted, and the timed run would compile

REPEATS = 3
LONG_RUN = 8.0  # seconds; a run that takes longer is not repeated
READERS = {"itemsets": cm.read_transactions, "sequences": cm.read_sequences}
DATASETS = {"itemsets": cm.Transactions, "sequences": cm.Sequences, "events": cm.EventSequences}


class Result(NamedTuple):
    value: object  # what the contestant returned, usually its count; None if it ran out of time
    seconds: float
    megabytes: float = 0.0

    def __str__(self):
        return f"{self.seconds:.3g}" if self.value is not None else f"> {self.seconds:.3g}"


def path_of(kind, name):
    """The reference file whose name starts with `name`."""
    if "CPMINER_REFERENCE" not in os.environ:
        sys.exit("set CPMINER_REFERENCE to the folder that holds data/")
    folder = Path(os.environ["CPMINER_REFERENCE"], "data", kind)
    suffixes = (".dat", ".txt", "-spmf.txt", "-cp4im.txt", "-matrix.txt")
    return next(path for suffix in suffixes for path in folder.glob(f"{name}{suffix}*"))


@cache
def dataset(kind, name):
    path = path_of(kind, name)
    return READERS[kind](path, "matrix" if "-matrix" in path.name else None)


@cache
def records(kind, name):
    """The file as lists of integers from 1, which every peer takes."""
    data = dataset(kind, name)
    symbols, offsets = (data.symbols + 1).tolist(), data.offsets.tolist()
    return [symbols[offsets[index] : offsets[index + 1]] for index in range(len(data))]


def _memory(field, process="self"):
    found = re.search(rf"{field}:\s+(\d+)", Path(f"/proc/{process}/status").read_text())
    return int(found[1]) / 1024 if found else 0


def run_command(command, timeout=300, **environment):
    """The standard output, wall time and peak memory of a command. Its rusage would include this process's memory."""
    started, megabytes = time.perf_counter(), 0
    with tempfile.TemporaryFile("w+") as output:
        process = subprocess.Popen(map(str, command), env=os.environ | environment, stdout=output, stderr=output)
        while process.poll() is None:
            megabytes = max(megabytes, _memory("VmHWM", process.pid))
            if time.perf_counter() - started > timeout:
                process.kill()
            time.sleep(0.005)
        output.seek(0)
        return Result(None if process.returncode else output.read(), time.perf_counter() - started, megabytes)


def _child(work, warm_up, repeats, pipe):
    os.setpgrp()
    warm_up()
    pipe.send(None)
    for _ in range(repeats):
        Path("/proc/self/clear_refs").write_text("5")  # resets the peak
        before, started = _memory("VmRSS"), time.perf_counter()
        value = work()
        pipe.send(Result(value, time.perf_counter() - started, _memory("VmHWM") - before))


def measure(work, warm_up=lambda: None, timeout=120, repeats=REPEATS):
    """The median time of `work`, and the most that it added to the memory. Importing and compiling go in `warm_up`."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_child, args=(work, warm_up, repeats, sender))
    process.start()
    sender.close()
    results = []
    try:
        receiver.recv()
        while len(results) < repeats and not (results and results[0].seconds > LONG_RUN):
            if not receiver.poll(timeout):
                return Result(None, timeout)
            results.append(receiver.recv())
    finally:
        os.killpg(process.pid, signal.SIGKILL)
        process.join()
    seconds = statistics.median(result.seconds for result in results)
    return Result(results[0].value, seconds, max(result.megabytes for result in results))


def ours(kind, rows, constraints, *, counts=False, given=None, timeout=120, repeats=REPEATS, **options):
    """From lists to a result, building the dataset included. `given` has further arguments for that."""

    def work():
        task = cm.Task(DATASETS[kind](rows, **given or {}), *constraints)
        return cm.count(task, **options) if counts else len(cm.mine(task, **options))

    def warm_up():
        task = cm.Task(DATASETS[kind](rows, **given or {}), *constraints)
        if counts:
            work()
        else:
            cm.mine(task, **options, limit=100)

    return measure(work, warm_up, timeout, repeats)


def check_counts(case, *results):
    """The count on which all who finished agree."""
    counts = {result.value for result in results} - {None}
    if len(counts) > 1:
        sys.exit(f"{case}: the counts differ: {[result.value for result in results]}")
    return f"{counts.pop():,}" if counts else "?"


def ratio(peer, own):
    """How many times as fast we are."""
    return "?" if own.value is None else f"{'> ' * (peer.value is None)}{peer.seconds / own.seconds:.1f}"


def header(title, *columns):
    print(f"\n### {title}\n")
    row(*columns)
    row("---", *["---:"] * (len(columns) - 1))


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def main(*sections):
    """Run the sections that are named on the command line, or all."""
    by_name = {section.__name__: section for section in sections}
    if unknown := set(sys.argv[1:]) - set(by_name):
        sys.exit(f"unknown section {unknown.pop()}; the sections are {', '.join(by_name)}")
    for name in sys.argv[1:] or by_name:
        by_name[name]()
