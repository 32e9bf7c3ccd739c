"""Lays out `--help`: flags and commands by topic, then examples."""

from collections.abc import Callable, Mapping, Sequence
from enum import Enum
from typing import Any

import click

from cpminer.cli.candidates import of_metavar
from cpminer.cli.parsing import settle_optional_values, warn_of_repeats

TYPED_WORDS = "cpminer.words"  # the key in a context's `meta` of all the arguments


class Topic(Enum):
    """The headings of a command's flags, in order."""

    ESTIMATING = "Estimating"
    EXPERIMENT = "The experiment"
    SAMPLING = "Sampling"
    EXPORTING = "Exporting"
    APPLYING = "What to apply"
    RULES = "Association rules"
    SUPPORT = "Support and classes"
    CONTENT = "What a pattern holds"
    GAPS = "Gaps and times, for sequences and events"
    SELECTION = "Fewer patterns: closed, maximal, free or best"
    SETS = "Sets of patterns"
    CUSTOM = "Constraints of your own"
    READING = "Reading the input"
    RUNNING = "Running"
    OUTPUT = "Output"

    def option(self, *names: str, **settings: Any) -> Callable[[Any], Any]:
        """`click.option`, under this heading."""
        settings.setdefault("shell_complete", of_metavar(settings.get("metavar") or ""))
        return click.option(*names, cls=_Option, topic=self, **settings)


class _Option(click.Option):
    def __init__(self, *arguments: Any, topic: Topic, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.topic = topic


class Command(click.Command):
    """A command whose help ends with examples. The tests run them in the folder data/."""

    def __init__(self, *arguments: Any, examples: Sequence[str], **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.examples = examples

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta.setdefault(TYPED_WORDS, list(args))
        if not ctx.resilient_parsing and not isinstance(self, click.Group):
            args = settle_optional_values(self, args)
            warn_of_repeats(self, ctx, args)
        return super().parse_args(ctx, args)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        options = [each for each in self.get_params(ctx) if isinstance(each, click.Option)]
        for topic in (*Topic, None):
            records = (each.get_help_record(ctx) for each in options if getattr(each, "topic", None) is topic)
            if rows := list(filter(None, records)):
                with formatter.section(topic.value if topic else "Help"):
                    formatter.write_dl(rows)

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Examples"):
            for example in self.examples:
                formatter.write(f"  {example}\n")  # unwrapped, so that it can be pasted


class Group(Command, click.Group):
    """Commands under headings."""

    def __init__(self, *arguments: Any, topics: Mapping[str, Sequence[click.Command]], **settings: Any) -> None:
        super().__init__(*arguments, commands=[each for listed in topics.values() for each in listed], **settings)
        self.topics = topics

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.commands))
        for heading, commands in self.topics.items():
            with formatter.section(heading):
                formatter.write_dl([(f"{each.name:{width}}", each.get_short_help_str(120)) for each in commands])
        super().format_options(ctx, formatter)


def command(*examples: str, name: str | None = None) -> Callable[[Callable[..., None]], Command]:
    """`click.command`, with examples."""
    return click.command(name, cls=Command, examples=examples)
