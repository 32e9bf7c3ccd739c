"""Runs the parts of a job in other processes, one bounded step at a time.

A step returns its results together with the work that it left. Until it has returned nothing of it counts,
so a step that dies with its worker can be repeated without losing or repeating a pattern.
"""

import heapq
import io
import pickle
import threading
import time
import uuid
from collections import Counter
from collections.abc import Callable
from contextlib import closing
from dataclasses import asdict
from typing import Any, NamedTuple

import cloudpickle

from cpminer._limits import limits
from cpminer.backends.interface import Control, Part, Rest
from cpminer.errors import TaskError
from cpminer.model.data import Dataset
from cpminer.model.measures import Floor
from cpminer.solving.jobs import Job, Key, keyed, weight_in_memory
from cpminer.solving.schedule import Schedule

_SECONDS_WHEN_OTHERS_WAIT = 0.05
_SECONDS_PER_STEP = 0.5
_BYTES_PER_STEP = 16 << 20

_installed: dict[str, Any] = {}
_controls: dict[str, list[Control]] = {}


class Shipment(NamedTuple):
    """A pickled dataset or job. A job refers to its dataset by name, so the data travels only once."""

    name: str
    payload: bytes

    @classmethod
    def of(cls, cargo: Dataset | Job, data_name: str | None = None) -> "Shipment":
        class Pickler(cloudpickle.Pickler):
            def persistent_id(self, value: object) -> str | None:
                return data_name if isinstance(cargo, Job) and value is cargo.plan.problem.data else None

        payload = io.BytesIO()
        try:
            Pickler(payload).dump((cargo, {name: limits.get(name) for name in asdict(limits)}))
        except (pickle.PicklingError, TypeError, AttributeError) as error:
            raise TaskError(f"the task cannot be sent to another process: {error}") from error
        return cls(f"cpminer-{uuid.uuid4().hex}", payload.getvalue())

    def install(self) -> None:
        """Unpack it in this process, for the steps to come."""

        class Unpickler(pickle.Unpickler):
            def persistent_load(self, name: str) -> Dataset:
                return _installed[name]

        _installed[self.name], senders_limits = Unpickler(io.BytesIO(self.payload)).load()
        for name, value in senders_limits.items():
            setattr(limits, name, value)

    def remove(self) -> None:
        """Free it, and stop the steps that still run on it."""
        _installed.pop(self.name, None)
        for control in _controls.pop(self.name, []):
            control.stopped = True


class Step(NamedTuple):
    """What one step found, and what it left."""

    results: list[tuple[Key, Any]]
    rest: list[tuple[Key, Part]]
    statistics: Counter[str]


def run_step(name: str, parts: list[tuple[Key, Part]], floor: Floor, seconds: float) -> Step:
    """Work on the parts of an installed job, in order, until the time or the room for results is used up."""
    control = Control(floor=floor, stopped=name not in _installed)
    job, controls = _installed.get(name), _controls.setdefault(name, [])
    controls.append(control)
    step = Step([], list(parts), control.statistics)
    deadline, room = time.monotonic() + seconds, _BYTES_PER_STEP
    while job and step.rest and not (control.sharing or control.stopped):
        key, part = heapq.heappop(step.rest)
        with closing(job.run(part, control)) as results:
            for result in results:
                if control.stopped:
                    break
                if isinstance(result, Rest):
                    for entry in keyed(key, result):
                        heapq.heappush(step.rest, entry)
                elif result is not None:
                    step.results.append((key, result))
                    room -= weight_in_memory(result)
                control.sharing = room <= 0 or time.monotonic() > deadline
        control.sharing = room <= 0 or time.monotonic() > deadline
    controls[:] = [other for other in controls if other is not control]
    return step


def work_remotely(schedule: Schedule, name: str, workers: int, submit: Callable[..., Any]) -> None:
    """A worker of the schedule that has each step run elsewhere. `submit` is that of an executor."""
    while taken := schedule.take(share=0.5 / workers):
        parts, control = taken
        seconds = _SECONDS_WHEN_OTHERS_WAIT if schedule.backlog < workers else _SECONDS_PER_STEP
        future = submit(run_step, name, parts, control.floor, seconds)
        if not wait_for(future, schedule):
            future.cancel()
            return
        step = future.result()
        control.statistics.update(step.statistics)
        control.statistics["remote_steps"] += 1
        schedule.post(step.results)
        schedule.finish(parts[0][0], step.rest)


def wait_for(future: Any, schedule: Schedule) -> bool:
    """Whether the future was done before the schedule stopped. Dask's own timeout can race with the result."""
    done = threading.Event()
    future.add_done_callback(lambda _: done.set())
    while not done.wait(0.05):
        if schedule.stopped.is_set():
            return False
    return not schedule.stopped.is_set()
