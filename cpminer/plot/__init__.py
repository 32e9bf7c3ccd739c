"""Pictures of results. Each function returns a Matplotlib figure, and needs the "plot" extra."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from cpminer.association import Rules
from cpminer.errors import DataError, TaskError, import_extra
from cpminer.model.matching import SetMatcher
from cpminer.plot.canvas import Figure
from cpminer.plot.charts import confidence_against_support, overview, support_against_size, top_patterns
from cpminer.plot.matrix import tilings
from cpminer.plot.times import comparison_times, experiment_kinds, solved_against_time, time_against_threshold
from cpminer.results import Patterns
from cpminer.writers.atomic import check_writable, replacing
from cpminer.writers.text import printable

__all__ = [
    "comparison_times",
    "confidence_against_support",
    "draw",
    "overview",
    "save",
    "solved_against_time",
    "support_against_size",
    "tilings",
    "time_against_threshold",
    "top_patterns",
]

_SUFFIXES = (".png", ".svg", ".pdf")


def draw(result: Any, kind: str | None = None) -> Figure:
    """A picture of patterns ("overview", "top", "sizes", "tilings"), rules ("rules") or a comparison ("times").

    An experiment also has "threshold" and "solved". By default sets of itemsets are drawn as tilings, and other
    patterns as an overview.
    """
    kinds = _kinds_for(result)
    if kind is not None and kind not in kinds:
        raise TaskError(f"no plot {kind!r} of a {type(result).__name__}; the kinds are {', '.join(kinds)}")
    return kinds[kind or next(iter(kinds))](result)


def save(result: Any, path: str | os.PathLike[str], kind: str | None = None) -> Figure:
    """`draw` the result, and write it as PNG, SVG or PDF, by the suffix."""
    check_destination(path)
    figure = draw(result, kind)
    with replacing(path, "wb") as file:
        figure.savefig(file, format=Path(path).suffix[1:].lower())
    return figure


def check_destination(path: str | os.PathLike[str]) -> None:
    """Raise now whatever would keep `save` from writing a picture there."""
    if Path(path).suffix.lower() not in _SUFFIXES:
        raise DataError(f"cannot draw {printable(os.fspath(path))}: the name must end in {', '.join(_SUFFIXES)}")
    import_extra("matplotlib", "plot")
    check_writable(path)


def _kinds_for(result: Any) -> dict[str, Callable[[Any], Figure]]:
    """The pictures that suit a result, the default first."""
    if isinstance(result, Patterns):
        charts: dict[str, Callable[[Any], Figure]] = {
            "overview": overview,
            "top": top_patterns,
            "sizes": support_against_size,
        }
        if result.data.kind != "itemsets":
            return charts
        tiled = {"tilings": tilings}
        return {**tiled, **charts} if isinstance(result._matcher, SetMatcher) else {**charts, **tiled}
    if isinstance(result, Rules):
        return {"rules": confidence_against_support}
    if hasattr(result, "disagreements"):
        return experiment_kinds(result)
    if hasattr(result, "runs"):
        return {"times": comparison_times}
    raise TaskError(f"cannot plot a {type(result).__name__}; plots show patterns, samples, rules and comparisons")
