"""Tasks, and their normal form: a problem for a back end, and what is then decided on its solutions."""

import copy
import warnings
from collections import defaultdict
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cpminer._limits import limits
from cpminer.errors import MiningWarning, TaskError
from cpminer.model.block import Block
from cpminer.model.conditions import (
    ClassRatio,
    Closure,
    Condition,
    CustomRules,
    Freeness,
    Maximality,
    ScoreAtLeast,
    SupportAtMost,
    SymbolSum,
    bounds_utility,
)
from cpminer.model.constraints.base import Constraint, Draft, Ranking, Rivalry
from cpminer.model.counts import weigh
from cpminer.model.dataset import Dataset, Kind
from cpminer.model.embedding import Embedding
from cpminer.model.matching import Matcher, SetMatcher
from cpminer.model.measures import Measure, RankedBy
from cpminer.model.problem import Problem, SetProblem
from cpminer.model.quantities import whole
from cpminer.model.stored import State, Stored


class Significance(NamedTuple):
    """The p-value is at most `alpha` over Tarone's number, which counts solutions of `tested`."""

    alpha: Fraction
    measure: Measure
    tested: "Statement"


@dataclass(frozen=True, eq=False)
class Statement:
    """The solutions of `problem`, less those that lose a rivalry or are not significant.

    Of those come the skyline, then the ones that overlap no better one by more than `overlap`, then the ranking.
    """

    problem: Problem
    rivalries: tuple[Rivalry, ...] = ()
    skyline: tuple[Measure, ...] = ()
    ranking: Ranking | None = None
    overlap: Fraction | None = None
    significance: Significance | None = None
    """A run counts the tests first, and turns this into a condition of the problem or into the `sieve`."""
    sieve: ScoreAtLeast | None = None  # for the winners of the rivalries

    @property
    def is_local(self) -> bool:
        """Whether each solution is known to be one as soon as it is found."""
        return not (self.rivalries or self.significance or self.is_ranked)

    @property
    def is_ranked(self) -> bool:
        """Whether the solutions come best first."""
        return bool(self.skyline or self.ranking) or self.overlap is not None

    @property
    def has_maximal(self) -> bool:
        """Whether a higher minimum support would make new solutions."""
        return any(rivalry.relation == "maximal" for rivalry in self.rivalries) or bool(self.problem.all(Maximality))

    def counting_classes(self) -> "Statement":
        """The same, for a caller that will read the support within each class."""
        return replace(self, problem=replace(self.problem, counts_classes=True))

    def summing_utilities(self) -> "Statement":
        """The same, for a caller that will read the utilities if the data has any."""
        if self.problem.data._utilities is None:
            return self
        return replace(self, problem=replace(self.problem, sums_utilities=True))


class Task(Stored):
    """A dataset, and the constraints that its patterns must meet.

    Examples:
        >>> task = cm.Task(cm.Transactions(["abc", "ab", "b"]), cm.MinSupport(2), cm.Contains("a") | cm.MinSize(2))
        >>> ["".join(p) for p in cm.mine(task).sorted()]
        ['a', 'ab']
    """

    def __init__(self, data: Dataset, *constraints: Constraint) -> None:
        if not isinstance(data, Dataset):
            raise TaskError(
                f"a task starts with a dataset, not a {type(data).__name__}; "
                "wrap records in cm.Transactions, cm.Sequences or cm.EventSequences, or use a cm.read_ function"
            )
        self.data = data
        self.constraints = constraints
        draft = _draft(data, data.kind, constraints)
        self._statement, self._files = _normalise(draft), draft.files

    def __repr__(self) -> str:
        return f"Task({', '.join(map(repr, (self.data, *self.constraints)))})"

    @cached_property
    def _statement(self) -> Statement:
        """A task that was loaded finds its normal form when it is first used, so loading cannot fail on a limit."""
        return _normalise(_draft_again(self.data, self.data.kind, self.constraints, self._files))

    @property
    def _ranked_by(self) -> RankedBy:
        return _ranked_by(self.constraints)

    def _with(self, constraint: Constraint) -> "Task":
        return self._under((*self.constraints, constraint))

    def _under(self, constraints: tuple[Constraint, ...]) -> "Task":
        """The same data under other constraints, without the warnings that were given before."""
        task = object.__new__(Task)
        task._load({"data": self.data, "constraints": constraints, "_files": self._files})
        return task

    def _load_version_1(self, state: State) -> None:
        programs = state.pop("_statement").problem.all(CustomRules)
        self._load(state | {"_files": {program.source: program.text for program in programs}})


