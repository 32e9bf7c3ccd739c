"""What a back end implements. Counting, ranking, sampling, limits and parallel runs are built on this."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, ClassVar, NamedTuple, TextIO

from cpminer.errors import BackendError
from cpminer.model.arrays import Array, offsets_of
from cpminer.model.block import Block
from cpminer.model.code import Cells, Code
from cpminer.model.conditions import Condition
from cpminer.model.embedding import Embedding
from cpminer.model.measures import Floor
from cpminer.model.problem import Problem

Part = Any
"""A piece of the search space, in the back end's own terms. It can be pickled, and solved any number of
times by any `Search` that was prepared from the same problem. `None` is the whole space."""


class Rest(NamedTuple):
    """The last thing that `solve` yields if it leaves work undone: parts that make up exactly the rest."""

    parts: Sequence[Part]


class Form(Enum):
    """The least that the caller needs. Plain blocks are always a right answer."""

    PATTERNS = auto()
    FAMILIES = auto()  # blocks may use `spare`
    COUNT = auto()  # an int may stand for that many solutions


Found = Block | int | Rest


@dataclass
class Control:
    """How a running search hears from its caller. Another thread may change the fields at any time."""

    form: Form = Form.PATTERNS
    floor: Floor = field(default_factory=Floor)  # only rises, and stays empty under `Maximality`
    sharing: bool = False  # a worker is idle, or this step has run long: please hand back a `Rest`
    stopped: bool = False  # nobody waits for the answer
    statistics: Counter[str] = field(default_factory=Counter)
    """Add to it. `encode_microseconds` is the time spent encoding, and `solver_microseconds` that inside the
    solver's own calls; all others are sizes or efforts."""


class Search(ABC):
    """A problem that is ready to be solved. Several threads may call it at once."""

    holds_gil: ClassVar[bool] = False
    """Whether more cores take processes rather than threads."""
    times_its_solver: ClassVar[bool] = False
    """Whether it counts `solver_microseconds` itself. If not, all its time counts as the solver's."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    @property
    def code(self) -> Code:
        """What the XOR constraints of a cell range over. A search may have one of its own, with no more bits."""
        return self.problem.code

    @abstractmethod
    def solve(self, part: Part, control: Control) -> Generator[Found, None, None]:
        """Yield each solution in the part once, and something (an empty block will do) every 0.1 s or so.

        The caller stops a search by closing the generator. For one form and an unchanging floor, the
        solutions of a part followed by those of its `Rest` come in one order, whenever it was handed back.
        """

    def solve_cells(self, cells: Cells, most: int, control: Control) -> tuple[Block, Array]:
        """Up to `most` solutions in each cell, and the offsets at which each cell's rows start.

        A cell with fewer has them in an order that depends on that cell alone. Which ones stand for a larger
        cell may depend on earlier calls. Once `control.stopped` is set the answer is not read.
        This fallback lists every solution and tests its parities.
        """
        found: list[list[Block]] = [[] for _ in cells.rows]
        room = [most] * len(found)
        parts: list[Part] = [None]
        while parts and any(room) and not control.stopped:
            for item in self.solve(parts.pop(), Control(floor=control.floor, statistics=control.statistics)):
                if control.stopped or not any(room):
                    break
                if isinstance(item, Rest):
                    parts += reversed(item.parts)
                elif isinstance(item, Block) and len(item):
                    codes = self.code.of(item)
                    for cell, blocks in enumerate(found):
                        blocks.append(item.take(cells.contains(cell, codes).nonzero()[0][: room[cell]]))
                        room[cell] -= len(blocks[-1])
        return Block.join(block for blocks in found for block in blocks), offsets_of(most - left for left in room)


class Backend(ABC):
    """A way to solve problems. Creating one, and asking what it encodes, loads no solver."""

    name: ClassVar[str]
    variants: ClassVar[Mapping[str, str]]  # each with a line on what it is

    @abstractmethod
    def choose(self, problem: Problem, variant: str | None, hashing: bool) -> str:
        """The variant to run: the one asked for, or the best for listing or, if `hashing`, for cells.

        Raises `BackendError` if the one asked for is unknown or does not mine this kind of pattern.
        """

    @abstractmethod
    def encodes(self, problem: Problem, variant: str, condition: Condition) -> bool:
        """Whether the variant enforces this condition of the problem exactly. If not, it is filtered."""

    @abstractmethod
    def encodes_embedding(self, problem: Problem, variant: str) -> bool:
        """Whether the variant enforces the problem's embedding constraints. If not, supports are counted again."""

    def encodes_records(self, problem: Problem, variant: str) -> bool:
        """Whether the variant heeds the data's counts and occurrences. Only asked if it has either.

        If not, it gets the plain records with a minimum support low enough to miss nothing, and no floor.
        """
        return False

    @abstractmethod
    def prepare(self, problem: Problem, variant: str) -> Search:
        """Get ready for a problem that holds only what the variant encodes."""

    def is_ready(self, problem: Problem, variant: str) -> bool:
        """Whether a search would start without compiling. Only advice asks, which is not worth that wait."""
        return True

    def learns(self, problem: Problem, variant: str) -> bool:
        """Whether the variant enforces some of the problem by checking candidates. Only `cpminer backends` asks."""
        return False

    def stated_embedding(self, problem: Problem) -> Embedding | None:
        """The embedding constraints that users' own constraints state, if any. They then become part of the task."""
        return None

    def listing_budget(self, problem: Problem) -> float:
        """Up to how many patterns or families it is cheaper to weigh them all than to sample by hashing."""
        return 100_000

    def export(self, problem: Problem, variant: str, file: TextIO, cells: Cells | None = None) -> None:
        """Write the whole problem for an outside solver, within the one cell of `cells` if given."""
        raise BackendError(f"the {self.name} back end has no file format; export to .cnf or .lp")
