"""The state of one search: a stack of frames, one for each node from the root to the current one.

A frame owns a run of entries: first the classes, then the candidates by falling support, then the rivals.
A candidate may join the pattern. A rival may not, but can make it fail to be closed or maximal. The branch
on a candidate keeps the candidates before it; those after it become rivals, if the task has any use for them.
With the items a to e under `Closed`, and while all stay frequent and in this order:

    frame    pattern    candidates    rivals
    0                   a b c d e
    1        c          a b           d e
    2        c b        a             d e

Entries, covers and pattern items are stacked reversible vectors: a child writes its version after its
parent's, and its frame holds the bounds, so stepping back one frame restores them all.
"""

from typing import Any, NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline, registers
from cpminer_native.itemsets.gathering import Rows, new_rows

at: Any = np.uintp
"""Marks an index as not negative, which spares the test for wrapping around."""
signed: Any = np.int64


def record(base: np.dtype[Any] | None = None, **fields: type) -> np.dtype[Any]:
    """The type of an array whose elements have these fields and the base's as attributes, compiled or not.

    The base's come last, or Numba would take the type for a subtype, and warn.
    """
    inherited = [] if base is None else [(name, base[name]) for name in base.names or ()]
    return np.dtype((np.record, np.dtype([*fields.items(), *inherited], align=True)))


FRAME = record(
    support=np.int64,
    length=np.int64,  # the node's patterns have required[:length] ...
    spare=np.int64,  # ... and any subset of optional[:spare]
    next=np.int64,  # the branches left are [next, end): one per optional item, then one per candidate
    end=np.int64,
    first=np.int64,  # of its entries
    entries=np.int64,
    candidates=np.int64,
    width=np.int64,  # the words in each entry's bit vector, or 0 if entries have occurrence lists
    vectors=np.int64,  # where the vectors start in `words`
    shifts=np.int64,  # a row in word w of a vector stands for 2**words[shifts + w] records
    words_top=np.int64,  # where a child may write
    lists_top=np.int64,
    intersections=np.int64,  # the cursor's count when its latest child got covers
    after_leaf=np.int64,  # under freeness: the entry after the latest whose child had no candidates, or 0
)
ENTRY = record(
    symbol=np.int32,
    origin=np.int32,  # its position among the entries of the parent, until the frame has its covers
    support=np.int64,
    start=np.int64,  # its occurrence list is spans[start:stop]
    stop=np.int64,
)
SPAN = record(start=np.uint32, stop=np.uint32)

# A key is `position - (support << 32)`: one integer that sorts by falling support, and then by position.
POSITION = (1 << 32) - 1
MOST_IN_A_KEY = (1 << 31) - 1  # of support; only weighted rows have more


class Lists(NamedTuple):
    """Rows of entry positions, and for each entry the rows that hold it, as spans of `tokens`."""

    tokens: Array
    spans: Array


def new_lists(tokens: int, span: np.dtype[Any] = SPAN) -> Lists:
    """Room for this many tokens."""
    return Lists(np.empty(tokens, np.uint32), np.empty(tokens, span))


class Root(NamedTuple):
    """The root's frame and entries, with their covers in one of the three forms. Threads share it."""

    frame: Array
    entries: Array
    positions: Array  # of each symbol's entry, or -1
    rows: int  # no frame has more
    words: Array
    lists: Lists
    gains: Array  # for each token, if the rows are weighted
    width: int = 0  # of the vectors in `words`, which follow as many shifts
    words_room: int = 0  # the most that one more frame can take
    lists_room: int = 0

    @property
    def is_weighted(self) -> bool:
        return len(self.gains) > 0


class Tree(NamedTuple):
    """The stacks of one thread, and its scratch space."""

    cursor: Any
    frames: Array
    entries: Array
    words: Array
    lists: Lists
    gathered: Rows  # those of the latest branch in a frame with plain lists
    required: Array
    optional: Array
    tallies: Array  # for each entry of the parent, its support in the child; all 0 between branches
    supports: Array  # the same, kept for the classes and the positions that were touched
    touched: Array  # positions, among them all whose tally matters
    targets: Array  # for each entry of the parent, 1 + its position in the child; all 0 between branches
    keys: Array
    rivals: Array  # their positions in the parent


def new_tree(root: Root, longest: int) -> Tree:
    """A search that stands at the root, for patterns of up to `longest` items."""
    count = len(root.entries)
    cursor = registers(
        depth=0,
        form=0,
        need=0,  # the minimum support, or the floor's if that is higher
        rival_need=0,
        min_size=0,  # these two likewise
        min_utility=0,
        label=0,  # these four are the floor's
        positives=0,
        negatives=0,
        area=0,
        work=0,  # in steps of roughly a nanosecond, since the search was resumed
        nodes=0,
        counted=0,
        intersections=0,
    )
    return Tree(
        cursor,
        frames=enlarged(root.frame, 1, longest + 2),
        entries=enlarged(root.entries, count, 4 * count),
        words=enlarged(root.words, len(root.words), len(root.words) + 2 * root.words_room),
        lists=new_lists(2 * root.lists_room, root.lists.spans.dtype),
        gathered=new_rows(np.empty(root.lists_room, np.int32), np.empty(root.rows + 1, np.int64), count),
        required=np.empty(longest + 1, np.int32),
        optional=np.empty(longest + 1, np.int32),
        tallies=np.zeros(count, np.int64 if root.is_weighted else np.uint32),
        supports=np.empty(count, np.int64),
        touched=np.empty(count + 1, np.uint32),
        targets=np.zeros(count, np.uint32),
        keys=np.empty(count + 1, np.int64),
        rivals=np.empty(count + 1, np.uint32),
    )


@inline
def has_room(tree: Tree, root: Root, frame: Any) -> bool:
    """Whether any child of the frame would fit on the stacks."""
    return (
        frame.first + 2 * frame.entries <= len(tree.entries)
        and frame.words_top + root.words_room <= len(tree.words)
        and frame.lists_top + root.lists_room <= len(tree.lists.tokens)
    )


def with_room(tree: Tree, root: Root) -> Tree:
    """The same search, with room on its stacks for at least one more frame."""
    frame = tree.frames[tree.cursor.depth]

    def roomy(stack: Array, used: int, room: int) -> Array:
        return stack if used + room <= len(stack) else enlarged(stack, used, 2 * (used + room))

    return tree._replace(
        entries=roomy(tree.entries, frame["first"] + frame["entries"], frame["entries"]),
        words=roomy(tree.words, frame["words_top"], root.words_room),
        lists=Lists(*(roomy(stack, frame["lists_top"], root.lists_room) for stack in tree.lists)),
    )


def enlarged(array: Array, used: int, length: int) -> Array:
    """A longer array that starts with the same `used` rows. The rest takes no memory until it is written."""
    longer = np.empty((length, *array.shape[1:]), array.dtype)
    longer[:used] = array[:used]
    return longer
