"""Readers of files and tables. docs/input.md describes the formats and the options."""

from typing import Any, Unpack, cast

from cpminer.model.data import EventSequences, Sequences, Transactions
from cpminer.readers.dispatch import read
from cpminer.readers.options import Keywords, Options

__all__ = ["read_events", "read_sequences", "read_transactions"]


def read_transactions(source: Any, format: str | None = None, **options: Unpack[Keywords]) -> Transactions:
    r"""Read records that are sets of items.

    `source` is a path, "-" for standard input, an open file, a pandas, Polars or Arrow table, a NumPy
    array or a SciPy sparse matrix. `format` is needed only where the content leaves it open.

    The options `id`, `time`, `symbol`, `utility`, `ignore`, `label_column` and `count_column` name columns of a
    table; all but the last two take a list too, or a range such as "Jan..Dec". A count says how many records a
    record stands for. A symbol's utility is the product of the `utility` columns, such as quantity and price.
    `bins` or `cuts` turn columns of numbers into items.
    `session_gap` starts a new record after a longer pause, and `collapse_repeats` keeps the first of a run of
    equal symbols. `encoding`, `delimiter`, `separator`, `header`, `skip`, `sheet`, `date_order`, `time_format`,
    `time_unit` and `decimal` overrule what is detected.

    Examples:
        >>> from io import StringIO
        >>> list(cm.read_transactions(StringIO("tea milk\nmilk\n")))
        [('milk', 'tea'), ('milk',)]
    """
    return cast(Transactions, read(source, "itemsets", Options(format, **options))[0])


def read_sequences(source: Any, format: str | None = None, **options: Unpack[Keywords]) -> Sequences:
    r"""Read records that are lists of symbols. Rows of a log that share a time keep their order.

    The arguments are those of `read_transactions`.

    Examples:
        >>> from io import StringIO
        >>> log = StringIO("user,time,page\nann,2,cart\nann,1,home\nbob,1,home\n")
        >>> list(cm.read_sequences(log, id="user", time="time", symbol="page"))
        [('home', 'cart'), ('home',)]
    """
    return cast(Sequences, read(source, "sequences", Options(format, **options))[0])


def read_events(source: Any, format: str | None = None, **options: Unpack[Keywords]) -> EventSequences:
    r"""Read records that are lists of sets of items. Rows of a log that share a time are one event.

    The arguments are those of `read_transactions`.

    Examples:
        >>> from io import StringIO
        >>> list(cm.read_events(StringIO("1 2 -1 3 -1 -2\n"), "spmf"))
        [(('1', '2'), ('3',))]
    """
    return cast(EventSequences, read(source, "events", Options(format, **options))[0])
