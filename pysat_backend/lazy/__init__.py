"""Lazy clause generation: the solver holds the pattern and the XORs, and a theory checks it against the data."""
