"""The entry point: dispatches to a command, and turns each way of ending into an exit status."""

import gc
import os
import signal
import sys
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NoReturn

import click

import cpminer as cm
from cpminer.cli import commands
from cpminer.cli.apply import apply
from cpminer.cli.compare import compare
from cpminer.cli.compile import compile_kernels
from cpminer.cli.completion import LINE_VARIABLE, answer, completion
from cpminer.cli.console import escape_what_cannot_be_encoded, is_closed_pipe, tell
from cpminer.cli.help import Group
from cpminer.cli.info import info
from cpminer.cli.rules import rules
from cpminer.cli.task import BAD_INPUT, INTERRUPTED, TIMED_OUT, UNEXPECTED

_SECONDS_TO_WIND_DOWN = 0.3
_OBJECTS_BETWEEN_COLLECTIONS = 100_000  # at Python's 700, loading Numba alone sets off hundreds
_TRACEBACK_VARIABLE = "CPMINER_TRACEBACK"


@click.group(
    cls=Group,
    topics={
        "Finding patterns": [commands.mine, commands.count, commands.sample, rules, apply],
        "Working with solvers": [compare, commands.export, commands.backends],
        "Getting started": [info, compile_kernels, completion],
    },
    examples=["cpminer mine sequences clicks.txt --min-support 5% --max-gap 2 --closed", "cpminer mine --help"],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
)
@click.version_option(cm.__version__, prog_name="cpminer")
def cli() -> None:
    """Constraint-based pattern mining on SAT, ASP and a native engine.

    FILE may be - for standard input. Exit status: 0 done, 1 the back ends disagree, 2 bad usage or input,
    3 timed out, 70 an unexpected error, 130 interrupted.
    """


def run(arguments: list[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    escape_what_cannot_be_encoded()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", cm.MiningWarning)
            warnings.showwarning = _warning_printer()
            with cli.make_context("cpminer", sys.argv[1:] if arguments is None else arguments) as context:
                cli.invoke(context)
        sys.stdout.flush()
    except click.exceptions.Exit as end:
        return end.exit_code
    except click.ClickException as error:
        error.show()
        return BAD_INPUT
    except KeyboardInterrupt:
        tell("interrupted")
        return INTERRUPTED
    except cm.IncompleteError as error:
        tell(str(error))
        return TIMED_OUT
    except (cm.MiningError, OSError) as error:
        if isinstance(error, OSError) and is_closed_pipe(error):  # the reader, such as `head`, has what it wants
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 0
        tell(str(error))
        return BAD_INPUT
    except MemoryError:
        tell("out of memory; raise the minimum support, or add constraints")
        return BAD_INPUT
    except Exception as error:
        if os.environ.get(_TRACEBACK_VARIABLE):
            traceback.print_exc()
        tell(f"unexpected error: {type(error).__name__}: {error} ({_TRACEBACK_VARIABLE}=1 shows where)")
        return UNEXPECTED
    return 0


def _warning_printer() -> Callable[..., None]:
    """It prints each text once, though several checks may come upon one cause."""
    shown: set[str] = set()

    def show(message: Warning | str, *details: Any, **more: Any) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            tell(f"warning: {message}")

    return show


def _unwind_on_termination() -> None:
    """Unwinding removes an unfinished file. A signal that is ignored, as under `nohup`, stays so."""
    endings = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]

    def unwind(number: int, frame: object) -> NoReturn:
        for ending in endings:  # a closing terminal and its shell each send one
            signal.signal(ending, signal.SIG_IGN)
        sys.exit(128 + number)

    for ending in endings:
        if signal.getsignal(ending) is not signal.SIG_IGN:
            signal.signal(ending, unwind)


def main() -> NoReturn:
    """Run the command and exit, without waiting for a worker that is stuck in a solver or the compiler."""
    if line := os.environ.get(LINE_VARIABLE):
        answer(cli, line)
        sys.exit()
    _unwind_on_termination()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        status = run()
    except SystemExit as terminated:
        status = int(terminated.code or 0)
    schedules = sys.modules.get("cpminer.solving.schedule")
    if schedules is not None and not schedules.wind_down(_SECONDS_TO_WIND_DOWN):
        with suppress(OSError):
            sys.stdout.flush()
        os._exit(status)
    gc.freeze()  # spares the exit a last collection over all of Numba's objects
    sys.exit(status)
