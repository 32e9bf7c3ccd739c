"""What a new user waits for: whole commands on the files in data/, with an empty cache and with a full one."""

import sys
import tempfile
from pathlib import Path
from statistics import median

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


def _seconds(command, always="0", **environment):
    words = [DATA / word if (DATA / word).is_file() else word for word in command.split()]
    result = run_command([sys.executable, "-m", "cpminer", *words], 900, CPMINER_ALWAYS_COMPILE=always, **environment)
    if result.value is None:
        sys.exit(f"cpminer {command} failed")
    return result.seconds


def _cold_seconds(command):
    with tempfile.TemporaryDirectory() as empty:
        return _seconds(command, NUMBA_CACHE_DIR=empty)


def start_up():
    header("Start-up of the command", "command", "cold s", "warm s", "cold / warm")
    for command in COMMANDS:
        _seconds(command, always="1")  # fills the usual cache
        turns = [(_cold_seconds(command), _seconds(command)) for _ in range(REPEATS)]
        cold, warm = map(median, zip(*turns, strict=True))
        row(f"`{command}`", f"{cold:.2f}", f"{warm:.2f}", f"{cold / warm:.1f}")


def compiling():
    header("`cpminer compile`", "cold s", "warm s")
    with tempfile.TemporaryDirectory() as folder:
        row(*(f"{_seconds('compile', NUMBA_CACHE_DIR=folder):.1f}" for _ in range(2)))


if __name__ == "__main__":
    main(start_up, compiling)
