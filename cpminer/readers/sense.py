"""Checks that records make sense, whatever their format. What is suspect is warned of, and read all the same."""

import re
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from cpminer.model.arrays import distinct, row_sums
from cpminer.model.dataset import Dataset
from cpminer.readers.formats import is_named_as_table
from cpminer.readers.options import Options
from cpminer.readers.origin import Remedy, listed, quoted
from cpminer.readers.records import Records
from cpminer.readers.rows import Rows
from cpminer.readers.tables.numbers import counts_up, is_number
from cpminer.readers.text.stamps import is_time

_FEWEST_TABLE_ROWS = 8  # fewer lines can look like a table by chance
_FEWEST_TELLING_RECORDS = 20  # fewer often share a symbol
_WIDEST_TABLE = 50
_SAMPLE = 1000  # records
_MOST = 0.5
_INNER_DELIMITER = re.compile(r".[,;]")
_MARKUP = {
    "markup": re.compile(r"""</\w+>|<\w+>.|\w+=["']|.*/>$|[\[{]+["']|==>$"""),
    "half of a quotation": re.compile(r'"[^"]+$'),
    "an item with a number": re.compile(r"[0-9]+(\[[-0-9.]+\]|\([-0-9.]+\)|:[0-9.]+:[-0-9.]+|:[0-9]*\.[0-9]+)$"),
    "a time": re.compile(r"\[?([0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]{1,2}:[0-9]{2}:[0-9]{2})"),
}
_AS_COLUMNS = {"delimiter": "space", "header": False}


def check_records(records: Records, options: Options) -> None:
    """Warn of the first sign, if there is one, that lines of words or cells were taken for what they are not."""
    rows, notes = records.rows, records.rows.origin.notes
    form = notes.get("layout") or notes.get("format")
    is_guess = not (options.format or options.table_flags or "header" in notes)
    if not (is_guess and len(rows) and form in ("plain", "fimi", "baskets") and "format" in notes):
        return
    checks = {
        "plain": [_markup, _unsplit_cells, _header, _row_counter, _columns, _constant_symbol],
        "fimi": [_row_counter],
        "baskets": [_timed_events, _markup, _unsplit_words, _constant_symbol],
    }
    for check in checks[form]:
        for cause, line, *others in check(rows):
            rows.origin.suspect(cause, line, *others, Remedy("confirms that", format=form))
            return


_Signs = Iterator[tuple[str, int | None, *tuple[Remedy, ...]]]


def _markup(rows: Rows) -> _Signs:
    start = rows.keep_rows(np.arange(len(rows)) < _SAMPLE)
    used = distinct(start.codes)
    words = start.spell(used)
    for what, pattern in _MARKUP.items():
        is_marked = np.zeros(len(rows.names), bool)
        is_marked[used] = [pattern.match(word) is not None for word in words]
        if (row_sums(is_marked[start.codes], start.offsets) > 0).mean() > _MOST:
            word = start.names[start.codes[is_marked[start.codes].argmax()]]
            cause = f"most lines hold {what}, such as {quoted(word)}, which was read as a symbol"
            as_table = Remedy("reads the lines as a table", **_AS_COLUMNS)
            yield (cause, None, as_table) if rows.origin.notes["format"] == "plain" else (cause, None)


def _timed_events(rows: Rows) -> _Signs:
    if rows.origin.notes.get("delimiter") == "|" and len(rows) > 2 and (rows.widths == 2).all():
        lasts = rows.spell(rows.codes[rows.lasts[:_SAMPLE]])
        if all(map(is_time, lasts)) and (np.diff(np.array(lasts, float)) > 0).all():
            cause = "the numbers after | rise like times, but were read as symbols"
            yield cause, None, Remedy("reads one sequence of events", kind="events", format="episodes")


def _unsplit_words(rows: Rows) -> _Signs:
    if rows.origin.notes["format"] == "csv" and not is_named_as_table(rows.origin):
        for name in (name for name in rows.names if " " in name):
            yield f"{quoted(name)} was read as one symbol", None, Remedy("splits it", format="plain")


