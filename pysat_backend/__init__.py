"""The SAT back end: CNF with cardinality and XOR constraints, solved through PySAT or CryptoMiniSat."""
