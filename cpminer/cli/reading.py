"""The flags that say how to read the input, shared by every command that takes a file."""

from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import TYPE_CHECKING, Any, TypeVar

import click

from cpminer.cli import candidates
from cpminer.cli.help import Topic

if TYPE_CHECKING:
    from cpminer.model.data import Dataset

Command = TypeVar("Command", bound=Callable[..., Any])

_FLAGS = [
    Topic.READING.option(
        "--format",
        metavar="NAME",
        shell_complete=candidates.one_of(candidates.input_formats),
        help="The input's format, if it cannot be detected: fimi, plain, spmf, cp4im, labelled, matrix, cspade, "
        "fasta, arff, csv, tsv, xlsx, parquet; or a table's layout: log, baskets, onehot, categorical, lists.",
    ),
    Topic.READING.option(
        "--id", multiple=True, metavar="COLUMN", help="The column that names a row's record. Repeatable."
    ),
    Topic.READING.option(
        "--time", multiple=True, metavar="COLUMN", help="The column of numbers or dates that orders rows."
    ),
    Topic.READING.option("--symbol", multiple=True, metavar="COLUMN", help="The column that holds the symbols."),
    Topic.READING.option("--label-column", metavar="COLUMN", help="The column that holds each record's label."),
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
    Topic.READING.option("--decimal", metavar=".|,", help="The decimal mark in a number such as 1,234."),
]


def reading_options(command: Command) -> Command:
    """Add the flags to a command."""
    for add_flag in reversed(_FLAGS):
        command = add_flag(command)
    return command


def read_dataset(kind: str, path: str, options: Mapping[str, Any]) -> "Dataset":
    """Read itemsets, sequences or events. `options` holds all of a command's keyword arguments."""
    return read_with_notes(kind, path, options)[0]


def read_with_notes(kind: str | None, path: str, options: Mapping[str, Any]) -> tuple["Dataset", dict[str, str]]:
    """The dataset, and how it was read."""
    from cpminer.readers.dispatch import read
    from cpminer.readers.options import Options

    given = {field.name: value for field in fields(Options) if (value := options.get(field.name)) != ()}
    return read(path, kind, Options(**given))
