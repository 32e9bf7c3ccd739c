"""Hands each problem to the engine for its kind of pattern."""

import importlib
from contextlib import closing
from typing import Any, ClassVar

from cpminer.backends.interface import Backend, Control, Search
from cpminer.errors import BackendError
from cpminer.model.conditions import Condition
from cpminer.model.problem import Problem

_SEQUENCE_VARIANTS = {
    "delivery": "sequences: occurrence delivery within windows, and bitmaps for the last 64 symbols",
    "ppic": "sequences: prefix projection, counting the projected frequencies afresh",
    "ppdc": "sequences: prefix projection, decreasing reversible frequencies",
    "mixed": "sequences: ppic or ppdc, chosen at each node",
    "global": "sequences: one exists-embedding propagator per record",
    "global-no-pf": "sequences: global, without projected frequency",
    "decomposed": "sequences: embedding variables, and a sub-search per record",
    "decomposed-no-pf": "sequences: decomposed, without projected frequency",
}
_ITEMSET_VARIANTS = {
    "eclat": "itemsets: specialised coverage and frequency propagation",
    "eflexics": "itemsets: eclat under its sampling name; in a cell it adds XOR propagation",
    "matrix": "itemsets: Boolean vectors and reified matrix constraints",
    "gflexics": "itemsets: matrix under its sampling name; in a cell it adds Gaussian elimination",
}
_PACKAGES = {"matrix": "matrix", "gflexics": "matrix", "eclat": "itemsets", "eflexics": "itemsets", "sets": "sets"}


def _engine(variant: str) -> Any:
    """The `engine` module behind a variant. It answers all but `prepare` without loading Numba."""
    return importlib.import_module(f"cpminer_native.{_PACKAGES.get(variant, 'sequences')}.engine")


class NativeBackend(Backend):
    name = "native"
    variants: ClassVar = _SEQUENCE_VARIANTS | _ITEMSET_VARIANTS

    def choose(self, problem: Problem, variant: str | None, hashing: bool) -> str:
        if variant is not None and variant not in self.variants:
            raise BackendError(f"unknown variant native:{variant}; the variants are {', '.join(self.variants)}")
        if problem.kind == "sets":  # the variant has mined the members; one search combines them
            return "sets"
        if variant is not None:
            if (variant in _ITEMSET_VARIANTS) != (problem.kind == "itemsets"):
                raise BackendError(f"native:{variant} does not mine {problem.kind}; plain native picks one that does")
            return variant
        if problem.kind != "itemsets":
            return _engine("ppic").default(problem)
        special, general = ("eflexics", "gflexics") if hashing else ("eclat", "matrix")
        left = [condition for condition in problem.conditions if not self.encodes(problem, special, condition)]
        return general if any(self.encodes(problem, general, condition) for condition in left) else special

    def encodes(self, problem: Problem, variant: str, condition: Condition) -> bool:
        return _engine(variant).encodes(problem, variant, condition)

    def encodes_embedding(self, problem: Problem, variant: str) -> bool:
        return problem.kind in ("itemsets", "sets") or _engine(variant).encodes_embedding(problem, variant)

    def encodes_records(self, problem: Problem, variant: str) -> bool:
        return _engine(variant).encodes_records(problem, variant)

    def listing_budget(self, problem: Problem) -> float:
        # Parities decide a sequence only once it is whole, so one cell costs as much as listing them all.
        return {"itemsets": 50_000_000, "sets": 10_000_000}.get(problem.kind, float("inf"))

    def is_ready(self, problem: Problem, variant: str) -> bool:
        from cpminer_native.cache import NotCached, without_compiling

        try:
            with without_compiling(), closing(self.prepare(problem, variant).solve(None, Control())) as found:
                next(found, None)
        except NotCached:
            return False
        return True

    def prepare(self, problem: Problem, variant: str) -> Search:
        return _engine(variant).prepare(problem, variant)
