"""What the ASP back end offers. Clingo is imported only when a problem is prepared."""

from typing import ClassVar, TextIO

import numpy as np

from asp.program import LARGEST_INTEGER
from cpminer.backends.interface import Backend, Search
from cpminer.backends.pieces.encodable import is_encodable
from cpminer.backends.pieces.whole import WHOLE, with_whole, without_whole
from cpminer.errors import BackendError
from cpminer.model.arrays import distinct
from cpminer.model.code import Cells
from cpminer.model.conditions import Condition, CustomRules, Formula, SymbolSum
from cpminer.model.embedding import Embedding
from cpminer.model.problem import Problem


class AspBackend(Backend):
    name = "asp"
    variants: ClassVar = {
        "fill-gaps": "sequences: the matched prefix is carried forward",
        "skip-gaps": "sequences: embeddings jump from one matched position to the next",
        "choice": "sequences: choice rules pick the embeddings, and models are projected on the pattern",
        "itemsets": "itemsets: choice rules pick the items",
        WHOLE: "one program for the whole task, unsplit; it can follow a variant, as in skip-gaps:whole",
    }

    def choose(self, problem: Problem, variant: str | None, hashing: bool) -> str:
        rest, is_whole = without_whole(variant)
        if rest is not None and (rest not in self.variants or rest == WHOLE):
            raise BackendError(f"unknown variant asp:{variant}; the variants are {', '.join(self.variants)}")
        if problem.kind in ("itemsets", "sets"):
            return with_whole(problem.kind, is_whole)
        if rest == "itemsets":
            raise BackendError(f"asp:itemsets does not mine {problem.kind}; plain asp picks a variant that does")
        return with_whole(rest or "fill-gaps", is_whole)

    def encodes(self, problem: Problem, variant: str, condition: Condition) -> bool:
        if isinstance(condition, CustomRules):
            return True
        return is_encodable(problem, condition) and _largest_sum(problem, condition) <= LARGEST_INTEGER

    def encodes_embedding(self, problem: Problem, variant: str) -> bool:
        return problem.kind == "sets" or not problem.embedding.predicates

    def encodes_records(self, problem: Problem, variant: str) -> bool:
        return True

    def stated_embedding(self, problem: Problem) -> Embedding | None:
        if not any("no_step" in custom.text for custom in problem.all(CustomRules)):
            return None
        from asp.rules import UserRules

        steps = UserRules(problem).steps
        return None if steps is None else Embedding(step_bans=(steps,))

    def prepare(self, problem: Problem, variant: str) -> Search:
        from asp.search import AspSearch

        return AspSearch(problem, variant)

    def export(self, problem: Problem, variant: str, file: TextIO, cells: Cells | None = None) -> None:
        from asp.export import write_program

        write_program(problem, variant, file, cells)


def _largest_sum(problem: Problem, condition: Condition) -> int:
    """A bound on the integers that clingo meets in the aggregates of a formula. It would wrap them silently."""
    match condition:
        case SymbolSum(weights=weights, bound=bound):
            if problem.kind == "itemsets":
                return 2 * sum(np.abs(weights).tolist()) + abs(bound)
            longest = int(np.diff(problem.data._sequences.offsets).max(initial=1))
            return 2 * longest * sum(np.abs(distinct(weights)).tolist()) + abs(bound)
        case Formula():
            return max((_largest_sum(problem, leaf) for leaf in condition.leaves() if leaf is not condition), default=0)
    return 0
