"""Utility, occurrences and counts, each from a file to a result: `python benchmarks/utility.py [SECTION ...]`."""

import gzip
import os
import random
import tempfile
from functools import partial
from pathlib import Path
from statistics import median

import peers
from harness import LONG_RUN, REPEATS, check_counts, header, main, measure, ours, ratio, records, row
from speed import summary

import cpminer as cm

COLUMNS = ("patterns", "the peer's", "peer s", "1 thread s", "all cores s", "ratio, 1", "ratio, all")


def _contest(case, peer, read, constraints):
    """The peers miss some patterns, so the counts are shown side by side."""

    def work(jobs):
        return len(cm.mine(cm.Task(read(), *constraints), jobs=jobs))

    alone, together = (measure(partial(work, jobs), partial(work, jobs)) for jobs in (1, None))
    theirs = "?" if peer.value is None else f"{peer.value:,}"
    row(
        case,
        check_counts(case, alone, together),
        theirs,
        peer,
        alone,
        together,
        ratio(peer, alone),
        ratio(peer, together),
    )
    return peer.seconds / alone.seconds, peer.seconds / together.seconds


def _median(run):
    """Of the times that SPMF reports. As with ours, a long run is not repeated."""
    runs = [run()]
    runs += [run() for _ in range(REPEATS - 1 if runs[0][1] <= LONG_RUN else 0)]
    return runs[0][0]._replace(seconds=median(seconds for _, seconds in runs))


def _against_spmf(algorithm, read, suffix, cases, arguments):
    ratios = []
    for name, least in cases:
        packed = Path(os.environ["CPMINER_REFERENCE"], "more-data", "utility", f"{name}-{suffix}.txt.gz")
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, "in.txt")
            source.write_bytes(gzip.decompress(packed.read_bytes()))
            peer = _median(partial(peers.spmf_on_file, algorithm, source, f"{folder}/out.txt", least, arguments, 60))
            ratios.append(_contest(f"{name} {least:,}", peer, partial(read, source), [cm.MinUtility(least)]))
    summary(ratios, before=5, after=0)


def itemsets():
    header("Utility itemsets, against SPMF's EFIM", "case", *COLUMNS)
    cases = [("chess", 600_000), ("chess", 450_000), ("mushroom", 400_000), ("mushroom", 100_000)]
    cases += [("foodmart", 15_000), ("foodmart", 1_000), ("bms1", 2_200_000)]
    _against_spmf("EFIM", cm.read_transactions, "utility", cases, [])


def sequences():
    header("Utility sequences, against SPMF's USpan", "case", *COLUMNS)
    cases = [("sign", 19_029), ("leviathan", 5_995), ("kosarak10k", 27_925)]
    _against_spmf("USpan", cm.read_sequences, "sequence-utility", cases, [1000])


def occurrences():
    header("Occurrences in all of a file's records joined, against Desbordante's AFEM", "case", *COLUMNS)
    ratios = []
    for name, support, span in [("leviathan", 20, 8), ("leviathan", 50, 4), ("sign", 100, 10), ("bible", 200, 5)]:
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, "in.txt")
            source.write_text("".join(f"{symbol}\n" for record in records("sequences", name) for symbol in record))
            peer, constraints = peers.afem(source, support, span), [cm.MinSupport(support), cm.MaxSpan(span)]
            ratios.append(_contest(f"{name} {support}, span {span}", peer, partial(_positions, source), constraints))
    summary(ratios, before=5, after=0)


def _positions(source):
    return cm.read_sequences(source, "episodes").occurrences()


def counts():
    header("The cost of counts", "case", "patterns", "none s", "1 s", "10^9 s", "1 to 5 s", "10^9 to 5 x 10^9 s")
    for kind, name, share in [("itemsets", "chess", 0.5), ("itemsets", "retail", 0.0001), ("sequences", "sign", 0.1)]:
        rows, rng = records(kind, name), random.Random(0)
        uneven = [rng.uniform(1, 5) for _ in rows]
        choices = [None, [1] * len(rows), [10**9] * len(rows), *([round(c * k) for c in uneven] for k in (1, 10**9))]
        runs = [ours(kind, rows, [cm.MinSupport(share)], given={"counts": each}) for each in choices]
        row(f"{name} {share:.2%}", check_counts(name, *runs[:3]), *runs)


if __name__ == "__main__":
    main(itemsets, sequences, occurrences, counts)
