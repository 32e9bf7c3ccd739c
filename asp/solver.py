"""Grounds a program, and lists its answer sets as the models of a piece."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

import clingo

from asp.guards import ground_users_rules
from asp.parity import parity_program
from asp.program import Program
from asp.supports import supports_in
from cpminer.backends.pieces.piece import Model, Piece, Stage
from cpminer.backends.pieces.search import CellSolver, Enumerator
from cpminer.backends.pieces.slots import PairPiece, SequencePiece
from cpminer.backends.pieces.work import Work
from cpminer.model.arrays import Array

_OPTIONS = ["--warn=none", "--heuristic=Domain", "--opt-mode=enum", "--eq=1"]
_CELLS_PER_GROUNDING = 200  # each leaves some atoms behind
_OPEN = (1 << 31, 0)  # sorts after every pick


class Clingo(Enumerator):
    def __init__(self, program: Program, piece: Piece, work: Work) -> None:
        self._piece, self._work, self._place_values = piece, work, program.place_values
        # The only message left says that nothing is optimised, which is the intent.
        self._control = clingo.Control(_OPTIONS + ["--project=project"] * program.projects, logger=lambda *_: None)
        self._control.enable_cleanup = False
        self._control.add(program.text())
        work.check()
        self._control.ground()
        ground_users_rules(self._control, program.rules, work.check)
        self._is_measured = False
        self._reading = 0.0  # the seconds of a solve call that are ours
        self._stream: Iterator[clingo.Model] | None = None
        self._picks = {clingo.Function("open"): _OPEN}
        self._first: dict[int, int] = {}
        signature = ("at", 2) if isinstance(piece, SequencePiece) else ("in", 1)
        for atom in self._control.symbolic_atoms.by_signature(*signature):
            symbol = atom.symbol
            slot, token = [1, *(argument.number for argument in symbol.arguments)][-2:]
            self._picks[symbol] = slot, token
            if slot == 1:
                self._first[token] = atom.literal

    def models(self, stage: Stage, most: int | None, conflicts: int | None) -> tuple[list[Model], bool]:
        if stage.taken is not None and stage.taken not in self._first:  # ruled out while grounding
            return [], True
        assumptions = [-self._first[token] for token in stage.banned if token in self._first]
        assumptions += [] if stage.taken is None else [self._first[stage.taken]]
        self._limit(most, conflicts)
        models: list[Model] = []
        with self._solving():
            result = self._control.solve(assumptions, on_model=lambda answer: models.append(self._read(answer)))
        self._measure()
        return models, result.exhausted

    def more(self, most: int, work: Work) -> tuple[list[Model], bool]:
        if self._stream is None:
            self._limit(None, None)
            self._stream = _answers(self._control)
        self._work = work
        with self._solving():
            models = list(map(self._read, islice(self._stream, most)))
        if len(models) < most:
            self._measure()
        return models, len(models) < most

    def cell(self, number: int, constraints: Program, most: int, work: Work) -> list[Model]:
        """The models under some parity constraints, which are then taken back."""
        self._work, part, name = work, f"cell{number}", clingo.Number(number)
        with work.encoding():
            self._control.add(part, ["_c"], f"#external cell(_c). [true]\n{constraints.text()}")
            self._control.ground([(part, [name])])
        models, _ = self.models(Stage(), most, None)
        self._control.release_external(clingo.Function("cell", [name]))
        return models

    def _limit(self, models: int | None, conflicts: int | None) -> None:
        solving = self._control.configuration.solve
        solving.models, solving.solve_limit = str(models or 0), str(conflicts or "umax")  # type: ignore[union-attr]

    @contextmanager
    def _solving(self) -> Iterator[None]:
        self._work.interrupt = self._control.interrupt
        self._work.check()
        started, self._reading = time.perf_counter(), 0.0
        yield
        self._work.spent("solver", time.perf_counter() - started - self._reading)
        self._work.check()

    def _read(self, answer: clingo.Model) -> Model:
        started = time.perf_counter()
        picks = sorted(map(self._picks.__getitem__, answer.symbols(shown=True)))
        is_open = picks[-1:] == [_OPEN]
        added = tuple([token for _, token in picks[: len(picks) - is_open]])
        piece = self._piece
        counts = piece.counts(added) if isinstance(piece, PairPiece) else supports_in(answer.cost, self._place_values)
        self._reading += time.perf_counter() - started
        return Model(added, counts, is_open)

    def _measure(self) -> None:
        """Add the effort of the last solve call and, once, the size of the program."""
        statistics = _statistics_of(self._control)
        effort, ground = statistics["solving"]["solvers"], statistics["problem"]["lp"]
        if not self._is_measured:
            self._is_measured = True
            self._work.statistics.update(programs=1, atoms=int(ground["atoms"]), rules=int(ground["rules"]))
        self._work.statistics.update(conflicts=int(effort["conflicts"]), decisions=int(effort["choices"]))


def _statistics_of(control: clingo.Control) -> Any:
    """`control.statistics` copies a hundred values, which takes longer than a small program's solving."""
    try:
        from clingo._internal import _c_call, _lib

        tree = _c_call("clingo_statistics_t*", _lib.clingo_control_statistics, control._rep)
        return clingo.StatisticsMap(tree, _c_call("uint64_t", _lib.clingo_statistics_root, tree))
    except (ImportError, AttributeError):  # a clingo without these private names
        return control.statistics


def _answers(control: clingo.Control) -> Iterator[clingo.Model]:
    with control.solve(yield_=True) as handle:
        yield from handle


class ClingoCells(CellSolver):
    """The task is grounded once for many cells, and what the solver learns of it stays."""

    def __init__(self, program: Program, piece: Piece) -> None:
        self._program, self._piece = program, piece
        self._cells = 0

    def cell(self, rows: Array, parities: Array, most: int, work: Work) -> list[Model]:
        if self._cells % _CELLS_PER_GROUNDING == 0:
            with work.encoding():
                self._clingo = Clingo(self._program, self._piece, work)
        self._cells += 1
        return self._clingo.cell(self._cells, parity_program(rows, parities), most, work)
