"""The engine for sequences and event sequences: one search, several projections, and the propagators."""
