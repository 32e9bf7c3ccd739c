"""Charts of patterns and rules."""

import math
from textwrap import fill
from typing import Any

import numpy as np

from cpminer.errors import import_extra
from cpminer.model.arrays import Array
from cpminer.model.measures import Measure, require_labels
from cpminer.model.quantities import whole
from cpminer.model.ranks import rank_patterns, representatives
from cpminer.plot.canvas import AS_TEXT, COLOURS, Axes, Figure, dress, new_figure, say_empty, whole_ticks
from cpminer.plot.shown import Patterns, Rules, figures_of
from cpminer.writers.classes import Classes, classes_to_show, ranking_measures
from cpminer.writers.notations import for_people
from cpminer.writers.text import counted, levels_of, printable, shorten, spell, spell_nested, unit_of

_BARS = 15
_WIDEST_LABEL = 56
_MOST_LABEL_LINES = 4
_SUPPORT_BINS = 30
_MOST_DOTS = 20_000
_ROOM_PER_CHARACTER = 0.025  # of the longest bar, for the note after it
_NAMED_RULES = 5
_WIDEST_RULE = 120
_NOTE_HEIGHT = 0.06  # of the chart


def top_patterns(patterns: Patterns, n: int = _BARS, by: str = "support", label: Any = None) -> Figure:
    """Bars for the `n` best patterns, by support or another measure.

    Examples:
        >>> from cpminer import plot
        >>> patterns = cm.mine(cm.Task(cm.Transactions(["abc", "ab", "b"])))
        >>> figure = plot.top_patterns(patterns, n=3, by="area")
    """
    best, repeats = _best(patterns, whole(n, "the number of bars", 1), by, label)
    figure = new_figure(8, _height_for(best))
    _draw_bars(figure.subplots(), best, repeats, by, label)
    return _titled(figure, patterns)


def as_ranked(patterns: Patterns) -> Figure:
    """`top_patterns`, by the measure that ranks the result."""
    return top_patterns(patterns, _BARS, *_order_of(patterns))


def _order_of(patterns: Patterns) -> tuple[str, Any]:
    first = patterns._ranked_by[:1]
    return first[0] if ranking_measures(first, patterns._matcher) else ("support", None)


def contrasts(patterns: Patterns, n: int = _BARS) -> Figure:
    """The `n` best patterns by the measure that ranks them, each with the share of every class that it covers.

    Examples:
        >>> from cpminer import plot
        >>> data = cm.Transactions(["ab", "ab", "bc", "c"], labels=["yes", "yes", "no", "no"])
        >>> figure = plot.contrasts(cm.mine(cm.Task(data, cm.TopK(3, "chi2"))))
    """
    data, (by, label) = patterns.data, _order_of(patterns)
    require_labels(data, "a plot of contrasts")
    ranking = ranking_measures(patterns._ranked_by, patterns._matcher) or [Measure("support")]
    best, repeats = _best(patterns, whole(n, "the number of patterns", 1), by, label)
    figure = new_figure(11, _height_for(best) + 0.3)
    left, right = figure.subplots(1, 2, sharey=True)
    _draw_bars(left, best, repeats, by, label)
    # Of many classes, if no measure names one, the largest stands against the rest.
    largest = Measure("growth", int(data.class_sizes.argmax())) if len(data) else Measure("support")
    _draw_classes(right, best, classes_to_show([*ranking, largest], data))
    return _titled(figure, patterns)


def _draw_classes(axes: Axes, best: Patterns, classes: Classes) -> None:
    dress(axes, "Share of each class", f"covered {unit_of(best.data)}s of the class")
    if not best:
        say_empty(axes, "no patterns")
        return
    counts, height, bars, names = best.measure("class_counts"), 0.8 / len(classes), [], []
    for index, (name, members) in enumerate(classes.items()):
        size = int(best.data.class_sizes[members].sum())
        places = np.arange(len(best)) - 0.4 + (index + 0.5) * height
        bars.append(axes.barh(places, counts[:, members].sum(axis=1) / size, height, color=COLOURS[1 + index]))
        names.append(f"{shorten(printable(name), 24)} ({size:,})")
    for text in axes.legend(bars, names, loc="upper left", bbox_to_anchor=(1, 1), frameon=False).get_texts():
        text.set(**AS_TEXT)
    axes.xaxis.set_major_formatter(import_extra("matplotlib.ticker", "plot").PercentFormatter(1))
    axes.tick_params(axis="y", length=0)


def support_against_size(patterns: Patterns) -> Figure:
    """How many patterns there are of each size and support.

    Examples:
        >>> from cpminer import plot
        >>> patterns = cm.mine(cm.Task(cm.Transactions(["abc", "ab", "b"])))
        >>> figure = plot.support_against_size(patterns)
    """
    figure = new_figure(6.5, 4.2)
    _draw_sizes(figure.subplots(), patterns)
    return _titled(figure, patterns)


