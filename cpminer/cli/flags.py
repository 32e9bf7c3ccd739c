"""The flag of each constraint, and how it turns into one."""

import shlex
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any, NamedTuple

import click

import cpminer as cm
from cpminer.cli import candidates
from cpminer.cli.help import Topic

Options = Mapping[str, Any]


def _number(text: str) -> Any:
    """Read as written, so that 1 is a count and 1.0 a share. Anything else is left for the constraint to judge."""
    with suppress(ValueError):
        return int(text)
    with suppress(InvalidOperation):
        return _Spelled(text)
    return text


class _Spelled(Decimal):
    __repr__ = Decimal.__str__


class Flag(NamedTuple):
    """A flag and its constraint. `build` takes the flag's value, and all the options for those that go with it."""

    name: str
    metavar: str | None  # None for a switch
    help: str
    build: Callable[[Any, Options], Any] | None = None
    repeats: bool = False
    chooses_sets: bool = False  # under --pattern-sets it applies to the sets rather than to their members
    complete: candidates.Completer | None = None  # if the metavar does not say

    @property
    def keyword(self) -> str:
        return self.name.removeprefix("--").replace("-", "_")

    def constraints(self, options: Options) -> Iterator[Any]:
        value = options[self.keyword]
        if self.build and value not in (None, False):
            for each in value if self.repeats else [value]:
                constraint = self.build(each, options)
                _typed()[id(constraint)] = self.name if each is True else f"{self.name} {shlex.quote(each)}"
                yield constraint


def _typed() -> dict[int, str]:
    return click.get_current_context().meta.setdefault("cpminer.typed", {})


def as_typed() -> Callable[[Any], str]:
    """Spells a constraint of this command's task as the flag that it came from."""
    typed = _typed()
    return lambda constraint: typed[id(constraint)]


def _plain(name: str, metavar: str, help: str) -> Flag:
    """A flag that is its constraint's name in kebab case, and takes its one number."""
    class_name = name.title().replace("-", "")
    return Flag(name, metavar, help, lambda value, _: getattr(cm, class_name)(_number(value)))


def _min_score(value: str, options: Options) -> Any:
    measure, _, score = value.rpartition("=")
    if not (measure or options["by"]):
        raise click.UsageError("--min-score needs a measure: write --min-score chi2=5, or add --by chi2")
    return cm.MinScore(measure or options["by"], _number(score), options["label"])


def _score_starts() -> Iterator[str]:
    return (f"{measure}=" for measure in candidates.measures())


def _costs(options: Options) -> dict[str, Any]:
    from cpminer.readers.pairs import read_costs

    if options["costs"] is None:
        raise click.UsageError("--min-cost and --max-cost need --costs FILE")
    return read_costs(options["costs"])


def _edges(path: str) -> list[tuple[str, str]]:
    from cpminer.readers.pairs import read_pairs

    return [(first, second) for _, first, second in read_pairs(path)]


def _expression(text: str, options: Options) -> Any:
    from cpminer.cli.expressions import parse_constraint

    return parse_constraint(text)


def _where(text: str, options: Options) -> Any:
    from cpminer.cli.expressions import parse_predicate

    return cm.Where(parse_predicate(text))


def _no_overlap(value: str, options: Options) -> Any:
    if value not in ("both", "items", "records"):
        raise click.UsageError(f"--no-overlap takes both, items or records, not {value!r}")
    return cm.NoOverlap(items=value != "records", records=value != "items")


def _under(topic: Topic, *flags: Flag) -> list[tuple[Topic, Flag]]:
    return [(topic, flag) for flag in flags]


