"""The bound on a pattern's size among occurrences."""

import random

import cpminer as cm
from cpminer.solving.run import Run


def test_it_is_the_longest_window_that_enough_starts_have():
    rng = random.Random(0)
    for _ in range(100):
        records = [rng.choices("abc", k=rng.randint(1, 6)) for _ in range(3)]
        span, support = rng.randint(1, 8), rng.randint(1, 3)
        windows = [len(record[start : start + span]) for record in records for start in range(len(record))]
        with Run(cm.Task(cm.Sequences(records).occurrences(), cm.MinSupport(support), cm.MaxSpan(span))) as run:
            assert run.problem.max_size == sorted(windows)[-support]