def overview(patterns: Patterns) -> Figure:
    """`top_patterns`, by the measure that ranks the result, beside `support_against_size`.

    Examples:
        >>> from cpminer import plot
        >>> patterns = cm.mine(cm.Task(cm.Transactions(["abc", "ab", "b"])))
        >>> plot.overview(patterns).savefig("overview.png")
    """
    by, label = _order_of(patterns)
    best, repeats = _best(patterns, _BARS, by, label)
    figure = new_figure(11, max(4.6, _height_for(best) - 0.75))
    left, right = figure.subplots(1, 2)
    _draw_bars(left, best, repeats, by, label)
    _draw_sizes(right, patterns)
    return _titled(figure, patterns)


def _titled(figure: Figure, result: Patterns | Rules) -> Figure:
    data = result._matcher.data
    where = f" in {counted(data.total_count, unit_of(data))}" * result._matcher.has_records
    where += f", with {correction}" if (correction := getattr(result, "correction", None)) else ""
    figure.suptitle(f"{counted(len(result), result._noun)}{where}{result._shortfall()}", fontweight="bold")
    return figure


def _best(patterns: Patterns, n: int, by: str, label: Any) -> tuple[Patterns, Array]:
    """The best different patterns, and how often each occurs: a sample can repeat one."""
    values = Measure.of(by, label, patterns.data).scores(patterns._block, patterns._matcher)
    ranks = rank_patterns(patterns._block)
    different = representatives(ranks)
    if len(different) > n:  # spare the full sort
        different = different[values[different] >= np.partition(values[different], -n)[-n]]
    block = patterns._block.take(different)
    rows = different[patterns._matcher.order(block, values[different])[:n]]
    return patterns[rows], np.bincount(ranks)[ranks[rows]]


def _labels(patterns: Patterns) -> list[str]:
    """Long ones are wrapped, since the best patterns often differ only in their middle."""
    texts = (shorten(spell(pattern), _WIDEST_LABEL * _MOST_LABEL_LINES) for pattern in patterns)
    return [fill(text, _WIDEST_LABEL, break_on_hyphens=False) for text in texts]


def _height_for(patterns: Patterns) -> float:
    lines = max((label.count("\n") + 1 for label in _labels(patterns)), default=1)
    return 1.3 + (0.12 + 0.15 * lines) * max(4, len(patterns))


def _draw_bars(axes: Axes, best: Patterns, repeats: Array, by: str, label: Any) -> None:
    measure = Measure.of(by, label, best.data)
    words = f"{by} of {printable(str(label))}" if measure.is_contrast and label is not None else by
    dress(axes, f"Top patterns by {by}", f"-log10 of the {words}" if measure.is_chance else words)
    if not best:
        say_empty(axes, "no patterns")
        return
    values = best.measure(by, label)
    lengths = measure.scores(best._block, best._matcher) / math.log(10) if measure.is_chance else values
    longest = np.abs(lengths[np.isfinite(lengths)]).max(initial=0) or 1
    bars = axes.barh(range(len(best)), np.minimum(lengths, 1.1 * longest), color=COLOURS[0])  # growth can be infinite
    figures = figures_of(best, by, [_note(by, value) for value in values.tolist()])
    notes = [
        note + (f" (drawn {times} times)" if times > 1 else "")
        for note, times in zip(figures, repeats.tolist(), strict=True)
    ]
    axes.bar_label(bars, notes, padding=3, fontsize=8)
    axes.set_yticks(range(len(best)), _labels(best), fontsize=9, **AS_TEXT)
    axes.set_ylim(max(4, len(best)) - 0.4, -0.6)
    axes.margins(x=max(0.1, _ROOM_PER_CHARACTER * max(map(len, notes))))
    axes.tick_params(axis="y", length=0)
    if values.dtype.kind == "i":
        whole_ticks(axes.xaxis)


def _note(measure: str, value: float) -> str:
    if Measure(measure).is_chance:
        return for_people(measure, value)
    return f"{value:,}" if isinstance(value, int) else f"{value:.3g}"


