"""cpminer against other miners: `python benchmarks/speed.py [SECTION ...]`."""

import os
import sys
import tempfile
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import peers
import synthetic
from harness import check_counts, header, main, measure, ours, path_of, ratio, records, row, run_command

import cpminer as cm

COLUMNS = ("patterns", "peer s", "1 thread s", "all cores s", "ratio, 1", "ratio, all", "peer MB", "our MB")
SEQUENCE_CASES = [("fifa", 2045), ("bible", 182), ("leviathan", 59), ("kosarak70k", 140), ("sign", 73)]
ITEMSET_CASES = [
    ("all", "chess", 1279),
    ("all", "retail", 9),
    ("all", "t10i4d100k", 10),
    ("closed", "chess", 1279),
    ("closed", "connect", 12026),
    ("maximal", "chess", 1279),
    ("maximal", "connect", 12026),
]
COUNT_CASES = [("chess", 640), ("connect", 12026), ("kr-vs-kp", 640), ("mushroom", 8)]
CONSTRAINTS = {"all": [], "closed": [cm.Closed()], "maximal": [cm.Maximal()], "max gap 2": [cm.MaxGap(2)]}
_RIVALS = {"closed": cm.Closed(), "maximal": cm.Maximal(), "free": cm.Free()}
SPMF_ALGORITHMS = {
    "closed": {"CM-ClaSP": [], "BIDE+": [], "CloSpan": []},
    "maximal": {"VMSP": []},  # MaxSP misses some maximal patterns
    "max gap 2": {"CM-SPAM": ["1", "1000", "", "3"], "SPAM": ["1", "1000", "3"]},
}
SPMF_CASES = [
    ("closed", "sign", 73),
    ("closed", "leviathan", 117),
    ("closed", "bible", 364),
    ("maximal", "sign", 110),
    ("maximal", "leviathan", 175),
    ("maximal", "bible", 546),
    ("maximal", "fifa", 4090),
    ("max gap 2", "leviathan", 59),
    ("max gap 2", "bible", 182),
    ("max gap 2", "fifa", 409),
]


def contest(case, peer, own):
    """Print one row, and return the ratios on one thread and on all cores."""
    alone, together = own(jobs=1), own()
    count = check_counts(case, peer, alone, together)
    memory = (f"{peer.megabytes:.0f}" if peer.value else "", f"{together.megabytes:.0f}")
    row(case, count, peer, alone, together, ratio(peer, alone), ratio(peer, together), *memory)
    return peer.seconds / alone.seconds, peer.seconds / together.seconds


def summary(ratios, before=4, after=2):
    means = (f"**{geometric_mean(column):.1f}**" for column in zip(*ratios, strict=True))
    row("geometric mean", *[""] * before, *means, *[""] * after)


def sequences():
    header("Sequences, against rusket's PrefixSpan", "case", *COLUMNS)
    ratios = []
    for name, support in SEQUENCE_CASES:
        rows = records("sequences", name)
        own = partial(ours, "sequences", rows, [cm.MinSupport(support)])
        ratios.append(contest(f"{name} {support}", peers.rusket(rows, support), own))
    summary(ratios)


def condensed():
    header("Closed, maximal and gapped sequences, against SPMF's best", "case", *COLUMNS)
    ratios = []
    for target, name, support in SPMF_CASES:
        rows = records("sequences", name)
        peer, algorithm = peers.spmf(rows, support, SPMF_ALGORITHMS[target])
        own = partial(ours, "sequences", rows, [cm.MinSupport(support), *CONSTRAINTS[target]])
        ratios.append(contest(f"{target}, {name} {support} ({algorithm})", peer, own))
    summary(ratios)


def itemsets():
    header("Itemsets, against the better of PyFIM's eclat and fpgrowth", "case", *COLUMNS)
    ratios = []
    for target, name, support in ITEMSET_CASES:
        rows = records("itemsets", name)
        own = partial(ours, "itemsets", rows, [cm.MinSupport(support), *CONSTRAINTS[target]])
        ratios.append(contest(f"{target}, {name} {support}", peers.pyfim(rows, support, target), own))
    summary(ratios)


def counting():
    header("Counting itemsets, against the better of PyFIM's eclat and fpgrowth", "case", *COLUMNS)
    ratios = []
    for name, support in COUNT_CASES:
        rows = records("itemsets", name)
        own = partial(ours, "itemsets", rows, [cm.MinSupport(support)], counts=True)
        ratios.append(contest(f"{name} {support}", peers.pyfim(rows, support, "count"), own))
    summary(ratios)


