"""Digests, divergences and fingerprints."""

import os
import random
import re
import subprocess
import sys
import threading
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.distance import jensenshannon

import cpminer as cm
from cpminer.comparison.digest import Keys
from cpminer.comparison.divergence import Target
from cpminer.comparison.fingerprint import Fingerprints
from cpminer.model.block import Block
from cpminer.model.matching import Matcher, SetMatcher

DATA = cm.Transactions(["ab", "ab", "bc"])
MATCHER = Matcher(DATA)


def digest(patterns, supports, matcher=MATCHER):
    return Keys(matcher).add(0, Block.of(patterns, supports))


def test_a_digest_depends_on_neither_order_nor_blocks():
    rng = random.Random(0)
    rows = [([rng.randrange(-5, 5) for _ in range(rng.randint(1, 9))], rng.randrange(99)) for _ in range(20_000)]
    whole, keys, pieces = digest(*zip(*rows, strict=True)), Keys(MATCHER), 0
    rng.shuffle(rows)
    for start in range(0, len(rows), 777):
        pieces = keys.add(pieces, Block.of(*zip(*rows[start : start + 777], strict=True)))
    assert pieces == whole


def test_all_short_patterns_have_different_keys():
    patterns = [tokens for size in range(1, 7) for tokens in product(range(-2, 3), repeat=size)]
    keys = [Keys(MATCHER).of(Block.of(patterns, [support] * len(patterns))) for support in range(4)]
    assert len(set(np.concatenate(keys).tolist())) == 4 * len(patterns)


def test_a_digest_notices_swapped_supports_and_repeats():
    results = [([(0,), (1,)], [2, 3]), ([(0,), (1,)], [3, 2]), ([(0,), (1,), (1,), (1,)], [2, 3, 3, 3]), ([], [])]
    assert len({digest(*result) for result in results}) == len(results)


def test_the_digest_of_sets_reads_their_members():
    def of_sets(members, rows):
        return digest([rows], [3], SetMatcher(Block.of(members, [2] * len(members)), MATCHER))

    assert of_sets([(0,), (1,)], (0, 1)) == of_sets([(2,), (0,), (1,)], (1, 2)) != of_sets([(0,), (2,)], (0, 1))


def test_the_divergence_is_jensen_shannon_in_bits():
    rng = np.random.default_rng(0)
    weights = np.append(rng.integers(0, 5, 40), [0, 0]).astype(float)
    order, drawn = rng.permutation(41), rng.integers(0, 42, 60)  # key 41 is no solution
    target = Target(order.astype(np.uint64), weights[order])
    expected = jensenshannon(weights, np.bincount(drawn, minlength=42), base=2) ** 2
    assert target.divergence(drawn.astype(np.uint64)) == pytest.approx(expected)
    assert target.strays(drawn.astype(np.uint64)) == (weights[drawn] == 0).sum() > 0


def test_the_ideal_divergence_is_that_of_chance():
    target = Target(np.arange(101, dtype=np.uint64), np.ones(101))
    assert target.ideal_divergence(10_000) == pytest.approx(100 / (8 * 10_000 * np.log(2)), rel=0.1)  # by chi-square


def test_whatever_changes_the_answer_changes_the_fingerprint():
    def longer_than(size):
        return cm.Task(DATA, cm.Where(lambda pattern: len(pattern) > size))

    def reading(**names):
        return cm.Task(DATA, cm.Where(eval("lambda p: len(p) > limit", names)))

    def under(rules):
        Path("rules.lp").write_text(rules)
        return cm.Task(DATA, cm.AspRules(Path("rules.lp")))

    def in_module(limit):
        settings = type(sys)("settings")
        settings.limit = limit
        return cm.Task(DATA, cm.Where(lambda pattern: len(pattern) > settings.limit))

    tasks = [
        cm.Task(DATA),
        cm.Task(cm.Transactions(["ab", "ab", "bd"])),
        cm.Task(cm.Transactions(["ab", "abc", "b"])),
        cm.Task(cm.Sequences(["ab", "ab", "bc"])),
        *(cm.Task(cm.Sequences(["ab"], times=[[0, last]]), cm.MaxDelay(2)) for last in (1, 3)),
        *(cm.Task(cm.Transactions(["a", "b"], labels)) for labels in ("xy", "yx")),
        *(cm.Task(DATA, each) for each in (cm.MinSupport(2), cm.Closed(), cm.Free(), cm.TopK(1), cm.TopK(1, "area"))),
        *(cm.PatternSets(cm.Task(DATA), *rest) for rest in ([2], [3], [2, cm.NoOverlap()])),
        cm.Task(DATA, cm.Where(lambda pattern: len(pattern) > 1)),
        cm.Task(DATA, cm.Where(lambda pattern: len(pattern) < 1)),
        *(make(limit) for make in (longer_than, in_module) for limit in (1, 2)),
        *(reading(limit=limit) for limit in (1, 2, re.compile("a"), re.compile("b"))),
        *map(under, ["a.", "b."]),
    ]
    assert len(set(map(Fingerprints().of, tasks))) == len(tasks)


def test_a_fingerprint_is_the_same_after_use_and_in_another_process():
    script = """if 1:
        import cpminer as cm
        from cpminer.comparison.fingerprint import Fingerprints
        wanted = set("abcdef")
        class Test:
            def __call__(self, p): return p[0] in wanted and p[0] in {"a", "b", "x"}
        task = cm.Task(cm.Sequences(["ab", "cb"]), cm.Where(Test()), cm.Regex("a .*"), cm.MaxGap(1))
        print(Fingerprints().of(task)), cm.mine(task, "asp"), print(Fingerprints().of(task))"""
    runs = (
        subprocess.check_output([sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": s}) for s in "12"
    )
    fingerprints = b"".join(runs).split()
    assert (len(fingerprints), len(set(fingerprints))) == (4, 1)


def test_a_task_that_cannot_travel_is_refused_by_name():
    lock = threading.Lock()
    with pytest.raises(cm.TaskError, match="task 'locked': it cannot be sent"):
        cm.compare({"fine": cm.Task(DATA), "locked": cm.Task(DATA, cm.Where(lambda pattern: lock))})
