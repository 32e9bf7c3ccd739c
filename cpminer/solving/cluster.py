"""Staffs a schedule with the workers of a Dask cluster.

Any call on a client may block for ever once its scheduler is lost, so the user's thread makes none.
"""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, wait
from contextlib import contextmanager
from functools import partial
from typing import Any

from distributed import Client, KilledWorker, SchedulerPlugin, WorkerPlugin
from distributed.client import ClosedClientError

from cpminer.errors import BackendError
from cpminer.model.dataset import Dataset
from cpminer.solving.background import POLL_SECONDS, in_background
from cpminer.solving.remote import Order, Shipment, Step, run_step, work_remotely
from cpminer.solving.schedule import Schedule, WorkersLost

_STEPS_IN_FLIGHT_PER_THREAD = 2  # one runs while the other travels


class _Delivery(WorkerPlugin):
    """Dask sets a plugin up once on each worker, also on those that join or restart later."""

    def __init__(self, shipment: Shipment) -> None:
        self.shipment = shipment

    def setup(self, worker: Any) -> None:
        self.shipment.install()

    def teardown(self, worker: Any) -> None:
        self.shipment.remove()


class _Sweeper(SchedulerPlugin):
    """Withdraws the deliveries of a client that leaves without doing so. Their names start with its own."""

    def __init__(self, name: str, client: str) -> None:
        self.name, self.client = name, client

    def remove_client(self, scheduler: Any, client: str) -> None:
        if client == self.client:
            for name in [name for name in scheduler.worker_plugins if name.startswith(self.name)]:
                scheduler.loop.add_callback(scheduler.unregister_worker_plugin, None, name)
            scheduler.remove_plugin(self.name)


class Cluster:
    """A client's workers, holding one dataset until `close`."""

    def __init__(self, client: Client, data: Dataset) -> None:
        if client.status in ("closing", "closed"):
            raise BackendError("the Dask client is closed; connect a new one")
        self._client, self._data = client, data
        shipment = Shipment.of(data)
        self._name = shipment.name
        self._last_errand: Future[Any] | None = None
        self._preparations = [
            self._in_turn(partial(client.register_plugin, _Sweeper(self._name, client.id), name=self._name)),
            self._deliver(shipment),
        ]

    def close(self, seconds: float) -> None:
        """Take the data off the workers. After this many seconds, that goes on in the background."""
        self._in_turn(partial(self._client.unregister_worker_plugin, self._name))
        wait([self._in_turn(partial(self._client.unregister_scheduler_plugin, self._name))], seconds)

    def _in_turn(self, errand: Callable[[], Any]) -> Future[Any]:
        """Do it in the background, after the errands before it, however those end."""
        earlier = [self._last_errand] if self._last_errand else []
        self._last_errand = in_background(lambda: wait(earlier) and errand())
        return self._last_errand

    def _deliver(self, shipment: Shipment) -> Future[Any]:
        return self._in_turn(partial(self._client.register_plugin, _Delivery(shipment), name=shipment.name))

    @contextmanager
    def staffing(self, schedule: Schedule) -> Iterator[None]:
        """Keep the cluster at work on a schedule. Leaving stops the steps that still run."""
        shipment = Shipment.of(schedule.job, self._data, self._name)
        schedule.start(partial(self._staff, schedule, shipment.name, self._deliver(shipment)))
        try:
            yield
        finally:
            self._in_turn(partial(self._client.unregister_worker_plugin, shipment.name))

    def _staff(self, schedule: Schedule, name: str, delivery: Future[Any]) -> None:
        with self._explained():
            for errand in [*self._preparations, delivery]:
                if not _is_awaited(errand, schedule):
                    return
                errand.result()
            workers = _STEPS_IN_FLIGHT_PER_THREAD * max(1, sum(self._client.nthreads().values()))
        for _ in range(workers):
            schedule.start(partial(work_remotely, schedule, name, workers, partial(self._step, schedule)))

    def _step(self, schedule: Schedule, order: Order) -> Step | None:
        with self._explained():
            # Bound beforehand, since Dask would search plain arguments for tasks and keys of its own.
            future = self._client.submit(partial(run_step, order), pure=False)
            if _is_awaited(future, schedule):
                return future.result()
            future.cancel()
        return None

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except KilledWorker as error:
            raise BackendError(f"one part of the search killed several workers in a row: {error}") from error
        except Exception as error:
            if isinstance(error, CancelledError | ClosedClientError) or self._client.status != "running":
                raise WorkersLost(f"the cluster cancelled the search, or was shut down: {error}") from error
            raise


def _is_awaited(future: Any, schedule: Schedule) -> bool:
    """Whether the future is done before the schedule stops. Waiting with its own timeout can race with the result."""
    done = threading.Event()
    future.add_done_callback(lambda _: done.set())
    while not done.wait(POLL_SECONDS):
        if schedule.stopped.is_set():
            return False
    return not schedule.stopped.is_set()
