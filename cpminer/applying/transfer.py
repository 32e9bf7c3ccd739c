"""Carries patterns, and the constraints on their embeddings, over to other data."""

import copy
import unicodedata
import warnings
from collections.abc import Hashable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from cpminer.applying.covers import counted
from cpminer.errors import DataError, MiningWarning, TaskError
from cpminer.model.arrays import Array, compacted, rows_of
from cpminer.model.block import Block, over_own_symbols, symbols_of
from cpminer.model.constraints.base import Constraint
from cpminer.model.constraints.embedding import MaxDelay, MaxDuration, MaxGap, MaxSpan, MinDelay, MinGap
from cpminer.model.dataset import Dataset
from cpminer.model.embedding import Embedding
from cpminer.model.matching import Matcher, SetMatcher
from cpminer.model.task import Task
from cpminer.model.vocabulary import in_order

_NOUNS = {"itemsets": "cm.Transactions", "sequences": "cm.Sequences", "events": "cm.EventSequences"}


def carried_over(block: Block, matcher: Matcher, data: Dataset) -> tuple[Block, Matcher]:
    """The same patterns in the ids of other data, with their supports there, and its matcher."""
    if isinstance(matcher, SetMatcher):
        used, rows = compacted(block.tokens)
        moved: Matcher = SetMatcher(*carried_over(matcher.members.take(used), matcher.member_matcher, data))
        block = replace(block, tokens=rows)
    else:
        block, moved = translated(block, matcher, data)
    return counted(moved, block), moved


def translated(block: Block, matcher: Matcher, data: Dataset, warns: bool = True) -> tuple[Block, Matcher]:
    """As `carried_over`, for plain patterns and without counting them."""
    if not isinstance(data, Dataset) or data.kind != matcher.data.kind:
        kind = matcher.data.kind
        raise TaskError(f"these are patterns of {kind}, so they need {_NOUNS[kind]}, not a {type(data).__name__}")
    block, names = over_own_symbols(block, matcher.data.vocabulary)
    if warns:
        _warn_if_foreign(names, data)
    block, data = in_ids_of(data, block, names)
    return block, Matcher(data, _embedding_in(data, matcher))


def _warn_if_foreign(names: Sequence[Hashable], data: Dataset) -> None:
    """Symbols that are all unknown, or known in another spelling, were most likely read in another way."""
    absent = [name for name in names if name not in data.symbol_ids]
    if not absent or not data.vocabulary:
        return
    known, problem = {_loosely(symbol): symbol for symbol in data.vocabulary}, ""
    if twins := [name for name in absent if _loosely(name) in known]:
        other = known[_loosely(twins[0])]
        problem = f"the patterns' {twins[0]!r} is not in the data, which has {other!r}; so its support is 0"
    if len(absent) == len(names):
        example = f"such as {names[0]!r}, is in the data, whose symbols are like {data.vocabulary[0]!r}"
        problem = f"none of the patterns' symbols, {example}; so every support is 0"
    if problem:
        warnings.warn(problem, MiningWarning, stacklevel=4)


def _loosely(symbol: Hashable) -> str:
    return " ".join(unicodedata.normalize("NFKC", str(symbol)).casefold().split())


def in_ids_of(data: Dataset, block: Block, names: Sequence[Hashable]) -> tuple[Block, Dataset]:
    """Patterns `over_own_symbols` in the data's ids. If it lacks some of those, a copy of it gets them."""
    if absent := [name for name in names if name not in data.symbol_ids]:
        data = _knowing(data, absent)
    symbols = np.array([data.symbol_ids[name] for name in names], np.int32)[symbols_of(block.tokens)]
    if data.kind == "itemsets":
        symbols = _sorted_within(symbols, rows_of(block.offsets))
    elif data.kind == "events":
        symbols = _sorted_within(symbols, np.cumsum(block.tokens >= 0))
    return Block(np.where(block.tokens < 0, ~symbols, symbols), block.offsets, block.supports), data


def _sorted_within(symbols: Array, groups: Array) -> Array:
    is_sorted = ((symbols[1:] > symbols[:-1]) | (groups[1:] != groups[:-1])).all()
    return symbols if is_sorted else np.sort(groups << 32 | symbols).astype(np.int32)


def _knowing(data: Dataset, names: Sequence[Hashable]) -> Dataset:
    if data._is_anchored:
        return _knowing(data._sequences, names).occurrences()
    wider = copy.copy(data)
    for name in [name for name in vars(wider) if isinstance(getattr(type(wider), name, None), cached_property)]:
        delattr(wider, name)
    wider.vocabulary = tuple(in_order({*data.vocabulary, *names}))
    symbols = np.array([wider.symbol_ids[name] for name in data.vocabulary], np.int32)[data.symbols]
    wider.symbols = symbols if data.kind == "sequences" else _sorted_within(symbols, rows_of(data.event_offsets))
    if data._utilities is not None and wider.symbols is not symbols:
        wider._utilities = data._utilities.take(np.lexsort([symbols, rows_of(data.event_offsets)]))
    return wider


def _embedding_in(data: Dataset, matcher: Matcher) -> Embedding:
    """Gaps and times are fitted to one dataset and its clock, so they are stated anew."""
    old = matcher.embedding
    stated = old.stated or _restated(old, matcher.data)
    functions = Embedding(predicates=old.predicates, step_bans=old.step_bans)
    return Task(data)._under(stated)._statement.problem.embedding & functions if stated else functions


def _restated(embedding: Embedding, data: Dataset) -> tuple[Constraint, ...]:
    """For results that were stored before their constraints were kept with them."""
    gaps = [(MinGap, embedding.min_gap or None), (MaxGap, embedding.max_gap), (MaxSpan, embedding.max_span)]
    times = [
        (MinDelay, embedding.min_delay or None),
        (MaxDelay, embedding.max_delay),
        (MaxDuration, embedding.max_duration),
    ]
    stated = [kind(bound) for kind, bound in gaps if bound is not None]
    for timed, ticks in times:
        if ticks is not None:
            if data.clock is None:
                raise DataError("these patterns were stored without the unit of their times; mine them again")
            stated.append(timed(Fraction(ticks, data.clock.ticks_per_unit)))  # type: ignore[arg-type]
    return tuple(stated)
