"""The facts of formulas.lp and automaton.lp: conditions on the pattern, less what the prefix settles."""

from collections.abc import Iterator
from itertools import count

from asp.program import Program
from cpminer.backends.pieces.piece import Piece
from cpminer.backends.pieces.slots import SequencePiece
from cpminer.model.automaton import Automaton
from cpminer.model.conditions import Accepted, AllOf, Connective, Formula, SymbolSum


def add_formulas(program: Program, piece: Piece) -> None:
    """Require each formula of the problem."""
    numbers = count()
    for condition in piece.problem.conditions:
        if isinstance(condition, Formula):
            program.use("formulas")
            program.fact("required", _add(program, piece, condition, numbers))


def _add(program: Program, piece: Piece, formula: Formula, numbers: Iterator[int]) -> int:
    number = next(numbers)
    match formula:
        case Connective(parts):
            program.fact("all_of" if isinstance(formula, AllOf) else "any_of", number)
            program.facts_of("part", number, [_add(program, piece, part, numbers) for part in parts])
        case SymbolSum():
            _add_sum(program, piece, formula, number)
        case Accepted(automaton):
            assert isinstance(piece, SequencePiece)
            _add_automaton(program, piece, automaton, number)
    return number


def _add_sum(program: Program, piece: Piece, total: SymbolSum, number: int) -> None:
    program.fact("at_least", number, piece.still_needed(total))
    weights = {token: total.weights[max(token, ~token)] for token in piece.tokens}
    program.facts("weight", [f"{number},{token},{weight}" for token, weight in weights.items() if weight])
    if isinstance(piece, SequencePiece) and piece.has_open_models:
        program.fact("gain", number, piece.most_to_gain(total))


def _add_automaton(program: Program, piece: SequencePiece, automaton: Automaton, number: int) -> None:
    """Only the states that the slots can reach, and from which acceptance is still near enough."""
    program.use("automaton")
    columns = {token: int(automaton.columns[token]) for token in piece.tokens}
    program.facts("column", [f"{number},{token},{column}" for token, column in columns.items()])
    states, room = [automaton.run(piece.prefix)], max(0, piece.room)
    steps_to = {states[0]: 0}
    program.fact("start", number, states[0])
    for state in states:
        left = piece.depth - steps_to[state]
        for column in sorted(set(columns.values())) if left else ():
            target = int(automaton.transitions[state, column])
            if automaton.distances[target] < left + room:
                program.fact("move", number, state, column, target)
                if target not in steps_to:
                    steps_to[target] = steps_to[state] + 1
                    states.append(target)
    program.facts_of("accepting", number, [state for state in states if automaton.accepting[state]])
    program.facts_of("hopeful", number, [state for state in states if automaton.distances[state] <= room])
