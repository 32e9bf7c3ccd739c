"""Makes the runs of an experiment, one after another."""

import os
import sys
import warnings
from dataclasses import replace
from itertools import product

from cpminer.comparison.divergence import Target
from cpminer.comparison.fingerprint import Fingerprints
from cpminer.comparison.journal import Journal
from cpminer.comparison.lineup import Contestant, Entry, blaming, variants_of
from cpminer.comparison.machine import machine, versions
from cpminer.comparison.messages import Order, Outcome
from cpminer.comparison.rows import Row, new_row
from cpminer.comparison.settings import Settings
from cpminer.comparison.summary import whole_number
from cpminer.comparison.supervisor import supervise
from cpminer.comparison.work import weigh
from cpminer.errors import MiningWarning
from cpminer.model.arrays import Array
from cpminer.solving.progress import Progress, ProgressOption
from cpminer.writers.text import UNFINISHED, printable


class Runner:
    """Creating one checks all that can be checked without running."""

    def __init__(
        self,
        entries: list[Entry],
        contestants: list[Contestant],
        settings: Settings,
        save: str | os.PathLike[str] | None,
        progress: ProgressOption,
    ) -> None:
        self._entries, self._contestants, self._settings, self._progress = entries, contestants, settings, progress
        Progress(progress)  # refuses a bad option
        self._variants = {each: variants_of(entries, each, settings) for each in contestants}
        self._environment = {"versions": versions(), "machine": machine()}
        self._journal = None if save is None else Journal(save)
        self._fingerprints: dict[str, str] = {}
        self._target: tuple[Entry, Target | None, float | None] | None = None
        fingerprints = Fingerprints()
        for entry in entries:
            with blaming(entry):
                contestants[0].order(entry, settings).packed()
                if self._journal:
                    self._fingerprints[entry.name] = fingerprints.of(entry.task, settings.weight, settings.label)
        if self._journal:
            self._journal.check(settings.columns(), self._fingerprints, self._environment)

    def rows(self, repeats: int) -> list[Row]:
        """A row for each run. Contestants take turns, so that a slow spell of the machine hits them all."""
        rows: list[Row] = []
        runs = list(product(self._entries, range(repeats), self._contestants))
        is_interrupted = False
        for number, (entry, repeat, contestant) in enumerate(runs, 1):
            row = self._journal.saved(_names(entry, repeat, contestant)) if self._journal else None
            if row is None and not is_interrupted:
                try:
                    row = self._run(entry, repeat, contestant)
                    is_interrupted = row["status"] == "interrupt"
                    if self._journal and not is_interrupted:
                        self._journal.add(row)
                    self._announce(row, f"{number}/{len(runs)}")
                except KeyboardInterrupt:
                    is_interrupted = True
            rows.append(row or self._row(entry, repeat, contestant, Outcome("interrupt")))
        return rows

    def _run(self, entry: Entry, repeat: int, contestant: Contestant) -> Row:
        settings = self._settings
        if settings.mode == "sample":
            settings = replace(settings, seed=settings.seed + repeat)
        outcome = supervise(contestant.order(entry, settings), self._progress)
        if callable(self._progress):
            self._progress(outcome.found.patterns)
        return self._row(entry, repeat, contestant, outcome)

    def _row(self, entry: Entry, repeat: int, contestant: Contestant, outcome: Outcome) -> Row:
        backend = outcome.backend or self._variants[contestant].get(entry.name, contestant.backend)
        names, found, is_done = _names(entry, repeat, contestant), outcome.found, outcome.status == "done"
        row = new_row(backend, found.patterns, outcome.status, outcome.statistics, outcome.peak_mb, names)
        if self._settings.mode == "sample":
            row |= {
                "method": contestant.method,
                **self._quality(entry, found.keys if is_done else None, row["seconds"]),
            }
        row |= {"digest": found.digest if is_done else None, "error": outcome.error}
        row |= self._settings.columns() | self._environment
        return row | {"fingerprint": self._fingerprints[entry.name]} if self._journal else row

    def _quality(self, entry: Entry, drawn: Array | None, seconds: float) -> Row:
        row: Row = dict.fromkeys(("seconds_per_sample", "divergence", "ideal_divergence", "strays"))
        if drawn is None:
            return row
        row["seconds_per_sample"] = seconds / self._settings.samples
        if self._target is None or self._target[0] is not entry:
            self._target = (entry, *self._exact_distribution(entry))
        _, target, ideal = self._target
        if target:
            row |= {"divergence": target.divergence(drawn), "ideal_divergence": ideal, "strays": target.strays(drawn)}
        return row

    def _exact_distribution(self, entry: Entry) -> tuple[Target | None, float | None]:
        """From a listing of the solutions, so that no sampler is its own judge."""
        outcome = supervise(Order(entry.task, "auto", weigh, self._settings), False)
        if outcome.status == "interrupt":
            raise KeyboardInterrupt
        keys, weights = outcome.found.keys, outcome.found.weights
        if outcome.status != "done" or keys is None or weights is None:
            cause = outcome.error or f"listing its solutions: {UNFINISHED[outcome.status]}"
            warnings.warn(f"no divergence for {entry.name}: {cause}", MiningWarning, stacklevel=7)
            return None, None
        target = Target(keys, weights)
        return target, target.ideal_divergence(self._settings.samples) if weights.any() else None

    def _announce(self, row: Row, place: str) -> None:
        if self._progress is True or (self._progress is None and sys.stderr is not None and sys.stderr.isatty()):
            ending = UNFINISHED.get(row["status"]) or f"{whole_number(row['patterns'])} found"
            line = f"[{place}] {row['task']}, {row['contestant']}: {ending} in {row['seconds']:.3f} s"
            print(printable(line), file=sys.stderr, flush=True)


def _names(entry: Entry, repeat: int, contestant: Contestant) -> Row:
    return entry.columns() | {"contestant": contestant.name, "repeat": repeat}
