"""What the SAT back end offers. Solvers are imported only when a problem is prepared."""

from typing import ClassVar, TextIO

from cpminer.backends.interface import Backend, Search
from cpminer.backends.pieces.encodable import is_encodable
from cpminer.model.code import Cells
from cpminer.model.conditions import Condition, CustomClauses
from cpminer.model.problem import Problem
from pysat_backend.variants import SOLVERS, Variant


class SatBackend(Backend):
    name = "sat"
    variants: ClassVar = SOLVERS

    def choose(self, problem: Problem, variant: str | None, hashing: bool) -> str:
        if variant is None:
            return "cryptominisat" if hashing else "minicard"
        Variant.parse(variant)
        return variant

    def encodes(self, problem: Problem, variant: str, condition: Condition) -> bool:
        return isinstance(condition, CustomClauses) or is_encodable(problem, condition)

    def encodes_embedding(self, problem: Problem, variant: str) -> bool:
        return problem.kind == "sets" or not problem.embedding.predicates

    def prepare(self, problem: Problem, variant: str) -> Search:
        from pysat_backend.search import SatSearch

        return SatSearch(problem, Variant.parse(variant))

    def export(self, problem: Problem, variant: str, file: TextIO, cells: Cells | None = None) -> None:
        from pysat_backend.dimacs import write_dimacs

        write_dimacs(problem, Variant.parse(variant), file, cells)
