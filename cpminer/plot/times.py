"""Charts of what back ends took, in a comparison or an experiment."""

import math
from itertools import cycle
from typing import Any

import numpy as np

from cpminer.errors import TaskError, import_extra
from cpminer.plot.canvas import AS_TEXT, COLOURS, Axes, Figure, dress, new_figure, say_empty, whole_ticks
from cpminer.plot.shown import Pictures
from cpminer.writers.text import UNFINISHED, counted, printable, shorten

_MARKERS = "osD^vPX"  # one more than the colours, so that many lines differ, in grey too
_PANELS_ACROSS = 3
_CHARACTERS_ACROSS = 32  # a panel
_CHARACTERS_PER_KEY = 7  # the room that a legend takes beside a name
_WIDEST_NAME = 40

Tasks = dict[str, dict[str, Any]]
"""By task and by contestant, the repeats of an experiment."""


def experiment_kinds(experiment: Any) -> Pictures:
    """The pictures of an experiment, the one that suits it best first."""
    kinds = {"threshold": time_against_threshold, "solved": solved_against_time, "times": comparison_times}
    tasks = experiment._summary
    best = "times" if len(tasks) == 1 else "threshold" if len(_by_data(tasks)) < len(tasks) else "solved"
    return {best: kinds[best], **kinds}


def comparison_times(comparison: Any) -> Figure:
    """The seconds that each back end of `cm.compare` spent on encoding and on solving.

    Examples:
        >>> from cpminer import plot
        >>> task = cm.Task(cm.Transactions(["abc", "ab", "b"]), cm.MinSupport(2))
        >>> figure = plot.comparison_times(cm.compare(task, ["sat", "asp"]))
    """
    if not hasattr(comparison, "runs"):
        return _experiment_times(_tasks_of(comparison))
    runs = list(comparison.runs)
    parts = {"encoding": [run.encode_seconds for run in runs], "solving": [run.solve_seconds for run in runs]}
    notes = [
        f"{run.encode_seconds + run.solve_seconds:.3g} s, {counted(len(run.patterns), 'pattern')}"
        + run.patterns._shortfall().replace(" ", "\n", 1)
        for run in runs
    ]
    return _stacked([run.backend for run in runs], parts, notes)


def _experiment_times(tasks: Tasks) -> Figure:
    bars = {
        (f"{task}, {name}" if len(tasks) > 1 else name): repeats
        for task, contestants in tasks.items()
        for name, repeats in contestants.items()
    }
    encoding, solver, total = (
        np.array([repeats.value(column) or 0.0 for repeats in bars.values()])
        for column in ("encode_seconds", "solver_seconds", "seconds")
    )
    parts = {"encoding": encoding, "in the solver": solver, "the rest": np.maximum(0, total - encoding - solver)}
    notes = [
        f"{seconds:.3g} s" + ("" if repeats.complete else f", {UNFINISHED[repeats.shown['status']]}")
        for seconds, repeats in zip(total, bars.values(), strict=True)
    ]
    return _stacked(list(bars), parts, notes)


def _stacked(names: list[str], parts: dict[str, Any], notes: list[str]) -> Figure:
    figure = new_figure(7.5, 1.6 + 0.45 * len(names))
    axes = figure.subplots()
    dress(axes, "Time by back end", "seconds")
    rows, ends = range(len(names)), np.zeros(len(names))
    for (part, seconds), colour in zip(parts.items(), (COLOURS[1], COLOURS[0], "0.75"), strict=False):
        bars = axes.barh(rows, seconds, 0.65, ends, color=colour, label=part)
        ends = ends + seconds
    axes.bar_label(bars, notes, padding=4, fontsize=9)
    axes.set_yticks(rows, list(map(_short, names)), **AS_TEXT)
    axes.invert_yaxis()
    axes.set_xlim(0, 1.45 * ends.max(initial=0) or 1)
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=len(parts), frameon=False, borderaxespad=0)
    return figure


def time_against_threshold(experiment: Any) -> Figure:
    """For each dataset, each contestant's median time as the minimum support falls. Whiskers span the repeats.

    Examples:
        >>> from cpminer import plot
        >>> data = cm.Transactions(["abc", "ab", "b"])
        >>> tasks = {("toy", n): cm.Task(data, cm.MinSupport(n)) for n in (2, 1)}
        >>> figure = plot.time_against_threshold(cm.compare(tasks, ["sat"]))
    """
    tasks = _tasks_of(experiment)
    panels, styles = _by_data(tasks), _styles(tasks)
    across = 2 if len(panels) == 4 else min(len(panels), _PANELS_ACROSS)
    down = math.ceil(len(panels) / across)
    figure = new_figure(max(6.5, 3.7 * across), 3.1 * down + 0.8)
    for number, (data, own) in enumerate(panels.items()):
        axes = figure.add_subplot(down, across, number + 1)
        _draw_panel(axes, _short(data), own, styles)
        axes.set_ylabel("" if number % across else "seconds")
    lines = import_extra("matplotlib.lines", "plot")
    keys = {name: lines.Line2D([], [], **style) for name, style in styles.items()}
    if any(row["status"] == "timeout" for row in experiment.rows):
        keys["timed out"] = lines.Line2D([], [], color="0.4", marker="o", markerfacecolor="white", linestyle=":")
    fitting = _CHARACTERS_ACROSS * max(2, across) // (max(len(_short(name)) for name in keys) + _CHARACTERS_PER_KEY)
    _legend(figure, keys, loc="outside lower center", ncols=max(1, min(len(keys), fitting)))
    return figure


