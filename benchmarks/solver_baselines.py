"""The plain way to mine with a solver: one formula, or one program, over all records.

Both drop the infrequent symbols first, and return the number of patterns, or None at the timeout.
`kind` is "itemsets" or "sequences"; `closed` is for itemsets.
"""

import threading
import time
from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import count

import clingo
from pysat.solvers import Minicard

Records = Sequence[Sequence[Hashable]]

_ITEMSETS = """
item(I) :- holds(_,_,I).
{ in(I) : item(I) } size.
has(R,I) :- holds(R,_,I).
covered(R) :- record(R), not in(I) : item(I), not has(R,I).
:- not in(_).
:- #count { R : covered(R) } < support.
:- closed = 1, item(I), not in(I), not covered(R) : record(R), not has(R,I).
"""
_SEQUENCES = """
symbol(S) :- holds(_,_,S).
{ at(J,S) : symbol(S) } 1 :- J = 1..size.
filled(J) :- at(J,_).
matched(R,1,P) :- at(1,S), holds(R,P,S).
matched(R,J,P) :- matched(R,J-1,P-1), at(J,S), holds(R,P,S).
matched(R,J,P+1) :- matched(R,J,P), holds(R,P+1,_).
:- not filled(1).
:- filled(J), J > 1, not filled(J-1).
:- filled(J), #count { R : matched(R,J,P), length(R,P) } < support.
"""


def _prepare(
    kind: str, records: Records, min_support: int, closed: bool, max_size: int | None
) -> tuple[list[list[int]], int, int]:
    """The records over numbered frequent symbols, how many those are, and a size that no pattern exceeds."""
    if kind not in ("itemsets", "sequences") or (closed and kind != "itemsets"):
        raise ValueError("the baselines mine itemsets, closed itemsets and sequences")
    supports = Counter(symbol for record in records for symbol in dict.fromkeys(record))
    frequent = [symbol for symbol, support in supports.items() if support >= min_support]
    numbers = {symbol: number for number, symbol in enumerate(frequent)}
    rows = [[numbers[symbol] for symbol in record if symbol in numbers] for record in records]
    longest = sorted(map(len, rows))[-min_support] if frequent else 0
    return rows, len(frequent), longest if max_size is None else min(longest, max_size)


def one_formula(
    kind: str,
    records: Records,
    min_support: int,
    closed: bool = False,
    max_size: int | None = None,
    timeout: float = 60,
) -> int | None:
    """One MiniCard formula, with a blocking clause for each pattern."""
    deadline = time.monotonic() + timeout
    rows, alphabet, size = _prepare(kind, records, min_support, closed, max_size)
    if not size:
        return 0
    with Minicard() as solver:
        if kind == "itemsets":
            pattern, covers = _post_itemsets(solver, rows, alphabet, size, closed)
        else:
            pattern, covers = _post_sequences(solver, rows, alphabet, size)
        solver.add_atmost([-cover for cover in covers], len(covers) - min_support)
        alarm = threading.Timer(deadline - time.monotonic(), solver.interrupt)
        alarm.start()
        found = 0
        while satisfiable := solver.solve_limited(expect_interrupt=True):
            solver.add_clause([-literal for literal in solver.get_model()[:pattern]])
            found += 1
        alarm.cancel()
        alarm.join()
    return None if satisfiable is None else found


def _post_itemsets(
    solver: Minicard, rows: list[list[int]], alphabet: int, size: int, closed: bool
) -> tuple[int, list[int]]:
    """Returns the number of pattern variables, which come first, and the cover variables."""
    items = list(range(1, alphabet + 1))
    covers = list(range(alphabet + 1, alphabet + 1 + len(rows)))
    lacking: dict[int, list[int]] = {item: [] for item in items}
    solver.add_clause(items)
    if size < alphabet:
        solver.add_atmost(items, size)
    for cover, row in zip(covers, map(set, rows), strict=True):
        lacked = [item for item in items if item - 1 not in row]
        solver.add_clause([cover, *lacked])
        for item in lacked:
            solver.add_clause([-cover, -item])
            lacking[item].append(cover)
    for item in items if closed else ():
        solver.add_clause([item, *lacking[item]])
    return alphabet, covers


def _post_sequences(solver: Minicard, rows: list[list[int]], alphabet: int, size: int) -> tuple[int, list[int]]:
    """As `_post_itemsets`. A variable for each record, slot and position says that the prefix is matched by then."""
    new = count(1).__next__
    slots = [[new() for _ in range(alphabet)] for _ in range(size)]
    filled, true = [new() for _ in slots], new()
    solver.append_formula([[true], [filled[0]]])
    for index, slot in enumerate(slots):
        solver.add_atmost(slot, 1)
        solver.append_formula([[-filled[index], *slot], *([filled[index], -variable] for variable in slot)])
        solver.add_clause([-filled[index], filled[index - 1] if index else true])
    covers = [new() for _ in rows]
    for cover, row in zip(covers, rows, strict=True):
        shorter = [true] * (len(row) + 1)
        for slot, is_filled, goes_on in zip(slots, filled, [*filled[1:], -true], strict=True):
            matched = [-true]
            for symbol, before in zip(row, shorter, strict=False):
                earlier, now, here = matched[-1], new(), slot[symbol]
                solver.append_formula([[-now, earlier, here], [-now, earlier, before]])
                solver.append_formula([[now, -earlier], [now, -here, -before]])
                matched.append(now)
            solver.append_formula([[-cover, -is_filled, matched[-1]], [cover, goes_on, -matched[-1]]])
            shorter = matched
    return size * alphabet, covers


def one_program(
    kind: str,
    records: Records,
    min_support: int,
    closed: bool = False,
    max_size: int | None = None,
    timeout: float = 60,
) -> int | None:
    """One clingo program, with a support constraint for each prefix. Grounding may outlast the timeout."""
    deadline = time.monotonic() + timeout
    rows, _, size = _prepare(kind, records, min_support, closed, max_size)
    facts = [f"#const size={size}. #const support={min_support}. #const closed={int(closed)}."]
    for number, row in enumerate(rows):
        facts.append(f"record({number}). length({number},{len(row)}).")
        facts += [f"holds({number},{position},{symbol})." for position, symbol in enumerate(row, 1)]
    control = clingo.Control(["0", "--warn=none"])
    control.add("\n".join(facts) + (_ITEMSETS if kind == "itemsets" else _SEQUENCES))
    control.ground()
    with control.solve(async_=True) as handle:
        if not handle.wait(max(0.0, deadline - time.monotonic())):
            handle.cancel()
            return None
    return int(control.statistics["summary"]["models"]["enumerated"])
