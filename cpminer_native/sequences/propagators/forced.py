"""A symbol that comes next in every record must come next in a closed pattern, or it could be put there.

The back-scan finds that out too, but only at each of the other children. In long records that are alike, those
are most of the work.
"""

from cpminer.model.arrays import Array
from cpminer_native.compiler import kernel
from cpminer_native.sequences.branch import Branch, frame
from cpminer_native.sequences.database import SIGNED, Database, find

_NONE = -1


@kernel
def keep_forced(db: Database, branch: Branch, cover: Array) -> None:
    """If there is such a symbol, strike out the other choices."""
    if db.has_events or db.has_span:
        return
    forced = _NONE
    for end in cover:
        position, stop = SIGNED(db.offsets[db.records[end]]), SIGNED(db.offsets[db.records[end] + 1])
        for token in branch.pattern[: branch.at.depth]:
            position = SIGNED(db.next_start[find(db, token, position, stop)])
        # It may be put there only if it leaves room for whatever could have come after it.
        if position >= stop or db.next_start[position] > position + 1:
            return
        if forced != _NONE and forced != db.symbols[position]:
            return
        forced = SIGNED(db.symbols[position])
    for choice in frame(branch):
        if choice.token != forced:
            choice.support = 0
