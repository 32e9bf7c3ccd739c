"""Grounds the rules that derive no_step/3 on a dataset."""

from dataclasses import dataclass

import clingo
import numpy as np

from asp.guards import ground_users_rules
from asp.names import add_data
from asp.program import Program, UserRule
from cpminer.errors import TaskError
from cpminer.model.arrays import Array
from cpminer.model.dataset import Dataset
from cpminer.model.stored import State, Stored


@dataclass(frozen=True)
class StepRules(Stored):
    """It holds no data, so it also applies to records other than those mined."""

    rules: tuple[UserRule, ...]
    given: frozenset[tuple[str, int]]

    def _state(self) -> State:
        return {"rules": list(map(tuple, self.rules))}

    def _load(self, state: State) -> None:
        super()._load(state | {"rules": tuple(map(UserRule._make, state["rules"]))})

    def __call__(self, data: Dataset) -> Array:
        """A row of record, position and position for each forbidden step."""
        program, control = Program(), clingo.Control(["--warn=none"])
        add_data(program, data, self.given)
        control.add(program.text())
        control.ground()
        ground_users_rules(control, self.rules, lambda: None)
        lengths, steps = np.diff(data.record_events).tolist(), []
        for atom in control.symbolic_atoms.by_signature("user_no_step", 3):
            terms = atom.symbol.arguments
            if not atom.is_fact:
                raise TaskError(f"AspRules: {_spelled(terms)} must follow from the data alone, but rests on a choice")
            if any(term.type != clingo.SymbolType.Number for term in terms):
                raise TaskError(f"AspRules: {_spelled(terms)} needs the numbers of a record and of two positions in it")
            record, first, second = (term.number for term in terms)
            if 0 <= record < len(data) and 0 <= first < second < lengths[record]:  # no embedding takes any other
                steps.append((record, first, second))
        return np.array(steps, np.int64).reshape(len(steps), 3)


def _spelled(terms: list[clingo.Symbol]) -> str:
    return f"no_step({','.join(map(str, terms))})"
