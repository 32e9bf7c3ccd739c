"""The part of `cpminer info` that helps to choose a minimum support."""

from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from cpminer.model.dataset import Dataset

_SHOWN = 6


def show_thresholds(data: "Dataset") -> None:
    """The number of patterns at the lowest few thresholds that can be counted in a moment."""
    from cpminer.solving.advice import counts_by_threshold

    rows = [
        (f"{percentage:g}%", str(count.min_support), f"{'' if count.exact else 'at least '}{count.patterns:,}")
        for percentage, count in list(counts_by_threshold(data).items())[-_SHOWN:]
    ]
    if rows:
        click.echo("\npatterns, by minimum support")
        rows.insert(0, ("share", "positions" if data._is_anchored else "records", "patterns"))
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        for row in rows:
            click.echo("  " + "  ".join(map(str.rjust, row, widths)))
