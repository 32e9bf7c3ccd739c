"""Writes a whole problem as DIMACS CNF."""

import json
from collections.abc import Iterator
from functools import partial
from itertools import compress
from typing import Any, TextIO

from cpminer.backends.interface import Control
from cpminer.backends.pieces.spelling import distinct_names, token_name
from cpminer.backends.pieces.work import Work
from cpminer.model.code import Cells
from cpminer.model.problem import Problem
from pysat_backend.cryptominisat import over_variables
from pysat_backend.encoding import Encoding
from pysat_backend.search import SatSearch
from pysat_backend.sequences import SequenceEncoding
from pysat_backend.variants import ENCODINGS, NATIVE, Variant

_ALIAS = '{{"alias": {name}, "number": {number}}}'
_PROJECTIONS = {"show": "c p show", "ind": "c ind"}  # some readers refuse a file that has both


def write_dimacs(problem: Problem, variant: Variant, file: TextIO, cells: Cells | None, projection: str) -> None:
    """The models of the file, projected on the listed variables, are the solutions."""
    if variant.cardinality == NATIVE:  # DIMACS has no cardinality constraints
        variant = variant._replace(cardinality=ENCODINGS[0])
    search = SatSearch(problem, variant)
    encoding = search.encode(search.whole, Work(Control()))
    xors = [] if cells is None else list(_xor_lines(encoding.code_bits(), cells))
    cnf, shown = encoding.cnf, "".join(f"{variable} " for variable in encoding.picks)
    file.write(f"p cnf {cnf.top} {len(cnf.clauses) + len(xors)}\n")
    file.write(f"c cpminer: {problem.kind} in at least {problem.min_support} of {problem.data.total_count} records\n")
    file.write(f"{_PROJECTIONS[projection]} {shown}0\n")
    file.writelines(f"c var {variable} {meaning}\n" for variable, meaning in _legend(encoding))
    file.writelines(f"{' '.join(map(str, clause))} 0\n" for clause in cnf.clauses)
    file.writelines(xors)


def _xor_lines(bits: list[int], cells: Cells) -> Iterator[str]:
    """An x line says that an odd number of its literals are true."""
    for row, parity in zip(cells.rows[0].tolist(), cells.parities[0].tolist(), strict=True):
        (first, *others), odd = over_variables(list(compress(bits, row)), parity)
        yield f"x{' '.join(map(str, [first if odd else -first, *others]))} 0\n"


def _legend(encoding: Encoding[Any]) -> Iterator[tuple[int, str]]:
    """What each projection variable means. Symbols are JSON, so that a line is always one line of ASCII."""
    problem = encoding.piece.problem
    if isinstance(encoding, SequenceEncoding):
        places = {
            variable: f"slot {index}{' joins' if token < 0 else ''}"
            for index, slot in enumerate(encoding.slots)
            for token, variable in slot.items()
        }
    else:
        places = dict.fromkeys(encoding.picks, "member" if problem.kind == "sets" else "item")
    names = distinct_names(problem.data.vocabulary, partial(json.dumps, default=str), _ALIAS)
    for variable, token in encoding.picks.items():
        name = token_name(problem, token, names, lambda parts: f"[{', '.join(parts)}]")
        yield variable, f"{places[variable]} {name}"
