"""`cm.rules`."""

from dataclasses import replace
from fractions import Fraction
from functools import partial
from inspect import signature
from typing import Any

import numpy as np

from cpminer.association.measures import reaches
from cpminer.association.results import Rules
from cpminer.association.splitting import Holds, Splits, check_room, split_itemsets, split_sequences
from cpminer.association.supports import Supports
from cpminer.errors import DataError, TaskError
from cpminer.mining import mine
from cpminer.model.arrays import row_sums
from cpminer.model.block import Block
from cpminer.model.matching import Matcher, SetMatcher
from cpminer.model.quantities import exact, whole
from cpminer.model.ranks import without_repeats
from cpminer.model.supports import supports_of
from cpminer.model.task import PatternSets, Task
from cpminer.results import Patterns

_NO_BOUND = 2**62


def rules(
    source: Patterns | Task,
    min_confidence: float | Fraction | str = 0.8,
    *,
    min_lift: float | Fraction | str | None = None,
    max_consequent: int | None = None,
    **options: Any,
) -> Rules:
    """The rules that split one of the patterns in two, most confident first.

    An itemset is divided in every way; a sequence is cut into a prefix and the rest. A side that is not among
    the patterns is counted in the data, so closed, maximal, constrained and sampled patterns all give true figures.
    Thresholds are exact. `max_consequent` bounds the symbols on the right. A task is mined first, with `options`.

    Examples:
        >>> task = cm.Task(cm.Transactions(["ab", "ab", "b"]))
        >>> [(rule.antecedent, rule.consequent) for rule in cm.rules(task, min_confidence=0.6)]
        [(('a',), ('b',)), (('b',), ('a',))]
    """
    confidence = _confidence(min_confidence)
    lift = Fraction(0) if min_lift is None else _threshold(min_lift, "the minimum lift")
    if lift < 0:
        raise TaskError(f"the minimum lift cannot be negative: {min_lift!r}")
    longest = _NO_BOUND if max_consequent is None else whole(max_consequent, "the size of a consequent", 1)
    patterns = _patterns_of(source, options)
    splits = _split(patterns._block, patterns._matcher, partial(reaches, threshold=confidence), longest)
    if lift:
        both, antecedent, consequent, records = splits.counts(len(patterns.data))
        splits = splits.take(reaches(both * records, antecedent * consequent, lift))
    return Rules(splits, patterns._matcher, backend=patterns.backend, stopped_by=patterns.stopped_by).sorted()


def _threshold(value: object, what: str) -> Fraction:
    """The number as it was written, be that 0.07 or 5 / 6."""
    written = exact(value, what)
    simple = written.limit_denominator(10**6)
    return simple if isinstance(value, float) and float(simple) == value else written


def _confidence(value: object) -> Fraction:
    if isinstance(value, str) and value.strip().endswith("%"):
        share = exact(value.strip()[:-1].strip(), "the minimum confidence") / 100
    else:
        share = _threshold(value, "the minimum confidence")
    if not 0 <= share <= 1:
        raise TaskError(f'the minimum confidence must be a share in [0, 1] or a percentage such as "80%", not {value}')
    return share


def _patterns_of(source: object, options: dict[str, Any]) -> Patterns:
    if isinstance(source, PatternSets) or isinstance(getattr(source, "_matcher", None), SetMatcher):
        raise TaskError("rules come from itemsets, sequences or events, not from pattern sets")
    if isinstance(source, Task):
        if unknown := options.keys() - signature(mine).parameters:
            known = "min_confidence, min_lift, max_consequent, and the options of mine"
            raise TaskError(f"cm.rules takes no {', '.join(sorted(unknown))}; it takes {known}")
        return mine(source, **options)
    if not isinstance(source, Patterns):
        raise TaskError(f"rules come from a cm.Task, or from cm.mine or cm.sample, not from a {type(source).__name__}")
    if not source._matcher.has_records:
        raise DataError("these patterns were stored without their records, which rules need; mine them again")
    if options:
        raise TaskError(f"cm.rules takes {', '.join(options)} only with a task: these patterns are mined already")
    return source


def _split(block: Block, matcher: Matcher, holds: Holds, max_consequent: int) -> Splits:
    block = Block(block.tokens, block.offsets, block.supports)
    known = patterns = without_repeats(block)  # samples repeat
    if matcher.embedding.predicates:  # they judge whole patterns, and may not even accept a side
        known, matcher = Block.of(), Matcher(matcher.data, replace(matcher.embedding, predicates=()))
    supports = Supports(known, partial(supports_of, matcher))
    if matcher.data.kind != "itemsets":
        return split_sequences(patterns, supports, holds, max_consequent)
    check_room(_certain_rules(patterns, matcher, holds, max_consequent))
    return split_itemsets(patterns, supports, holds, max_consequent)


def _certain_rules(itemsets: Block, matcher: Matcher, holds: Holds, max_consequent: int) -> int:
    """A lower bound, for a quick refusal: if one item implies its itemset, so does every antecedent that has it."""
    sizes = itemsets.sizes
    implies = holds(np.repeat(itemsets.supports, sizes), matcher.data.symbol_supports[itemsets.tokens])
    certain = sizes[(row_sums(implies, itemsets.offsets) > 0) & (sizes - 1 <= max_consequent)]
    return sum(count * (2 ** (size - 1) - 1) for size, count in enumerate(np.bincount(certain).tolist()) if count)
