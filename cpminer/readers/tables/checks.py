"""Checks that the columns of a table make sense in its layout. What is suspect is warned of, and read all the same."""

import shlex
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from cpminer.errors import DataError
from cpminer.readers.options import ITEM_COLUMN_LAYOUTS, Options
from cpminer.readers.origin import Origin, Remedy, listed, quoted
from cpminer.readers.records import Records
from cpminer.readers.tables.guesses.amounts import (
    QUANTITY_WORDS,
    count_column,
    count_column_of_log,
    is_named_like_amounts,
    utility_columns,
)
from cpminer.readers.tables.guesses.layouts import guesses, intervals
from cpminer.readers.tables.guesses.survey import Survey
from cpminer.readers.tables.hints import conventional_columns, rank_of, words_of
from cpminer.readers.tables.roles import Roles
from cpminer.readers.tables.table import Table, as_list, numbered_as
from cpminer.readers.tables.traits import (
    FEWEST_TELLING_ROWS,
    MOST_CODES,
    NEARLY_ALL,
    NEXT_TO_NONE,
    SAMPLE_ROWS,
    Traits,
    shared_share,
)

_FEWEST_TELLING_RECORDS = 20  # fewer often share an item
_LIFECYCLE = "lifecycle:transition"

_Signs = Iterator[tuple[str, list[Remedy]]]


@dataclass(frozen=True)
class Reading:
    """A table, and how it was read."""

    table: Table
    roles: Roles
    options: Options
    kind: str | None
    layout: str
    records: Records  # one for each row
    record_count: int = 0  # once they are grouped

    @property
    def is_guess(self) -> bool:
        return self.options.layout is None

    def columns(self) -> Iterator[Traits]:
        """Those that hold the symbols."""
        return (Traits(self.table, position) for position in self.roles.symbols)

    def intervals(self) -> list[Remedy]:
        return list(
            intervals(Survey(self.table, self.roles, self.options, self.kind), "makes intervals", "makes thresholds")
        )


def check_table(reading: Reading) -> None:
    """Warn of the first sign, if there is one, that columns were taken for what they are not."""
    if not len(reading.table):
        if reading.table.names and not reading.table.in_memory:
            reading.table.origin.warn("has no rows below its header")
        return
    if reading.layout == "log":
        _remark_on_log(reading)
    _remark_on_amounts(reading)
    for check in _CHECKS.get(reading.layout, ()):
        for cause, remedies in check(reading):
            reading.table.origin.suspect(cause, None, *remedies)
            return


def _shuffled_periods(reading: Reading) -> _Signs:
    """Sorted as text, m10 comes before m2."""
    names = [reading.table.names[position] for position in reading.roles.symbols]
    numbered = [numbered_as(name) for name in names]
    stems = {each and each[0] for each in numbered}
    if len(stems) == 1 and None not in stems and reading.kind != "itemsets":
        places = sorted(range(len(names)), key=lambda place: numbered[place] or ())
        is_chosen = len(as_list(reading.options.symbol)) > 1
        if places != sorted(places) and not is_chosen:
            cause = f"the columns {listed(names)} were read in that order, which is not that of their numbers"
            yield cause, [Remedy("puts them in order", symbol=[names[place] for place in places])]


def _row_names(reading: Reading) -> _Signs:
    """Ids are found in the first column, and in one that is named like an id."""
    table, roles = reading.table.head(SAMPLE_ROWS), reading.roles
    is_confirmed = table.in_memory and reading.layout in ITEM_COLUMN_LAYOUTS and not reading.is_guess
    if roles.are_symbols_named or is_confirmed or len(table) < FEWEST_TELLING_ROWS or len(roles.symbols) < 2:
        return
    hinted = [position for position in roles.symbols[1:] if rank_of(table.names[position], "id") is not None]
    for position in [roles.symbols[0], *hinted]:
        column = Traits(table, position)
        if not column.names_rows:
            continue
        if reading.layout in ("baskets", "states"):
            others = {value for other in roles.symbols if other != position for value in Traits(table, other).values}
            if shared_share(column, others) > NEXT_TO_NONE and not column.counts_rows:
                continue
        changes = {"header": False} if table.is_headless else {}
        ignored = Remedy("leaves it out", **changes, ignore=[*as_list(reading.options.ignore), column.name])
        remedies = [ignored] if roles.ids else [Remedy("names the records by it", **changes, id=column.name)]
        yield f"column {quoted(column.name)} is different in every row, like an id, but was read as symbols", remedies


