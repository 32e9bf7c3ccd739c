"""The flags that say how to read the input, shared by every command that takes a file."""

import shlex
import warnings
from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import TYPE_CHECKING, Any, TypeVar

import click

from cpminer.cli import candidates
from cpminer.cli.help import Topic
from cpminer.errors import MiningWarning

if TYPE_CHECKING:
    from cpminer.model.dataset import Dataset
    from cpminer.readers.origin import Origin

Command = TypeVar("Command", bound=Callable[..., Any])

_DURATIONS = ("min_delay", "max_delay", "max_duration", "session_gap")
_FLAGS = [
    Topic.READING.option(
        "--format",
        metavar="NAME",
        shell_complete=candidates.one_of(candidates.input_formats),
        help="The input's format, if it cannot be detected: fimi, plain, spmf, utility, cp4im, labelled, matrix, "
        "cspade, episodes, fasta, csv, tsv, xlsx, parquet, arff, orange, jsonl, xes, weblog, syslog; or a table's "
        "layout: log, "
        "baskets, states, onehot, quantities, categorical, lists.",
    ),
    Topic.READING.option(
        "--id", multiple=True, metavar="COLUMN", help="The column that names a row's record. Repeatable."
    ),
    Topic.READING.option(
        "--time", multiple=True, metavar="COLUMN", help="The column of numbers or dates that orders rows."
    ),
    Topic.READING.option(
        "--symbol", multiple=True, metavar="COLUMN", help="The column that holds the symbols, or a range: FIRST..LAST."
    ),
    Topic.READING.option("--label-column", metavar="COLUMN", help="The column that holds each record's label."),
    Topic.READING.option(
        "--count-column", metavar="COLUMN", help="The column that says how many records each stands for."
    ),
    Topic.READING.option(
        "--utility",
        multiple=True,
        metavar="COLUMN",
        help="What each symbol is worth. Several multiply: Quantity,Price.",
    ),
    Topic.READING.option(
        "--occurrences", is_flag=True, help="Support counts the positions at which a pattern starts, not the records."
    ),
    Topic.READING.option(
        "--ignore", multiple=True, metavar="COLUMN", help="Leave out a column, or FIRST..LAST. Repeatable."
    ),
    Topic.READING.option(
        "--bins", type=click.IntRange(min=1), metavar="N", help="Turn each numeric column into up to N intervals."
    ),
    Topic.READING.option(
        "--cuts", type=click.IntRange(min=1), metavar="N", help="Compare each numeric column with up to N thresholds."
    ),
    Topic.READING.option("--session-gap", metavar="TIME", help="A longer pause, such as 30min, starts a new record."),
    Topic.READING.option("--collapse-repeats", is_flag=True, help="Keep only the first of a run of equal symbols."),
    Topic.READING.option("--encoding", metavar="NAME", help="The input's character encoding, such as cp1252."),
    Topic.READING.option("--delimiter", metavar="CHAR", help="What separates cells: a character, tab or space."),
    Topic.READING.option(
        "--separator", metavar="TEXT", help="What separates the symbols within a cell of a column of lists."
    ),
    Topic.READING.option(
        "--header/--no-header", default=None, help="Whether a table has column names; if not, use 1, 2, ..."
    ),
    Topic.READING.option("--skip", type=click.IntRange(min=0), metavar="N", help="Ignore the first N lines."),
    Topic.READING.option("--sheet", metavar="NAME", help="The sheet of an xlsx workbook."),
    Topic.READING.option("--date-order", metavar="dmy|mdy|ymd", help="How to read a date such as 01/02/03."),
    Topic.READING.option("--time-format", metavar="FORMAT", help="How times are written, as in strptime: %y%m%d."),
    Topic.READING.option("--time-unit", metavar="s|ms|us|ns|min|h|d", help="The unit of times that are numbers."),
    Topic.READING.option("--decimal", metavar=".|,", help="The decimal mark in a number such as 1,234."),
]


def reading_options(command: Command) -> Command:
    """Add the flags to a command."""
    for add_flag in reversed(_FLAGS):
        command = add_flag(command)
    return command


def read_dataset(kind: str, path: str, options: Mapping[str, Any]) -> "Dataset":
    """Read itemsets, sequences or events. `options` holds all of a command's keyword arguments."""
    return read_with_origin(kind, path, options)[0]


def read_with_origin(kind: str | None, path: str, options: Mapping[str, Any]) -> tuple["Dataset", "Origin"]:
    """The dataset, and how it was read."""
    from cpminer.readers.dispatch import read
    from cpminer.readers.options import Options

    _require_units(options)
    _require_one_scale(options)
    given = {each.name: value for each in fields(Options) if (value := options.get(each.name)) not in (None, ())}
    phrase = _command_with if click.get_current_context(silent=True) else None
    if not options.get("occurrences"):
        return read(path, kind, Options(**given), phrase)
    if kind == "itemsets":
        raise click.UsageError("--occurrences applies to sequences and events; a transaction has no positions")
    data, origin = read(path, kind or "sequences", Options(**given), phrase)
    return data.occurrences(), origin


def _require_units(options: Mapping[str, Any]) -> None:
    """With --time-unit, a bare number could be in that unit or in seconds."""
    for name in _DURATIONS if options.get("time_unit") not in (None, "s") else ():
        if str(options.get(name) or "").replace(".", "").strip("0 ").isdigit():
            raise click.UsageError(f"with --time-unit, --{name.replace('_', '-')} needs a unit too, as in 500ms or 3d")


def _require_one_scale(options: Mapping[str, Any]) -> None:
    """The ranges of numbers come from the file that is read, so those of two files are different items."""
    flag = next((f"--{name}" for name in ("bins", "cuts") if options.get(name)), None)
    if flag and options.get("against"):
        raise click.UsageError(f"{flag} would give each file ranges of its own; join them, and give --label-column")
    if flag and options.get("patterns"):
        message = f"{flag} takes its ranges from this file, so patterns that were mined from another may not match"
        warnings.warn(message, MiningWarning, stacklevel=2)


def _command_with(changes: Mapping[str, Any]) -> str:
    """The command that is running, with other values for its kind or some of its flags."""
    from cpminer.readers.advice import flag_words

    context = click.get_current_context()
    words = ["cpminer", str(context.command.name)]
    for parameter in context.command.params:
        value = context.params.get(parameter.name or "")
        values = list(value) if isinstance(value, tuple) else [value]
        if isinstance(parameter, click.Argument):
            if "kind" in changes and parameter.name in ("kind", "arguments"):  # in the latter, the kind is optional
                values = [changes["kind"], *values[-1:] * (parameter.name == "arguments")]
            words += map(str, values)
        elif parameter.name not in changes and _was_typed(context, parameter):
            if isinstance(value, bool):
                words.append((parameter.opts if value else parameter.secondary_opts)[0])
            else:
                words += [word for each in values for word in (parameter.opts[0], str(each))]
    return shlex.join(words + flag_words({name: value for name, value in changes.items() if name != "kind"}))


def _was_typed(context: click.Context, parameter: click.Parameter) -> bool:
    return context.get_parameter_source(parameter.name or "") is click.core.ParameterSource.COMMANDLINE
