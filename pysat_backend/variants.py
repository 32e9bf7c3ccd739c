"""The names of the SAT variants: a solver, and after a colon a cardinality encoding."""

from typing import NamedTuple, Self

from cpminer.errors import BackendError

SOLVERS = {
    "minicard": "MiniCard, with native cardinality constraints",
    "cadical": "CaDiCaL; add a cardinality encoding as in cadical:totalizer",
    "glucose": "Glucose; add a cardinality encoding as in glucose:totalizer",
    "cryptominisat": "CryptoMiniSat, with native XOR constraints",
}
LAZY = "lazy"
VARIANTS = SOLVERS | {
    LAZY: "CryptoMiniSat on the pattern alone, with clauses learnt from the data; the default for hashing"
}
NATIVE, ADDER = "native", "adder"
ENCODINGS = ("kmtotalizer", "mtotalizer", "totalizer", "seqcounter", "sortnetwrk", "cardnetwrk", ADDER)


class Variant(NamedTuple):
    """A solver, and how cardinality constraints reach it."""

    solver: str
    cardinality: str

    @classmethod
    def parse(cls, name: str) -> Self:
        """Read a name such as "glucose" or "glucose:totalizer"."""
        solver, colon, encoding = name.partition(":")
        if solver not in VARIANTS:
            raise BackendError(f"unknown variant sat:{name}; the variants are {', '.join(VARIANTS)}")
        if colon and encoding not in ENCODINGS:
            raise BackendError(f"unknown cardinality encoding in sat:{name}; the encodings are {', '.join(ENCODINGS)}")
        return cls(solver, encoding or (NATIVE if solver == "minicard" else ENCODINGS[0]))
