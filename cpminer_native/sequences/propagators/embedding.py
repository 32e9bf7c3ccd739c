"""The search for one embedding of a pattern in one record, under all the windows."""

from cpminer.model.arrays import Array
from cpminer_native.compiler import entry, inline, kernel
from cpminer_native.sequences.database import SIGNED, Database, find, record_stop, symbol_of


@kernel
def sub_search(db: Database, pattern: Array, embedding: Array, stop: int) -> bool:
    """Raise `embedding`, a lower bound for each token, to the least embedding before `stop`, if there is one.

    No window ever moves back, so a position that has failed stays ruled out and the search is polynomial.
    """
    slot = 0
    while slot < len(pattern):
        start, reach, deadline = embedding[slot], SIGNED(stop), SIGNED(stop)
        if slot:
            previous, joins = embedding[slot - 1], pattern[slot] >= db.width
            start = max(start, previous + 1 if joins else db.next_start[previous])
            reach = db.event_stop[previous] if joins else db.next_stop[previous]
            deadline = db.span_stop[embedding[0]]
        position = embedding[slot] = find(db, symbol_of(db, pattern[slot]), start, SIGNED(stop))
        if position >= stop:
            return False
        if position < min(reach, deadline):
            slot += 1
        else:
            slot = 0 if position >= deadline else slot - 1
            embedding[slot] += 1
    return True


@inline
def embeds(db: Database, pattern: Array, embedding: Array, record: int) -> bool:
    """Whether a record holds the pattern. If so, `embedding` is left at the leftmost one."""
    for slot in range(len(pattern)):
        embedding[slot] = db.offsets[record]
    return sub_search(db, pattern, embedding, db.offsets[record + 1])


@kernel
def keep_embedded(db: Database, pattern: Array, embedding: Array, cover: Array) -> int:
    """Move the records that do hold the pattern to the front of a cover, and return their number."""
    kept = 0
    for end in cover:
        cover[kept] = end
        kept += embeds(db, pattern, embedding, db.records[end])
    return kept


@entry
def list_embeddings(db: Database, pattern: Array, embedding: Array, record: int, found: Array) -> int:
    """Write a record's embeddings as rows of `found`, in order, and return their number.

    It starts after `embedding`, or with the first if that begins with -1, and leaves it at the last one written.
    """
    filled, slot = 0, len(pattern) - 1
    if embedding[0] < 0:
        embedding[0], slot = SIGNED(db.offsets[record]) - 1, 0
    while filled < len(found) and slot >= 0:
        trial = found[filled]
        for other in range(len(pattern)):
            trial[other] = embedding[min(other, slot)] + (other >= slot)
        is_next = sub_search(db, pattern, trial, record_stop(db, record)) and trial[0] < db.offsets[record + 1]
        for other in range(slot):
            is_next &= trial[other] == embedding[other]
        if not is_next:
            slot -= 1
            continue
        for other in range(len(pattern)):
            embedding[other] = trial[other]
        filled, slot = filled + 1, len(pattern) - 1
    return filled