class PatternSets(Stored):
    """A task whose solutions are unordered sets of `k` different solutions of `task`.

    Examples:
        >>> tiles = cm.Task(cm.Transactions(["ab", "ab", "cd"]), cm.MinSize(2))
        >>> [found.symbols for found in cm.mine(cm.PatternSets(tiles, 2))]
        [(('a', 'b'), ('c', 'd'))]
    """

    def __init__(self, task: Task, k: int, *constraints: Constraint) -> None:
        if not isinstance(task, Task):
            raise TaskError(f"PatternSets starts with a cm.Task, not a {type(task).__name__}")
        self.task = task
        self.k = whole(k, "the number of patterns in a set", 1)
        self.data = task.data
        self.constraints = constraints
        self._draft = _draft(task.data, "sets", constraints)

    def __repr__(self) -> str:
        return f"PatternSets({', '.join(map(repr, (self.task, self.k, *self.constraints)))})"

    @property
    def _ranked_by(self) -> RankedBy:
        return _ranked_by(self.constraints)

    def _with(self, constraint: Constraint) -> "PatternSets":
        """With one more constraint on the members."""
        sets = copy.copy(self)
        sets.task = self.task._with(constraint)
        return sets

    @cached_property
    def _draft(self) -> Draft:
        return _draft_again(self.data, "sets", self.constraints, {})

    def _load_version_1(self, state: State) -> None:
        self._load({name: value for name, value in state.items() if name != "_draft"})

    def _statement_over(self, members: Block) -> Statement:
        """The normal form, once the solutions of the inner task are known."""
        draft = self._draft
        problem = SetProblem(
            SetMatcher(members.take(members.order(members.supports)), self.task._statement.problem.matcher),
            draft.min_support,
            tuple(draft.conditions),
            _reads_classes(draft),
            self.k,
            draft.disjoint_items,
            draft.disjoint_records,
            sums_utilities=_reads_utilities(draft),
        )
        return Statement(problem, (), draft.skyline, draft.ranking, draft.overlap)


def _ranked_by(constraints: tuple[Constraint, ...]) -> RankedBy:
    """The constraint that applies last gives the order."""
    ranking = sorted((each for each in constraints if each._ranked_by), key=lambda each: -each._stage)
    return tuple(dict.fromkeys(measure for each in ranking for measure in each._ranked_by))


def _draft_again(data: Dataset, kind: Kind, constraints: tuple[Constraint, ...], files: dict[str, str]) -> Draft:
    with warnings.catch_warnings():  # they were given when the task was made
        warnings.simplefilter("ignore", MiningWarning)
        return _draft(data, kind, constraints, files)


def _draft(
    data: Dataset, kind: Kind, constraints: tuple[Constraint, ...], files: dict[str, str] | None = None
) -> Draft:
    draft = Draft(data, embedding=Embedding(is_anchored=data._is_anchored), files=dict(files or {}))
    for constraint in constraints:
        if isinstance(constraint, type) and issubclass(constraint, Constraint):
            raise TaskError(f"{constraint.__name__} is a class; write {constraint.__name__}(...)")
        if not isinstance(constraint, Constraint):
            raise TaskError(f"{constraint!r} is not a constraint; pass each one as an argument of its own")
        constraint._check_kind(kind)
        constraint._add_to(draft)
    return draft


