"""Coverage of records with counts or utilities: occurrence lists as in `lists.py`, over rows that have a weight.

Each token has a gain: its item's utility in all the records that the row stands for. Projection merges equal rows,
as in EFIM, so their weights and gains add up. With gains in brackets, the branch on d leaves:

    row                  weight        row          weight    earned by d
    a[1] b[2] d[5]       1             a[4] b[3]    3         9
    a[3] b[1] d[4]       2             b[7]         1         1
    b[7] d[1]            1
"""

from typing import Any, NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline, kernel
from cpminer_native.itemsets import utility
from cpminer_native.itemsets.tree import ENTRY, FRAME, SPAN, Lists, at, record, signed
from cpminer_native.state.bits import ZERO, bit, fibonacci_hash, only_if
from cpminer_native.state.prefetch import LOOKAHEAD, prefetch

WEIGHTED_FRAME = record(
    FRAME,
    utility=np.int64,
    need=np.int64,  # this and the next are the cursor's when the candidates were chosen
    min_utility=np.int64,
)
WEIGHTED_ENTRY = record(ENTRY, utility=np.int64, subtree_utility=np.int64)  # of the branch on it
WEIGHTED_SPAN = record(
    SPAN,
    weight=np.int64,
    earned=np.int64,  # in this row, by the pattern with the span's own entry
    reach=np.int64,  # that, with the positive gains of the entries before it
)
_ROW = record(WEIGHTED_SPAN, key=np.uint64, top=np.int64)  # the key has a bit for each entry that tells rows apart


class Ledger(NamedTuple):
    """What a search over weighted rows needs beside its tree. All but `gains` is scratch space."""

    gains: Array  # for each token of the tree's lists
    prospects: Array  # for each entry of the parent
    rows: Array  # of a child while it is projected, as spans of the next two
    draft_tokens: Array  # positions in the parent, ascending within a row
    draft_gains: Array
    buckets: Array  # open addressing: 1 + the index of a row, or 0


def new_ledger(stacked: int, entries: int, rows: int, tokens: int) -> Ledger:
    """For lists with room for `stacked` tokens, and frames of up to this many entries, rows and tokens."""
    return Ledger(
        np.empty(stacked, np.int64),
        np.zeros(entries, utility.PROSPECT),
        np.empty(rows + 1, _ROW),
        np.empty(tokens + 1, np.uint32),
        np.empty(tokens + 1, np.int64),
        np.empty(4 * rows + 2, np.uint32),
    )


@kernel
def tally(
    source: Lists, gains: Array, chosen: Any, tallies: Array, touched: Array, prospects: Array
) -> tuple[int, int]:
    """Weigh the entries in the rows of the `chosen` one. Returns how many were touched, and the work."""
    tokens, spans = source
    count = work = 0
    for index in range(chosen.start, chosen.stop):
        ahead = spans[at(min(index + LOOKAHEAD, chosen.stop - 1))].start
        prefetch(tokens, ahead)
        prefetch(gains, ahead)
        span = spans[at(index)]
        weight, reach = span.weight, span.reach
        work += 16 + span.stop - span.start
        for token in range(span.start, span.stop):
            position = tokens[token]
            touched[at(count)] = position  # kept only if it is new, without a branch
            count += tallies[position] == 0
            tallies[position] += weight
            utility.add_row(prospects[position], reach, gains[token])
    return count, work


@kernel
def project(
    source: Lists,
    gains: Array,
    chosen: Any,
    child: Any,
    entries: Array,
    targets: Array,
    lists: Lists,
    ledger: Ledger,
    limits: Any,
) -> None:
    """Give the child's `entries` their lists and their utilities, within the rows of the `chosen` one."""
    for position in range(len(entries)):
        targets[entries[position].origin] = position + 1
    rows = ledger.rows[: _draft_rows(source, gains, chosen, child, targets, ledger, limits)]
    _make_room(rows, ledger, child.lists_top, entries, targets)
    child.lists_top = _list_rows(rows, ledger, child.lists_top, entries, targets, lists.spans)
    for position in range(len(entries)):
        _write_tokens(rows, position, entries[position], lists, ledger.gains, limits.closed)
        targets[entries[position].origin] = 0


