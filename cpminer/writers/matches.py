"""Files that also say where each pattern matches."""

import json
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from datetime import datetime
from itertools import chain
from typing import Any

import numpy as np

from cpminer.errors import TaskError, import_extra
from cpminer.model.arrays import Array, offsets_of
from cpminer.model.block import Block, Tokens
from cpminer.model.matching import Matcher
from cpminer.writers.files import Destination, format_of, opened, write_parquet
from cpminer.writers.frames import ArrowTables, of_one_type
from cpminer.writers.lines import Lines
from cpminer.writers.notations import NOTATIONS, Spmf, csv_escaped
from cpminer.writers.sheet import Sheet

_FORMATS = ("jsonl", "csv", "spmf", "parquet")
_RECORDS_AT_ONCE = 1 << 20  # of the covers in one Arrow table


def format_of_matches(destination: Destination, to: str | None) -> str:
    """JSON lines, unless another format for programs is asked for."""
    if (to := format_of(destination, to, default="jsonl")) not in _FORMATS:
        raise TaskError("--matches writes JSON lines, CSV, SPMF or Parquet; a page shows matches with --examples")
    return to


def write_matches(
    blocks: Iterable[Block],
    matcher: Matcher,
    destination: Destination,
    to: str | None = None,
    measures: Sequence[str] = (),
    label: Hashable | None = None,
) -> int:
    """As `write_blocks`, with the further columns of `_Whereabouts`. SPMF has a place only for the cover."""
    to, where = format_of_matches(destination, to), _Whereabouts(matcher)
    columns = Sheet.of(Block.of(), matcher, measures, label)
    sheets = (Sheet.of(block, matcher, measures, label) for block in blocks)
    with opened(destination) as file:
        if to == "parquet":
            return write_parquet(_tables(columns, sheets, where), file)
        notation = NOTATIONS[to](matcher.data)
        lines, rows, ending = Lines(notation, matcher), 0, _ENDINGS[to](where)
        if to == "csv":
            file.write(",".join([notation.header(columns).removesuffix("\n"), *where.names]).encode() + b"\n")
        for sheet in sheets:
            for line, tokens in zip(b"".join(lines.of(sheet)).splitlines(), sheet.patterns["pattern"], strict=True):
                file.write((line.removesuffix(b"}") if to == "jsonl" else line) + ending(tokens).encode() + b"\n")
            rows += len(sheet)
    return rows


class _Whereabouts:
    """Columns with an entry for each covered record: its id, and for sequences the leftmost embedding.

    That of an occurrence counts from its own start, so it also has its `positions` in the sequence, and its `times`.
    """

    def __init__(self, matcher: Matcher) -> None:
        self.matcher, self.data = matcher, matcher.data
        self.ids = self.data._sequences.ids
        self.names = ["cover"]
        if self.data.kind != "itemsets" and not matcher.of_sets:
            self.names.append("embeddings")
            if self.data._is_anchored:
                self.names += ["positions", "times"] if self.data.clock else ["positions"]

    def owners(self, records: Array) -> tuple[Array, Array | None]:
        """Indices of `ids`, and for occurrences the position at which each starts."""
        if not self.data._is_anchored:
            return records, None
        sequences = self.data._sequences.event_records[records]
        return sequences, records - self.data._sequences.record_events[sequences]

    def of(self, tokens: Tokens) -> dict[str, Array]:
        """The cover as record numbers, and each other column as a matrix."""
        if self.names == ["cover"]:
            return {"cover": self.matcher.cover(tokens)}
        records, embeddings = self.matcher.embeddings(tokens)
        columns = {"cover": records, "embeddings": embeddings}
        if (starts := self.owners(records)[1]) is not None:
            columns["positions"] = embeddings + starts[:, None]
            if self.data.clock:
                columns["times"] = self.data.clock.times(embeddings + records[:, None])
        return columns

    def as_json(self, tokens: Tokens) -> dict[str, str]:
        """Each column as an array. The id of an occurrence is a pair."""
        columns = self.of(tokens)
        owners, starts = self.owners(columns["cover"])
        ids = [self.ids[owner] for owner in owners.tolist()]
        lists = {name: values.tolist() for name, values in columns.items()}
        lists["cover"] = ids if starts is None else list(zip(ids, starts.tolist(), strict=True))
        return {
            name: json.dumps(values, default=datetime.isoformat if name == "times" else str)
            for name, values in lists.items()
        }


_Ending = Callable[[Tokens], str]


def _jsonl_ending(where: _Whereabouts) -> _Ending:
    return lambda tokens: "".join(f', "{name}": {text}' for name, text in where.as_json(tokens).items()) + "}"


def _csv_ending(where: _Whereabouts) -> _Ending:
    return lambda tokens: "".join(f',"{csv_escaped(text)}"' for text in where.as_json(tokens).values())


def _spmf_ending(where: _Whereabouts) -> _Ending:
    """Each id is one word; that of an occurrence ends in a colon and its position."""
    tag, ids = "#TID:" if where.data.kind == "itemsets" else "#SID:", Spmf(where.data).symbols(where.ids)

    def ending(tokens: Tokens) -> str:
        owners, starts = where.owners(where.matcher.cover(tokens))
        words = map(ids.__getitem__, owners.tolist())
        return " ".join(["", tag, *(words if starts is None else map("{}:{}".format, words, starts.tolist()))])

    return ending


_ENDINGS = {"jsonl": _jsonl_ending, "csv": _csv_ending, "spmf": _spmf_ending}


def _tables(columns: Sheet, sheets: Iterable[Sheet], where: _Whereabouts) -> Iterator[Any]:
    """Each column is a list in each row. The id of an occurrence is a struct, as its two parts differ in type."""
    arrow, tables = import_extra("pyarrow", "arrow"), ArrowTables(where.matcher)
    ids, clock = arrow.array(of_one_type(where.ids), None if len(where.ids) else arrow.int64()), where.data.clock

    def lists(values: Any, lengths: Iterable[int]) -> Any:
        return arrow.LargeListArray.from_arrays(offsets_of(lengths), values)

    def column(name: str, rows: list[Array]) -> Any:
        nothing = np.zeros(0, np.int64)
        flat = np.concatenate([clock.times(nothing) if clock and name == "times" else nothing, *map(np.ravel, rows)])
        if name != "cover":
            widths = np.array([row.shape[1] for row in rows], np.int64).repeat([len(row) for row in rows] or 0)
            return lists(lists(flat, widths), map(len, rows))
        owners, starts = where.owners(flat)
        named = ids.take(owners)
        entries = named if starts is None else arrow.StructArray.from_arrays([named, starts], ["id", "position"])
        return lists(entries, map(len, rows))

    step = 1 + _RECORDS_AT_ONCE // max(1, len(where.data))
    for sheet in chain((part for whole in sheets for part in whole.cut(step)), [columns]):
        table, found = tables.of(sheet), list(map(where.of, sheet.patterns["pattern"]))
        for name in where.names:
            table = table.append_column(name, column(name, [each[name] for each in found]))
        yield table
