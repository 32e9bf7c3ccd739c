"""The commands that solve a task."""

import math
import sys
from bisect import bisect_left
from functools import partial
from itertools import accumulate
from typing import TYPE_CHECKING, Any

import click

import cpminer as cm
from cpminer.cli import candidates
from cpminer.cli.console import tell
from cpminer.cli.flags import Options, as_typed
from cpminer.cli.help import Topic, command
from cpminer.cli.task import (
    backend_option,
    build_task,
    finish,
    label_of,
    run_arguments,
    running_options,
    task_arguments,
    tell_correction,
)
from cpminer.cli.writing import about, destination, draw, goes_to_terminal, output_option, write_text, writing_options
from cpminer.solving.progress import Progress

if TYPE_CHECKING:
    from cpminer.model.matching import Matcher
    from cpminer.solving.run import Run
    from cpminer.solving.solutions import Blocks

_limit_option = Topic.RUNNING.option("--limit", type=click.IntRange(min=0), metavar="N", help="Stop after N patterns.")


def _seed_option(topic: Topic) -> Any:
    return topic.option("--seed", type=click.IntRange(min=0), metavar="N", help="Makes the result repeatable.")


def _weight_option(topic: Topic) -> Any:
    text = "uniform (the default), support, utility, purity, area, chi2, ..."
    return topic.option("--weight", metavar="NAME", shell_complete=candidates.one_of(candidates.weights), help=text)


def _tilt_option(topic: Topic) -> Any:
    return topic.option("--tilt", type=float, help="A bound on the largest weight over the smallest.")


@command(
    "cpminer mine itemsets baskets.txt --min-support 10% --maximal --sort",
    "cpminer mine sequences clicks.txt --min-support 5% --max-gap 2 --closed --output paths.csv",
    "cpminer mine sequences visits.csv --id user --time time --symbol page --max-delay 2min --top-k 10",
)
@task_arguments
@running_options
@_limit_option
@Topic.OUTPUT.option(
    "--sort", is_flag=True, help="By falling support (or utility), size and symbols; holds all in memory."
)
@Topic.OUTPUT.option(
    "--matches", is_flag=True, help="Add each pattern's records, and an embedding in each; JSON lines by default."
)
@writing_options
def mine(**options: Any) -> None:
    """List the patterns that meet the constraints."""
    from cpminer.solving.advice import warn_if_endless
    from cpminer.solving.ordering import best_first, in_full_order
    from cpminer.solving.solutions import at_most, solutions, statement_of

    with _checked_run(options).interruptible() as run:
        if options["limit"] is None:
            warn_if_endless(run)
        statement = statement_of(run).summing_utilities()
        matcher = statement.problem.matcher
        blocks = at_most(options["limit"], solutions(statement, run, ordered=True), run)
        if options["sort"]:
            blocks = in_full_order(blocks, matcher, run)
        elif options["to"] == "table":  # the stored formats are written as they come
            blocks = best_first(blocks, statement, run)
        found = _write(blocks, matcher, run, options)
    if options["sort"] and run.stopped_by == "limit":
        tell("--limit stops the search before sorting; for the most frequent patterns, use --top-k")
    _explain_if_empty(found, run)
    finish(run.stopped_by)


def _checked_run(options: dict[str, Any]) -> "Run":
    """A run whose output will not be refused."""
    from cpminer.model.block import Block
    from cpminer.model.matching import Matcher
    from cpminer.model.measures import Measure
    from cpminer.solving.run import Run
    from cpminer.writers.files import check_output, format_of
    from cpminer.writers.matches import format_of_matches
    from cpminer.writers.sheet import Sheet

    options["to"] = (format_of_matches if options.get("matches") else format_of)(options["output"], options["to"])
    check_output(options["output"], options["to"], options["examples"])
    task = build_task(options)
    Measure.of("support", label_of(options), task.data)
    Sheet.of(Block.of(), Matcher(task.data), options["measures"], label_of(options))
    return Run(task, **run_arguments(options))


def _write(blocks: "Blocks", matcher: "Matcher", run: "Run", options: Options) -> int:
    """Write the blocks as they come, draw them if a plot is wanted, and return the number of patterns."""
    from cpminer.applying.spelling import Splicer
    from cpminer.model.block import Block
    from cpminer.solving.finishing import paced
    from cpminer.solving.solutions import held_in_memory
    from cpminer.writers.files import write_blocks
    from cpminer.writers.matches import write_matches

    held = held_in_memory(blocks) if options["plot"] else None
    source = blocks if held is None else (block for block in held)
    described = about(options, run, weight=options.get("weight"), seed=options.get("seed"))
    write = (
        write_matches
        if options.get("matches")
        else partial(write_blocks, about=described, ranked_by=run.task._ranked_by, splice=Splicer(run.overtime()))
    )
    with destination(options["output"], lambda: run.stopped_by) as place:
        pieces = paced(source, Block.take, run, goes_to_terminal(options))
        rows = write(pieces, matcher, place, options["to"], options["measures"], label_of(options))
    if held is not None:
        written = Block.join(held[: bisect_left(list(accumulate(map(len, held))), rows) + 1])
        written = written if len(written) == rows else written.take(slice(rows))
        patterns = cm.Patterns(written, matcher, backend=run.name, stopped_by=run.stopped_by)
        draw(patterns._answering(run.task, run.correction), options, run)
    tell_correction(run)
    return rows


def _explain_if_empty(found: int, run: "Run") -> None:
    from cpminer.solving.advice import why_empty

    if not found and not run.stopped_by:
        tell(f"no patterns: {why_empty(run.task, as_typed())}")