@inline
def _draft_rows(
    source: Lists, gains: Array, chosen: Any, child: Any, targets: Array, ledger: Ledger, limits: Any
) -> int:
    """Copy the rows, merged if a key can tell them apart. Returns their number.

    As in `merging.py`, under plain closedness they need not agree on the rivals.
    """
    telling = child.entries if limits.weighs_rivals else limits.classes + child.candidates
    bits = 1
    while bits <= telling <= 64 and (1 << bits) < 2 * (chosen.stop - chosen.start):
        bits += 1
    for bucket in range(1 << bits):
        ledger.buckets[bucket] = 0
    count = top = 0
    for index in range(chosen.start, chosen.stop):
        span, row = source.spans[at(index)], ledger.rows[at(count)]
        row.start, row.weight, row.earned = top, span.weight, span.earned
        _copy_tokens(source.tokens, gains, span, row, targets, telling, ledger)
        if limits.closed:
            row.earned += utility.joined_gains(ledger.prospects, source.tokens, gains, span)
        if not row.key:
            continue
        equal = _find_or_add(ledger, count, bits) if telling <= 64 else count
        if equal == count:
            count, top = count + 1, signed(row.stop)
        else:
            _absorb(ledger, ledger.rows[at(equal)], row)
    return count


@inline
def _copy_tokens(
    tokens: Array, gains: Array, span: Any, row: Any, targets: Array, telling: int, ledger: Ledger
) -> None:
    """Each token is written and then kept or not, because a test at this point cannot be predicted."""
    top, key = signed(row.start), ZERO
    for token in range(span.start, span.stop):
        target = signed(targets[tokens[token]])
        ledger.draft_tokens[at(top)], ledger.draft_gains[at(top)] = tokens[token], gains[token]
        top += target != 0
        key |= only_if(bit(target), (target != 0) & (target <= telling))
    row.stop, row.key = top, key


@inline
def _find_or_add(ledger: Ledger, new: int, bits: int) -> int:
    """The first row with the key of the `new` one."""
    buckets, key = ledger.buckets, ledger.rows[at(new)].key
    bucket = signed(fibonacci_hash(key, bits))
    while buckets[at(bucket)] and ledger.rows[at(buckets[at(bucket)] - 1)].key != key:
        bucket = (bucket + 1) & ((1 << bits) - 1)
    if not buckets[at(bucket)]:
        buckets[at(bucket)] = new + 1
    return signed(buckets[at(bucket)]) - 1


@inline
def _absorb(ledger: Ledger, kept: Any, row: Any) -> None:
    """Add a row to an earlier one, which keeps the tokens that both have."""
    tokens, gains = ledger.draft_tokens, ledger.draft_gains
    top, other, last = signed(kept.start), signed(row.start), signed(row.stop) - 1
    for token in range(kept.start, kept.stop):
        while other < last and tokens[at(other)] < tokens[token]:
            other += 1
        if tokens[at(other)] == tokens[token]:
            tokens[at(top)], gains[at(top)] = tokens[token], gains[token] + gains[at(other)]
            top += 1
            other = min(other + 1, last)
    kept.stop = top
    kept.weight += row.weight
    kept.earned += row.earned


@inline
def _make_room(rows: Array, ledger: Ledger, top: int, entries: Array, targets: Array) -> None:
    """Give each entry an empty list, with room for its rows."""
    for held in entries:
        held.stop = 0
    for row in rows:
        for token in range(row.start, row.stop):
            entries[at(targets[ledger.draft_tokens[token]] - 1)].stop += 1
    for held in entries:
        length = held.stop
        held.start = held.stop = top
        top += length


@inline
def _list_rows(rows: Array, ledger: Ledger, top: int, entries: Array, targets: Array, spans: Array) -> int:
    """Move each row to an empty run of tokens from `top` on, and return the new top.

    Until `_write_tokens` fills that run, each of its spans holds the row's index and the token's gain.
    """
    for index in range(len(rows)):
        row = rows[index]
        for token in range(row.start, row.stop):
            held = entries[at(targets[ledger.draft_tokens[token]] - 1)]
            span = spans[at(held.stop)]
            span.start, span.earned = index, ledger.draft_gains[token]
            held.stop += 1
        row.top, top = top, top + signed(row.stop) - signed(row.start)
        row.start, row.stop, row.reach = row.top, top, row.earned
    return top


@inline
def _write_tokens(rows: Array, position: int, held: Any, lists: Lists, gains: Array, whole: int) -> None:
    """Append an entry to each of its rows. Unless rivals need the `whole` row, its span ends there."""
    total = bound = 0
    for index in range(held.start, held.stop):
        span = lists.spans[at(index)]
        row, gain = rows[span.start], span.earned
        lists.tokens[at(row.top)], gains[at(row.top)] = position, gain
        span.start, span.stop = row.start, row.stop if whole else row.top
        span.weight, span.earned, span.reach = row.weight, row.earned + gain, row.reach + gain
        total += span.earned
        bound += max(span.reach, 0)
        row.top += 1
        row.reach += max(gain, 0)
    held.utility, held.subtree_utility = total, bound
