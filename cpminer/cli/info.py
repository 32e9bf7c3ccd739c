"""`cpminer info`: how a file was read, and what it holds."""

from collections.abc import Iterator
from decimal import Decimal
from typing import TYPE_CHECKING, Any

import click

from cpminer.cli import candidates
from cpminer.cli.help import command
from cpminer.cli.reading import read_with_origin, reading_options
from cpminer.cli.thresholds import show_thresholds
from cpminer.writers.text import printable, shorten, spell_symbol

if TYPE_CHECKING:
    from cpminer.model.dataset import Dataset

_KINDS = ("itemsets", "sequences", "events")
_SHOWN = 10
_WIDEST = 60


def _kind_or_file(context: click.Context, parameter: click.Parameter, typed: str) -> list[Any]:
    from click.shell_completion import CompletionItem

    kinds = [kind for kind in _KINDS if typed and kind.startswith(typed) and not context.params.get("arguments")]
    return [*map(CompletionItem, kinds), *candidates.files(context, parameter, typed)]


@command("cpminer info baskets.txt", "cpminer info sequences visits.csv --id user --time time --symbol page")
@click.argument(
    "arguments", nargs=-1, required=True, metavar="[itemsets|sequences|events] FILE", shell_complete=_kind_or_file
)
@reading_options
def info(arguments: tuple[str, ...], **options: Any) -> None:
    """Show how FILE is read and why, its sizes and its commonest symbols."""
    from cpminer.readers.sense import remarks_on

    *kinds, path = arguments
    if len(kinds) > 1 or (kinds and kinds[0] not in _KINDS):
        raise click.UsageError(f"expected one FILE, after at most one of {', '.join(_KINDS)}")
    data, origin = read_with_origin(kinds[0] if kinds else None, path, options)
    facts = {
        "file": path,
        "format": origin.notes["format"],
        **origin.notes,
        "read as": data.kind,
        **dict(_sizes(data._sequences)),
    }
    if data._is_anchored:
        facts["positions"] = f"{data.total_count:,}"
    width = max(map(len, facts))
    for name, value in facts.items():
        click.echo(f"{name:<{width}}  {printable(value)}")
    _show_list("why", origin.reasons)
    _show_list("worth a look", [*origin.remarks, *remarks_on(data)])
    if data.labels is not None:
        _show_commonest("labels", data.class_names, data.class_sizes, data)
    _show_commonest("symbols", data.vocabulary, data.symbol_supports, data)
    show_thresholds(data)


def _sizes(data: "Dataset") -> Iterator[tuple[str, str]]:
    lengths = data.offsets[1:] - data.offsets[:-1]
    yield "records", f"{len(data):,}"
    if data.counts is not None:
        yield "total count", f"{data.total_count:,}"
    if empty := int((lengths == 0).sum()):
        yield "empty records", f"{empty:,}"
    if data.kind == "events":
        yield "events", f"{data.record_events[-1]:,}"
    yield "distinct symbols", f"{len(data.vocabulary):,}"
    yield "total symbols", f"{len(data.symbols):,}"
    if len(data):
        yield "longest record", f"{lengths.max():,}"
        yield "mean record", f"{lengths.mean():,.1f}"
    if data._utilities is not None:
        units, scale = data._utilities
        worths = units if data.counts is None else units * data.counts.repeat(lengths)
        yield "total utility", _amount(worths.sum(), scale)
        if (units < 0).any():
            yield (
                "negative utilities",
                f"{(units < 0).sum():,}, which add up to {_amount(worths[units < 0].sum(), scale)}",
            )


def _amount(units: int, scale: int) -> str:
    return f"{Decimal(int(units)) / scale:,f}"


def _show_list(heading: str, lines: list[str]) -> None:
    if lines:
        click.echo("\n  ".join([f"\n{heading}", *map(printable, lines)]))


def _show_commonest(what: str, names: tuple[Any, ...], counts: Any, data: "Dataset") -> None:
    records = data.total_count
    if names:
        click.echo(f"\ncommonest {what}, of {len(names):,}, by {'positions' if data._is_anchored else 'records'}")
    for index in (-counts).argsort(kind="stable")[:_SHOWN]:
        count, name = counts[index], shorten(spell_symbol(names[index]), _WIDEST)
        click.echo(f"  {count:>{len(f'{records:,}')},}  {count / records:>6.1%}  {name}")
