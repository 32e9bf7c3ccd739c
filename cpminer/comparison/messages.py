"""What passes between an experiment and the process of one run."""

import pickle
from dataclasses import asdict, dataclass, field
from enum import Enum, auto
from typing import NamedTuple

import cloudpickle

from cpminer._limits import limits
from cpminer.comparison.settings import Settings
from cpminer.comparison.work import Found, Work
from cpminer.errors import TaskError
from cpminer.model.task import PatternSets, Task


class Order(NamedTuple):
    """One run to make."""

    task: Task | PatternSets
    backend: str
    work: Work
    settings: Settings
    method: str = "auto"

    def packed(self) -> bytes:
        """With the limits that are in force, and with users' functions by value."""
        try:
            return cloudpickle.dumps((self, {name: limits.get(name) for name in asdict(limits)}))
        except (pickle.PickleError, TypeError, AttributeError, ValueError, RuntimeError) as error:
            raise TaskError(f"it cannot be sent to a process of its own: {error}") from error

    @staticmethod
    def unpacked(payload: bytes) -> "Order":
        """A fresh copy. The sender's limits become those of this process."""
        order, senders_limits = pickle.loads(payload)
        for name, value in senders_limits.items():
            setattr(limits, name, value)
        return order


class Signal(Enum):
    """What a run says of itself on the way. It also sends ints, its count so far, and last an `Outcome`."""

    WARMING = auto()  # again at each import, so that only other work uses up the time for it
    STARTED = auto()
    PAUSED = auto()  # to compile, or to load compiled code
    RESUMED = auto()
    COMPILED = auto()


@dataclass(frozen=True)
class Outcome:
    """How a run ended: "done", "timeout", "memory", "crash", "error" or "interrupt"."""

    status: str
    found: Found = field(default_factory=Found)
    backend: str | None = None
    statistics: dict[str, float] = field(default_factory=dict)
    peak_mb: float | None = None
    error: str | None = None