def _never_absent(reading: Reading) -> _Signs:
    table, rows = reading.table, reading.records.rows
    if table.in_memory and not reading.is_guess:
        return
    shares = np.bincount(rows.codes, minlength=len(rows.names)) / len(table)
    common = [Traits(table, reading.roles.symbols[code]) for code in np.flatnonzero(shares >= NEARLY_ALL).tolist()]
    measured = [each for each in common if not each.holds_flags and each.is_varied]
    constant = [each for each in common if each.present_share == 1 and len(table) >= _FEWEST_TELLING_RECORDS]
    confirmed = Remedy("confirms that", format="onehot")
    if len(measured) > (0 if reading.is_guess else 1):
        cause = f"{listed([each.name for each in measured])}: hardly ever zero, like measurements, but read as items"
        yield cause + " that are present or absent", [*reading.intervals(), confirmed]
    if constant and reading.is_guess:
        names = [each.name for each in constant]
        ignored = Remedy("leaves that out", ignore=as_list(reading.options.ignore) + names)
        yield f"{listed(names)}: never absent, so every record has such an item", [ignored, confirmed]


def _unbinned(reading: Reading) -> _Signs:
    if reading.options.interval_flags:
        return
    is_declared = reading.table.is_numeric if reading.is_guess else {}
    many = [
        each.name
        for each in reading.columns()
        if each.is_numeric and (len(each.values) > MOST_CODES or (is_declared.get(each.position) and each.is_varied))
    ]
    if many:
        yield f"each different number in {listed(many)} became an item of its own", reading.intervals()


def _lone_symbols(reading: Reading) -> _Signs:
    table, options = reading.table, reading.options
    if (
        not reading.is_guess
        or options.id is None
        or options.session_gap is not None
        or not reading.record_count == len(table) >= FEWEST_TELLING_ROWS
    ):
        return
    cause = "each id has a single row, so no record holds more than one symbol"
    afresh = replace(options, id=None, symbol=None, time=None)
    try:
        roles = Roles.of(replace(table, origin=Origin("")), afresh)
    except DataError:
        remedies = []
    else:
        remedies = list(islice(guesses(Survey(table, roles, afresh, reading.kind)), 1))
    cleared = {"id": None, "symbol": None, "time": None}
    others = [Remedy("reads it another way", **cleared | remedy.changes) for remedy in remedies]
    yield cause, [*others, Remedy("confirms that", format="log")]


def _merged_cases(reading: Reading) -> _Signs:
    """An attribute of cases, such as case:channel, is shared by many of them."""
    table, ids = reading.table, reading.roles.ids
    cases = conventional_columns(table.names).get("id", ids)
    is_attribute = len(ids) == 1 and ids != cases and str(table.names[ids[0]]).startswith("case:")
    if reading.is_guess and is_attribute and reading.record_count < len(Traits(table, cases[0]).values):
        cause = f"the cases that share a {quoted(table.names[ids[0]])} were joined into one record"
        yield cause, [Remedy("keeps them apart", id=table.names[cases[0]]), Remedy("confirms that", format="log")]


def _single_symbol(reading: Reading) -> _Signs:
    names = reading.records.rows.names
    if reading.is_guess and len(names) == 1 and len(reading.table) >= _FEWEST_TELLING_RECORDS:
        yield f"every row has the same symbol, {quoted(names[0])}", [Remedy("confirms that", format="log")]


def _remark_on_log(reading: Reading) -> None:
    table = reading.table.head(SAMPLE_ROWS)
    for position, name in enumerate(table.names):
        if position in reading.roles.symbols + reading.roles.utilities:
            continue
        if name == _LIFECYCLE and len(stages := Traits(table, position).values) > 1:
            table.origin.remarks.append(f"each stage of an activity ({listed(stages)}) is a symbol of its own")
        elif words_of(name) & QUANTITY_WORDS and min(Traits(table, position).amounts, default=0) < 0:
            table.origin.remarks.append(
                f"rows whose {quoted(name)} is negative, such as returns, count like the others"
            )


def _remark_on_amounts(reading: Reading) -> None:
    table, roles, remarks = reading.table.head(SAMPLE_ROWS), reading.roles, reading.table.origin.remarks
    if not any(map(is_named_like_amounts, table.names)):
        return
    is_log = reading.layout == "log"
    taken = {*roles.ids, *roles.times, *roles.labels, *roles.counts, *roles.utilities, *(roles.symbols * is_log)}
    columns = [Traits(table, position) for position in range(len(table.names)) if position not in taken]
    if table.counts is None:
        ids = [Traits(table, position) for position in roles.ids]
        labels = [Traits(table, position) for position in roles.labels]
        if counts := count_column_of_log(columns, ids) if is_log else count_column(columns + labels):
            flag = shlex.join(["--count-column", str(counts.name)])
            remarks.append(f"{quoted(counts.name)} may say how many records each stands for; {flag} reads it so")
    if is_log and not roles.utilities and (names := [str(each.name) for each in utility_columns(columns)]):
        flag = shlex.join(["--utility", ",".join(names)])
        remarks.append(f"to mine by {' times '.join(names)}, give {flag} with --min-utility or --by utility")


_CHECKS = {
    "onehot": [_row_names, _never_absent],
    "quantities": [_row_names],
    "categorical": [_row_names, _unbinned],
    "baskets": [_row_names],
    "states": [_row_names, _shuffled_periods],
    "log": [_lone_symbols, _merged_cases, _single_symbol],
}
