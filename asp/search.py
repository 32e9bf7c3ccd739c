"""Grounds each piece's program, and lists its answer sets."""

import time

import clingo

from asp.facts import program_of
from asp.parity import add_code, parity_program
from asp.program import Program
from asp.rules import UserRules
from cpminer.backends.pieces.piece import Model, Piece, Stage
from cpminer.backends.pieces.search import CellSolver, Enumerator, PieceSearch
from cpminer.backends.pieces.sequences import SequencePiece
from cpminer.backends.pieces.splitter import Budget
from cpminer.backends.pieces.work import Work
from cpminer.model.arrays import Array
from cpminer.model.problem import Problem

_OPTIONS = ["--warn=none", "--heuristic=Domain", "--opt-mode=enum", "--eq=1"]
_CELLS_PER_GROUNDING = 200  # each leaves some atoms behind
_OPEN = (1 << 31, 0)  # sorts after every pick


class AspSearch(PieceSearch):
    budget = Budget(cells=4000, spots=600, models=1024, unstaged=1024)

    def __init__(self, problem: Problem, variant: str) -> None:
        super().__init__(problem)
        self._variant = variant
        self._rules = UserRules(problem)
        self._projects = variant == "choice" or bool(self._rules.lines)  # a pattern may have several answer sets

    def program(self, piece: Piece) -> Program:
        """The program of a piece, with the user's rules."""
        program = program_of(piece, self._variant)
        self._rules.add_to(program, piece)
        return program

    def _counting(self, piece: Piece) -> Program:
        program = self.program(piece)
        program.use("supports")
        program.fact("class", f"0..{piece.class_count - 1}")
        return program

    def _enumerator(self, piece: Piece, work: Work) -> Enumerator:
        return _Clingo(self._counting(piece).text(), piece, self._projects, work)

    def _cell_solver(self, piece: Piece, work: Work) -> CellSolver:
        program = self._counting(piece)
        add_code(program, self.problem)
        return _Cells(program.text(), piece, self._projects)


class _Cells(CellSolver):
    """The task is grounded once. Each cell adds its constraints and takes them back, and what was learnt stays."""

    def __init__(self, text: str, piece: Piece, projecting: bool) -> None:
        self._program = text, piece, projecting
        self._number = 0

    def cell(self, rows: Array, parities: Array, most: int, work: Work) -> list[Model]:
        with work.encoding():
            if self._number % _CELLS_PER_GROUNDING == 0:
                self._clingo = _Clingo(*self._program, work)
            self._number += 1
            self._clingo.work, control, number = work, self._clingo.control, clingo.Number(self._number)
            part, switch = f"cell{self._number}", clingo.Function("cell", [number])
            control.add(part, ["c"], f"#external cell(c). [true]\n{parity_program(rows, parities).text()}")
            control.ground([(part, [number])])
        models, _ = self._clingo.models(Stage(), most, None)
        control.release_external(switch)
        return models


class _Clingo(Enumerator):
    def __init__(self, text: str, piece: Piece, projecting: bool, work: Work) -> None:
        self.work, self._measured = work, False
        # The only message left says that nothing is optimised, which is the intent.
        self.control = clingo.Control(_OPTIONS + ["--project=project"] * projecting, logger=lambda *_: None)
        self.control.enable_cleanup = False
        self.control.add(text)
        work.check()
        self.control.ground()
        self._picks = {clingo.Function("open"): _OPEN}
        self._first: dict[int, int] = {}
        signature = ("at", 2) if isinstance(piece, SequencePiece) else ("in", 1)
        for atom in self.control.symbolic_atoms.by_signature(*signature):
            symbol = atom.symbol
            slot, token = [1, *(argument.number for argument in symbol.arguments)][-2:]
            self._picks[symbol] = slot, token
            if slot == 1:
                self._first[token] = atom.literal

    def models(self, stage: Stage, most: int | None, conflicts: int | None) -> tuple[list[Model], bool]:
        self.work.interrupt = self.control.interrupt
        self.work.check()
        if stage.taken is not None and stage.taken not in self._first:  # ruled out while grounding
            return [], True
        assumptions = [-self._first[token] for token in stage.banned if token in self._first]
        assumptions += [] if stage.taken is None else [self._first[stage.taken]]
        solving = self.control.configuration.solve
        solving.models, solving.solve_limit = str(most or 0), str(conflicts or "umax")  # type: ignore[union-attr]
        models: list[Model] = []
        started = time.perf_counter()
        result = self.control.solve(assumptions, on_model=lambda answer: models.append(self._read(answer)))
        self.work.spent("solver", time.perf_counter() - started)
        self.work.check()
        self._measure()
        return models, result.exhausted

    def _read(self, answer: clingo.Model) -> Model:
        picks = sorted(map(self._picks.__getitem__, answer.symbols(shown=True)))
        added = tuple([token for _, token in picks])
        is_open = picks[-1:] == [_OPEN]
        return Model(added[:-1] if is_open else added, answer.cost, is_open)

    def _measure(self) -> None:
        if not self._measured:
            self._measured = True
            ground = self.control.statistics["problem"]["lp"]
            self.work.statistics.update(programs=1, atoms=int(ground["atoms"]), rules=int(ground["rules"]))
