"""Charts of patterns and rules."""

from textwrap import fill
from typing import Any

import numpy as np

from cpminer.errors import import_extra
from cpminer.model.arrays import Array
from cpminer.model.quantities import whole
from cpminer.model.ranks import rank_patterns, representatives
from cpminer.plot.canvas import AS_TEXT, COLOURS, Axes, Figure, dress, new_figure, say_empty, whole_ticks
from cpminer.plot.shown import Patterns, Rules
from cpminer.writers.text import counted, printable, shorten, spell

_BARS = 15
_WIDEST_LABEL = 56
_MOST_LABEL_LINES = 4
_SUPPORT_BINS = 30
_MOST_DOTS = 20_000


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
    """`top_patterns` beside `support_against_size`.

    Examples:
        >>> from cpminer import plot
        >>> patterns = cm.mine(cm.Task(cm.Transactions(["abc", "ab", "b"])))
        >>> plot.overview(patterns).savefig("overview.png")
    """
    best, repeats = _best(patterns, _BARS, "support", None)
    figure = new_figure(11, max(4.6, _height_for(best) - 0.75))
    left, right = figure.subplots(1, 2)
    _draw_bars(left, best, repeats, "support", None)
    _draw_sizes(right, patterns)
    return _titled(figure, patterns)


def _titled(figure: Figure, result: Patterns | Rules) -> Figure:
    where = f" in {counted(len(result._matcher.data), 'record')}" * result._matcher.has_records
    figure.suptitle(f"{counted(len(result), result._noun)}{where}{result._shortfall()}", fontweight="bold")
    return figure


def _best(patterns: Patterns, n: int, by: str, label: Any) -> tuple[Patterns, Array]:
    """The best different patterns, and how often each occurs: a sample can repeat one."""
    values = patterns.measure(by, label)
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
    measure = by if label is None else f"{by} of {printable(str(label))}"
    dress(axes, f"Top patterns by {by}", measure)
    if not best:
        say_empty(axes, "no patterns")
        return
    values = best.measure(by, label)
    longest = np.abs(values[np.isfinite(values)]).max(initial=0) or 1
    bars = axes.barh(range(len(best)), np.minimum(values, 1.1 * longest), color=COLOURS[0])  # growth can be infinite
    notes = [
        (f"{value:,}" if isinstance(value, int) else f"{value:.3g}") + (f" (drawn {times} times)" if times > 1 else "")
        for value, times in zip(values.tolist(), repeats.tolist(), strict=True)
    ]
    axes.bar_label(bars, notes, padding=3, fontsize=8)
    axes.set_yticks(range(len(best)), _labels(best), fontsize=9, **AS_TEXT)
    axes.set_ylim(max(4, len(best)) - 0.4, -0.6)
    axes.margins(x=0.4 if repeats.max() > 1 else 0.1)
    axes.tick_params(axis="y", length=0)
    if values.dtype.kind == "i":
        whole_ticks(axes.xaxis)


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
    """A dot for each rule, coloured by lift. Of a great many rules, an even spread over the lifts is drawn.

    Examples:
        >>> from cpminer import plot
        >>> task = cm.Task(cm.Transactions(["ab", "ab", "b"]))
        >>> figure = plot.confidence_against_support(cm.rules(task, 0.5))
    """
    figure = new_figure(6.5, 4.2)
    axes = figure.subplots()
    step = len(rules) // _MOST_DOTS + 1
    shown = rules[np.argsort(rules.measure("lift"))[::-step][::-1]]
    dress(axes, "Confidence against support" + (f", one rule in {step}" if step > 1 else ""), "support", "confidence")
    if rules:
        support, confidence, lift = map(shown.measure, ("support", "confidence", "lift"))
        dots = axes.scatter(support, confidence, c=lift, s=16, cmap=_shades(), linewidths=0, rasterized=True)
        figure.colorbar(dots, ax=axes, label="lift")
        whole_ticks(axes.xaxis)
    else:
        say_empty(axes, "no rules")
    return _titled(figure, rules)
