"""Encodings of patterns made of symbols, with the conditions on the pattern itself."""

from abc import abstractmethod
from collections.abc import Iterable

from cpminer.model.conditions import Accepted, AllOf, AnyOf, CustomClauses, Formula, SymbolSum
from pysat_backend.cnf import FALSE, TRUE
from pysat_backend.custom import post_clauses
from pysat_backend.encoding import Encoding, P


class SymbolEncoding(Encoding[P]):
    """Negation is at the leaves of a formula, so each part only has to follow from the literal that asks for it."""

    @abstractmethod
    def has(self, symbol: int) -> int:
        """A literal for "the whole pattern, prefix included, has this symbol"."""

    @abstractmethod
    def at(self, position: int, symbol: int) -> int:
        """A literal for "this element of the whole pattern has this symbol"."""

    def covers_record(self, record: int) -> int:
        """A literal for "the whole pattern is in this record". A piece without rows gets that record's on demand."""
        if self.piece.homes is None:
            return self._cover_on_demand(record)
        row = self.piece.row_of_record[record]
        return FALSE if row < 0 else self.covers[row]

    @abstractmethod
    def _cover_on_demand(self, record: int) -> int: ...

    def _post_formulas(self) -> None:
        problem = self.piece.problem
        for condition in problem.conditions:
            if isinstance(condition, Formula):
                self._post(condition, TRUE)
        for custom in problem.all(CustomClauses):
            post_clauses(custom, problem, self)

    def _post(self, formula: Formula, when: int) -> None:
        match formula:
            case AllOf(parts):
                for part in parts:
                    self._post(part, when)
            case AnyOf(parts):
                for part, chosen in zip(parts, self.alternatives(len(parts), when), strict=True):
                    self._post(part, chosen)
            case SymbolSum():
                self.at_least(self._terms(formula), self.piece.still_needed(formula), when)
            case Accepted():
                self._accept(formula, when)

    @abstractmethod
    def _terms(self, total: SymbolSum) -> Iterable[tuple[int, int]]:
        """Weighted literals that add up to the weight of the added symbols."""

    def _accept(self, accepted: Accepted, when: int) -> None:
        raise TypeError(f"{self.piece.problem.kind} take no automaton")
