"""The minimum utility, by the two bounds of EFIM (Zida, Fournier-Viger, Lin, Wu and Tseng), on weighted rows.

In one row, no pattern of a branch earns more than the row's `reach`: what the branch's own pattern earns there, and
the positive gains of the candidates before it. A longer pattern may lose the row, so a negative reach counts as 0.

    sub-tree utility    the reach of all the rows of a branch       below the minimum, the branch is not taken
    local utility       that of those which hold a further item     below it, the item is no candidate there
"""

from typing import Any

import numpy as np

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline
from cpminer_native.itemsets.tree import Tree, record

PROSPECT = record(
    local_utility=np.int64,  # this and the next are 0 between branches
    gain=np.int64,  # within the cover of the branch
    has_joined=np.bool_,  # the pattern, as a perfect extension under closedness
)


@inline
def may_branch(cursor: Any, entry: Any) -> bool:
    """Whether some pattern in the branch on this entry might reach the minimum."""
    return entry.subtree_utility >= cursor.min_utility


@inline
def add_row(prospect: Any, reach: int, gain: int) -> None:
    """Tally a row that holds the item. Its reach has the item's gain, but not its loss."""
    prospect.local_utility += max(0, reach + min(gain, 0))
    prospect.gain += gain


@inline
def may_join(cursor: Any, prospect: Any) -> bool:
    """Whether some pattern with this item, in the branch that was just tallied, might reach the minimum."""
    return prospect.local_utility >= cursor.min_utility


@inline
def settle(tree: Tree, prospects: Array, taken: Any, child: Any, touched: int, joins_before: int) -> None:
    """Give the child its utility, and clear the prospects. Perfect extensions before that position have joined it."""
    child.utility, child.need, child.min_utility = taken.utility, tree.cursor.need, tree.cursor.min_utility
    for index in range(touched):
        position = tree.touched[index]
        prospect = prospects[position]
        prospect.has_joined = position < joins_before and tree.supports[position] == child.support
        child.utility += prospect.gain * prospect.has_joined
        prospect.local_utility = prospect.gain = 0


@inline
def joined_gains(prospects: Array, tokens: Array, gains: Array, span: Any) -> int:
    """What the perfect extensions that have joined the pattern earn in a row."""
    total = 0
    for token in range(span.start, span.stop):
        total += gains[token] * prospects[tokens[token]].has_joined
    return total
