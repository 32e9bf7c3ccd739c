"""The native back end: reversible state, search and propagators, compiled by Numba."""