@command(
    "cpminer count itemsets baskets.txt --min-support 5%", "cpminer count sequences clicks.txt --approximate --seed 1"
)
@task_arguments
@running_options
@Topic.ESTIMATING.option("--approximate", is_flag=True, help="Estimate it; the bounds go to standard error.")
@Topic.ESTIMATING.option("--method", type=click.Choice(["auto", "hashing", "direct"]), help="How to estimate.")
@Topic.ESTIMATING.option("--epsilon", type=float, help="The estimate is within a factor 1 + epsilon...  [default: 0.5]")
@Topic.ESTIMATING.option("--delta", type=float, help="...with probability 1 - delta.  [default: 0.2]")
@_weight_option(Topic.ESTIMATING)
@_tilt_option(Topic.ESTIMATING)
@_seed_option(Topic.ESTIMATING)
@_limit_option
@output_option
def count(**options: Any) -> None:
    """Print the number of patterns that meet the constraints."""
    from cpminer.solving.advice import warn_if_endless
    from cpminer.solving.run import Run
    from cpminer.solving.solutions import at_most, count_solutions, solutions, statement_of

    names = ("epsilon", "delta", "method", "weight", "tilt", "seed")
    given = {name: options[name] for name in names if options[name] is not None}
    if options["approximate"]:
        if options["limit"] is not None:
            raise click.UsageError("--limit does not go with --approximate")
        found = cm.estimate(build_task(options), label=label_of(options), **given, **run_arguments(options))
        write_text(_rounded(found.value), options["output"], None)
        tell(f"between {_rounded(found.low)} and {_rounded(found.high)} with probability {found.confidence:g}")
        return
    if given:
        raise click.UsageError(f"--{next(iter(given))} does nothing without --approximate")
    with Run(build_task(options), **run_arguments(options)).interruptible() as run:
        if options["limit"] is None:
            warn_if_endless(run, is_counting=True)
            total = count_solutions(statement_of(run), run)
        else:
            total = sum(map(len, at_most(options["limit"], solutions(statement_of(run), run), run)))
    sys.set_int_max_str_digits(0)  # one long transaction has thousands of digits' worth of itemsets
    write_text(str(total), options["output"], run.stopped_by)
    tell_correction(run)
    _explain_if_empty(total, run)
    finish(run.stopped_by)


def _rounded(number: float) -> str:
    return f"{number:.0f}" if number >= 100 else f"{number:.3g}"


@command("cpminer sample itemsets baskets.txt --min-support 5 -n 20 --weight area --seed 1")
@task_arguments
@Topic.SAMPLING.option(
    "-n", "--samples", type=click.IntRange(min=0), default=10, metavar="N", help="How many.  [default: 10]"
)
@_weight_option(Topic.SAMPLING)
@Topic.SAMPLING.option(
    "--method", type=click.Choice(["auto", "exact", "hashing", "direct"]), default="auto", help="How to draw."
)
@Topic.SAMPLING.option("--kappa", type=float, help="The tolerance of hashing, in (0, 1).  [default: 0.9]")
@_tilt_option(Topic.SAMPLING)
@_seed_option(Topic.SAMPLING)
@running_options
@writing_options
def sample(**options: Any) -> None:
    """Draw patterns at random, in proportion to a weight."""
    from cpminer.sampling.sampler import Sampler

    with _checked_run(options).interruptible() as run:
        kappa = 0.9 if options["kappa"] is None else options["kappa"]
        settings = options["method"], kappa, options["seed"], options["tilt"], label_of(options)
        sampler = Sampler(run, options["samples"], options["weight"] or "uniform", *settings)
        _write(sampler.blocks(), sampler.statement.problem.matcher, run, options)
    on = "" if sampler.method == "direct" else f" on {run.name}"
    report = f"{sampler.method} sampling{on}, seed {sampler.seed}, total weight {sampler.total_weight:,.6g}"
    report += " (estimated)" * (sampler.method != "exact")
    if sampler.method == "hashing":
        report += f", error bound {sampler.error_bound:.4g}, {sampler.failed_cells} failed cells"
    if not run.stopped_by:
        tell(report)
    elif sampler.method in ("auto", "exact") and sampler.statement.is_local and math.isnan(sampler.total_weight):
        other = "--method hashing" if options["kind"] == "itemsets" else "a --min-support or --max-size"
        tell(f"the exact method weighs every solution first; try --method direct, or {other}")
    finish(run.stopped_by)


@command("cpminer export itemsets baskets.txt --min-support 20% --output task.cnf")
@task_arguments
@backend_option
@output_option
@Topic.EXPORTING.option(
    "--xors", type=click.IntRange(min=0), default=0, metavar="N", help="Add N random XOR constraints."
)
@_seed_option(Topic.EXPORTING)
@Topic.EXPORTING.option(
    "--projection",
    type=click.Choice(["show", "ind"]),
    default="show",
    help="List the pattern's variables after `c p show`, or after `c ind` for older tools.",
)
def export(**options: Any) -> None:
    """Write the task as DIMACS (--output FILE.cnf) or as a clingo program (--output FILE.lp)."""
    task, settings = build_task(options), {name: options[name] for name in ("xors", "seed", "projection")}
    with Progress(False if goes_to_terminal(options) else None).showing("exporting"):
        cm.export(task, options["output"] or "-", options["backend"], **settings)


@command("cpminer backends")
def backends() -> None:
    """List the back ends and variants, and what each encodes or leaves to a filter."""
    from cpminer.cli.capabilities import describe_backends

    click.echo(describe_backends())
