"""The `compare` command."""

import os
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import cpminer as cm
from cpminer.cli import candidates
from cpminer.cli.console import tell
from cpminer.cli.flags import Options, constraint_options
from cpminer.cli.help import Topic, command
from cpminer.cli.reading import reading_options
from cpminer.cli.task import (
    BAD_INPUT,
    DISAGREEMENT,
    KINDS,
    TIMED_OUT,
    build_tasks,
    finish,
    jobs_option,
    label_of,
    progress_option,
)
from cpminer.cli.writing import command_line, output_option, plot_option, write_text
from cpminer.writers.text import COMPARISON_FORMATS

if TYPE_CHECKING:
    from cpminer.comparison import Difference, Experiment

_OF_EXPERIMENTS = ("repeats", "max_memory", "save", "mode", "method", "samples", "weight", "kappa", "tilt", "seed")


@command(
    "cpminer compare itemsets baskets.txt --min-support 20",
    "cpminer compare sequences clicks.txt --min-support 30%,20% --backends sat,asp --to markdown",
)
@click.argument("kind", type=click.Choice(KINDS))
@click.argument("files", metavar="FILE...", nargs=-1, required=True, shell_complete=candidates.files)
@constraint_options
@reading_options
@Topic.EXPERIMENT.option(
    "--backends",
    "--backend",
    multiple=True,
    metavar="A,B",
    shell_complete=candidates.several_of(candidates.backends),
    help="Whom to compare.  [default: native,sat,asp]",
)
@Topic.EXPERIMENT.option(
    "--repeats", type=click.IntRange(min=1), metavar="N", help="Make each run N times; tables give medians."
)
@Topic.RUNNING.option("--timeout", type=click.FloatRange(min=0), metavar="SECONDS", help="Stop a run then, and go on.")
@Topic.RUNNING.option("--max-memory", type=float, metavar="MB", help="Stop a run that holds more, and go on.")
@Topic.EXPERIMENT.option(
    "--save", metavar="FILE.jsonl", help="Add each row to FILE as it comes; skip the runs that it holds."
)
@Topic.EXPERIMENT.option("--mode", metavar="mine|count|sample", help="What the back ends do.  [default: mine]")
@Topic.SAMPLING.option(
    "--method",
    metavar="A,B",
    shell_complete=candidates.several_of(candidates.sampling_methods),
    help="The samplers to compare, such as exact,hashing.  [default: auto]",
)
@Topic.SAMPLING.option(
    "-n", "--samples", type=click.IntRange(min=1), metavar="N", help="How many to draw.  [default: 1000]"
)
@Topic.SAMPLING.option(
    "--weight",
    metavar="NAME",
    shell_complete=candidates.one_of(candidates.weights),
    help="What samples are drawn in proportion to.  [default: uniform]",
)
@Topic.SAMPLING.option("--kappa", type=float, help="As in `cpminer sample`.")
@Topic.SAMPLING.option("--tilt", type=float, help="As in `cpminer sample`.")
@Topic.SAMPLING.option(
    "--seed", type=click.IntRange(min=0), metavar="N", help="That of the first repeat.  [default: 0]"
)
@jobs_option
@progress_option
@output_option
@Topic.OUTPUT.option(
    "--to", type=click.Choice(COMPARISON_FORMATS), help="The format.  [default: from FILE, else table]"
)
@Topic.OUTPUT.option("--columns", metavar="A,B", help="The numbers in markdown or latex, such as seconds,peak_mb.")
@plot_option
@Topic.OUTPUT.option("--plot-kind", type=click.Choice(["threshold", "solved", "times"]), help="Which picture to draw.")
def compare(**options: Any) -> None:
    """Solve tasks on several back ends, time them, and check that they agree.

    Each FILE with each threshold in --min-support 10%,5%,2% is a task. Each run has a process of its own.
    """
    from cpminer.backends.compiling import by_default
    from cpminer.comparison.experiment import format_for
    from cpminer.comparison.report import difference_lines
    from cpminer.comparison.rows import INTERPRETED

    columns = _listed(options["columns"])
    to = format_for(options["output"], options["to"], columns)
    _check_places(options)
    tasks = _tasks(options)
    backends = _listed(",".join(options["backends"])) or ["native", "sat", "asp"]
    given = {name: options[name] for name in _OF_EXPERIMENTS if options[name] is not None}
    # The plain form, one task mined once, lists differences and treats a refusal as bad input.
    is_plain = len(tasks) == 1 and not given
    if options["mode"] == "sample":
        given["label"] = label_of(options)
    running = {"timeout": options["timeout"], "jobs": options["jobs"] or 1}
    is_told = to == "table" and options["output"] in (None, "-")
    with by_default(always_compile=not (is_plain and is_told) or bool(options["plot"])):  # a first look does not wait
        experiment = cm.compare(tasks, backends, progress=options["progress"], **running, **given)
    rows = experiment.rows
    if is_plain and (refusals := [row["error"] for row in rows if row["status"] == "error"]):
        raise cm.MiningError(refusals[0])
    differences: tuple[Difference, ...] = ()
    if is_plain and experiment.disagreements:
        finished = [backend for backend, row in zip(backends, rows, strict=True) if row["complete"]]
        differences = _differences(next(iter(tasks.values())), finished, running)
    try:
        text = experiment._spell(to, columns, command_line(), difference_lines(differences))
    except cm.TaskError:  # only the runs can tell that a column is misspelt, and they must not be lost to it
        tell(f"\n{experiment!r}")
        raise
    write_text(text, options["output"], _cut_short_by(experiment, is_plain))
    if options["plot"]:
        experiment.plot(options["plot_kind"], options["plot"])
    if any(row["backend"].endswith(INTERPRETED) for row in rows):
        tell("the native engine is not compiled yet, so it ran as plain Python; for its true time, add --repeats 1")
    if differences and not is_told:
        tell(f"the back ends differ on {len(differences):,} patterns")
    _finish(experiment, is_told, options["save"])


