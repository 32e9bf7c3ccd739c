"""The other miners, each as a function from lists to a timed count."""

import importlib
import importlib.util
import re
import tempfile
import warnings
from pathlib import Path

from harness import Result, measure, run_command


def _timed(modules, work, **options):
    return measure(work, lambda: [importlib.import_module(module) for module in modules], **options)


def rusket(rows, support):
    def work():
        import rusket

        warnings.simplefilter("ignore", DeprecationWarning)
        return len(rusket.prefixspan(rows, support))

    return _timed(["rusket", "pandas"], work)


def prefixspan(rows, support):
    def work():
        from prefixspan import PrefixSpan

        return len(PrefixSpan(rows).frequent(support))

    return _timed(["prefixspan"], work)


def mlxtend(rows, support):
    def work():
        import pandas
        from mlxtend.frequent_patterns import fpgrowth
        from mlxtend.preprocessing import TransactionEncoder

        frame = pandas.DataFrame(TransactionEncoder().fit_transform(rows))
        return len(fpgrowth(frame, (support - 0.5) / len(rows)))

    return _timed(["mlxtend.frequent_patterns", "mlxtend.preprocessing"], work)


def pyfim(rows, support, target):
    """The better of eclat and fpgrowth. `target` is all, closed, maximal or count."""
    # PyFIM leaves out the itemsets that are made only of items in every transaction.
    universal = len(set(rows[0]).intersection(*rows))
    omitted = {"all": 2**universal - 1, "count": 2**universal - 1, "closed": min(universal, 1), "maximal": 0}[target]

    def work(algorithm):
        import fim

        if target == "count":
            return int(sum(getattr(fim, algorithm)(rows, supp=-support, report="#").values())) + omitted
        letter = {"all": "s", "closed": "c", "maximal": "m"}[target]
        return len(getattr(fim, algorithm)(rows, target=letter, supp=-support)) + omitted

    first = _timed(["fim"], lambda: work("fpgrowth"))
    second = _timed(["fim"], lambda: work("eclat"), timeout=2 * first.seconds + 1)
    return min(first, second, key=lambda result: result.seconds)


def afem(source, support, window):
    """Desbordante's, on all cores."""

    def work():
        from desbordante.fem import AFEM

        miner = AFEM()
        miner.load_data(sequence=str(source))
        miner.execute(minsup=support, window_size=window, threads=0)
        return len(miner.get_frequent_episodes())

    return _timed(["desbordante"], work, timeout=60, repeats=1)


def write_spmf(path, rows):
    """Sequences of symbols, or of lists of items, in SPMF's format."""
    with Path(path).open("w") as file:
        for record in rows:
            events = (" ".join(map(str, sorted(event))) if isinstance(event, list) else event for event in record)
            print(*(f"{event} -1" for event in events), "-2", file=file)


def spmf_on_file(algorithm, source, output, threshold, arguments, timeout):
    """One run of the jar: the wall time with its count and memory, and the time that SPMF itself reports."""
    jar = Path(importlib.util.find_spec("spmf").origin).parent / "binaries" / "spmf.jar"
    spelled = threshold if isinstance(threshold, int) else f"{threshold:.12f}"
    command = ["java", "-Xmx16g", "-jar", jar, "run", algorithm, source, output, spelled, *arguments]
    run = run_command(command, timeout)
    if (own := re.search(r"Total time\D*(\d+)", run.value or "")) is None:
        return Result(None, timeout), timeout
    with Path(output).open("rb") as file:
        count = sum(line.find(b" #") > 0 for line in file)
    return run._replace(value=count), int(own[1]) / 1000


def spmf(rows, support, algorithms, timeout=60):
    """The fastest of {algorithm: arguments}, by SPMF's own clock, which leaves out starting Java."""
    best, name = Result(None, timeout), "none"
    with tempfile.TemporaryDirectory() as folder:
        write_spmf(f"{folder}/in.txt", rows)
        for algorithm, arguments in algorithms.items():
            share = (support - 0.5) / len(rows)
            result, own = spmf_on_file(
                algorithm, f"{folder}/in.txt", f"{folder}/out.txt", share, arguments, best.seconds + 0.5
            )
            if result.value is not None and own < best.seconds:
                best, name = result._replace(seconds=own), algorithm
    return best, name
