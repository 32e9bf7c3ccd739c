"""The smallest possible back end. It encodes nothing, so every constraint goes through the shared filters."""

from typing import ClassVar

from cpminer.backends.interface import Backend, Rest, Search
from cpminer.model.block import Block


class PlainSearch(Search):
    def solve(self, part, control):
        problem, prefix = self.problem, part or ()
        symbols = range(len(problem.data.vocabulary))
        if problem.kind == "itemsets":
            tokens = symbols[prefix[-1] + 1 :] if prefix else symbols
        elif problem.kind == "events" and prefix:
            tokens = [*symbols, *(~symbol for symbol in symbols[max(prefix[-1], ~prefix[-1]) + 1 :])]
        else:
            tokens = symbols
        supports = {(*prefix, token): len(problem.matcher.cover((*prefix, token))) for token in tokens}
        least = max(problem.min_support, control.floor.support)
        frequent = [pattern for pattern, support in supports.items() if support >= least]
        yield Block.of(frequent, map(supports.get, frequent))
        yield Rest(frequent)


class PlainBackend(Backend):
    name = "plain"
    variants: ClassVar = {"levelwise": "one part per pattern"}

    def choose(self, problem, variant, hashing):
        return "levelwise"

    def encodes(self, problem, variant, condition):
        return False

    def encodes_embedding(self, problem, variant):
        return False

    def prepare(self, problem, variant):
        return PlainSearch(problem)
