import random
import re
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cpminer as cm
from cpminer.model.regex import compile_regex
from tests.support.cases import random_regex

LETTERS = cm.Sequences(["abc"])


def matches(expression, symbols, vocabulary=()):
    data = cm.Sequences([symbols, vocabulary])
    automaton = compile_regex(expression, data)
    return automaton.accepting[automaton.run(data.symbols[: len(symbols)])]


def test_automata_accept_what_pythons_re_accepts():
    rng = random.Random(0)
    words = [word for length in range(5) for word in product(range(3), repeat=length)]
    for _ in range(200):
        expression = random_regex(rng, "abc", 4)
        automaton, reference = compile_regex(expression, LETTERS), re.compile(expression.replace(" ", ""))
        for word in words:
            expected = reference.fullmatch("".join("abc"[symbol] for symbol in word)) is not None
            assert automaton.accepting[automaton.run(word)] == expected, (expression, word)


@pytest.mark.parametrize(
    "expression, symbols",
    [
        ("A*B(B|C)D*", "ABCD"),
        ("[A-C]{3}D", "ABCD"),
        (r"a\*'.'", "a*."),
        ("home .* cart", ["home", "x", "y", "cart"]),
        ("home.*cart", ["home", "x", "cart"]),
        ("index.html [a.png b.png]+", ["index.html", "b.png", "a.png"]),
        ("\"whole milk\" 'a|b'", ["whole milk", "a|b"]),
        ("10 2+", [10, 2, 2]),
    ],
)
def test_spellings(expression, symbols):
    assert matches(expression, symbols)
    assert not matches(expression, symbols[1:-1], symbols) or expression.startswith("A*")


@pytest.mark.parametrize(
    "expression, cause",
    [
        ("", "empty"),
        ("a (b", r'column 3: "\(" is never closed'),
        ("a)", "unmatched"),
        ("[a", "never closed"),
        ("[]", "no symbol"),
        ("*a", "nothing to repeat"),
        ("a{3,2}", "wrong way round"),
        ("a{x}", "a count is written"),
        ('"a', "unmatched"),
    ],
)
def test_a_malformed_expression(expression, cause):
    with pytest.raises(cm.TaskError, match=cause):
        cm.Regex(expression)


@pytest.mark.parametrize(
    "expression, limit",
    [
        (".*a.{40}", "regex_states"),
        ("((a{999}){999}){999}", "regex_states"),
        ("(a?){3000}", "regex_states"),
        ("(" * 500 + "a" + ")" * 500, "regex_nesting"),
        ("a" + "*" * 500, "regex_nesting"),
        ("a" * 20_000, "regex_length"),
    ],
    ids=lambda value: value[:20],
)
def test_an_explosive_expression(expression, limit):
    with pytest.raises(cm.LimitError, match=limit):
        cm.Task(LETTERS, cm.Regex(expression))


@pytest.mark.filterwarnings("ignore::cpminer.MiningWarning")
@given(st.text("ab .[]^-()|*+?{},12'\"\\", max_size=12))
def test_any_text_compiles_or_raises_our_error(expression):
    try:
        automaton = compile_regex(expression, LETTERS)
    except cm.MiningError:
        return
    assert automaton.transitions.max() < len(automaton.accepting)
