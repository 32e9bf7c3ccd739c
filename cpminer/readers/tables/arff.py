"""Weka's ARFF files. `?`, and a value that a sparse row leaves out, give no item."""

import re
from collections.abc import Iterator

import numpy as np

from cpminer.readers.origin import Origin, quoted
from cpminer.readers.tables.table import Column, Table

_STRING = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_CONTENT = re.compile(rf"""(?:{_STRING}|[^%'"])*+""")
_VALUE = re.compile(rf"""(?:{_STRING}|[^,\t'"])++""")
_ATTRIBUTE = re.compile(rf"@attribute\s+({_STRING}|[^\s{{]+)\s*(\S.*)", re.IGNORECASE)
_ENTRY = re.compile(r"([0-9]{1,9})\s+(.+)")
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r"}


def arff_table(text: bytes, origin: Origin) -> Table:
    """A value that its attribute does not declare is kept, with a warning."""
    lines = _lines(text, origin)
    names, declared = _attributes(lines, origin)
    rows: list[list[int]] = [[] for _ in names]
    cells: list[list[str]] = [[] for _ in names]
    numbers: list[int] = []
    for number, line in lines:
        for position, value in _entries(line, len(names), origin, number):
            if value != "?":
                rows[position].append(len(numbers))
                cells[position].append(_unquoted(value))
        numbers.append(number)
    columns = [
        Column(name, np.array(rows[position], np.int64), np.array(cells[position], object))
        for position, name in enumerate(names)
    ]
    for column, allowed in zip(columns, declared, strict=True):
        if allowed is not None and not allowed.issuperset(column.cells):
            cell = next(cell for cell, value in enumerate(column.cells) if value not in allowed)
            cause = f"{quoted(column.cells[cell])} is not a declared value of {quoted(column.name)}, but was kept"
            origin.warn(cause, numbers[column.rows[cell]])
    return Table(origin, names, np.array(numbers, np.int64), columns.__getitem__, decimal=".")


def _lines(text: bytes, origin: Origin) -> Iterator[tuple[int, str]]:
    """The numbered lines that hold more than a comment."""
    for number, line in enumerate(text.decode().split("\n"), 1):
        rest = _CONTENT.sub("", line, count=1)
        if rest and not rest.startswith("%"):
            raise origin.error("a quote is not closed", number)
        if content := line.removesuffix(rest).strip():
            yield number, content


def _attributes(lines: Iterator[tuple[int, str]], origin: Origin) -> tuple[list[str], list[set[str] | None]]:
    names: list[str] = []
    declared: list[set[str] | None] = []
    for number, line in lines:
        if line.lower() == "@data":
            return names, declared
        if (match := _ATTRIBUTE.fullmatch(line)) and not match[2].lower().startswith("relational"):
            names.append(_unquoted(match[1]))
            declared.append(set(map(_unquoted, _values(match[2][1:-1]))) if match[2].startswith("{") else None)
        elif not line.lower().startswith("@relation"):
            raise origin.error("expected @relation, @data, or @attribute with a name and a simple type", number)
    raise origin.error("an ARFF file needs a line that says @data")


def _entries(line: str, width: int, origin: Origin, number: int) -> Iterator[tuple[int, str]]:
    if not (line.startswith("{") and line.endswith("}")):
        if len(values := _values(line)) != width:
            raise origin.error(f"there are {len(values)} values for {width} attributes", number)
        yield from enumerate(values)
        return
    previous = -1
    for entry in _values(line[1:-1].replace("\t", " ")):
        if not (match := _ENTRY.fullmatch(entry)) or not previous < int(match[1]) < width:
            raise origin.error(f"{quoted(entry)} is not the next attribute's index followed by a value", number)
        previous = int(match[1])
        yield previous, match[2]


def _values(text: str) -> list[str]:
    return [value for value in map(str.strip, _VALUE.findall(text)) if value]


def _unquoted(value: str) -> str:
    if len(value) < 2 or value[0] not in "'\"" or value[-1] != value[0]:
        return value
    return re.sub(r"\\(.)", lambda escape: _ESCAPES.get(escape[1], escape[1]), value[1:-1]).strip()
