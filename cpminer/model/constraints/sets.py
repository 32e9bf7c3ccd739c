"""Constraints between the members of a pattern set."""

from dataclasses import dataclass

from cpminer.errors import TaskError
from cpminer.model.constraints.base import Constraint, Draft
from cpminer.model.constraints.cover import MinSupport


@dataclass(frozen=True)
class NoOverlap(Constraint):
    """No two members share an item, and no two cover the same record. Either half can be switched off.

    Examples:
        >>> tiles = cm.Task(cm.Transactions(["a", "ab", "c"]), cm.MaxSize(1))
        >>> sorted(found.symbols for found in cm.mine(cm.PatternSets(tiles, 2, cm.NoOverlap())))
        [(('a',), ('c',)), (('b',), ('c',))]
    """

    kinds = ("sets",)
    items: bool = True
    records: bool = True

    def __post_init__(self) -> None:
        if not (isinstance(self.items, bool) and isinstance(self.records, bool) and (self.items or self.records)):
            raise TaskError("NoOverlap takes items=False or records=False, and not both")

    def _add_to(self, draft: Draft) -> None:
        draft.disjoint_items |= self.items
        draft.disjoint_records |= self.records


class MinCovered(MinSupport):
    """The members together cover at least this many records: a count, a share, or a text such as "90%".

    Examples:
        >>> tiles = cm.Task(cm.Transactions(["a", "ab", "c"]), cm.MaxSize(1))
        >>> [found.symbols for found in cm.mine(cm.PatternSets(tiles, 2, cm.MinCovered("100%")))]
        [(('a',), ('c',))]
    """

    kinds = ("sets",)
