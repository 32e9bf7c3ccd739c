"""What a run returns: rows that can be indexed, written and drawn."""

from cpminer.results.patterns import Patterns

__all__ = ["Patterns"]
