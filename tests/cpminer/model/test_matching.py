import random
from itertools import combinations, pairwise

import numpy as np
import pytest

import cpminer as cm
from cpminer.model.block import Block

pytestmark = pytest.mark.quick


@pytest.mark.parametrize("seed", range(25))
def test_embeddings_are_the_leftmost(seed):
    rng = random.Random(seed)
    records = [rng.choices("abc", k=rng.randint(0, 9)) for _ in range(4)]
    least, most, span = rng.randint(0, 1), rng.randint(1, 3), rng.randint(3, 7)
    expected = {}
    for number, record in enumerate(records):
        for positions in (each for size in range(1, 10) for each in combinations(range(len(record)), size)):
            if positions[-1] - positions[0] < span and all(least < b - a <= most + 1 for a, b in pairwise(positions)):
                expected.setdefault(tuple(record[at] for at in positions), {}).setdefault(number, positions)
    task = cm.Task(cm.Sequences(records), cm.MinGap(least), cm.MaxGap(most), cm.MaxSpan(span))
    assert {pattern.symbols: pattern.embeddings for pattern in cm.mine(task)} == expected


@pytest.mark.parametrize("symbols", [3, 200, 70_000])
def test_blocks_sort_as_tuples_of_elements_do(symbols):
    rng = random.Random(symbols)
    pool = rng.sample(range(symbols), 3)
    patterns = [[sorted(rng.sample(pool, rng.randint(1, 2))) for _ in range(rng.randint(1, 7))] for _ in range(500)]
    tokens = [[~item if at else item for element in each for at, item in enumerate(element)] for each in patterns]
    scores = [rng.choice([1, 2, 100_000]) for _ in patterns]
    expected = sorted(range(500), key=lambda row: (-scores[row], len(tokens[row]), patterns[row]))
    assert Block.of(tokens, scores).order(np.array(scores)).tolist() == expected


def test_results_are_equal_row_by_row():
    task = cm.Task(cm.Transactions(["ab", "bc", "b"]))
    patterns = cm.mine(task).sorted()
    assert patterns == cm.mine(task, "sat").sorted()
    assert patterns[[0, 2]] == patterns[:3:2] != patterns[:2]