FLAGS = [
    *_under(
        Topic.SUPPORT,
        _plain("--min-support", "N|X%", "In at least this many records: a count, a share such as 0.05, or 5%."),
        _plain("--max-support", "N|X%", "In at most this many records."),
        _plain("--min-utility", "X", "Its symbols are worth at least X in all. Needs no minimum support."),
        Flag(
            "--min-ratio",
            "R",
            "Covered records with --label are at least R times the others.",
            lambda value, options: cm.MinRatio(_number(value), options["label"]),
        ),
        Flag(
            "--min-score",
            "[MEASURE=]X",
            "A measure (else that of --by) is at least X; p_value is at most X.",
            _min_score,
            repeats=True,
            complete=candidates.one_of(_score_starts),
        ),
        Flag("--label", "L", "The class that ratios, measures and tests set against the rest."),
        Flag("--against", "FILE", "Add this file's records, labelled neg; those of the first file are pos."),
    ),
    *_under(
        Topic.CONTENT,
        _plain("--min-size", "N", "At least N symbols."),
        _plain("--max-size", "N", "At most N symbols."),
        Flag("--contains", "SYMBOL", "Has this symbol. Repeatable.", lambda value, _: cm.Contains(value), repeats=True),
        Flag(
            "--excludes", "SYMBOL", "Lacks this symbol. Repeatable.", lambda value, _: cm.Excludes(value), repeats=True
        ),
        Flag(
            "--min-cost", "X", "Costs at least X.", lambda value, options: cm.MinCost(_costs(options), _number(value))
        ),
        Flag("--max-cost", "X", "Costs at most X.", lambda value, options: cm.MaxCost(_costs(options), _number(value))),
        Flag("--costs", "FILE", "A symbol and its cost on each line."),
        Flag("--regex", "R", "The whole sequence matches R.", lambda value, _: cm.Regex(value), repeats=True),
    ),
    *_under(
        Topic.CUSTOM,
        Flag("--constraint", "EXPR", "As in Python: \"Contains('a', 2) | ~MinSize(3)\".", _expression, repeats=True),
        Flag("--where", "EXPR", 'A Python test of the pattern p: "p[0] != p[-1]".', _where, repeats=True),
    ),
    *_under(
        Topic.GAPS,
        _plain("--min-gap", "N", "At least N positions skipped between matches."),
        _plain("--max-gap", "N", "At most N positions skipped between matches."),
        _plain("--max-span", "N", "The first and last match lie within N positions."),
        _plain("--min-delay", "TIME", "At least this long between matches: a number, or 30min."),
        _plain("--max-delay", "TIME", "At most this long between matches."),
        _plain("--max-duration", "TIME", "At most this long from the first match to the last."),
    ),
    *_under(
        Topic.SELECTION,
        Flag(
            "--closed",
            None,
            "No super-pattern has the same cover.",
            lambda _, options: cm.Closed(options["among"] or "all"),
        ),
        Flag(
            "--maximal", None, "No super-pattern is frequent.", lambda _, options: cm.Maximal(options["among"] or "all")
        ),
        Flag(
            "--free", None, "No sub-pattern has the same cover.", lambda _, options: cm.Free(options["among"] or "all")
        ),
        Flag("--among", "all|solutions", "Which patterns those three compare with.  [default: all]"),
        _plain("--delta-closed", "D", "No outside item is in 1 - D of the cover."),
    ),
    *_under(
        Topic.CONTENT,
        Flag(
            "--connected",
            "FILE",
            "The items are connected by FILE's edges.",
            lambda path, _: cm.Connected(_edges(path)),
        ),
    ),
    *_under(
        Topic.SELECTION,
        Flag(
            "--connected-closed",
            "FILE",
            "Connected, and no neighbour keeps the cover.",
            lambda path, _: cm.ConnectedClosed(_edges(path)),
        ),
        Flag(
            "--skyline",
            "M1,M2",
            "No other solution beats it on these measures.",
            lambda value, options: cm.Skyline(*map(str.strip, value.split(",")), label=options["label"]),
            chooses_sets=True,
            complete=candidates.several_of(candidates.measures),
        ),
        Flag(
            "--significant",
            "ALPHA",
            "--label is more common in the cover, with a chance of ALPHA that any finding is luck.",
            lambda value, options: cm.Significant(_number(value), options["label"]),
        ),
        _plain("--diverse", "OVERLAP", "Its cover overlaps no better one's by more than this share.")._replace(
            chooses_sets=True
        ),
        Flag(
            "--top-k",
            "K",
            "The K best.",
            lambda value, options: cm.TopK(_number(value), options["by"] or "support", options["label"]),
            chooses_sets=True,
        ),
        Flag(
            "--by",
            "MEASURE",
            "support, size, area, utility, purity, growth, wracc, chi2, information_gain or p_value.",
            complete=candidates.one_of(candidates.measures),
        ),
    ),
    *_under(
        Topic.CUSTOM,
        Flag("--rules", "FILE.lp", "Extra ASP rules.", lambda path, _: cm.AspRules(Path(path)), repeats=True),
    ),
    *_under(
        Topic.SETS,
        Flag("--pattern-sets", "K", "Solve for sets of K different patterns."),
        Flag(
            "--no-overlap", "both|items|records", "What a set's members must not share.", _no_overlap, chooses_sets=True
        ),
        _plain("--min-covered", "N|X%", "A set covers at least this many records.")._replace(chooses_sets=True),
    ),
]

_SERVES = {
    "among": ("closed", "maximal", "free"),
    "by": ("top_k", "min_score"),
    "costs": ("min_cost", "max_cost"),
    "no_overlap": ("pattern_sets",),
    "min_covered": ("pattern_sets",),
}


def constraint_options(command: Any, flags: list[tuple[Topic, Flag]] = FLAGS) -> Any:
    """Add the flags to a command."""
    for topic, flag in reversed(flags):
        settings: dict[str, Any] = {"is_flag": True} if flag.metavar is None else {"multiple": flag.repeats}
        if flag.keyword == "no_overlap":  # its value is optional
            settings.update(is_flag=False, flag_value="both")
        if flag.complete:
            settings["shell_complete"] = flag.complete
        command = topic.option(flag.name, metavar=flag.metavar, help=flag.help, **settings)(command)
    return command


def constraints_of(options: Options) -> tuple[list[Any], list[Any], Any]:
    """The constraints on patterns, those on pattern sets, and the size of a set or None."""
    for keyword, served in _SERVES.items():
        if options[keyword] is not None and not any(options[other] for other in served):
            names = [f"--{name.replace('_', '-')}" for name in (keyword, *served)]
            raise click.UsageError(f"{names[0]} does nothing without {' or '.join(names[1:])}")
    k = None if options["pattern_sets"] is None else _number(options["pattern_sets"])
    on_patterns: list[Any] = []
    on_sets: list[Any] = []
    for _, flag in FLAGS:
        (on_sets if flag.chooses_sets and k is not None else on_patterns).extend(flag.constraints(options))
    return on_patterns, on_sets, k
