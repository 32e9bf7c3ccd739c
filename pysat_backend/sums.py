"""Weighted sums of literals: as a clause, a cardinality constraint with repeats, or a binary adder."""

import math
from collections import defaultdict, deque
from collections.abc import Iterable

from pysat.card import CardEnc, EncType

from cpminer.backends.pieces.rounding import rounded
from cpminer.backends.pieces.splitter import check_size
from pysat_backend.cnf import FALSE, TRUE, Cnf
from pysat_backend.variants import ADDER, NATIVE

Weighted = Iterable[tuple[int, int]]
Terms = dict[int, int]
"""Literals over different variables, with positive weights."""

_REPEATS_PER_LITERAL, _NATIVE_REPEATS_PER_LITERAL, _SPARE_REPEATS = 8, 32, 256
_ROUNDED_REPEATS, _NATIVE_ROUNDED_REPEATS = 3, 8
_LITERALS_PER_ADDER = 50


def at_least(cnf: Cnf, encoding: str, weighted: Weighted, bound: int, when: int = TRUE) -> None:
    """If `when` holds, the weights of the true literals add up to at least `bound`. Weights may be negative."""
    terms, bound = _simplified(cnf, weighted, bound, when)
    if not terms:
        return
    cnf.cardinality_constraints += 1
    repeats = _NATIVE_REPEATS_PER_LITERAL if encoding == NATIVE else _REPEATS_PER_LITERAL
    if encoding == ADDER or sum(terms.values()) > repeats * len(terms) + _SPARE_REPEATS:
        check_size(_LITERALS_PER_ADDER * sum(map(int.bit_count, terms.values())))
        cnf.add(-when, _reaches(cnf, _binary_sum(cnf, terms), bound))
    else:
        _cardinality(cnf, encoding, [literal for literal, weight in terms.items() for _ in range(weight)], bound, when)


def roughly_at_least(cnf: Cnf, encoding: str, weighted: Weighted, bound: int, when: int = TRUE) -> bool:
    """Post what follows from `at_least`, with weights rounded so that it needs no adder. Say if that was exact."""
    terms, bound = _simplified(cnf, weighted, bound, when)
    repeats = _NATIVE_ROUNDED_REPEATS if encoding == NATIVE else _ROUNDED_REPEATS
    small = rounded(list(terms.values()), bound, repeats * len(terms) + _SPARE_REPEATS)
    at_least(cnf, encoding, zip(terms, small.weights, strict=True), small.bound, when)
    return small.is_exact


def _simplified(cnf: Cnf, weighted: Weighted, bound: int, when: int) -> tuple[Terms, int]:
    """Post what takes only clauses, and return the sum that is left, in its largest unit."""
    terms, bound = _normalise(weighted, bound, when)
    slack = sum(terms.values()) - bound
    if when == FALSE or bound <= 0:
        return {}, 0
    if slack < 0:
        cnf.add(-when)
        return {}, 0
    for literal in [literal for literal, weight in terms.items() if weight > slack]:
        cnf.add(-when, literal)
        bound -= terms.pop(literal)
    if bound <= 0:
        return {}, 0
    unit = math.gcd(*(weight for weight in terms.values() if weight < bound))
    if not unit:
        cnf.add(-when, *terms)
        return {}, 0
    return {literal: -(-min(weight, bound) // unit) for literal, weight in terms.items()}, -(-bound // unit)


def _normalise(weighted: Weighted, bound: int, when: int) -> tuple[Terms, int]:
    """Gather the terms of each variable, take `when` to be true, and make the weights positive."""
    net: dict[int, int] = defaultdict(int)
    for literal, weight in weighted:
        if literal in (TRUE, when):
            bound -= weight
        elif literal in (FALSE, -when):
            continue
        elif literal > 0:
            net[literal] += weight
        else:
            net[-literal] -= weight
            bound -= weight
    terms = {variable if weight > 0 else -variable: abs(weight) for variable, weight in net.items() if weight}
    return terms, bound - sum(weight for weight in net.values() if weight < 0)


def _cardinality(cnf: Cnf, encoding: str, literals: list[int], bound: int, when: int) -> None:
    count, negated = len(literals), [-literal for literal in literals]
    if encoding == NATIVE:
        # Once `when` is true its copies use up all but count - bound of the allowance.
        cnf.at_most.append((negated, count - bound) if when == TRUE else (negated + [when] * bound, count))
        return
    check_size(3 * len(cnf.clauses) + _literals_needed(encoding, count))
    encoded = CardEnc.atmost(negated, count - bound, top_id=cnf.top, encoding=getattr(EncType, encoding))
    cnf.top = max(cnf.top, encoded.nv)
    cnf.clauses += encoded.clauses if when == TRUE else [(-when, *clause) for clause in encoded.clauses]


def _literals_needed(encoding: str, count: int) -> int:
    if encoding in ("totalizer", "seqcounter"):
        return 2 * count * count
    return 8 * count * (math.isqrt(count) if encoding.endswith("mtotalizer") else count.bit_length() ** 2 // 4)


def _binary_sum(cnf: Cnf, terms: Terms) -> list[int]:
    """The bits of the sum, lowest first. Adders turn three bits of a column into one, and a carry."""
    bits: list[int] = []
    carries: list[int] = []
    width = max(terms.values()).bit_length()
    while len(bits) < width or carries:
        column = deque([literal for literal, weight in terms.items() if weight >> len(bits) & 1] + carries)
        carries = []
        while len(column) > 1:
            inputs = [column.popleft() for _ in range(min(3, len(column)))]
            column.append(cnf.parity(inputs))
            carries.append(cnf.both(*inputs) if len(inputs) == 2 else _majority(cnf, *inputs))
        bits.append(column[0] if column else FALSE)
    return bits


def _majority(cnf: Cnf, first: int, second: int, third: int) -> int:
    gate = cnf.new()
    for one, other in ((first, second), (first, third), (second, third)):
        cnf.add(-one, -other, gate)
        cnf.add(one, other, -gate)
    return gate


def _reaches(cnf: Cnf, bits: list[int], bound: int) -> int:
    """A literal for "the number is at least `bound`", which has no more bits than it."""
    reaches = TRUE
    for index, bit in enumerate(bits):
        reaches = cnf.both(bit, reaches) if bound >> index & 1 else cnf.any_of((bit, reaches))
    return reaches