def rivals():
    header("The cost of closed, maximal and free sequences, as times that of all", "case", "all s", *_RIVALS)
    for name, support in [("sign", 45), ("leviathan", 59), ("bible", 182), ("fifa", 3068)]:
        own = partial(ours, "sequences", records("sequences", name), counts=True, jobs=1)
        plain = own([cm.MinSupport(support)])
        row(
            f"{name} {support}",
            plain,
            *(ratio(own([cm.MinSupport(support), each]), plain) for each in _RIVALS.values()),
        )


def events():
    header("Event sequences, against SPMF's PrefixSpan", "case", *COLUMNS)
    rows = synthetic.event_database(100_000)
    for support in (1000, 300):
        peer, _ = peers.spmf(rows, support, {"PrefixSpan": ["1000"]}, timeout=180)
        contest(f"100,000 synthetic records, {support}", peer, partial(ours, "events", rows, [cm.MinSupport(support)]))


def python_miners():
    header("Against miners that are written in Python", "case", *COLUMNS)
    for peer, kind, name, support in [
        (peers.prefixspan, "sequences", "sign", 146),
        (peers.mlxtend, "itemsets", "chess", 2078),
    ]:
        rows = records(kind, name)
        contest(
            f"{peer.__name__}, {name} {support}",
            peer(rows, support),
            partial(ours, kind, rows, [cm.MinSupport(support)]),
        )


def _command(*arguments, **environment):
    """The wall time and peak memory of the command, in a new process."""
    run = run_command([sys.executable, "-m", "cpminer", *arguments], **environment)
    if run.value is None:
        sys.exit(f"cpminer {arguments} failed")
    return run


def files():
    header("File to file, as whole processes, against SPMF", "case", *COLUMNS)
    cases = [("sequences", "fifa", 2045, "PrefixSpan", ["1000"]), ("itemsets", "chess", 1279, "FPGrowth_itemsets", [])]
    for kind, name, support, algorithm, arguments in cases:
        rows = records(kind, name)
        with tempfile.TemporaryDirectory() as folder:
            source, output = f"{folder}/in.txt", f"{folder}/out.txt"
            if kind == "sequences":
                peers.write_spmf(source, rows)
            else:
                with Path(source).open("w") as file:
                    file.writelines(" ".join(map(str, record)) + "\n" for record in rows)

            def own(jobs=None, command=("mine", kind, source, "--min-support", support, "--to", "spmf", "-o", output)):
                runs = []
                for _ in range(3):
                    Path(command[-1]).unlink(missing_ok=True)  # the peer had no file to replace either
                    runs.append(_command(*command, *(["--jobs", jobs] if jobs else [])))
                runs.sort(key=lambda run: run.seconds)
                with Path(command[-1]).open("rb") as file:
                    return runs[1]._replace(value=sum(1 for _ in file))

            peer, _ = peers.spmf_on_file(algorithm, source, output, (support - 0.5) / len(rows), arguments, 180)
            contest(f"{name} {support} ({algorithm})", peer, own)


def scale():
    header(
        "Ten times the records, with noise",
        "case",
        "patterns",
        "x10",
        "s",
        "x10",
        "MB",
        "x10",
        "time ratio",
        "memory ratio",
    )
    for kind, name, support in [("sequences", "fifa", 2045), ("itemsets", "retail", 9)]:
        one, ten = (
            ours(kind, synthetic.repeated(records(kind, name), n), [cm.MinSupport(support * n)]) for n in (1, 10)
        )
        growth = (f"{ten.seconds / one.seconds:.1f}", f"{ten.megabytes / one.megabytes:.1f}")
        row(
            f"{name} {support}",
            f"{one.value:,}",
            f"{ten.value:,}",
            one,
            ten,
            f"{one.megabytes:.0f}",
            f"{ten.megabytes:.0f}",
            *growth,
        )


def flat_memory():
    header("Flat memory on chess at 640", "patterns", "`--output` s", "process MB", "`stream` s", "added MB")
    task = cm.Task(cm.Transactions(records("itemsets", "chess")), cm.MinSupport(640))
    for limit in (5_000_000, 50_000_000):
        arguments = ("--min-support", 640, "--limit", limit, "--to", "jsonl", "-o", os.devnull)
        written = _command("mine", "itemsets", path_of("itemsets", "chess"), *arguments)
        streamed = measure(
            lambda n=limit: sum(1 for _ in cm.stream(task, limit=n)), partial(cm.mine, task, limit=9), 300, 1
        )
        row(f"{streamed.value:,}", written, f"{written.megabytes:.0f}", streamed, f"{streamed.megabytes:.0f}")


if __name__ == "__main__":
    main(sequences, condensed, rivals, itemsets, counting, events, python_miners, files, scale, flat_memory)
