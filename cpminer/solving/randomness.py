"""Random streams that are named rather than shared, so that no result depends on who draws first."""

import secrets

import numpy as np

from cpminer.model.quantities import whole

ESTIMATION, HASHING, EXACT, TRIAL, DIRECT = 1, 2, 3, 4, 5


def settle_seed(seed: int | None) -> int:
    """The user's seed, or a fresh one."""
    return secrets.randbits(63) if seed is None else whole(seed, "seed")


def generator(seed: int, *name: int) -> np.random.Generator:
    """The stream of this name."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=name))
