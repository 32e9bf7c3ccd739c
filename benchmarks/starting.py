"""What a new user waits for: whole commands on the files in data/, with an empty cache and with a full one."""

import statistics
import sys
import tempfile
from pathlib import Path

from harness import REPEATS, header, main, row, run_command

DATA = Path(__file__).parents[1] / "data"
COMMANDS = [
    "compare sequences clicks.txt --min-support 5%",
    "mine sequences clicks.txt --min-support 5%",
    "mine sequences clicks.txt --min-support 5% --closed",
    "mine sequences clicks.txt --min-support 5% --maximal",
    "mine sequences clicks.txt --min-support 5% --free",
    "mine events visits.csv --id user --time time --symbol page --min-support 5%",
    "mine itemsets baskets.txt --min-support 5%",
    "mine itemsets baskets.txt --min-support 5% --backend native:matrix",
    "mine itemsets baskets.txt --min-support 10% --pattern-sets 2",
    "sample sequences clicks.txt --min-support 5% --seed 1",
    "sample itemsets baskets.txt --min-support 5% --seed 1 --method hashing",
    "rules itemsets baskets.txt --min-support 5%",
    "apply itemsets baskets.txt --patterns basket-rules.csv",
    "count sequences clicks.txt --min-support 2",  # too large to be interpreted
]


def _seconds(command, cache, always="0"):
    words = [DATA / word if (DATA / word).is_file() else word for word in command.split()]
    result = run_command(
        [sys.executable, "-m", "cpminer", *words], NUMBA_CACHE_DIR=cache, CPMINER_ALWAYS_COMPILE=always
    )
    if result.value is None:
        sys.exit(f"cpminer {command} failed")
    return result.seconds


def start_up():
    header("Start-up of the command", "command", "cold s", "warm s", "cold / warm", "cold, compiling at once s")
    for command in COMMANDS:
        with tempfile.TemporaryDirectory() as empty, tempfile.TemporaryDirectory() as filled:
            cold, compiling = _seconds(command, empty), _seconds(command, filled, always="1")
            warm = statistics.median(_seconds(command, filled) for _ in range(REPEATS))
        row(f"`{command}`", f"{cold:.2f}", f"{warm:.2f}", f"{cold / warm:.1f}", f"{compiling:.1f}")


def compiling():
    header("`cpminer compile`", "cold s", "warm s")
    with tempfile.TemporaryDirectory() as folder:
        row(*(f"{_seconds('compile', folder):.1f}" for _ in range(2)))


if __name__ == "__main__":
    main(start_up, compiling)