def _normalise(draft: Draft) -> Statement:
    """Turn each rivalry that neighbouring patterns decide into a condition, which back ends can encode."""
    local = {"closed": Closure(), "maximal": Maximality(draft.min_support), "free": Freeness()}
    wanted = dict.fromkeys(draft.rivalries)
    conditions, rivalries = list(draft.conditions), []
    for rivalry in wanted:
        unrestricted = len(wanted) == 1 and all(keeps_rivals(rivalry, other) for other in draft.conditions)
        if draft.embedding.is_monotone and (not rivalry.among_solutions or unrestricted):
            conditions.append(local[rivalry.relation])
        else:
            rivalries.append(rivalry)
    if not wanted and _has_closed_skyline(draft):
        conditions.append(Closure())
    matcher = Matcher(draft.data, draft.embedding)
    problem = Problem(matcher, draft.min_support, tuple(conditions), _reads_classes(draft))
    problem = replace(problem, sums_utilities=_reads_utilities(draft))
    if (draft.embedding.bounds_steps or draft.embedding.is_anchored) and not draft.embedding.predicates:
        among_all = {rivalry.relation for rivalry in rivalries if not rivalry.among_solutions}
        problem = replace(
            problem,
            keys_covers=any(rivalry.relation != "maximal" for rivalry in rivalries),
            drops_beaten=bool(among_all - {"free"}) and not draft.embedding.is_anchored,
            drops_redundant="free" in among_all,
        )
    if problem.kind == "events" and not draft.ranking and any(rivalry.relation != "free" for rivalry in wanted):
        _check_events(problem)
    return Statement(
        problem, tuple(rivalries), draft.skyline, draft.ranking, draft.overlap, _significance(draft, matcher)
    )


def _significance(draft: Draft, matcher: Matcher) -> Significance | None:
    """The patterns that count as tests must be the same under any labels."""
    if draft.significance is None:
        return None
    blind = [condition for condition in draft.conditions if not condition.reads_labels]
    tested = _normalise(Draft(draft.data, draft.min_support, draft.embedding, blind, draft.rivalries))
    return Significance(*draft.significance, replace(tested, problem=replace(tested.problem, matcher=matcher)))


def _check_events(problem: Problem) -> None:
    """Refuse a huge frequent event. An element grows an item at a time, and every step is checked for rivals."""
    data, most = problem.data, limits.get("event_items")
    large = np.flatnonzero(np.diff(data.event_offsets) > most)
    if not len(large) or problem.max_size <= most:
        return
    holders = defaultdict(set)
    for event in large.tolist():
        items = data.symbols[data.event_offsets[event] : data.event_offsets[event + 1]]
        holders[items[problem.usable[items]].tobytes()].add(data.event_records[event])
    supports = {items: weigh(data.counts, np.array(list(records))) for items, records in holders.items()}
    sizes = [len(items) for items, support in supports.items() if support >= problem.min_support]
    size = max(sizes, default=0) // data.symbols.itemsize
    what = f"under Closed or Maximal, a frequent event of {size:,} items"
    limits.check("event_items", size, what, "mine the events as itemsets, add MaxSize, raise the minimum support")


def keeps_rivals(rivalry: Rivalry, condition: Condition) -> bool:
    """Whether every rival of a pattern that meets the condition meets it too."""
    if isinstance(condition, SymbolSum):
        return bool((condition.weights <= 0 if rivalry.relation == "free" else condition.weights >= 0).all())
    if isinstance(condition, ScoreAtLeast) and not condition.measure.is_of_cover:
        return rivalry.relation == "closed" and condition.measure.reads_size
    keeps_cover = rivalry.relation != "maximal"
    return isinstance(condition, SupportAtMost) or (keeps_cover and isinstance(condition, ClassRatio | ScoreAtLeast))


def _has_closed_skyline(draft: Draft) -> bool:
    """Whether an itemset loses to its closure: it does if that is a solution, and size or area counts."""
    closure_wins = draft.data.kind == "itemsets" and any(measure.reads_size for measure in draft.skyline)
    closure_wins &= not any(measure.reads_utilities for measure in draft.skyline)
    return closure_wins and all(keeps_rivals(Rivalry("closed", True), other) for other in draft.conditions)


def _reads_classes(draft: Draft) -> bool:
    readers: list[Condition | Measure] = [*draft.conditions, *_choosing(draft)]
    return any(reader.reads_classes for reader in readers)


def _reads_utilities(draft: Draft) -> bool:
    return any(map(bounds_utility, draft.conditions)) or any(measure.reads_utilities for measure in _choosing(draft))


def _choosing(draft: Draft) -> list[Measure]:
    """The measures that choose among the solutions."""
    return [*draft.skyline, *(choice[1] for choice in (draft.ranking, draft.significance) if choice)]
