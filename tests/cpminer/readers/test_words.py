"""Splitting text into words, where its short cuts and its cache could go wrong."""

import random

import pytest

import cpminer as cm


@pytest.mark.parametrize("ends", [["\n"], ["\n", " "], ["\n"] * 30_000 + ["\n\n", " \n", " "]], ids=len)
def test_many_different_words_keep_their_spelling_and_their_lines(ends, tmp_path):
    rng = random.Random(0)
    text = "".join(f"w{rng.randrange(40_000)}{rng.choice(ends)}" for _ in range(100_000))
    (tmp_path / "words.txt").write_text(text)
    expected = [tuple(line.split()) for line in text.splitlines() if line]
    assert list(cm.read_sequences(tmp_path / "words.txt", "plain")) == expected
