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
from typing import Any, NamedTuple

import cloudpickle

from cpminer._limits import adopt_limits, limits_in_force
from cpminer.backends.interface import Control, Part, Rest
from cpminer.errors import BackendError, TaskError
from cpminer.model.dataset import Dataset
from cpminer.model.measures import Floor
from cpminer.solving.jobs import Job, Key, keyed, weight_in_memory
from cpminer.solving.schedule import Schedule

_SECONDS_WHEN_OTHERS_WAIT = 0.05
_SECONDS_PER_STEP = 0.5
_BYTES_PER_STEP = 16 << 20

_installed: dict[str, "Shipment"] = {}


class Shipment:
    """A pickled dataset or job. A job refers to its dataset by name, so the data travels only once."""

    def __init__(self, name: str, payload: bytes) -> None:
        self.name = name
        self.controls: list[Control] = []  # of the steps that run on it
        self._payload = payload
        self._cargo: Any = None
        self._unpacking = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return Shipment, (self.name, self._payload)

    @classmethod
    def of(cls, cargo: Dataset | Job, data: Dataset | None = None, data_name: str | None = None) -> "Shipment":
        class Pickler(cloudpickle.Pickler):
            def persistent_id(self, value: object) -> str | None:
                return data_name if value is data else None

        payload = io.BytesIO()
        try:
            Pickler(payload).dump((cargo, limits_in_force()))
        except (pickle.PicklingError, TypeError, AttributeError) as error:
            raise TaskError(f"the task cannot be sent to another process: {error}") from error
        return cls(f"{data_name or 'cpminer'}-{uuid.uuid4().hex}", payload.getvalue())

    def install(self) -> None:
        """Keep it in this process, for the steps to come. This cannot fail, since nothing is unpacked yet."""
        _installed[self.name] = self

    def unpack(self) -> Any:
        """The dataset or job. The sender's limits become those of this process."""

        class Unpickler(pickle.Unpickler):
            def persistent_load(self, name: str) -> Dataset:
                return _installed[name].unpack()

        with self._unpacking:
            if self._cargo is None:
                try:
                    self._cargo, senders_limits = Unpickler(io.BytesIO(self._payload)).load()
                except (ImportError, AttributeError) as error:
                    raise BackendError(
                        f"a worker cannot load the task: {error}; install that there, or define it in your script"
                    ) from error
                adopt_limits(senders_limits)
        return self._cargo

    def remove(self) -> None:
        """Free it, and stop the steps that still run on it."""
        _installed.pop(self.name, None)
        for control in list(self.controls):
            control.stopped = True


class Order(NamedTuple):
    """A step to take: parts of an installed job, in order."""

    name: str
    parts: list[tuple[Key, Part]]
    floor: Floor
    seconds: float


class Step(NamedTuple):
    """What one step found, and what it left."""

    results: list[tuple[Key, Any]]
    rest: list[tuple[Key, Part]]
    statistics: Counter[str]


def run_step(order: Order) -> Step:
    """Work until the time or the room for results is used up."""
    control = Control(floor=order.floor)
    step = Step([], list(order.parts), control.statistics)
    if (shipment := _installed.get(order.name)) is None:
        return step
    shipment.controls.append(control)
    job = shipment.unpack()
    deadline, room = time.monotonic() + order.seconds, _BYTES_PER_STEP
    while step.rest and not (control.sharing or control.stopped):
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
    shipment.controls[:] = [other for other in shipment.controls if other is not control]
    return step


def work_remotely(
    schedule: Schedule, name: str, workers: int, run: Callable[[Order], Step | None], first: Order | None = None
) -> None:
    """A worker of the schedule that has each step run elsewhere. `run` gives None once the schedule has stopped."""

    def next_order() -> Order | None:
        taken = schedule.take(share=0.5 / workers)
        seconds = _SECONDS_WHEN_OTHERS_WAIT if schedule.backlog < workers else _SECONDS_PER_STEP
        return taken and Order(name, taken[0], taken[1].floor, seconds)

    order = first or next_order()
    while order and (step := run(order)):
        schedule.post(step.results)
        step.statistics["remote_steps"] += 1
        schedule.finish(order.parts[0][0], step.rest, step.statistics)
        order = next_order()
