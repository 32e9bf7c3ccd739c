from dataclasses import fields, replace

import numpy as np
import pytest

from cpminer.model.arrays import offsets_of
from cpminer.model.block import Block
from cpminer.model.pile import piled

pytestmark = pytest.mark.quick


def random_block(rng):
    sizes = rng.integers(0, 5, rng.choice([0, 1, 3, 200]))
    block = Block(
        rng.integers(-9, 9, sizes.sum(), np.int32),
        offsets_of(sizes),
        rng.integers(1, 9, len(sizes)),
        rng.integers(0, 9, (len(sizes), 3)),
        cover_keys=rng.integers(0, 2**64, len(sizes), np.uint64),
        utilities=rng.integers(-9, 9, len(sizes)),
    )
    lacking = [name for name in ("class_counts", "cover_keys", "utilities") if rng.random() < 0.1]
    return replace(block, **dict.fromkeys(lacking))


def test_piling_blocks_gives_what_joining_them_does():
    rng = np.random.default_rng(0)
    for _ in range(300):
        blocks = [random_block(rng) for _ in range(rng.integers(0, 9))]
        one, other = piled(iter(blocks)), Block.join(blocks)
        for field in fields(Block):
            np.testing.assert_array_equal(getattr(one, field.name), getattr(other, field.name), strict=True)
