"""Deterministic automata over symbol ids, and their construction from a regular expression's tree.

The subset construction is our own because it has to stop at `limits.regex_states`; the libraries at hand
cannot be bounded.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cpminer._limits import limits
from cpminer.model.arrays import Array

UNREACHABLE = 1 << 30


@dataclass(frozen=True, eq=False)
class Automaton:
    """A complete, minimal automaton that starts in state 0. Symbols that act alike share a column."""

    columns: Array  # int32 [symbol id]
    transitions: Array  # int32 [state, column]
    accepting: Array  # bool [state]

    def run(self, symbols: Iterable[int], state: int = 0) -> int:
        """The state after reading these symbols."""
        for symbol in symbols:
            state = self.transitions[state, self.columns[symbol]]
        return int(state)

    @cached_property
    def distances(self) -> Array:
        """The fewest symbols that lead from each state to acceptance, or `UNREACHABLE`."""
        distances = np.where(self.accepting, 0, UNREACHABLE)
        while True:
            nearer = np.minimum(distances, distances[self.transitions].min(axis=1, initial=UNREACHABLE) + 1)
            if np.array_equal(nearer, distances):
                return distances
            distances = nearer


class OneOf(NamedTuple):
    """One symbol among these ids or, if negated, outside them."""

    symbols: frozenset[int]
    negated: bool = False


class Chain(NamedTuple):
    """The parts, one after another."""

    parts: tuple["Tree", ...]


class Choice(NamedTuple):
    """Any one of the parts."""

    parts: tuple["Tree", ...]


class Repeat(NamedTuple):
    """The part, from `least` to `most` times."""

    part: "Tree"
    least: int
    most: int | None


Tree = OneOf | Chain | Choice | Repeat


class _Nondeterministic:
    """Thompson's construction. A state reads at most one kind of symbol, and then moves to the next state."""

    def __init__(self, tree: Tree) -> None:
        self.reads: dict[int, OneOf] = {}
        self.skips: list[list[int]] = []
        self.final = self._add(tree, self._state())

    def _state(self, *sources: int) -> int:
        _check_size(len(self.skips) // 8)
        self.skips.append([])
        for source in sources:
            self.skips[source].append(len(self.skips) - 1)
        return len(self.skips) - 1

    def _add(self, tree: Tree, state: int) -> int:
        """Match `tree` from `state`, and return the state reached."""
        state = self._state(state)
        if isinstance(tree, OneOf):
            self.reads[state] = tree
            return self._state()
        if isinstance(tree, Choice):
            return self._state(*[self._add(part, state) for part in tree.parts])
        if isinstance(tree, Chain):
            for part in tree.parts:
                state = self._add(part, state)
            return state
        for _ in range(tree.least):
            state = self._add(tree.part, state)
        if tree.most is None:
            loop = self._state(state)
            self.skips[self._add(tree.part, loop)].append(loop)
            return self._state(loop)
        exits = [state]
        for _ in range(tree.most - tree.least):
            exits.append(self._add(tree.part, exits[-1]))
        return self._state(*exits)

    def closure(self, states: Iterable[int]) -> frozenset[int]:
        """The reading or final states that can be reached from these without reading."""
        reached = set(states)
        frontier = list(reached)
        while frontier:
            for state in self.skips[frontier.pop()]:
                if state not in reached:
                    reached.add(state)
                    frontier.append(state)
        return frozenset(state for state in reached if state in self.reads or state == self.final)


def build_automaton(tree: Tree, alphabet: int) -> Automaton:
    """The automaton of a tree whose symbols are ids below `alphabet`."""
    machine = _Nondeterministic(tree)
    columns, examples = _columns(set(machine.reads.values()), alphabet)
    subsets = [machine.closure([0])]
    numbers = {subsets[0]: 0}
    rows, work = [], 0
    for subset in subsets:
        reading = [(state, machine.reads[state]) for state in subset if state != machine.final]
        row = []
        for symbol in examples:
            target = machine.closure(state + 1 for state, atom in reading if (symbol in atom.symbols) != atom.negated)
            if target not in numbers:
                numbers[target] = len(subsets)
                subsets.append(target)
            row.append(numbers[target])
            work += len(reading) + len(target)
        rows.append(row)
        _check_size(max(len(subsets), work // 200))  # few states can still be costly when each is huge
    transitions = np.array(rows, np.int32).reshape(len(subsets), len(examples))
    return _minimal(columns, transitions, np.array([machine.final in subset for subset in subsets]))


def _check_size(states: int) -> None:
    limits.check("regex_states", states, "the number of states of the regular expression", "simplify it")


def _columns(atoms: set[OneOf], alphabet: int) -> tuple[Array, list[int]]:
    """Group the symbols that no atom tells apart: the group of each symbol, and one symbol of each group."""
    memberships: list[list[int]] = [[] for _ in range(alphabet)]
    for index, atom in enumerate(atoms):
        for symbol in atom.symbols:
            memberships[symbol].append(index)
    groups: dict[tuple[int, ...], int] = {}
    columns = np.array([groups.setdefault(tuple(held), len(groups)) for held in memberships], np.int32)
    return columns, np.unique(columns, return_index=True)[1].tolist()


def _minimal(columns: Array, transitions: Array, accepting: Array) -> Automaton:
    """Moore's refinement. Blocks are numbered by their first state, which keeps the start at 0."""
    blocks, count = accepting.astype(np.int32), 0
    while True:
        numbers: dict[bytes, int] = {}
        signatures = np.column_stack([blocks, blocks[transitions]])
        blocks = np.array([numbers.setdefault(row.tobytes(), len(numbers)) for row in signatures], np.int32)
        if len(numbers) == count:
            firsts = np.unique(blocks, return_index=True)[1]
            return Automaton(columns, blocks[transitions[firsts]], accepting[firsts])
        count = len(numbers)