def _draw_panel(axes: Axes, title: str, tasks: Tasks, styles: dict[str, dict[str, Any]]) -> None:
    rows = [_any_row(contestants) for contestants in tasks.values()]
    places = [row["min_support"] for row in rows]
    if len(set(places)) == len(places):
        dress(axes, title, "minimum support")
        axes.set_xscale("log")
        axes.set_xticks(places, _spaced(places, [printable(row["threshold"]) for row in rows]), **AS_TEXT)
        axes.set_xticks([], minor=True)
        axes.set_xlim(max(places) * 1.12, min(places) / 1.12)
    else:  # the tasks differ in something else
        dress(axes, title, "")
        places = list(range(len(rows)))
        labels = [_short(row["task"].removeprefix(f"{row['data']} ")) for row in rows]
        axes.set_xticks(places, labels, rotation=30, ha="right", **AS_TEXT)
    if not any(repeats.complete for contestants in tasks.values() for repeats in contestants.values()):
        say_empty(axes, "no run finished")
        return
    for name, style in styles.items():
        points = sorted(zip(places, (each[name] for each in tasks.values()), strict=True), key=lambda point: point[0])
        _draw_line(axes, points, style)
    _in_seconds(axes, "y")


def _spaced(places: list[int], labels: list[str]) -> list[str]:
    """Without the labels that would run into the one before, on a logarithmic scale."""
    per_character = math.log(1.25 * max(places) / min(places)) / _CHARACTERS_ACROSS
    kept, end = {}, -math.inf
    for place, label in sorted(zip(places, labels, strict=True)):
        half = per_character * (len(label) + 1) / 2
        if math.log(place) - half >= end:
            kept[place], end = label, math.log(place) + half
    return [kept.get(place, "") for place in places]


def _draw_line(axes: Axes, points: list[tuple[int, Any]], style: dict[str, Any]) -> None:
    """A run that timed out is a hollow mark at the timeout; one that failed otherwise is a gap."""
    places = [place for place, _ in points]
    axes.plot(places, [repeats.value("seconds") if repeats.complete else math.nan for _, repeats in points], **style)
    for place, repeats in points:
        row = repeats.shown
        if repeats.complete:
            seconds = [each["seconds"] for each in repeats.rows]
            axes.vlines(place, min(seconds), max(seconds), color=style["color"], linewidth=1)
        elif row["status"] == "timeout":
            axes.axhline(row["timeout"], color="0.4", linestyle=":", linewidth=1, zorder=1)
            axes.plot(place, row["timeout"], **style, markerfacecolor="white")


def solved_against_time(experiment: Any) -> Figure:
    """How many of the tasks each contestant solves if each task may take so long.

    Examples:
        >>> from cpminer import plot
        >>> task = cm.Task(cm.Transactions(["abc", "ab", "b"]), cm.MinSupport(2))
        >>> figure = plot.solved_against_time(cm.compare({"toy": task}, ["sat"]))
    """
    tasks = _tasks_of(experiment)
    figure = new_figure(7.5, 4.2)
    axes = figure.subplots()
    dress(axes, f"Tasks solved, of {len(tasks):,}", "seconds allowed for each task", "tasks solved")
    styles = _styles(tasks)
    times = {
        name: sorted(each[name].value("seconds") for each in tasks.values() if each[name].complete) for name in styles
    }
    every = [seconds for own in times.values() for seconds in own]
    if not every:
        say_empty(axes, "no run finished")
        return figure
    first, last = min(every) / 1.5, max(experiment.rows[0]["timeout"] or 0, max(every) * 1.2)
    keys = {}
    for name, own in times.items():
        solved, marked = [*range(len(own) + 1), len(own)], slice(1, -1)
        [line] = axes.step([first, *own, last], solved, where="post", markevery=marked, **styles[name])
        keys[f"{name} ({len(own)})"] = line
    _in_seconds(axes, "x")
    axes.set(xlim=(first, last), ylim=(-0.02 * len(tasks), 1.04 * len(tasks)))
    whole_ticks(axes.yaxis)
    _legend(figure, keys, loc="outside right center")
    return figure


def _tasks_of(experiment: Any) -> Tasks:
    if not hasattr(experiment, "disagreements"):
        raise TaskError(f"expected what cm.compare gives for named tasks, not a {type(experiment).__name__}")
    return experiment._summary


def _any_row(contestants: dict[str, Any]) -> dict[str, Any]:
    return next(iter(contestants.values())).shown


def _by_data(tasks: Tasks) -> dict[str, Tasks]:
    panels: dict[str, Tasks] = {}
    for task, contestants in tasks.items():
        panels.setdefault(_any_row(contestants)["data"], {})[task] = contestants
    return panels


def _styles(tasks: Tasks) -> dict[str, dict[str, Any]]:
    looks = zip(next(iter(tasks.values())), cycle(COLOURS), cycle(_MARKERS))
    return {name: {"color": colour, "marker": marker, "markersize": 5} for name, colour, marker in looks}


def _in_seconds(axes: Axes, which: str) -> None:
    """A logarithmic scale, labelled in plain numbers."""
    ticker, scale = import_extra("matplotlib.ticker", "plot"), getattr(axes, f"{which}axis")
    axes.set(**{f"{which}scale": "log"})
    low, high = sorted(scale.get_view_interval())
    scale.set_major_locator(ticker.LogLocator(subs=(1,) if high > 300 * low else (1, 2, 5)))
    scale.set_major_formatter("{x:g}")
    scale.set_minor_formatter(ticker.NullFormatter())
    axes.grid(axis=which, color="0.9")


def _legend(figure: Figure, keys: dict[str, Any], **placing: Any) -> None:
    for text in figure.legend(keys.values(), list(map(_short, keys)), frameon=False, **placing).get_texts():
        text.set(**AS_TEXT)


def _short(name: str) -> str:
    return shorten(printable(name), _WIDEST_NAME)
