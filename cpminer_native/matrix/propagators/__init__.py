"""One module per propagator. Each `propagate` returns the bounds that it moved, or `FAILED`."""
