"""What all the runs of an experiment have in common."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, fields

from cpminer.errors import TaskError
from cpminer.model.quantities import exact, whole
from cpminer.sampling.weights import WeightOption

MODES = ("mine", "count", "sample")
_OF_SAMPLING = ("samples", "weight", "label", "kappa", "tilt", "seed")


@dataclass(frozen=True)
class Settings:
    """Runs under different settings cannot be compared. `docs/comparing.md` gives their meanings."""

    mode: str = "mine"
    timeout: float | None = None
    max_memory: float | None = None
    jobs: int = 1
    samples: int = 1000
    weight: WeightOption = "uniform"
    label: Hashable | None = None
    kappa: float = 0.9
    tilt: float | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        if self.mode not in MODES:
            raise TaskError(f"unknown mode {self.mode!r}; the modes are {', '.join(MODES)}")
        for field in fields(self):
            if field.name in _OF_SAMPLING and self.mode != "sample" and getattr(self, field.name) != field.default:
                raise TaskError(f'{field.name} does nothing unless the mode is "sample"')
        for name in ("timeout", "max_memory", "kappa", "tilt"):
            value = getattr(self, name)
            is_unbounded = value is None or (value == math.inf and name != "kappa")
            object.__setattr__(self, name, None if is_unbounded else float(exact(value, name)))
        for name, least in (("jobs", 1), ("samples", 1), ("seed", 0)):
            object.__setattr__(self, name, whole(getattr(self, name), name, least))
        if self.max_memory is not None and self.max_memory <= 0:
            raise TaskError(f"max_memory is a positive number of megabytes, not {self.max_memory:g}")

    def columns(self) -> dict[str, object]:
        """As a row shows them."""
        shown = {field.name: getattr(self, field.name) for field in fields(self)}
        shown["weight"] = "function" if callable(self.weight) else self.weight
        shown["label"] = None if self.label is None else str(self.label)
        return {name: value for name, value in shown.items() if self.mode == "sample" or name not in _OF_SAMPLING}
