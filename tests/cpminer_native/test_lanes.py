from itertools import product

import numpy as np

from cpminer_native.compiler import entry
from cpminer_native.interpreter import interpret
from cpminer_native.state.lanes import LANES, column


def holders(words, start, number):
    return column(words, start, number)


def test_a_column_has_the_words_with_a_bit_and_none_beyond_the_end(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    memory, compiled = np.random.default_rng(0).integers(0, 2**64, 4 * LANES, np.uint64), entry(holders)
    for length, number in product((1, 63, 64, 65, 128, 150), (0, 1, 31, 32, 63)):
        words = memory[:length]
        for start in range(0, length, LANES):
            expected = sum((word >> number & 1) << lane for lane, word in enumerate(words[start:][:LANES].tolist()))
            assert compiled(words, start, number) == interpret(holders, words, start, number) == expected
