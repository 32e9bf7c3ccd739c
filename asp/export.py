"""Writes a whole problem as one program for plain clingo."""

from typing import TextIO

from asp.names import add_names
from asp.parity import add_code, parity_program
from asp.program import encoding_text
from asp.search import AspSearch
from asp.solver import Clingo
from cpminer.backends.interface import Control
from cpminer.backends.pieces.work import Work
from cpminer.model.code import Cells, eliminate
from cpminer.model.conditions import CustomRules
from cpminer.model.problem import Problem

_SHOWN = {
    "itemsets": "has(S) : user_has(S)",
    "sequences": "at(P,S) : user_at(P,S)",
    "events": "at(P,S) : user_at(P,S)",
    "sets": "member(P) : in(M), name(M,P)",
}


def write_program(problem: Problem, variant: str, file: TextIO, cells: Cells | None) -> None:
    """Each answer set of the file shows one solution, in the user's symbols."""
    search = AspSearch(problem, variant)
    program, has_rules = search.program(search.whole), bool(problem.all(CustomRules))
    if any(rule.guarded != rule.text for rule in program.rules):  # plain clingo would not notice a number that wraps
        Clingo(program, search.whole, Work(Control()))
    if "names" not in program.encodings:
        add_names(program, search.whole)
    if "choice" in program.encodings:
        program.fact("leftmost")
    if cells is not None:
        add_code(program, problem)
        system = eliminate(cells.rows[0], cells.parities[0])
        program.use("parity")
        program.fact("cell", "_c")
        program.lines += parity_program(*system).lines if system else [":- #true.  % the XORs contradict each other"]
    file.write(f"% cpminer: {problem.kind} in at least {problem.min_support} of {problem.data.total_count} records\n")
    file.write(f"% Solve with: clingo FILE 0{' --project' if has_rules else ''}\n\n")
    file.writelines(f"{line}\n" for line in [*program.lines, *(rule.text for rule in program.rules)])
    for name in program.encodings:
        lines = encoding_text(name).splitlines(keepends=True)
        file.writelines([f"\n%%% {name}.lp\n", *(line for line in lines if not line.startswith("#show"))])
    file.write(f"\n#show.\n#show {_SHOWN[problem.kind]}.\n")
