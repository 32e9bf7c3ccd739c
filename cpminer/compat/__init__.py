"""Adapters to other libraries: `cpminer.compat.mlxtend` and `cpminer.compat.sklearn`."""
