"""Leads a source to the reader of its format."""

from dataclasses import replace
from typing import Any

from cpminer.model.data import Dataset
from cpminer.readers import files
from cpminer.readers.decoding import decode
from cpminer.readers.margins import warn_of_title
from cpminer.readers.options import LAYOUTS, LINE_FORMATS, Options
from cpminer.readers.origin import Origin
from cpminer.readers.records import Records
from cpminer.readers.sniffing import text_family, warn_of_other_reading
from cpminer.readers.tables.arff import arff_table
from cpminer.readers.tables.assembly import table_records
from cpminer.readers.tables.delimited import text_grid
from cpminer.readers.tables.frames import memory_table, sparse_records
from cpminer.readers.tables.grid import grid_table
from cpminer.readers.tables.parquet import parquet_table
from cpminer.readers.tables.workbook import sheet_grid
from cpminer.readers.text import lines
from cpminer.readers.text.cspade import read_cspade
from cpminer.readers.text.detection import line_format
from cpminer.readers.text.fasta import read_fasta
from cpminer.readers.text.spmf import read_spmf
from cpminer.readers.text.words import split_words

_WORD_READERS = {
    "plain": lines.read_plain,
    "fimi": lines.read_fimi,
    "labelled": lines.read_labelled,
    "cp4im": lines.read_cp4im,
    "matrix": lines.read_matrix,
    "spmf": read_spmf,
    "cspade": read_cspade,
}


def read(source: Any, kind: str | None, options: Options) -> tuple[Dataset, dict[str, str]]:
    """The dataset, and notes on how it was read. Without a kind, the simplest that suits the data is taken."""
    records = (_file_records if files.is_file(source) else _memory_records)(source, kind, options)
    return records.dataset(kind), records.rows.origin.notes


def _memory_records(source: Any, kind: str | None, options: Options) -> Records:
    origin = Origin(f"the {type(source).__name__}", "row")
    if options.format not in (None, *LAYOUTS):
        raise origin.error(f"the format of a table in memory is one of {', '.join(LAYOUTS)}")
    if not callable(getattr(type(source), "tocsr", None)):
        return table_records(memory_table(source, origin, options), options, kind)
    if options.column_flags or options.format not in (None, "onehot"):
        raise origin.error("a sparse matrix can only be read as onehot, with every column an item")
    origin.notes["layout"] = "onehot"
    return sparse_records(source, origin)


def _file_records(source: Any, kind: str | None, options: Options) -> Records:
    origin = files.origin_of(source)
    content = files.load(source, origin)
    if options.format == "parquet" or files.is_parquet(content):
        origin.notes["format"] = "parquet"
        return table_records(parquet_table(content, origin), options, kind)
    if options.format == "xlsx" or content.startswith(files.ZIP_MARK):
        origin.notes["format"] = "xlsx"
        table = grid_table(sheet_grid(content, origin, options), options)
        return table_records(replace(table, decimal="."), options, kind)
    content = decode(content, origin, options)
    return _text_records(content, origin, kind, options)


def _text_records(text: bytes, origin: Origin, kind: str | None, options: Options) -> Records:
    origin.notes["format"] = family = text_family(text, origin, options)
    if family == "arff":
        layout = options.format if options.format in LAYOUTS else "categorical"
        return table_records(arff_table(text, origin), replace(options, format=layout), kind)
    if family == "csv":
        records = table_records(grid_table(text_grid(text, origin, options), options), options, kind)
    elif flags := options.table_flags:
        raise origin.error(f"{flags[0]} applies to tables, and not to the {options.format or family} format")
    elif family == "fasta":
        return read_fasta(text, origin)
    else:
        rows = split_words(text, origin)
        origin.notes["format"] = options.format if options.format in LINE_FORMATS else line_format(rows, kind)
        records = _WORD_READERS[origin.notes["format"]](text, rows)
        if origin.notes["format"] in ("plain", "labelled"):  # the other formats refuse a title
            warn_of_title(rows, options)
    warn_of_other_reading(records.rows, options)
    return records
