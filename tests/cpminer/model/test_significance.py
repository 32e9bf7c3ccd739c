"""Fisher's test against exact fractions."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest

from cpminer.model.measures import chi2
from cpminer.model.significance import log_p_value


def exact_log(both, covered, positives, records):
    ways = sum(
        math.comb(positives, inside) * math.comb(records - positives, covered - inside)
        for inside in range(both, min(covered, positives) + 1)
    )
    chance = Fraction(ways, math.comb(records, covered))
    if chance > 0.5:
        return math.log1p(chance - 1)
    return math.log(chance) if chance > 1e-300 else math.log(chance.numerator) - math.log(chance.denominator)


def possible(covered, positives, records):
    return range(max(0, covered + positives - records), min(covered, positives) + 1)


@pytest.mark.parametrize("records", [0, 1, 2, 7, 24])
def test_every_small_table(records):
    margins = [(covered, positives) for covered in range(records + 1) for positives in range(records + 1)]
    tables = [(both, *margin) for margin in margins for both in possible(*margin, records)]
    expected = [exact_log(*table, records) for table in tables]
    assert log_p_value(*np.array(tables).T, records) == pytest.approx(expected, rel=1e-13, abs=0)


@pytest.mark.parametrize(("records", "most"), [(1500, 1500), (10**6, 150), (10**9, 40)])
def test_large_tables(records, most):
    draw, tables = random.Random(records), []
    for _ in range(25):
        covered, positives = draw.randint(1, most), draw.randint(1, records)
        tables.append((draw.choice(possible(covered, positives, records)), covered, positives))
        tables.append((round(covered * positives / records), covered, positives))
    expected = [exact_log(*table, records) for table in tables]
    assert log_p_value(*np.array(tables).T, records) == pytest.approx(expected, rel=1e-11, abs=1e-300)


def test_values_too_small_for_a_float_still_rank():
    values = log_p_value(np.array([4000, 4001]), 4001, 5000, 10_000)
    assert values[1] < values[0] < -1000


def test_arguments_broadcast_and_mirrored_tables_tie():
    values = log_p_value(np.array([[3], [4]]), np.array([5, 9]), np.array([9, 5]), 40)
    assert values.shape == (2, 2)
    assert values[0, 0] == values[0, 1] == log_p_value(29, 35, 31, 40)
    assert log_p_value(np.zeros(0, int), 3, 4, 10).shape == (0,)


def test_counts_that_cannot_occur_are_refused():
    with pytest.raises(ValueError, match="do not fit in 10 records"):
        log_p_value(4, 3, 5, 10)


def test_chi2_takes_a_class_size_for_each_row():
    positives = np.array([5, 4, 10])
    assert chi2(np.array([5, 2, 5]), np.array([0, 3, 0]), positives, 10 - positives).tolist() == [10, 0, 0]


@pytest.mark.parametrize("excess", [0, 3_000, 40_000])
def test_counts_of_a_billion_give_the_normal_tail(excess):
    half = 10**9
    deviations = (excess - 0.5) / math.sqrt(half / 8)
    expected = math.log(math.erfc(deviations / math.sqrt(2)) / 2)
    assert log_p_value(half // 2 + excess, half, half, 2 * half) == pytest.approx(expected, rel=1e-6)
