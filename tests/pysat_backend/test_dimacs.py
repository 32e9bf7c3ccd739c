import json
import re
from collections import Counter

import numpy as np
import pycryptosat
import pytest

import cpminer as cm
from cpminer.cli.main import run
from tests.support.brute import brute_force
from tests.support.cases import random_case, rich_case
from tests.support.pieces import AWKWARD_SYMBOLS, KINDS, LOOKALIKES, close_calls, export_cell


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
    assert [line for line in lines if line.startswith(("c p show", "c ind"))] == [f"c p show {shown}"]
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
    for seed in range(14):
        case = (random_case if seed < 12 else rich_case)(kind, seed)
        expected = export_cell(case.task, "sat", path, xors, np.random.default_rng(seed))
        assert Counter(symbols_of(entries, kind) for entries in solve(path)) == Counter(expected), case


def test_large_sums_are_exported_exactly(tmp_path):
    for task in close_calls():
        cm.export(task, tmp_path / "task.cnf")
        found = Counter(symbols_of(entries, task.data.kind) for entries in solve(tmp_path / "task.cnf"))
        assert found == Counter(list(brute_force(task))), task


def test_the_utility_of_a_sequence_is_only_bounded_and_so_not_exported(tmp_path):
    with pytest.raises(cm.BackendError, match="filter"):
        cm.export(cm.Task(cm.Sequences(["ab"], utilities=[[1, 2]]), cm.MinUtility(2)), tmp_path / "task.cnf")


def test_symbols_stay_text(tmp_path):
    cm.export(cm.Task(cm.Transactions([AWKWARD_SYMBOLS]), cm.MaxSize(1)), tmp_path / "task.cnf")
    assert {symbol for [(_, symbol)] in solve(tmp_path / "task.cnf")} == set(AWKWARD_SYMBOLS)


def test_two_symbols_never_share_a_name(tmp_path):
    cm.export(cm.Task(cm.Transactions([LOOKALIKES])), tmp_path / "task.cnf")
    names = re.findall(r"^c var \d+ item (.*)", (tmp_path / "task.cnf").read_text(), re.MULTILINE)
    assert len(set(names)) == len(LOOKALIKES)
    assert "2020-01-02" in map(json.loads, names)


def test_older_tools_get_the_other_projection_line_instead(tmp_path):
    (tmp_path / "b.txt").write_text("a b\nb\n")
    assert (
        run(["export", "itemsets", str(tmp_path / "b.txt"), "-o", str(tmp_path / "t.cnf"), "--projection", "ind"]) == 0
    )
    assert re.findall("^c (?:ind|p show).*", (tmp_path / "t.cnf").read_text(), re.MULTILINE) == ["c ind 2 3 0"]
    with pytest.raises(cm.BackendError, match="DIMACS"):
        cm.export(cm.Task(cm.Transactions(["ab"])), tmp_path / "t.lp", projection="ind")


def counted_by_ganak(path):
    """It takes no XOR lines, so each becomes a chain of gates."""
    counter, lines = pytest.importorskip("pyganak").Counter(), path.read_text().splitlines()
    top = int(lines[0].split()[2])
    for line in lines[1:]:
        if line.startswith("c p show"):
            shown = list(map(int, line.split()[3:-1]))
        elif line.startswith("x"):
            odd, *literals = map(int, line[1:].split()[:-1])
            for literal in literals:
                top += 1
                for clause in (
                    [-top, odd, literal],
                    [-top, -odd, -literal],
                    [top, -odd, literal],
                    [top, odd, -literal],
                ):
                    counter.add_clause(clause)
                odd = top
            counter.add_clause([odd])
        elif not line.startswith("c"):
            counter.add_clause(list(map(int, line.split()[:-1])))
    counter.set_sampling_set(shown)
    return counter.count()


@pytest.mark.parametrize("xors", [0, 2])
@pytest.mark.parametrize("dataset", [cm.Transactions, cm.Sequences, cm.EventSequences])
@pytest.mark.parametrize("constraint", [cm.MinSize(2), cm.Closed(), cm.Maximal(), cm.Free()], ids=repr)
def test_a_model_counter_counts_the_solutions(constraint, dataset, xors, tmp_path):
    records = [["ab", "c", "ad"], ["b", "acd"], ["cd", "ab", "c"], ["a", "bc"], ["d", "b", "a"]]
    records = records if dataset is cm.EventSequences else ["".join(record) for record in records]
    task, path = cm.Task(dataset([*records, "ab", "c"]), cm.MinSupport(2), constraint), tmp_path / "task.cnf"
    if xors:
        expected = export_cell(task, "sat", path, xors, np.random.default_rng(0))
    else:
        expected = brute_force(task)
        cm.export(task, path)
    assert counted_by_ganak(path) == len(expected)
