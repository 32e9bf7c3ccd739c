"""A pattern can grow only as far as its records have positions left."""

from cpminer.model.arrays import Array
from cpminer_native.compiler import kernel
from cpminer_native.sequences.database import Database, count_of, record_stop, weigh


@kernel
def has_room_to_grow(db: Database, cover: Array, size: int, needed: int, least: int, area: int) -> bool:
    """Whether a pattern with `needed` more tokens, or further ones, can have this support and this area.

    Fewer records need more tokens to make up the area, which leaves fewer records again.
    """
    support = weigh(db, cover)
    while support >= least:
        needed, left = max(needed, (area + support - 1) // support - size), 0
        for end in cover:
            left += (end + needed < record_stop(db, db.records[end])) * count_of(db, db.records[end])
        if left == support or (left >= least and (size + needed) * left >= area):
            return True
        support = left
    return False
