"""The options that say where results go, and in what form."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from cpminer.writers import FORMATS
from cpminer.writers.atomic import check_writable

F = TypeVar("F", bound=Callable[..., Any])


def _measures(context: click.Context, option: click.Parameter, values: tuple[str, ...]) -> tuple[str, ...]:
    names = (name.strip() for value in values for name in value.split(","))
    return tuple(dict.fromkeys(filter(None, names)))


def _output(context: click.Context, option: click.Parameter, path: str | None) -> str | None:
    if path not in (None, "-") and not context.resilient_parsing:
        check_writable(path)
    return path


def _picture(context: click.Context, option: click.Parameter, path: str | None) -> str | None:
    if path is not None and not context.resilient_parsing:
        from cpminer.plot import check_destination

        check_destination(path)
    return path


# The callbacks refuse a bad place before the search, not after it.
output_option = click.option(
    "--output", "-o", metavar="FILE", callback=_output, help="Write to FILE, gzipped if it ends in .gz."
)
to_option = click.option(
    "--to", type=click.Choice(FORMATS), help="The output format.  [default: from the suffix of FILE, else table]"
)
plot_option = click.option(
    "--plot", metavar="FILE.png", callback=_picture, help="Also draw the result, as PNG, SVG or PDF."
)


def measure_option(examples: str) -> Callable[[F], F]:
    """`--measure`, which gives the keyword `measures`: a tuple of names."""
    text = f"Add a column, such as {examples}. Repeat it, or separate names with commas."
    return click.option("--measure", "measures", metavar="NAME", multiple=True, callback=_measures, help=text)


def writing_options(command: F) -> F:
    """Add the keywords `output`, `to`, `measures` and `plot` to a command."""
    return output_option(to_option(measure_option("size, area or chi2")(plot_option(command))))
