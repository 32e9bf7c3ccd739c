"""Rules from their plain definitions."""

import math
from collections import defaultdict
from fractions import Fraction
from functools import cached_property
from itertools import combinations, product

import cpminer as cm
from tests.support.brute import World, weight


def figures(rules):
    return [(r.antecedent, r.consequent, r.support, r.antecedent_support, r.consequent_support) for r in rules]


class Covers:
    """The records that hold any pattern, given as a user sees it."""

    def __init__(self, task, times, with_predicates=True):
        kept = [c for c in task.constraints if with_predicates or not isinstance(c, cm.WhereEmbedding)]
        self.world = World(task._under(tuple(kept)), times)
        self._covers = {self.world.spell(pattern): cover for pattern, cover in self.world.covers.items()}

    def __getitem__(self, symbols):
        return self._covers.get(symbols, set())

    def support(self, symbols):
        return weight(self[symbols], self.world.data)

    @cached_property
    def utilities(self):
        return defaultdict(int, {row.symbols: row.utility for row in map(self.world.row, self.world.covers)})


def flat(symbols, kind):
    return [symbol for element in symbols for symbol in element] if kind == "events" else list(symbols)


def subsets(parts):
    return [subset for size in range(len(parts) + 1) for subset in combinations(parts, size)]


def sub_patterns(symbols, kind):
    """The proper ones, the empty one included."""
    if kind != "events":
        return set(subsets(symbols)) - {symbols}
    return {tuple(filter(None, elements)) for elements in product(*map(subsets, symbols))} - {symbols}


def joined(left, right, kind):
    return tuple(sorted(left + right)) if kind == "itemsets" else left + right


def brute_rules(case, min_confidence, *, is_task=True, **wanted):
    """As `figures`, unsorted. From a task, a class rule must itself have the minimum support."""
    data, kind, get = case.task.data, case.task.data.kind, wanted.get
    covers = Covers(case.task, case.times, with_predicates=bool(get("classes")))

    def counts(left, right):
        if get("classes"):
            members = {number for number, label in enumerate(data.labels) if label == right}
            return weight(covers[left] & members, data), covers.support(left), weight(members, data)
        return tuple(map(covers.support, (joined(left, right, kind), left, right)))

    def fits(side, name):
        symbols, allowed = flat(side, kind), get(name)
        return len(symbols) <= (get(f"max_{name}") or math.inf) and (allowed is None or set(symbols) <= set(allowed))

    def splits(symbols):
        if get("classes"):
            return [(symbols, label) for label in set(data.labels) if get("label") in (None, label)]
        if kind == "itemsets":
            pairs = [(left, tuple(s for s in symbols if s not in left)) for left in subsets(symbols)[1:-1]]
        else:
            pairs = [(symbols[:cut], symbols[cut:]) for cut in range(1, len(symbols))]
        return [(left, right) for left, right in pairs if fits(right, "consequent")]

    for symbols, support in case.expected.items():
        for left, right in splits(symbols):
            both, antecedent, consequent = counts(left, right)
            both = both if get("classes") else support
            confidence = Fraction(both, antecedent)
            rivals = (counts(shorter, right) for shorter in sub_patterns(left, kind)) if get("non_redundant") else ()
            if (
                both >= (covers.world.min_support if is_task and get("classes") else 1)
                and fits(left, "antecedent")
                and confidence >= min_confidence
                and confidence * covers.support(()) >= (get("min_lift") or 0) * consequent
                and not any(rival and Fraction(rival, of) >= confidence for rival, of, _ in rivals)
            ):
                yield left, right, both, antecedent, consequent


def exact_score(by, both, antecedent, consequent, records):
    """The larger, the better."""
    confidence, share = Fraction(both, antecedent), Fraction(consequent, records)
    if by == "p_value":
        ways = (
            math.comb(consequent, k) * math.comb(records - consequent, antecedent - k)
            for k in range(both, antecedent + 1)
        )
        return -Fraction(sum(ways), math.comb(records, antecedent))
    if by == "chi2":
        excess = max(both, antecedent + consequent - records) * records - antecedent * consequent
        margins = antecedent * consequent * (records - antecedent) * (records - consequent)
        return margins and Fraction(records * excess**2, margins)
    if by == "conviction":
        return (1 - share) / (1 - confidence) if confidence < 1 else math.inf
    return {
        "support": both,
        "antecedent_support": antecedent,
        "confidence": confidence,
        "lift": confidence / share,
        "leverage": both - antecedent * share,
        "jaccard": Fraction(both, antecedent + consequent - both),
        "certainty": share < 1 and (confidence - share) / (1 - share),
    }[by]


def ranked(rows, by, data, of_classes, utilities=None):
    """Under huge counts, ratios tie if no float tells them apart."""
    records = weight(range(len(data)), data)

    def key(row):
        left, right, *counts = row
        size = len(flat(left, data.kind)) + (0 if of_classes else len(flat(right, data.kind)))
        if by == "utility":
            score = utilities[left if of_classes else joined(left, right, data.kind)]
        else:
            score = exact_score(by, *counts, records)
        if records > 10**6 and by != "utility":
            score = float(score / records if by == "leverage" else score)
        return -score, -counts[0], size, left, right

    return sorted(rows, key=key)
