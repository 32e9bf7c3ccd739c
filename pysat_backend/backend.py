"""What the SAT back end offers. Solvers are imported only when a problem is prepared."""

from typing import ClassVar, TextIO

from cpminer.backends.interface import Backend, Search
from cpminer.backends.pieces.encodable import is_encodable
from cpminer.backends.pieces.whole import with_whole, without_whole
from cpminer.errors import BackendError
from cpminer.model.code import Cells
from cpminer.model.conditions import Condition, Custom, CustomClauses
from cpminer.model.problem import Problem
from pysat_backend.variants import LAZY, VARIANTS, Variant, has_cryptominisat


class SatBackend(Backend):
    name = "sat"
    variants: ClassVar = VARIANTS

    def choose(self, problem: Problem, variant: str | None, hashing: bool) -> str:
        rest, is_whole = without_whole(variant)
        for_hashing = "cryptominisat" if is_whole else LAZY
        if not has_cryptominisat():  # XORs are then cut into clauses
            for_hashing = "minicard"
        variant = with_whole(rest or (for_hashing if hashing else "minicard"), is_whole)
        if Variant.parse(variant).solver in (LAZY, "cryptominisat") and not has_cryptominisat():
            raise BackendError(
                f"sat:{variant} needs CryptoMiniSat, and the package pycryptosat is not installed; it has no "
                "release for some systems, such as Python 3.14 and Alpine. Plain sat works without it"
            )
        return variant

    def encodes(self, problem: Problem, variant: str, condition: Condition) -> bool:
        if Variant.parse(variant).solver == LAZY and condition.reads_cover:
            return not isinstance(condition, Custom) or isinstance(condition, CustomClauses)
        return isinstance(condition, CustomClauses) or is_encodable(problem, condition)

    def encodes_embedding(self, problem: Problem, variant: str) -> bool:
        return problem.kind == "sets" or not problem.embedding.predicates

    def encodes_records(self, problem: Problem, variant: str) -> bool:
        return True

    def learns(self, problem: Problem, variant: str) -> bool:
        checked = any(other.reads_cover and not isinstance(other, Custom) for other in problem.conditions)
        return Variant.parse(variant).solver == LAZY and (
            checked or problem.min_support > 1 or not problem.embedding.is_plain
        )

    def prepare(self, problem: Problem, variant: str) -> Search:
        from pysat_backend.lazy.search import LazySearch
        from pysat_backend.search import SatSearch

        parsed = Variant.parse(variant)
        return LazySearch(problem, parsed.cardinality) if parsed.solver == LAZY else SatSearch(problem, parsed)

    def export(
        self, problem: Problem, variant: str, file: TextIO, cells: Cells | None = None, projection: str = "show"
    ) -> None:
        from pysat_backend.dimacs import write_dimacs

        if Variant.parse(variant).solver == LAZY:
            raise BackendError("sat:lazy keeps the cover out of its formula, so it has none to export; use plain sat")
        write_dimacs(problem, Variant.parse(variant), file, cells, projection)
