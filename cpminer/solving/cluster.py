"""Staffs a schedule with the workers of a Dask cluster."""

from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any

from distributed import Client, KilledWorker, WorkerPlugin

from cpminer.errors import BackendError
from cpminer.model.data import Dataset
from cpminer.solving.remote import Shipment, work_remotely
from cpminer.solving.schedule import Schedule

_STEPS_IN_FLIGHT_PER_THREAD = 2  # one runs while the other travels


class _Delivery(WorkerPlugin):
    """Dask sets a plugin up once on each worker, also on those that join or restart later."""

    def __init__(self, shipment: Shipment) -> None:
        self.shipment = shipment

    def setup(self, worker: Any) -> None:
        self.shipment.install()

    def teardown(self, worker: Any) -> None:
        self.shipment.remove()


class Cluster:
    """A client's workers, holding one dataset until `close`."""

    def __init__(self, client: Client, data: Dataset) -> None:
        if client.status in ("closing", "closed"):
            raise BackendError("the Dask client is closed; connect a new one")
        self._client = client
        self._held = ExitStack()
        self._data_name = self._held.enter_context(self._delivered(Shipment.of(data)))

    def close(self) -> None:
        """Take the data off the workers."""
        self._held.close()

    @contextmanager
    def _delivered(self, shipment: Shipment) -> Iterator[str]:
        self._client.register_plugin(_Delivery(shipment), name=shipment.name)
        try:
            yield shipment.name
        finally:
            with suppress(OSError, RuntimeError):  # a cluster that is gone holds nothing
                self._client.unregister_worker_plugin(shipment.name)

    @contextmanager
    def staffing(self, schedule: Schedule) -> Iterator[None]:
        """Keep the cluster at work on a schedule. Leaving stops the steps that still run."""
        with self._delivered(Shipment.of(schedule.job, self._data_name)) as name:
            workers = _STEPS_IN_FLIGHT_PER_THREAD * max(1, sum(self._client.nthreads().values()))
            for _ in range(workers):
                schedule.start(partial(self._work, schedule, name, workers))
            yield

    def _work(self, schedule: Schedule, name: str, workers: int) -> None:
        def submit(function: Any, *arguments: Any) -> Any:
            # Bound beforehand, since Dask would search plain arguments for tasks and keys of its own.
            return self._client.submit(partial(function, *arguments), pure=False)

        try:
            work_remotely(schedule, name, workers, submit)
        except KilledWorker as error:
            raise BackendError(f"one part of the search killed several workers in a row: {error}") from error
        except CancelledError as error:
            raise BackendError(f"the cluster cancelled the search, or was shut down: {error}") from error