def _listed(text: str | None) -> list[str]:
    return text.replace(" ", "").split(",") if text else []


def _check_places(options: Options) -> None:
    if options["plot_kind"] and not options["plot"]:
        raise click.UsageError("--plot-kind does nothing without --plot")
    places = [Path(options[name]).expanduser().resolve() for name in ("save", "output") if options[name]]
    if len(set(places)) < len(places):
        raise click.UsageError("--output would replace the runs in --save; name another file, or leave it out")


def _tasks(options: dict[str, Any]) -> dict[tuple[str, ...], Any]:
    """By the file's name and the threshold."""
    files = options["files"]
    thresholds = [None] if options["min_support"] is None else list(map(str.strip, options["min_support"].split(",")))
    for names, what in ((thresholds, "--min-support"), (list(map(os.path.abspath, files)), "the list of files")):
        [(name, times)] = Counter(names).most_common(1)
        if times > 1:
            raise click.UsageError(f"{what} has {name} more than once; to repeat runs, use --repeats")
    return {
        (name,) if threshold is None else (name, threshold): task
        for name, file in zip(_short_names(files), files, strict=True)
        for threshold, task in zip(thresholds, build_tasks(options, file, thresholds), strict=True)
    }


def _short_names(files: tuple[str, ...]) -> list[str]:
    """Each file's name, after as many of its folders as tell it from the others."""
    paths = [Path(file).absolute().parts for file in files]

    def short(path: tuple[str, ...]) -> str:
        endings = (path[-length:] for length in range(1, len(path) + 1))
        own = (ending for ending in endings if sum(other[-len(ending) :] == ending for other in paths) == 1)
        return Path(*next(own, path)).as_posix()

    return list(map(short, paths))


def _differences(task: Any, backends: list[str], running: dict[str, Any]) -> tuple["Difference", ...]:
    """Digests say only that results differ. To say where, they are mined again and held."""
    try:
        return cm.compare(task, backends, timeout=running["timeout"], jobs=running["jobs"]).differences
    except (cm.MiningError, MemoryError) as error:
        tell(f"the patterns that differ cannot be listed: {error or 'out of memory'}")
        return ()


def _cut_short_by(experiment: "Experiment", is_plain: bool) -> str | None:
    """What keeps the output from replacing a file. In an experiment, some runs may well time out."""
    statuses = {row["status"] for row in experiment.rows}
    if "interrupt" in statuses:
        return "interrupt"
    return "timeout" if "done" not in statuses or (is_plain and not experiment.complete) else None


def _finish(experiment: "Experiment", is_told: bool, save: str | None) -> None:
    """End with the status of the gravest thing that happened."""
    from cpminer.comparison.report import disagreement_line, unfinished_lines

    summary, statuses = experiment._summary, {row["status"] for row in experiment.rows}
    if not is_told:
        for line in unfinished_lines(summary) if statuses - {"done", "timeout", "interrupt"} else []:
            tell(line)
        for task in experiment.disagreements:
            tell(disagreement_line(task, summary[task]))
    if "interrupt" in statuses and save:
        tell(f"the finished runs are in {save}; the same command goes on from there")
    if experiment.disagreements:
        raise click.exceptions.Exit(DISAGREEMENT)
    if "interrupt" not in statuses and statuses - {"done", "timeout"}:
        tell("some runs failed; the result is incomplete")
        raise click.exceptions.Exit(BAD_INPUT if "error" in statuses else TIMED_OUT)
    finish(next((cause for cause in ("interrupt", "timeout") if cause in statuses), None))
