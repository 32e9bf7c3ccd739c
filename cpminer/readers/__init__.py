"""Readers of files and tables. docs/input.md describes the formats and the options."""

from typing import Any, Unpack, cast

from cpminer.model.data import EventSequences, Sequences, Transactions
from cpminer.readers.dispatch import read
from cpminer.readers.options import Keywords, Options

__all__ = ["read_events", "read_sequences", "read_transactions"]


def read_transactions(source: Any, format: str | None = None, **options: Unpack[Keywords]) -> Transactions:
    """Read records that are sets of items.

    `source` is a path, "-" for standard input, an open file, a pandas, Polars or Arrow table, a NumPy
    array or a SciPy sparse matrix. `format` is needed only where the content leaves it open.

    The options `id`, `time`, `symbol` and `label_column` name columns of a table; the first three take
    a list too. `encoding`, `delimiter`, `separator`, `header`, `skip`, `sheet`, `date_order` and `decimal`
    overrule what is detected.
    """
    return cast(Transactions, read(source, "itemsets", Options(format, **options))[0])


def read_sequences(source: Any, format: str | None = None, **options: Unpack[Keywords]) -> Sequences:
    """Read records that are lists of symbols. Rows of a log that share a time keep their order.

    The arguments are those of `read_transactions`.
    """
    return cast(Sequences, read(source, "sequences", Options(format, **options))[0])


def read_events(source: Any, format: str | None = None, **options: Unpack[Keywords]) -> EventSequences:
    """Read records that are lists of sets of items. Rows of a log that share a time are one event.

    The arguments are those of `read_transactions`.
    """
    return cast(EventSequences, read(source, "events", Options(format, **options))[0])
