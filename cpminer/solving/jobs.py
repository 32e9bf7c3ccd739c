"""The units of work that threads, processes and cluster workers all run."""

from abc import ABC, abstractmethod
from collections.abc import Generator
from dataclasses import dataclass
from typing import Any

from cpminer.backends.interface import Control, Form, Part, Rest
from cpminer.model.block import Block
from cpminer.solving.plan import Plan

Key = tuple[int, ...]
"""The place of a part in the order of the search. The parts of its `Rest` extend it, and so sort after it."""


@dataclass
class Job(ABC):
    """Work that comes in parts. Running a part has no side effects, so a lost one can be run again."""

    plan: Plan

    @property
    def name(self) -> str | None:
        """What the result will say has run. Listed pattern sets go by the variant that mined their members."""
        return self.plan.name if self.plan.hashing or self.plan.problem.kind != "sets" else None

    @property
    def prefers_processes(self) -> bool:
        """Whether more cores take processes rather than threads."""
        return self.plan.prefers_processes

    @abstractmethod
    def run(self, part: Part, control: Control) -> Generator[Any, None, None]:
        """Yield results, None as a sign of life, and last a `Rest` if work is handed back."""


class Listing(Job):
    """Yields the solutions, in blocks."""

    def run(self, part: Part, control: Control) -> Generator[Any, None, None]:
        for found in self.plan.solve(part, control, Form.PATTERNS):
            yield None if isinstance(found, Block) and not len(found) else found


class Counting(Job):
    """Yields numbers that add up to the count."""

    def run(self, part: Part, control: Control) -> Generator[Any, None, None]:
        for found in self.plan.solve(part, control, Form.COUNT):
            yield len(found) if isinstance(found, Block) else found


def keyed(key: Key, rest: Rest) -> list[tuple[Key, Part]]:
    """The parts that were handed back, each with its place in the order."""
    return [((*key, index), part) for index, part in enumerate(rest.parts)]


def weight_in_memory(result: object) -> int:
    """Roughly the bytes that a result takes while it waits."""
    return getattr(result, "nbytes", 0) + 500
