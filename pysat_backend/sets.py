"""Pattern sets: a variable per member, and per row a gate that is true if a chosen member covers it."""

from cpminer.backends.pieces.sets import SetPiece
from pysat_backend.cnf import FALSE, TRUE
from pysat_backend.encoding import Encoding


class SetEncoding(Encoding[SetPiece]):
    def _encode(self) -> None:
        piece, cnf = self.piece, self.cnf
        self._choose_freely()
        self.at_least(((variable, 1) for variable in self.picks), piece.wanted)
        self.at_least(((variable, -1) for variable in self.picks), -piece.wanted)
        for group in piece.exclusive:
            self.at_least(((self.first[member], -1) for member in group), -1)
        self.covers = [
            TRUE if covered else cnf.any_of(map(self.first.__getitem__, holders))
            for holders, covered in zip(piece.holders, piece.covered, strict=True)
        ]

    def code_bits(self) -> list[int]:
        """A member is in slot s if it is chosen, and so are exactly s earlier ones."""
        cnf = self.cnf
        slots: list[dict[int, int]] = [{} for _ in range(self.piece.wanted)]
        at_least = [TRUE] + [FALSE] * len(slots)  # how many of the earlier members are chosen
        for member, chosen in self.first.items():
            for index in reversed(range(len(slots))):
                slots[index][member] = cnf.all_of((chosen, at_least[index], -at_least[index + 1]))
                at_least[index + 1] = cnf.any_of((at_least[index + 1], slots[index][member]))
        return self._slot_bits(slots)

    def blocking_clause(self, model: list[int]) -> list[int]:
        return [-literal for literal in model[1 : 1 + len(self.picks)] if literal > 0]
