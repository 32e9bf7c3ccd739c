"""Figures that need no pyplot, and so leave no global state."""

import io
from functools import partial
from typing import Any

from cpminer.errors import import_extra

Figure = Any
Axes = Any

COLOURS = ("#2a6fb0", "#e08a1e", "#2f9e6e", "#c2457e", "#7b5cc4", "#8a6d3b")
AS_TEXT = {"parse_math": False, "usetex": False}
"""For every label with a user's words in it: `$` and `\\` are then characters, not markup."""

DOTS_PER_INCH = 110


def new_figure(width: float, height: float) -> Figure:
    """An empty figure, in inches, that a notebook can show."""
    figure = import_extra("matplotlib.figure", "plot").Figure((width, height), DOTS_PER_INCH, layout="constrained")
    figure._repr_png_ = partial(_as_png, figure)
    return figure


def _as_png(figure: Figure) -> bytes:
    picture = io.BytesIO()
    figure.savefig(picture, format="png")
    return picture.getvalue()


def dress(axes: Axes, title: str, across: str, up: str = "") -> None:
    """Give a chart its words, and take away half its frame."""
    axes.set_title(title, loc="left", fontsize=11, **AS_TEXT)
    axes.set_xlabel(across, **AS_TEXT)
    axes.set_ylabel(up, **AS_TEXT)
    axes.spines[["top", "right"]].set_visible(False)


def whole_ticks(*scales: Any) -> None:
    """Put ticks at whole numbers only."""
    ticker = import_extra("matplotlib.ticker", "plot")
    for scale in scales:
        scale.set_major_locator(ticker.MaxNLocator("auto", integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))


def say_empty(axes: Axes, words: str) -> None:
    """Put words in place of a chart."""
    axes.text(0.5, 0.5, words, ha="center", va="center", color="0.4", transform=axes.transAxes)
    axes.set(xticks=[], yticks=[])