def _unsplit_cells(rows: Rows) -> _Signs:
    for name in filter(_INNER_DELIMITER.search, rows.names):
        yield f"{quoted(name)} was read as one symbol", None, Remedy("splits it", format="baskets")


def _is_even(rows: Rows) -> bool:
    return len(rows) >= _FEWEST_TABLE_ROWS and rows.widths[0] > 1 and (rows.widths == rows.widths[0]).all()


def _header(rows: Rows) -> _Signs:
    line, width = int(rows.lines[0]), rows.widths[0]
    if rows[0][0] == "#":
        yield "this was read as a record", line, Remedy("leaves it out as a comment", skip=line)
    if _is_even(rows) and not np.isin(rows.codes[width:], rows.codes[:width]).any():
        as_table = Remedy("reads it as the header of a table", delimiter="space", header=True)
        yield "this was read as a record", line, as_table, Remedy("leaves it out", skip=line, format="plain")


def _row_counter(rows: Rows) -> _Signs:
    if len(rows) < _FEWEST_TABLE_ROWS or rows.widths.min() == 0 or rows.widths.max() == 1:
        return
    firsts = rows.codes[rows.firsts]
    if counts_up(map(rows.names.__getitem__, firsts)) and (np.bincount(rows.codes)[firsts] == 1).mean() >= _MOST:
        cause = (
            f"the first words, {listed(rows.spell(firsts[:3]))} and so on, number the lines but were read as symbols"
        )
        yield cause, None, Remedy("takes them for ids", **_AS_COLUMNS, id="1", format="baskets")


def _columns(rows: Rows) -> _Signs:
    """Many different numbers in one place of every line, and only words in another."""
    if not _is_even(rows) or rows.widths[0] > _WIDEST_TABLE:
        return
    places = rows.codes.reshape(len(rows), -1)[:_SAMPLE].T
    numeric = [list(map(is_number, rows.spell(distinct(place)))) for place in places]
    if any(all(each) and len(each) > 2 for each in numeric) and not all(map(any, numeric)):
        cause = "each line was read as a record, though its words and numbers stand in columns"
        yield cause, None, Remedy("reads them as a table", **_AS_COLUMNS)


def _constant_symbol(rows: Rows) -> _Signs:
    """A level such as INFO, or a separator, stands in the same place of every line."""
    if len(rows) < _FEWEST_TELLING_RECORDS or rows.widths.min() == 0:
        return
    places = [rows.lasts, *(rows.firsts + place for place in range(min(rows.widths.min(), _WIDEST_TABLE)))]
    is_constant = [not np.ptp(rows.codes[place]) for place in places]
    is_varied = len(rows.names) >= _FEWEST_TELLING_RECORDS
    if any(is_constant) and is_varied:
        name = rows.names[rows.codes[places[is_constant.index(True)][0]]]
        yield f"{quoted(name)} stands in the same place in every record, and was read as a symbol", None


def remarks_on(data: Dataset) -> Iterator[str]:
    """What may be meant, and is worth a look."""
    spellings = defaultdict(list)
    for symbol in data.vocabulary:
        if isinstance(symbol, str):
            spellings[" ".join(symbol.casefold().split())].append(symbol)
    if twins := [" and ".join(map(quoted, same)) for same in spellings.values() if len(same) > 1]:
        more = f" (groups like this: {len(twins):,})" * (len(twins) > 1)
        yield f"{twins[0]} differ only in case or spacing{more}; they are different symbols"
    everywhere = np.flatnonzero(data.symbol_supports == data.total_count).tolist()
    if everywhere and len(data) >= _FEWEST_TELLING_RECORDS:
        names = listed([data.vocabulary[index] for index in everywhere])
        yield f"every record holds {names}; --excludes leaves a symbol out of the patterns"
    if len(data) == 1 and data.record_events[-1] > 1:
        yield "support counts records, and this is one long record; --occurrences counts the repeats within it"
