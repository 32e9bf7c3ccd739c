import subprocess
import sys
import unicodedata

import pytest

import cpminer as cm
from cpminer.writers.text import printable, shorten, spell, spell_symbol
from tests.support.results import AWKWARD_SYMBOLS, solved

pytestmark = pytest.mark.quick


def test_printable_escapes_controls_and_keeps_writing():
    assert printable("a\x1b[2J\n\u202eb") == r"a\x1b[2J\n\u202eb"
    assert printable("crème 日本 C:\\x") == "crème 日本 C:\\x"


def test_no_control_or_bidirectional_character_survives():
    steering = {"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"}
    text = printable("".join(map(chr, range(0x10000))))
    assert not [c for c in text if unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp")]
    assert not [c for c in text if unicodedata.bidirectional(c) in steering]


@pytest.mark.parametrize(
    ("task", "text"),
    [
        (cm.Task(cm.Transactions([["b", "a c"]]), cm.MinSize(2)), "{a c, b}"),
        (cm.Task(cm.Sequences([[2, 1]]), cm.MinSize(2)), "2 -> 1"),
        (cm.Task(cm.EventSequences([["ab", "c"]]), cm.MinSize(3)), "{a, b} -> {c}"),
        (cm.PatternSets(cm.Task(cm.Transactions(["a", "b"])), 2), "{a} | {b}"),
        (cm.Task(cm.Transactions([["a, b"]])), '{"a, b"}'),
    ],
)
def test_spelling(task, text):
    assert [spell(pattern) for pattern in solved(task)] == [text]


def test_different_symbols_are_spelled_differently():
    symbols = [*AWKWARD_SYMBOLS, r"\x00", r"\u0000", r'"\u0000"', "a", " a"]
    assert len(set(map(spell_symbol, symbols))) == len(symbols)


def test_shorten_keeps_both_ends():
    assert [shorten("abcdefghij", width) for width in (10, 8)] == ["abcdefghij", "abc...ij"]


def test_the_options_load_no_heavy_library():
    code = "import sys, cpminer.cli.writing; print({'numpy', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
