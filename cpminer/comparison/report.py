"""A comparison as plain text: a line for each contestant on each task, and a verdict."""

from collections.abc import Sequence
from typing import Any

from cpminer.comparison.rows import size_names
from cpminer.comparison.summary import Repeats, Summary, significant, whole_number
from cpminer.writers.text import UNFINISHED, counted, printable

_DIFFERENCES_SHOWN = 20
_COSTS = {
    "encode_seconds": "encode s",
    "solve_seconds": "solve s",
    "solver_seconds": "in solver s",
    "seconds": "total s",
    "peak_mb": "peak MB",
}
_QUALITIES = {"seconds_per_sample": "s per sample", "divergence": "divergence", "ideal_divergence": "ideal"}


def lines_of(summary: Summary) -> list[str]:
    """The table. Tasks are named if there are several."""
    cells = [(task, repeats) for task, contestants in summary.items() for repeats in contestants.values()]
    is_sampling = cells[0][1].shown.get("mode") == "sample"
    columns = _COSTS | _QUALITIES if is_sampling else _COSTS
    table = [["task", "back end", "samples" if is_sampling else "patterns", *columns.values(), "size"]]
    for task, repeats in cells:
        row = repeats.shown
        found = whole_number(row["patterns"]) + ("" if repeats.complete else " (unfinished)")
        numbers = [_number(repeats.value(column), column) for column in columns]
        table.append([printable(task), printable(contestant_name(repeats)), found, *numbers, _size(repeats)])
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    aligned = [[*map(str.ljust, row[:2], widths), *map(str.rjust, row[2:-1], widths[2:]), row[-1]] for row in table]
    return ["  ".join(row if len(summary) > 1 else row[1:]).rstrip() for row in aligned]


def contestant_name(repeats: Repeats) -> str:
    """What ran: the back end, and its method if it sampled."""
    backend, method = repeats.shown["backend"], repeats.shown.get("method", "")
    return backend if method in ("", backend) else f"{backend} {method}"


def _number(value: float | None, column: str) -> str:
    if value is None:
        return "-"
    return significant(value) if column in _QUALITIES else f"{value:,.0f}" if column == "peak_mb" else f"{value:.3f}"


def _size(repeats: Repeats) -> str:
    counts = {name: repeats.value(name) for name in size_names(repeats.shown)}
    return ", ".join(f"{count:,} {name.replace('_', ' ')}" for name, count in counts.items() if count)


def unfinished_lines(summary: Summary) -> list[str]:
    """Which runs did not finish, and why."""
    causes: dict[str, list[str]] = {}
    for task, contestants in summary.items():
        for repeats in contestants.values():
            if not repeats.complete:
                cause = ": ".join(filter(None, (UNFINISHED[repeats.shown["status"]], repeats.shown.get("error"))))
                causes.setdefault(cause, []).append(
                    contestant_name(repeats) + (f" on {task}" if len(summary) > 1 else "")
                )
    return [printable(f"Unfinished, and so not compared: {', '.join(who)} ({why}).") for why, who in causes.items()]


def agreement_line(summary: Summary) -> str:
    """What was found to agree, when everything did."""
    row = next(iter(next(iter(summary.values())).values())).shown
    if row.get("mode") == "sample":
        return "Every sample is a solution, with the right support."
    if row.get("mode") == "count":
        return f"The back ends agree on the count{f' of all {len(summary):,} tasks' if len(summary) > 1 else ''}."
    if len(summary) > 1:
        return f"The back ends agree on the patterns and supports of all {len(summary):,} tasks."
    return f"The back ends agree on all {row['patterns']:,} patterns and their supports."


def disagreement_line(task: str, contestants: dict[str, Repeats]) -> str:
    """Who gave which answer."""
    answers: dict[tuple[Any, ...], dict[str, None]] = {}
    for name, repeats in contestants.items():
        for row in repeats.rows:
            if row["complete"]:
                answers.setdefault((row["patterns"], row["digest"], row.get("strays")), {})[name] = None
    told = []
    for (patterns, digest, strays), names in answers.items():
        answer = whole_number(patterns) + (f" (digest {digest})" if digest else "")
        if strays is not None:
            answer = f"{counted(strays, 'wrong sample')} in {answer}"
        told.append(f"{' and '.join(names)} found {answer}")
    return printable(f"The back ends disagree on {task}: {'; '.join(told)}.")


def difference_lines(differences: Sequence[tuple[tuple[Any, ...], dict[str, list[int]]]]) -> list[str]:
    """The first patterns on which back ends differ."""
    lines = [f"The back ends differ on {len(differences):,} patterns:"] if differences else []
    for symbols, supports in differences[:_DIFFERENCES_SHOWN]:
        told = (f"{name} {' and '.join(map(str, found)) or 'absent'}" for name, found in supports.items())
        remark = ", with different utilities" * (len(set(map(tuple, supports.values()))) == 1)
        lines.append(f"  {printable(repr(symbols))}: {', '.join(told)}{remark}")
    return lines + ["  ..."] * (len(differences) > _DIFFERENCES_SHOWN)
