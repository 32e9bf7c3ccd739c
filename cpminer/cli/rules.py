"""The `rules` command."""

from collections.abc import Generator, Sequence
from itertools import chain
from typing import TYPE_CHECKING, Any

import click

import cpminer as cm
from cpminer.cli import candidates
from cpminer.cli.console import tell
from cpminer.cli.flags import Options, as_typed
from cpminer.cli.help import Topic, command
from cpminer.cli.task import build_task, finish, run_arguments, running_options, task_arguments, tell_correction
from cpminer.cli.writing import (
    about,
    destination,
    draw,
    examples_option,
    goes_to_terminal,
    measure_option,
    output_option,
    plot_option,
    to_option,
)

if TYPE_CHECKING:
    from cpminer.association.wanted import Wanted
    from cpminer.solving.run import Run

_PASSED_ON = ("min_confidence", "min_lift", "max_consequent", "max_antecedent", "classes", "non_redundant")
_SIZE = click.IntRange(min=1)


@command(
    "cpminer rules itemsets baskets.txt --min-support 5% --min-confidence 70% --sort-by lift --limit 10",
    "cpminer rules itemsets baskets.txt --min-support 5 --consequent jam --min-confidence 50% --non-redundant",
    "cpminer rules sequences visits.csv --id user --time time --symbol page --label-column outcome --classes --limit 5",
)
@task_arguments
@Topic.RULES.option("--min-confidence", default="0.8", metavar="SHARE", help="As in 0.75 or 75%.  [default: 0.8]")
@Topic.RULES.option("--min-lift", metavar="X", help="Above 1, the antecedent makes the consequent more likely.")
@Topic.RULES.option("--consequent", metavar="SYMBOL", multiple=True, help="Only these on the right. Repeatable.")
@Topic.RULES.option("--antecedent", metavar="SYMBOL", multiple=True, help="Only these on the left. Repeatable.")
@Topic.RULES.option("--max-consequent", type=_SIZE, metavar="N", help="At most N symbols on the right.")
@Topic.RULES.option("--max-antecedent", type=_SIZE, metavar="N", help="At most N symbols on the left.")
@Topic.RULES.option("--classes", is_flag=True, help="A pattern implies a label: that of --label, or any.")
@Topic.RULES.option("--non-redundant", is_flag=True, help="More confident than each rule with less on the left.")
@Topic.RULES.option(
    "--sort-by",
    metavar="NAME",
    shell_complete=candidates.one_of(candidates.rule_measures),
    help="A measure.  [default: confidence]",
)
@Topic.RULES.option("--limit", "--best", type=click.IntRange(min=0), metavar="N", help="Search for the N best rules.")
@Topic.RULES.option("--no-sort", is_flag=True, help="Write rules as they are found, in bounded memory.")
@running_options
@output_option
@to_option
@measure_option("leverage, p_value or jaccard", candidates.rule_measures)
@examples_option
@plot_option
def rules(**options: Any) -> None:
    """List the rules that split a pattern in two.

    An itemset is divided in every way, and a sequence is cut into a prefix and the rest. The constraints
    choose the patterns.
    """
    from cpminer.association.api import check_source
    from cpminer.association.measures import check_measure
    from cpminer.solving.run import Run
    from cpminer.writers.files import check_output

    if options["top_k"] is None and not (options["min_score"] or options["sort_by"]):  # as the keyword is called
        options["sort_by"], options["by"] = options["by"], None
    if options["no_sort"] and (options["sort_by"] or options["plot"] or options["limit"] is not None):
        raise click.UsageError("--no-sort holds no rules, so it does not go with --sort-by, --limit or --plot")
    measures = (*options["measures"], options["sort_by"] or "confidence")
    check_output(options["output"], options["to"], options["examples"])
    for name in measures:
        check_measure(name)
    if options["top_k"] is not None:
        tell("--top-k chooses the patterns; for the best rules, use --sort-by and --limit")
    check_source(task := build_task(options))
    for name in measures:
        check_measure(name, task.data, options["classes"])
    wanted = _wanted(task.data, options)
    with Run(task, **run_arguments(options)).interruptible() as run:
        written = (_stream if options["no_sort"] else _sort)(run, wanted, measures, options)
    tell_correction(run)
    if not written and not run.stopped_by:
        from cpminer.association.mining import why_no_rules

        tell(f"no rules: {why_no_rules(run, wanted, as_typed())}")
    finish(run.stopped_by)


def _wanted(data: Any, options: Options) -> "Wanted":
    from cpminer.association.wanted import Wanted

    return Wanted.of(
        data,
        **{name: options[name] for name in _PASSED_ON},
        consequent=list(options["consequent"]) or None,
        antecedent=list(options["antecedent"]) or None,
        label=options["label"] if options["classes"] else None,
        best=None if options["limit"] is None else options["limit"] + 1,  # one more shows whether any is left out
        by=options["sort_by"] or "confidence",
    )


def _sort(run: "Run", wanted: "Wanted", measures: Sequence[str], options: Options) -> int:
    from cpminer.association.mining import mine_rules

    found = mine_rules(run, wanted)
    if options["limit"] is not None and len(found) > options["limit"]:
        found, run.stopped_by = found[: options["limit"]], run.stopped_by or "limit"
    written = _write((lot for lot in (found[:0], found)), measures, run, options)
    found.stopped_by = run.stopped_by
    draw(found[:written], options, run)
    return written


def _stream(run: "Run", wanted: "Wanted", measures: Sequence[str], options: Options) -> int:
    from cpminer.association.mining import streamed_rules
    from cpminer.solving.advice import warn_if_endless

    warn_if_endless(run)
    return _write(streamed_rules(run, wanted), measures, run, options)


def _write(lots: Generator["cm.Rules", None, None], measures: Sequence[str], run: "Run", options: Options) -> int:
    """The first lot is empty, and has the columns."""
    from cpminer.solving.finishing import paced
    from cpminer.writers.files import write_sheets

    columns = next(lots)
    pieces = paced(lots, lambda rules, rows: rules[rows], run, goes_to_terminal(options))
    sheets = (piece._sheet(measures) for piece in chain(pieces, [columns]))
    settings = {name: options[name] or None for name in (*_PASSED_ON, "antecedent", "consequent")}
    described = about(options, run, **settings, best=options["limit"], by=options["sort_by"])
    with destination(options["output"], lambda: run.stopped_by) as place:
        return write_sheets(sheets, columns._matcher, place, options["to"], described)