def _draw_sizes(axes: Axes, patterns: Patterns) -> None:
    dress(axes, "Support against size", "size", "support")
    if not patterns:
        say_empty(axes, "no patterns")
        return
    sizes, supports = patterns.measure("size"), patterns.supports
    counts, across, up = np.histogram2d(sizes, supports, [_edges(sizes, 200), _edges(supports, _SUPPORT_BINS)])
    scale = import_extra("matplotlib.colors", "plot").LogNorm(1, max(10, counts.max()))
    heat = axes.pcolormesh(across, up, np.ma.masked_equal(counts.T, 0), norm=scale, cmap=_shades())
    ticks = import_extra("matplotlib.ticker", "plot").LogLocator(subs=(1, 2, 5) if counts.max() < 1000 else (1,))
    axes.figure.colorbar(heat, ax=axes, label="patterns", ticks=ticks, format="{x:,.0f}").minorticks_off()
    whole_ticks(axes.xaxis, axes.yaxis)


def _shades() -> Any:
    """From pale to dark. The palest still shows against white."""
    colours = import_extra("matplotlib.colors", "plot")
    return colours.LinearSegmentedColormap.from_list("shades", ["#bcd7ee", COLOURS[0], "#0b1f3a"])


def _edges(values: Array, most: int) -> Array:
    """The edges of at most `most` bins, each as many whole numbers wide as the next."""
    low, high = int(values.min()), int(values.max())
    width = (high - low) // most + 1
    return np.arange(low, high + width + 1, width) - 0.5


def confidence_against_support(rules: Rules) -> Figure:
    """A dot for each rule, coloured by lift, and the first few by name.

    Of a great many rules, an even spread over the lifts is drawn.

    Examples:
        >>> from cpminer import plot
        >>> task = cm.Task(cm.Transactions(["ab", "ab", "b"]))
        >>> figure = plot.confidence_against_support(cm.rules(task, 0.5))
    """
    names = _names(rules[:_NAMED_RULES])
    below = 0.25 + 0.17 * sum(name.count("\n") + 1 for name in names)
    figure = new_figure(8.5, 4.2 + below)
    chart, key = figure.subfigures(2, 1, height_ratios=[4.2, below])
    axes = chart.subplots()
    step = len(rules) // _MOST_DOTS + 1
    shown = rules[np.argsort(rules.measure("lift"))[::-step][::-1]]
    dress(axes, "Confidence against support" + (f", one rule in {step}" if step > 1 else ""), "support", "confidence")
    if rules:
        support, confidence, lift = map(shown.measure, ("support", "confidence", "lift"))
        dots = axes.scatter(support, confidence, c=lift, s=16, cmap=_shades(), linewidths=0, rasterized=True)
        chart.colorbar(dots, ax=axes, label="lift")
        whole_ticks(axes.xaxis)
        _mark(axes, rules[:_NAMED_RULES])
        key.text(0.03, 0.95, "\n".join(names), va="top", fontsize=9, **AS_TEXT)
    else:
        say_empty(axes, "no rules")
    return _titled(figure, rules)


def _names(rules: Rules) -> list[str]:
    """Each with its number, the measure that ranks it, and its confidence and lift."""
    levels, names = levels_of(rules._matcher), []
    shown = {name: rules.measure(name).tolist() for name in (rules._ranked_by, "confidence", "lift")}
    for row, rule in enumerate(rules):
        right = spell_nested(rule.consequent, levels if rules._labels is None else ())
        sides = " => ".join(shorten(side, _WIDEST_RULE) for side in (spell_nested(rule.antecedent, levels), right))
        figures = ", ".join(f"{name} {_note(name, values[row])}" for name, values in shown.items())
        text = f"{row + 1}.  {figures}:  {sides}"
        names.append(fill(text, _WIDEST_RULE, subsequent_indent="     ", break_on_hyphens=False))
    return names


def _mark(axes: Axes, rules: Rules) -> None:
    """Ring the dots of these rules. They often lie close together, so their numbers stand in a column beside them."""
    places = np.column_stack([rules.measure("support"), rules.measure("confidence")])
    axes.scatter(*places.T, s=60, facecolors="none", edgecolors=COLOURS[1], linewidths=1.2)
    lows, highs = np.array([axes.get_xlim(), axes.get_ylim()]).T
    across, up = ((places - lows) / (highs - lows)).T
    side = min(across.max() + 0.1, 0.97) if across.mean() < 0.5 else max(across.min() - 0.1, 0.03)
    height = 1.03
    for rank, row in enumerate(np.argsort(-up, kind="stable").tolist()):
        height = min(height - _NOTE_HEIGHT, max(up[row], (len(up) - rank) * _NOTE_HEIGHT))
        line = {"arrowstyle": "-", "color": COLOURS[1], "linewidth": 0.8, "shrinkB": 4}
        backing = {"boxstyle": "circle,pad=0.15", "facecolor": "white", "edgecolor": COLOURS[1]}
        words = {"fontsize": 8, "ha": "center", "va": "center", "bbox": backing, "arrowprops": line}
        axes.annotate(str(row + 1), places[row], (side, height), textcoords="axes fraction", **words)
