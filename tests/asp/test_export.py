import json
import subprocess
import sys
from collections import Counter

import clingo
import numpy as np
import pytest

import cpminer as cm
from tests.support.brute import brute_force
from tests.support.cases import random_case, rich_case
from tests.support.pieces import AWKWARD_SYMBOLS, KINDS, LOOKALIKES, close_calls, export_cell


def value_of(term):
    if term.type == clingo.SymbolType.Function:
        return tuple(map(value_of, term.arguments))
    return term.number if term.type == clingo.SymbolType.Number else term.string


def answers(path, *options):
    """The arguments of the shown atoms, in each answer set."""
    control = clingo.Control(["0", "--warn=none", *options])
    control.load(str(path))
    control.ground()
    with control.solve(yield_=True) as models:
        return [frozenset(map(value_of, model.symbols(shown=True))) for model in models]


def atoms_of(symbols, kind):
    if kind == "events":
        return frozenset((place, symbol) for place, element in enumerate(symbols) for symbol in element)
    return frozenset(enumerate(symbols) if kind == "sequences" else zip(symbols))


@pytest.mark.parametrize("xors", [0, 2])
@pytest.mark.parametrize("kind", KINDS)
def test_each_solution_is_one_answer_set(kind, xors, tmp_path):
    path = tmp_path / "task.lp"
    for seed in range(14):
        case, variant = (
            (random_case if seed < 12 else rich_case)(kind, seed),
            ["fill-gaps", "skip-gaps", "choice"][seed % 3],
        )
        expected = export_cell(case.task, f"asp:{variant}", path, xors, np.random.default_rng(seed))
        assert Counter(answers(path)) == Counter(atoms_of(symbols, kind) for symbols in expected), case


def test_sums_beyond_32_bits_are_exported_exactly(tmp_path):
    for task in close_calls():
        cm.export(task, tmp_path / "task.lp")
        expected = Counter(atoms_of(symbols, task.data.kind) for symbols in brute_force(task))
        assert Counter(answers(tmp_path / "task.lp")) == expected, task


def test_symbols_stay_text(tmp_path):
    cm.export(cm.Task(cm.Transactions([AWKWARD_SYMBOLS]), cm.MaxSize(1)), tmp_path / "task.lp")
    expected = {'say "hi"', "two\nlines", "naïve", "back\\slash", "bell\\x07", "%* 0", str(2**40)}
    assert {symbol for [(symbol,)] in answers(tmp_path / "task.lp")} == expected


def test_users_rules_are_exported(tmp_path):
    rules = cm.AspRules('{ pick(S) : has(S) }. :- not pick("a").')
    cm.export(cm.Task(cm.Transactions(["ab"]), rules), tmp_path / "task.lp")
    assert "--project" in (tmp_path / "task.lp").read_text()
    assert sorted(map(sorted, answers(tmp_path / "task.lp", "--project"))) == [[("a",)], [("a",), ("b",)]]


@pytest.mark.parametrize("dataset, count", [(cm.Transactions, 7), (cm.Sequences, 9)])
def test_the_clingo_command_solves_it_without_a_message(dataset, count, tmp_path):
    cm.export(cm.Task(dataset(["abcbc", "babc", "ab", "bcd"]), cm.MinSupport(2)), tmp_path / "task.lp")
    command = [sys.executable, "-m", "clingo", tmp_path / "task.lp", "0", "--outf=2"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (json.loads(done.stdout)["Models"], done.stderr) == ({"Number": count, "More": "no"}, "")


def test_two_symbols_never_share_a_name(tmp_path):
    data = cm.Transactions([LOOKALIKES])
    cm.export(cm.Task(data, cm.MaxSize(1)), tmp_path / "task.lp")
    assert len(set(answers(tmp_path / "task.lp"))) == len(LOOKALIKES)
    only_text = cm.Task(data, cm.MaxSize(1), cm.AspRules(':- not has("1.5").'))
    assert [pattern.symbols for pattern in cm.mine(only_text, jobs=1)] == [("1.5",)]


def test_forbidden_steps_and_the_cover_are_exported(tmp_path):
    rules = cm.AspRules("no_step(R,P,P+1) :- symbol_at(R,P,_). :- support(N), N*N < 2.")
    cm.export(cm.Task(cm.Sequences(["abc", "abbc"]), rules, cm.MinSize(2)), tmp_path / "task.lp")
    assert answers(tmp_path / "task.lp", "--project") == [atoms_of("ac", "sequences")]
