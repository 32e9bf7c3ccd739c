"""Takes an opened source; leaves a dataset, by way of the reader of its format and the checks for sense.

The readers of tables are imported late, so that a file of words is read without the wait.
"""

from cpminer.model.dataset import Dataset
from cpminer.readers.decoding import skipped
from cpminer.readers.formats import text_format
from cpminer.readers.grouping import split_sessions
from cpminer.readers.margins import warn_of_title
from cpminer.readers.options import Options
from cpminer.readers.origin import Origin
from cpminer.readers.records import Records
from cpminer.readers.rows import Rows
from cpminer.readers.sense import check_records
from cpminer.readers.sources import Opened, Text
from cpminer.readers.tables.table import Table
from cpminer.readers.text import lines
from cpminer.readers.text.cspade import read_cspade
from cpminer.readers.text.detection import word_format
from cpminer.readers.text.episodes import read_episodes
from cpminer.readers.text.fasta import read_fasta
from cpminer.readers.text.spmf import read_spmf
from cpminer.readers.text.utility import has_utilities, read_utility
from cpminer.readers.text.words import split_words

_WORD_READERS = {
    "plain": lines.read_plain,
    "fimi": lines.read_fimi,
    "labelled": lines.read_labelled,
    "cp4im": lines.read_cp4im,
    "matrix": lines.read_matrix,
    "spmf": read_spmf,
    "cspade": read_cspade,
    "episodes": read_episodes,
}


def dataset_of(opened: Opened, origin: Origin, kind: str | None, options: Options) -> Dataset:
    """Without a kind, the simplest that suits the data is taken."""
    if options.collapse_repeats and kind == "itemsets":
        raise origin.error("--collapse-repeats applies to sequences and events; in an itemset repeats count once")
    records = _records(opened, origin, kind, options)
    check_records(records, options)
    return (records.collapsed() if options.collapse_repeats else records).dataset(kind)


def _records(opened: Opened, origin: Origin, kind: str | None, options: Options) -> Records:
    if isinstance(opened, Text):
        opened = _parsed(opened, origin, kind, options)
    elif isinstance(opened, Rows):
        from cpminer.readers.tables.parsing import sheet_table

        opened = sheet_table(opened, options)
    if isinstance(opened, Table):
        from cpminer.readers.tables.assembly import table_records

        return table_records(opened, options, kind)
    if flags := options.given("time_format", "time_unit"):
        raise origin.error(f"{flags[0]} applies to the --time column of a table")
    if options.session_gap is None:
        return opened
    if opened.times is None:
        raise origin.error("--session-gap needs times, and this input has none")
    sessions = split_sessions(opened, options.session_gap)
    return sessions.flattened() if kind == "itemsets" else sessions


def _parsed(source: Text, origin: Origin, kind: str | None, options: Options) -> Table | Records:
    text = skipped(source.content, options.skip)
    source.shorten()
    if options.utility is not None and has_utilities(text, origin):
        raise origin.error("is in SPMF's utility format, whose utilities are read without --utility")
    origin.notes["format"] = form = text_format(text, origin, options)
    if form not in ("words", "fasta"):
        from cpminer.readers.tables.parsing import text_table

        table = text_table(text, form, origin, options)
        del text
        return table if isinstance(table, Table) else table.table()
    if flags := options.table_flags:
        raise origin.error(f"{flags[0]} applies to tables, and not to the {options.format or form} format")
    return read_fasta(text, origin) if form == "fasta" else _word_records(text, origin, kind, options)


def _word_records(text: bytes, origin: Origin, kind: str | None, options: Options) -> Records:
    if options.format == "utility" or (options.format in (None, "spmf") and has_utilities(text, origin)):
        origin.notes["format"] = "utility"
        return read_utility(text, origin)
    rows = split_words(text, origin)
    origin.notes["format"] = form = options.format or word_format(rows, kind)
    records = _WORD_READERS[form](text, rows)
    if form in ("plain", "labelled"):  # the other formats refuse a title
        warn_of_title(rows, options)
    return records
