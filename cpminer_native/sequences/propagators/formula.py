"""Sizes, counts, costs and regular expressions, under any nesting of and and or.

Each part of the formula bounds how many more tokens the pattern needs in order to meet it. That is 0 exactly
when it holds; a conjunction needs the most of its parts, and a disjunction the least.
"""

from functools import reduce
from typing import NamedTuple

import numpy as np

from cpminer.model.arrays import Array, offsets_of
from cpminer.model.automaton import UNREACHABLE
from cpminer.model.block import symbols_of
from cpminer.model.conditions import Accepted, AllOf, Connective, Formula, SymbolSum
from cpminer.model.problem import Problem
from cpminer_native.compiler import inline, kernel
from cpminer_native.sequences.database import Database

_HUGE = 1 << 62
_JOINT = np.dtype((np.record, [("left", np.int64), ("right", np.int64), ("needs_both", np.int64)]))


class Sums(NamedTuple):
    weights: Array  # [sum, token]
    bounds: Array
    heaviest: Array  # [sum]: the most that one token adds
    totals: Array  # [size, sum]


class Automata(NamedTuple):
    """Their states are numbered one automaton after another."""

    columns: Array  # [automaton, token]
    transitions: Array  # [state, column]
    distances: Array  # [state]
    states: Array  # [size, automaton]


class Circuit(NamedTuple):
    """`needs` has a place for each sum, then each automaton, then each joint. The last is the whole formula's."""

    sums: Sums
    automata: Automata
    joints: Array
    needs: Array


def new_circuit(problem: Problem, db: Database) -> Circuit:
    """The conjunction of a problem's formulas, at the empty pattern."""
    whole = AllOf(tuple(problem.all(Formula)))
    leaves = list(dict.fromkeys(whole.leaves()))
    sums = [leaf for leaf in leaves if isinstance(leaf, SymbolSum)]
    accepted = [leaf for leaf in leaves if isinstance(leaf, Accepted)]
    places: dict[Formula, int] = {leaf: place for place, leaf in enumerate([*sums, *accepted])}
    joints: list[tuple[int, int, bool]] = []

    def place_of(formula: Formula) -> int:
        if not isinstance(formula, Connective):
            return places[formula]

        def join(left: int, right: int) -> int:
            joints.append((left, right, isinstance(formula, AllOf)))
            return len(places) + len(joints) - 1

        return reduce(join, map(place_of, formula.parts))

    if leaves:
        place_of(whole)
    ids, sizes = symbols_of(db.names), problem.max_size + 1
    needs = np.zeros(len(places) + len(joints), np.int64)
    return Circuit(_sums(sums, ids, sizes), _automata(accepted, ids, sizes), np.array(joints, _JOINT), needs)


def _sums(sums: list[SymbolSum], ids: Array, sizes: int) -> Sums:
    weights = np.array([total.weights[ids] for total in sums], np.int64).reshape(len(sums), len(ids))
    bounds = np.array([max(-_HUGE, min(total.bound, _HUGE)) for total in sums], np.int64)
    return Sums(weights, bounds, weights.max(axis=1, initial=0), np.zeros((sizes, len(sums)), np.int64))


def _automata(accepted: list[Accepted], ids: Array, sizes: int) -> Automata:
    automata = [leaf.automaton for leaf in accepted]
    firsts = offsets_of(len(automaton.accepting) for automaton in automata)
    widest = max((automaton.transitions.shape[1] for automaton in automata), default=0)
    columns, transitions = np.empty((len(automata), len(ids)), np.int32), np.zeros((firsts[-1], widest), np.int32)
    distances, states = np.empty(firsts[-1], np.int64), np.empty((sizes, len(automata)), np.int64)
    for index, automaton in enumerate(automata):
        own = slice(firsts[index], firsts[index + 1])
        columns[index] = automaton.columns[ids]
        transitions[own, : automaton.transitions.shape[1]] = automaton.transitions + own.start
        distances[own] = automaton.distances
    states[0] = firsts[:-1]
    return Automata(columns, transitions, distances, states)


@inline
def _tokens_to_reach(deficit: int, gain: int) -> int:
    if deficit <= 0:
        return 0
    return min((deficit - 1) // gain + 1, UNREACHABLE) if gain > 0 else UNREACHABLE


@inline
def _combine(circuit: Circuit) -> int:
    needs = circuit.needs
    place = len(needs) - len(circuit.joints)
    for joint in circuit.joints:
        left, right = needs[joint.left], needs[joint.right]
        needs[place] = max(left, right) if joint.needs_both else min(left, right)
        place += 1
    return needs[len(needs) - 1]


@kernel
def tokens_needed(circuit: Circuit, size: int, token: int) -> int:
    """Read the token that brings the pattern to this size, and bound how many more it needs."""
    sums, automata = circuit.sums, circuit.automata
    for index in range(len(sums.bounds)):
        total = sums.totals[size, index] = sums.totals[size - 1, index] + sums.weights[index, token]
        circuit.needs[index] = _tokens_to_reach(sums.bounds[index] - total, sums.heaviest[index])
    for index in range(len(automata.columns)):
        state = automata.transitions[automata.states[size - 1, index], automata.columns[index, token]]
        automata.states[size, index] = state
        circuit.needs[len(sums.bounds) + index] = automata.distances[state]
    return _combine(circuit)


@kernel
def tokens_needed_among(circuit: Circuit, size: int, choices: Array) -> int:
    """Tighten the last `tokens_needed`, given that all later symbols are among those of these choices."""
    sums = circuit.sums
    for index in range(len(sums.bounds)):
        gain = 0
        for choice in choices:
            gain = max(gain, sums.weights[index, choice.token])
        circuit.needs[index] = _tokens_to_reach(sums.bounds[index] - sums.totals[size, index], gain)
    return _combine(circuit)
