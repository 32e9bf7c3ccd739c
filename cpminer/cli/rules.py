"""The `rules` command."""

from typing import Any

import click

import cpminer as cm
from cpminer.cli import candidates
from cpminer.cli.help import Topic, command
from cpminer.cli.task import build_task, finish, run_arguments, running_options, task_arguments, tell
from cpminer.cli.writing import destination, measure_option, output_option, plot_option, to_option


@command("cpminer rules itemsets baskets.txt --min-support 5% --min-confidence 70% --sort-by lift --limit 10")
@task_arguments
@Topic.RULES.option("--min-confidence", default="0.8", metavar="SHARE", help="As in 0.75 or 75%.  [default: 0.8]")
@Topic.RULES.option("--min-lift", metavar="X", help="Above 1, the antecedent makes the consequent more likely.")
@Topic.RULES.option("--max-consequent", type=click.IntRange(min=1), metavar="N", help="At most N symbols on the right.")
@Topic.RULES.option(
    "--sort-by",
    default="confidence",
    metavar="NAME",
    shell_complete=candidates.one_of(candidates.rule_measures),
    help="A measure.  [default: confidence]",
)
@Topic.RULES.option("--limit", type=click.IntRange(min=0), metavar="N", help="Keep only the first N rules.")
@running_options
@output_option
@to_option
@measure_option("leverage, conviction or jaccard", candidates.rule_measures)
@plot_option
def rules(**options: Any) -> None:
    """List the rules that split a pattern in two.

    An itemset is divided in every way, and a sequence is cut into a prefix and the rest. The constraints
    choose the patterns.
    """
    from cpminer.association.measures import measure_named
    from cpminer.writers.files import format_of

    measures = (*options["measures"], options["sort_by"])
    format_of(options["output"], options["to"])  # these two fail before the search
    for name in measures:
        measure_named(name)
    if options["top_k"] is not None:
        tell("--top-k chooses the patterns; for the best rules, use --sort-by and --limit")
    thresholds = {name: options[name] for name in ("min_confidence", "min_lift", "max_consequent")}
    found = cm.rules(build_task(options), **thresholds, **run_arguments(options))
    if options["sort_by"] != "confidence":
        found = found.sorted(options["sort_by"])
    if options["limit"] is not None and len(found) > options["limit"]:
        found = found[: options["limit"]]
        found.stopped_by = found.stopped_by or "limit"
    with destination(options["output"], lambda: found.stopped_by) as place:
        found.write(place, options["to"], measures)
    if options["plot"] is not None:
        found.plot(path=options["plot"])
    finish(found.stopped_by)
