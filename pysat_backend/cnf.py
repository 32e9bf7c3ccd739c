"""A formula under construction: clauses, and gates that are shared when their inputs are equal."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import product
from operator import mul

TRUE, FALSE = 1, -1

_VARIABLES_BETWEEN_CHECKS = 4096


class Cnf:
    """Literals are signed integers. Variable 1 is always true. A gate is equivalent to its function."""

    def __init__(self, check: Callable[[], None] = lambda: None) -> None:
        self.top = 1
        self.clauses: list[Sequence[int]] = [[TRUE]]
        self.at_most: list[tuple[list[int], int]] = []  # native: so many of these literals, repeats counted
        self.cardinality_constraints = 0  # native or encoded
        self._check = check
        self._gates: dict[frozenset[object], int] = {}

    def new(self) -> int:
        """A new variable."""
        self.top += 1
        if self.top % _VARIABLES_BETWEEN_CHECKS == 0:
            self._check()
        return self.top

    def many(self, count: int) -> list[int]:
        """New variables."""
        self._check()
        self.top += count
        return list(range(self.top - count + 1, self.top + 1))

    def add(self, *literals: int) -> None:
        """Require one of these literals."""
        if TRUE not in literals:
            self.clauses.append(literals or [FALSE])

    def any_of(self, literals: Iterable[int]) -> int:
        """A literal that is true exactly when one of these is."""
        inputs = frozenset(literals)
        if TRUE in inputs:
            return TRUE
        if FALSE in inputs:
            inputs = inputs.difference((FALSE,))
        if len(inputs) < 2:
            return next(iter(inputs), FALSE)
        gate = self._gates.get(inputs)
        if gate is None:
            gate = self._gates[inputs] = self.new()
            self.clauses.append((-gate, *inputs))
            self.clauses += [(gate, -literal) for literal in inputs]
        return gate

    def all_of(self, literals: Iterable[int]) -> int:
        """A literal that is true exactly when all of these are."""
        return -self.any_of([-literal for literal in literals])

    def either(self, first: int, second: int) -> int:
        """`any_of` for two. Most calls have a constant, and end here."""
        if first == FALSE or second == TRUE:
            return second
        return first if second == FALSE or first == TRUE else self.any_of((first, second))

    def both(self, first: int, second: int) -> int:
        """`all_of` for two."""
        return -self.either(-first, -second)

    def select(self, cases: dict[int, int]) -> int:
        """The value of the case whose key is true, or false if none is. No two keys may be true together."""
        cases = {key: value for key, value in cases.items() if FALSE not in (key, value)}
        if TRUE in cases:
            return cases[TRUE]
        if all(value == TRUE for value in cases.values()):
            return self.any_of(cases)
        inputs = frozenset(cases.items())
        gate = self._gates.get(inputs)
        if gate is None:
            gate = self._gates[inputs] = self.new()
            self.clauses.append((-gate, *cases))
            self.clauses += [(-key, -value, gate) for key, value in cases.items()]
            self.clauses += [(-key, value, -gate) for key, value in cases.items() if value != TRUE]
        return gate

    def parity(self, literals: Sequence[int]) -> int:
        """A literal that is true exactly when an odd number of these few are."""
        gate = self.new()
        self.require_parity([*literals, gate], False)
        return gate

    def require_parity(self, literals: Sequence[int], odd: bool) -> None:
        """Forbid each assignment of these few literals that has the other parity."""
        self.clauses += [tuple(map(mul, signs, literals)) for signs in _forbidding(len(literals), odd)]

    def at_most_one(self, literals: Sequence[int]) -> int:
        """Forbid any two of these together, and return a literal for "one of them"."""
        earlier = FALSE
        for literal in literals:
            self.add(-earlier, -literal)
            earlier = self.any_of((earlier, literal))
        return earlier


@cache
def _forbidding(count: int, odd: bool) -> list[tuple[int, ...]]:
    """The signs of the literals in each clause of a parity constraint."""
    return [signs for signs in product((1, -1), repeat=count) if signs.count(-1) % 2 != odd]
