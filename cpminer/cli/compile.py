"""The command that fills the cache of compiled kernels, by running a tiny task for each."""

from collections.abc import Callable
from typing import Any

import click

import cpminer as cm
from cpminer.cli.help import command

_GROUPS = ("itemsets", "sequences", "events", "sets", "files", "papers")


def tiny_tasks() -> list[tuple[str, str, Callable[[], object]]]:
    """Each with its group and name. A kernel is compiled once for each projection and set of propagators."""
    from cpminer.applying.spelling import compiled_splice

    records = ["abcab", "bca", "acb", "cc"]
    items, words, events = cm.Transactions(records), cm.Sequences(records), cm.EventSequences(records)
    sales = cm.Transactions(records, utilities=[range(len(record)) for record in records])
    priced = cm.Sequences(records, utilities=[range(len(record)) for record in records])
    # Less would be sampled without hashing, and matched without a kernel.
    word, many = cm.Sequences(["abcdef"]), cm.Sequences(["abcdef"] * 300)
    rich = cm.Sequences(["abcdef"] * 300, utilities=[range(6)] * 300)
    pairs = cm.PatternSets(cm.Task(items), 2)

    def mining(data: Any, *constraints: Any, backend: str = "native") -> Callable[[], object]:
        return lambda: cm.mine(cm.Task(data, *constraints), backend, progress=False)

    def hashing(task: Any) -> Callable[[], object]:
        return lambda: cm.sample(task, 1, method="hashing", seed=0, progress=False)

    return [
        ("itemsets", "all, closed, maximal and free", mining(items)),
        ("itemsets", "hashing", hashing(cm.Task(cm.Transactions(["abcdef"])))),
        ("itemsets", "counts and utility", mining(sales, cm.MinUtility(4))),
        ("itemsets", "native:matrix", mining(items, backend="native:matrix")),
        ("sequences", "all", mining(words)),
        ("sequences", "closed and maximal", mining(words, cm.Closed())),
        ("sequences", "free", mining(words, cm.Free())),
        ("sequences", "gaps and spans", mining(words, cm.MaxGap(1))),
        ("sequences", "closed and maximal, with gaps", mining(words, cm.MaxGap(1), cm.Closed())),
        ("sequences", "free, with gaps", mining(words, cm.MaxGap(1), cm.Free())),
        ("sequences", "occurrences", mining(words.occurrences(), cm.MaxSpan(3))),
        ("sequences", "utility", mining(priced, cm.MinUtility(4))),
        ("sequences", "hashing", hashing(cm.Task(word))),
        ("sequences", "given patterns", lambda: cm.mine(cm.Task(word), progress=False).on(many)),
        ("sequences", "given patterns, with utilities", lambda: cm.mine(cm.Task(word), progress=False).on(rich)),
        ("events", "all", mining(events)),
        ("events", "closed and maximal", mining(events, cm.Closed())),
        ("events", "free", mining(events, cm.Free())),
        ("sets", "all", lambda: cm.mine(pairs, progress=False)),
        ("sets", "hashing", hashing(cm.PatternSets(cm.Task(cm.Transactions(["abcde"])), 2))),
        ("files", "the lines of large results", compiled_splice),
        ("papers", "native:ppic", mining(words, backend="native:ppic")),
        ("papers", "native:ppdc and mixed", mining(words, backend="native:ppdc")),
        ("papers", "native:global", mining(words, backend="native:global")),
        ("papers", "native:decomposed", mining(words, cm.WhereEmbedding(bool))),
    ]


@command("cpminer compile itemsets", name="compile")
@click.argument("groups", nargs=-1, type=click.Choice(_GROUPS))
def compile_kernels(groups: tuple[str, ...]) -> None:
    """Compile the native engine now, for an image or a cluster.

    Later runs load it from a cache: in NUMBA_CACHE_DIR, the installation or your cache folder, whichever can be
    written first. Name groups to compile only those; papers stands for native:ppic and the like.
    """
    from cpminer_native.compiler import filling_cache

    with filling_cache() as folder:
        for group, name, run in tiny_tasks():
            if not groups or group in groups:
                click.echo(f"{group}: {name}")
                run()
    click.echo(f"the cache is in {folder}")
