"""The options that say where results go, and in what form."""

import shlex
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from cpminer.cli import candidates
from cpminer.cli.console import tell
from cpminer.cli.flags import Options
from cpminer.cli.help import TYPED_WORDS, Topic
from cpminer.cli.task import label_of
from cpminer.writers.atomic import Guarded, check_writable
from cpminer.writers.text import FORMATS

if TYPE_CHECKING:
    from cpminer.solving.run import Run
    from cpminer.writers.page.about import About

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
output_option = Topic.OUTPUT.option(
    "--output", "-o", metavar="FILE", callback=_output, help="Write to FILE, gzipped if it ends in .gz."
)
to_option = Topic.OUTPUT.option(
    "--to", type=click.Choice(FORMATS), help="The output format.  [default: from the suffix of FILE, else table]"
)
examples_option = Topic.OUTPUT.option(
    "--examples",
    type=click.IntRange(min=0),
    default=0,
    metavar="N",
    help="On a page (FILE.html), show N records for each row, with the match marked.",
)
plot_option = Topic.OUTPUT.option(
    "--plot", metavar="FILE.png", callback=_picture, help="Also draw the result, as PNG, SVG or PDF."
)


@contextmanager
def destination(path: str | None, stopped_by: Callable[[], str | None]) -> Iterator[Guarded | None]:
    """The place for a result. What was cut short, but for a limit, does not replace an existing file."""
    if path is None or path == "-":
        yield None
        return
    guarded = Guarded(path, lambda: stopped_by() not in (None, "limit"))
    yield guarded
    if guarded.diverted_to:
        tell(f"{path} is left as it was; what was found is in {guarded.diverted_to.name} beside it")


def command_line() -> str:
    """The command that is running, as it could be typed again."""
    return shlex.join(["cpminer", *click.get_current_context().meta[TYPED_WORDS]])


def about(options: Options, run: "Run", **settings: object) -> "About":
    """What a page says of this command. `settings` are what it was asked besides the task's constraints."""
    from cpminer.solving.ordering import is_by_utility
    from cpminer.writers.page.about import About, asked_of

    asked, is_sample = asked_of(run.task, None, **settings), "samples" in options
    described = About(asked, lambda: (run.name, run.stopped_by), is_sample, is_over=run.overtime())
    described = replace(described, correction=lambda: run.correction, is_by_utility=is_by_utility(run))
    return with_command(described, options)


def with_command(about: "About", options: Options) -> "About":
    """Add what only the command line says."""
    file = "standard input" if options["file"] == "-" else Path(options["file"]).name
    return replace(about, label=label_of(options), command=command_line(), file=file, examples=options["examples"])


def goes_to_terminal(options: Options) -> bool:
    """Whether somebody watches the result go by."""
    return options["output"] in (None, "-") and sys.stdout.isatty()


def draw(result: Any, options: Options, run: "Run") -> None:
    """Save the picture, if one is wanted."""
    if options["plot"] is not None:
        with run.finishing("drawing the picture"):
            result.plot(path=options["plot"])


def write_text(text: str, path: str | None, stopped_by: str | None) -> None:
    """Write a short result."""
    from cpminer.writers.files import opened

    with destination(path, lambda: stopped_by) as place, opened(place) as file:
        file.write(f"{text}\n".encode())


def measure_option(examples: str, names: candidates.Names) -> Callable[[F], F]:
    """`--measure`, which gives the keyword `measures`: a tuple of names."""
    text = f"Add a column, such as {examples}. Repeat it, or separate names with commas."
    return Topic.OUTPUT.option(
        "--measure",
        "measures",
        metavar="NAME",
        multiple=True,
        callback=_measures,
        shell_complete=candidates.several_of(names),
        help=text,
    )


def writing_options(command: F) -> F:
    """Add the keywords `output`, `to`, `measures`, `examples` and `plot` to a command."""
    measures = measure_option("size, chi2 or class_shares", candidates.columns)
    return output_option(to_option(measures(examples_option(plot_option(command)))))
