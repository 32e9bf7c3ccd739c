"""Staffs a schedule on this machine: with threads, or with processes where the solver holds the GIL."""

import os
import signal
import threading
import time
from functools import partial
from typing import TYPE_CHECKING

from cpminer.errors import TaskError
from cpminer.solving.schedule import Schedule

if TYPE_CHECKING:
    from cpminer.solving.remote import Shipment

_SECONDS_BEFORE_PROCESSES = 0.3  # a shorter job would be over before they have started
_SECONDS_BETWEEN_LOOKS = 0.5


def available_cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def staff_locally(schedule: Schedule, workers: int) -> None:
    """Start the workers. Which kind the job wants is known once its search is prepared, so the first decides."""

    def first() -> None:
        if workers > 1 and schedule.job.prefers_processes:
            _add_processes(schedule, workers - 1)
        else:
            for _ in range(workers - 1):
                schedule.start(schedule.work_here)
        schedule.work_here()

    schedule.start(first)


def _add_processes(schedule: Schedule, count: int) -> None:
    from cpminer.solving.remote import Shipment

    try:
        shipment = Shipment.of(schedule.job)
    except TaskError:  # what cannot be pickled still runs, on one core
        return
    for _ in range(count):
        schedule.start(partial(_work_in_process, schedule, shipment, count + 1))


def _work_in_process(schedule: Schedule, shipment: "Shipment", workers: int) -> None:
    if schedule.stopped.wait(_SECONDS_BEFORE_PROCESSES):
        return
    import loky  # unlike multiprocessing, it neither forks threads nor runs the user's script again

    from cpminer.solving.remote import wait_for, work_remotely

    pool = loky.ProcessPoolExecutor(1)
    try:
        ready = pool.submit(_set_up, shipment)
        # If the process cannot load the task, the first worker still does it all.
        if wait_for(ready, schedule) and ready.exception() is None:
            work_remotely(schedule, shipment.name, workers, pool.submit)
    finally:
        pool.shutdown(kill_workers=True)


def _set_up(shipment: "Shipment") -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the whole process group; the parent answers it
    threading.Thread(target=_end_with, args=(os.getppid(),), daemon=True).start()
    shipment.install()


def _end_with(parent: int) -> None:
    """A parent that is killed cannot shut its processes down."""
    while os.getppid() == parent:
        time.sleep(_SECONDS_BETWEEN_LOOKS)
    os._exit(1)
