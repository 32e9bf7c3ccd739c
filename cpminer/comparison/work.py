"""The work of one run. It keeps of the patterns only what is needed to check them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cpminer.comparison.digest import Keys
from cpminer.comparison.settings import Settings
from cpminer.errors import LimitError
from cpminer.model.arrays import Array
from cpminer.sampling.sampler import Sampler, weighted_statement
from cpminer.sampling.weights import Weight
from cpminer.solving.run import Run
from cpminer.solving.solutions import count_solutions, solutions, statement_of

_MOST_WEIGHED = 10_000_000  # over more patterns than this, any sample that fits in memory diverges by nearly 1


class Found(NamedTuple):
    """What a run found."""

    patterns: int = 0
    digest: str | None = None
    keys: Array | None = None
    weights: Array | None = None


Work = Callable[[Run, Settings, str], Found]
"""The text is a method of sampling."""


def mine(run: Run, settings: Settings, method: str) -> Found:
    """List the solutions."""
    statement = statement_of(run).summing_utilities()
    keys, patterns, digest = Keys(statement.problem.matcher, statement.problem.sums_utilities), 0, 0
    for block in solutions(statement, run):
        patterns, digest = patterns + len(block), keys.add(digest, block)
    return Found(patterns, f"{digest:016x}")


def count(run: Run, settings: Settings, method: str) -> Found:
    """Count the solutions."""
    return Found(count_solutions(statement_of(run), run))


def sampler_for(run: Run, settings: Settings, method: str) -> Sampler:
    """A sampler that has not started. Making one checks the settings."""
    return Sampler(
        run, settings.samples, settings.weight, method, settings.kappa, settings.seed, settings.tilt, settings.label
    )


def sample(run: Run, settings: Settings, method: str) -> Found:
    """Draw solutions."""
    sampler = sampler_for(run, settings, method)
    keys = Keys(sampler.statement.problem.matcher)
    drawn = np.concatenate([np.zeros(0, np.uint64), *map(keys.of, sampler.blocks())])
    return Found(len(drawn), keys=drawn)


def weigh(run: Run, settings: Settings, method: str) -> Found:
    """List the key and the weight of each solution, which is the distribution that samplers should follow."""
    weight = Weight.of(settings.weight, None, settings.label, run.task.data)
    statement = weighted_statement(run, weight)
    matcher = statement.problem.matcher
    keys, patterns, keyed, weighed = Keys(matcher), 0, [np.zeros(0, np.uint64)], [np.zeros(0)]
    for block in solutions(statement, run):
        if (patterns := patterns + len(block)) > _MOST_WEIGHED:
            raise LimitError(f"there are more than {_MOST_WEIGHED:,} solutions")
        keyed.append(keys.of(block))
        weighed.append(weight.values(block, matcher))
    return Found(patterns, keys=np.concatenate(keyed), weights=np.concatenate(weighed))


WORK: dict[str, Work] = {"mine": mine, "count": count, "sample": sample}
