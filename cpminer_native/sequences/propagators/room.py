"""A pattern can grow only as far as its records have positions left."""

from cpminer.model.arrays import Array
from cpminer_native.compiler import kernel
from cpminer_native.sequences.database import Database


@kernel
def has_room_to_grow(db: Database, cover: Array, size: int, needed: int, least: int, area: int) -> bool:
    """Whether a pattern with `needed` more tokens, or further ones, can have this support and this area.

    Fewer records need more tokens to make up the area, which leaves fewer records again.
    """
    support = len(cover)
    while support >= least:
        needed, records = max(needed, (area + support - 1) // support - size), 0
        for end in cover:
            records += end + needed < db.offsets[db.records[end] + 1]
        if records == support or (records >= least and (size + needed) * records >= area):
            return True
        support = records
    return False
