"""The `compare` command."""

import json
from typing import TYPE_CHECKING, Any

import click

import cpminer as cm
from cpminer.cli.task import (
    DISAGREEMENT,
    build_task,
    finish,
    jobs_option,
    progress_option,
    task_arguments,
    tell,
    timeout_option,
)
from cpminer.cli.writing import output_option, plot_option, write_text

if TYPE_CHECKING:
    from cpminer.comparison import Comparison

_FORMATS = ("table", "jsonl", "csv")


@click.command()
@task_arguments
@click.option(
    "--backends", "--backend", multiple=True, metavar="A,B", help="Whom to compare.  [default: native,sat,asp]"
)
@timeout_option
@jobs_option
@progress_option
@output_option
@click.option("--to", type=click.Choice(_FORMATS), help="The format.  [default: from FILE, else table]")
@plot_option
def compare(**options: Any) -> None:
    """Solve a task on several back ends, and check that they agree. The timeout holds for each."""
    from cpminer.writers.files import format_of

    to = format_of(options["output"], options["to"])
    if to not in _FORMATS:
        raise click.UsageError(f"a comparison is written as table, jsonl or csv, not as {to}")
    names = ",".join(options["backends"]).replace(" ", "") or "native,sat,asp"
    settings = {"timeout": options["timeout"], "jobs": options["jobs"] or 1, "progress": options["progress"]}
    comparison = cm.compare(build_task(options), names.split(","), **settings)
    causes = {run.patterns.stopped_by for run in comparison.runs}
    stopped_by = next((cause for cause in ("interrupt", "timeout") if cause in causes), None)
    write_text(repr(comparison) if to == "table" else _spell_runs(comparison, to), options["output"], stopped_by)
    if options["plot"]:
        comparison.plot(path=options["plot"])
    if comparison.differences:
        if to != "table" or options["output"]:
            tell(f"the back ends differ on {len(comparison.differences):,} patterns")
        raise click.exceptions.Exit(DISAGREEMENT)
    finish(stopped_by)


def _spell_runs(comparison: "Comparison", to: str) -> str:
    """A JSON line or a CSV row for each back end."""
    rows = [
        {
            "backend": run.backend,
            "patterns": len(run.patterns),
            "complete": run.patterns.complete,
            "agree": comparison.agree,
            "encode_seconds": round(run.encode_seconds, 6),
            "solve_seconds": round(run.solve_seconds, 6),
            **run.size,
        }
        for run in comparison.runs
    ]
    if to == "jsonl":
        return "\n".join(map(json.dumps, rows))
    columns = list(dict.fromkeys(name for row in rows for name in row))
    lines = [",".join(str(row.get(name, "")) for name in columns) for row in rows]
    return "\n".join([",".join(columns), *lines])
