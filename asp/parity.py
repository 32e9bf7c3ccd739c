"""The facts of code.lp and parity.lp."""

from asp.program import Program
from cpminer.model.arrays import Array
from cpminer.model.code import Code
from cpminer.model.problem import Problem


def add_code(program: Program, problem: Problem) -> None:
    """Say which bits of its code a pattern sets."""
    program.use("code", *(["set-order"] if problem.kind == "sets" else []))
    code = problem.code
    for index, token in enumerate(code.tokens.tolist()):
        if code.slots is None:
            program.fact("sets_bit", token, token, index)
        for slot in range(code.slots or 0):
            program.facts_of("sets_bit", f"{slot + 1},{token}", _bits(code, slot, index + 1))


def _bits(code: Code, slot: int, number: int) -> list[int]:
    return [slot * code.width + bit for bit in range(code.width) if number >> bit & 1]


def parity_program(rows: Array, parities: Array) -> Program:
    """One cell's constraints."""
    program = Program()
    program.use("parity")
    for number, (row, parity) in enumerate(zip(rows, parities.tolist(), strict=True)):
        bits = row.nonzero()[0].tolist()
        program.facts("xor", [f"_c,{number},{place},{bit}" for place, bit in enumerate(bits, 1)])
        program.fact("parity", "_c", number, len(bits), int(parity))
    return program
