"""Seeded synthetic data for the benchmarks."""

import random
from itertools import accumulate


def event_database(count, seed=1):
    """Records that each follow two of 200 planted patterns, with gaps, among noise from 1,000 skewed items."""
    rng = random.Random(seed)
    items = range(1, 1001)
    skew = list(accumulate(item**-0.8 for item in items))

    def event(most):
        return set(rng.choices(items, cum_weights=skew, k=rng.randint(1, most)))

    planted = [[event(2) for _ in range(rng.randint(2, 5))] for _ in range(200)]
    records = []
    for _ in range(count):
        events = [event(3) for _ in range(rng.randint(5, 12))]
        for pattern in rng.choices(planted, k=2):
            for position, element in zip(sorted(rng.sample(range(len(events)), len(pattern))), pattern, strict=True):
                if rng.random() < 0.8:
                    events[position] |= element
        records.append([sorted(items) for items in events])
    return records


def repeated(rows, times, seed=1):
    """Copies of the records, in each of which one symbol in fifty is replaced by another record's."""
    rng = random.Random(seed)
    symbols = [symbol for record in rows for symbol in record]
    return [
        [rng.choice(symbols) if rng.random() < 0.02 else s for s in record] for _ in range(times) for record in rows
    ]
