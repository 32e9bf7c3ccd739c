"""Reversible state, and the other pieces that every compiled search is built from."""
