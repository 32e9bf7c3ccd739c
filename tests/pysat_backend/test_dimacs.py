import json
import re
from collections import Counter

import numpy as np
import pycryptosat
import pytest

import cpminer as cm
from tests.support.cases import random_case
from tests.support.pieces import AWKWARD_SYMBOLS, KINDS, export_cell


def solve(path):
    """The patterns of a DIMACS file, read through its legend."""
    header, *lines = path.read_text("ascii").splitlines()
    clauses = [line for line in lines if not line.startswith("c ")]
    solver, top = pycryptosat.Solver(), 0
    for line in clauses:
        *literals, end = map(int, line.removeprefix("x").split())
        assert end == 0
        top = max([top, *map(abs, literals)])
        if line.startswith("x"):
            solver.add_xor_clause(list(map(abs, literals)), sum(literal < 0 for literal in literals) % 2 == 0)
        else:
            solver.add_clause(literals)
    declared = int(header.split()[2])
    assert top <= declared and header == f"p cnf {declared} {len(clauses)}"
    solver.add_clause([declared + 1])
    matches = (re.fullmatch(r"c var (\d+) (?:item|member|slot \d+)( joins)? (.*)", line) for line in lines)
    legend = {int(match[1]): (bool(match[2]), frozen(json.loads(match[3]))) for match in matches if match}
    shown = " ".join(map(str, [*legend, 0]))
    assert {f"c p show {shown}", f"c ind {shown}"} <= set(lines)
    while (model := solver.solve()[1]) is not None:
        yield [legend[variable] for variable in legend if model[variable]]
        solver.add_clause([-variable if model[variable] else variable for variable in legend])


def frozen(value):
    return tuple(map(frozen, value)) if isinstance(value, list) else value


def symbols_of(entries, kind):
    if kind != "events":
        return tuple(symbol for _, symbol in entries)
    elements = []
    for joins, symbol in entries:
        elements.append((*elements.pop(), symbol) if joins else (symbol,))
    return tuple(elements)


@pytest.mark.parametrize("xors", [0, 2])
@pytest.mark.parametrize("kind", KINDS)
def test_the_projected_models_are_the_solutions(kind, xors, tmp_path):
    path = tmp_path / "task.cnf"
    for seed in range(12):
        case = random_case(kind, seed)
        expected = export_cell(case.task, "sat", path, xors, np.random.default_rng(seed))
        assert Counter(symbols_of(entries, kind) for entries in solve(path)) == Counter(expected), case


def test_symbols_stay_text(tmp_path):
    cm.export(cm.Task(cm.Transactions([AWKWARD_SYMBOLS]), cm.MaxSize(1)), tmp_path / "task.cnf")
    assert {symbol for [(_, symbol)] in solve(tmp_path / "task.cnf")} == set(AWKWARD_SYMBOLS)
