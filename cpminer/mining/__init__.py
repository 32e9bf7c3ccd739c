"""The calls that list a task's solutions, or write it for an outside solver."""

from cpminer.mining.api import Stream, count, mine, stream

__all__ = ["Stream", "count", "mine", "stream"]
