"""The kernel that splices lines gives the bytes that NumPy gives, and only a large result asks for it."""

import random
import threading

import numpy as np
import pytest

import cpminer as cm
from cpminer.applying import spelling
from cpminer.model.arrays import offsets_of
from cpminer.writers import lines
from cpminer.writers.strings import Cells, Strings, side_by_side


def test_both_ways_of_splicing_join_the_strings():
    rng, compiled = random.Random(0), spelling.compiled_splice()
    for _ in range(200):
        count, columns, cells = rng.randint(1, 6), [], []
        for _ in range(rng.randint(2, 5)):
            texts = ["".join(rng.choices("aé\0𝄞", k=rng.choice([0, 1, 2, 4, 8, 9, 40]))) for _ in range(3)]
            picks = [rng.choices(range(3), k=rng.randint(1, 4)) for _ in range(count)]
            rows = np.concatenate(picks).astype(np.int32)
            columns.append(Cells(Strings.of(texts), rows, offsets_of(map(len, picks))))
            cells.append(["".join(texts[row] for row in cell) for cell in picks])
        expected = "".join(map("".join, zip(*cells, strict=True))).encode()
        assert bytes(compiled(columns)) == bytes(side_by_side(columns)) == expected


def call_everything_large(monkeypatch):
    monkeypatch.setattr(spelling, "_WORK_FOR_A_KERNEL", 1)
    monkeypatch.setattr(spelling, "_WORK_FOR_A_FIRST_KERNEL", 1)


@pytest.mark.parametrize("to", ["table", "jsonl", "csv", "spmf"])
def test_a_file_is_the_same_when_the_kernel_takes_over(to, tmp_path, monkeypatch):
    task, load, loads = cm.Task(cm.EventSequences([["ab", "cé", "a"], ["ab", "c"]])), spelling.compiled_splice, []
    monkeypatch.setattr(spelling, "compiled_splice", lambda: loads.append(1) or load())
    monkeypatch.setattr(lines, "_TOKENS_AT_ONCE", 8)
    patterns = cm.mine(task, "sat")
    patterns.write(tmp_path / "small", to, ["size"])
    assert not loads
    call_everything_large(monkeypatch)
    patterns.write(tmp_path / "large", to, ["size"])
    assert loads == [1]
    assert (tmp_path / "large").read_bytes() == (tmp_path / "small").read_bytes()


def test_a_stop_does_not_wait_for_the_compiler(monkeypatch):
    is_released = threading.Event()
    monkeypatch.setattr(spelling, "compiled_splice", lambda: is_released.wait(60))
    call_everything_large(monkeypatch)
    splice, columns = spelling.Splicer(is_over=lambda: True), [Cells.repeating("a", 2), Cells.repeating("\n", 2)]
    try:
        assert [splice(columns) for _ in range(3)] == [b"a\na\n"] * 3
    finally:
        is_released.set()
