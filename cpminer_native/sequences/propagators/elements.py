"""Matches one element of a pattern, a slice of its tokens, against the events of a record."""

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline, kernel
from cpminer_native.sequences.database import INDEX, SIGNED, Database, find, symbol_of


@inline
def element_start(db: Database, pattern: Array) -> int:
    """The index of the token that opens the pattern's last element."""
    index = len(pattern) - 1
    while pattern[index] >= db.width:
        index -= 1
    return index


@inline
def matches_at(db: Database, element: Array, position: int) -> bool:
    """Whether the element's first symbol is at this position, and its others in the same event."""
    if db.symbols[INDEX(position)] != element[0]:
        return False
    index = 1
    while index < len(element):
        stop = db.event_stop[position]
        if find(db, element[index] - db.width, position, stop) >= stop:
            return False
        index += 1
    return True


@inline
def first_match(db: Database, element: Array, start: int, stop: int) -> int:
    """The first position in [start, stop) at which the element matches, or one at or after `stop`."""
    position = SIGNED(start)
    while position < stop and not matches_at(db, element, position):
        position += 1
    return position


@inline
def last_match(db: Database, element: Array, stop: int) -> int:
    """The last position before `stop` at which the element matches. There is one."""
    position = SIGNED(stop) - 1
    while not matches_at(db, element, position):
        position -= 1
    return position


@inline
def event_start(db: Database, position: int) -> int:
    """The first position of an event."""
    while position > 0 and db.event_stop[position - 1] > position:
        position -= 1
    return position


@inline
def has_symbol(db: Database, element: Array, symbol: int) -> bool:
    """Whether the element holds the symbol."""
    found = False
    for token in element:
        found |= symbol_of(db, token) == symbol
    return found


@kernel
def implies(db: Database, cover: Array, element: Array, symbol: int) -> bool:
    """Whether each event of the covered records that holds the element holds the symbol too."""
    for end in cover:
        record = db.records[end]
        for position in range(SIGNED(db.offsets[record]), SIGNED(db.offsets[record + 1])):
            stop = db.event_stop[position]
            if matches_at(db, element, position) and find(db, symbol, event_start(db, position), stop) >= stop:
                return False
    return True
