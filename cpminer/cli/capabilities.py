"""What each back end encodes and what it leaves to a shared filter, found by asking it about tiny tasks."""

from collections.abc import Callable, Iterator
from functools import partial

import cpminer as cm
from cpminer.backends.interface import Backend
from cpminer.backends.registry import backend_names, load_backend, select_backend
from cpminer.errors import BackendError
from cpminer.model.constraints.base import Constraint
from cpminer.model.dataset import Dataset
from cpminer.model.measures import Floor
from cpminer.solving.plan import Plan

_LEGEND = """\
encoded  the search, the CNF or the program enforces it
bounded  a bound prunes the search, and a shared filter decides
filter   a shared filter applies it to what the back end finds
learnt   it is checked against the data, and a failure comes back to the solver as a clause
-        it needs another back end

A variant without a column is like its back end, or does not mine that kind. Each constraint is shown on its own.
For counts and occurrences, a filter means a search of the plain records at a lower support, which can be very slow.
Closed, Maximal and Free are filters with among="solutions" if other constraints restrict the rivals, and with
MaxGap, MaxDelay or WhereEmbedding; on sat and asp also with MaxSpan, MaxDuration or very large sequence data."""


def _examples() -> dict[str, Constraint]:
    costs, graph = {"a": 1, "b": 2}, [("a", "b")]
    return {
        "MinSupport": cm.MinSupport(2),
        "MaxSupport": cm.MaxSupport(1),
        "MinRatio": cm.MinRatio(2, "+"),
        "MinScore": cm.MinScore("chi2", 1, "+"),
        "MinSize": cm.MinSize(2),
        "MaxSize": cm.MaxSize(1),
        "Contains": cm.Contains("a"),
        "Excludes": cm.Excludes("a"),
        "MinCost": cm.MinCost(costs, 2),
        "MaxCost": cm.MaxCost(costs, 2),
        "Regex": cm.Regex("a.*"),
        "&, |, ~": ~cm.Contains("a") | cm.MinSize(2),
        "Where": cm.Where(bool),
        "MinGap": cm.MinGap(1),
        "MaxGap": cm.MaxGap(0),
        "MaxSpan": cm.MaxSpan(1),
        "MinDelay": cm.MinDelay(2),
        "MaxDelay": cm.MaxDelay(0),
        "MaxDuration": cm.MaxDuration(0),
        "WhereEmbedding": cm.WhereEmbedding(bool),
        "Closed": cm.Closed(),
        "Maximal": cm.Maximal(),
        "Free": cm.Free(),
        "DeltaClosed": cm.DeltaClosed(0.5),
        "Connected": cm.Connected(graph),
        "ConnectedClosed": cm.ConnectedClosed(graph),
        "ReifiedMatrix": cm.ReifiedMatrix("item", "->", ">=", 2),
        "Skyline": cm.Skyline("support", "size"),
        "Significant": cm.Significant(0.05, "+"),
        "Diverse": cm.Diverse(0.5),
        "TopK": cm.TopK(1),
        "AspRules": cm.AspRules(""),
        "Clauses": cm.Clauses(list),
        "Propagator": cm.Propagator(bool),
    }


def _tasks(kind: Callable[..., Dataset]) -> dict[str, "cm.Task"]:
    """A task for each row of the table."""
    is_ordered = kind is not cm.Transactions
    data = partial(kind, ["ab", "ba"], "+-", **{"times": [[0, 1], [0, 1]]} if is_ordered else {})
    plain, frequent = data(), cm.MinSupport(2)
    tasks = {name: cm.Task(plain, example) for name, example in _examples().items() if plain.kind in example.kinds}
    utilities = [[[1], [2]] if plain.kind == "events" else [1, 2]] * 2
    tasks["MinUtility"] = cm.Task(data(utilities=utilities), cm.MinUtility(2))
    tasks["counts"] = cm.Task(data(counts=[1, 2]), frequent)
    return tasks | ({"occurrences": cm.Task(plain.occurrences(), frequent)} if is_ordered else {})


def treatment(task: "cm.Task", choice: str) -> str:
    """How a back end, given as "name:variant", deals with the constraints of a task."""
    statement = task._statement
    try:
        plan = Plan(statement.problem, *select_backend(choice, statement.problem))
    except BackendError:
        return "-"
    if statement.ranking or statement.significance or (plan.filters and plan.floor != Floor()):
        return "bounded"
    if plan.filters or plan.recounts or not statement.is_local:
        return "filter"
    return "learnt" if plan.backend.learns(plan.encoded, plan.variant) else "encoded"


def _table(tasks: dict[str, "cm.Task"], backends: list[Backend]) -> Iterator[str]:
    """A column for each back end, and one for each variant that differs from it."""
    kind = tasks["MinSupport"].data.kind
    columns: dict[str, list[str]] = {}
    for backend in backends:
        alike: dict[tuple[str, ...], list[str]] = {}
        for choice in [backend.name, *(f"{backend.name}:{variant}" for variant in backend.variants)]:
            alike.setdefault(tuple(treatment(task, choice) for task in tasks.values()), []).append(choice)
        for cells, (first, *others) in alike.items():
            if set(cells) != {"-"}:
                names = [first] if first == backend.name else [first, *(other.partition(":")[2] for other in others)]
                columns[",".join(names)] = list(cells)
    for row in zip(*([name, *cells] for name, cells in {kind: list(tasks), **columns}.items()), strict=True):
        widths = [16, *(max(len(name), len("encoded")) for name in columns)]
        yield "  ".join(map(str.ljust, row, widths)).rstrip()


def describe_backends() -> str:
    """The variants of every back end, and a table of constraints for each kind of data."""
    backends = [load_backend(name) for name in backend_names()]
    variants = {f"{backend.name}:{name}": text for backend in backends for name, text in backend.variants.items()}
    width = max(map(len, variants))
    sections = [
        "\n".join(f"{name.ljust(width)}  {text}" for name, text in variants.items()),
        *("\n".join(_table(_tasks(kind), backends)) for kind in (cm.Transactions, cm.Sequences, cm.EventSequences)),
        _LEGEND,
    ]
    return "\n\n".join(sections)
