"""Tables for print, in Markdown and LaTeX: a line for each task, or for each contestant on each."""

import re
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

from cpminer.comparison.rows import Row
from cpminer.comparison.summary import Repeats, Summary, disagree, significant, whole_number
from cpminer.errors import TaskError
from cpminer.writers.text import UNFINISHED, printable

_HEADINGS = {
    "seconds": "s",
    "encode_seconds": "encode s",
    "solve_seconds": "solve s",
    "solver_seconds": "in solver s",
    "seconds_per_sample": "s per sample",
    "peak_mb": "MB",
}
_OF_ONE_TASK = ["seconds", "encode_seconds", "solver_seconds", "peak_mb"]
_OF_SAMPLERS = ["seconds_per_sample", "divergence", "ideal_divergence"]
_IN_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "|": r"\textbar{}",
    **{mark: f"${mark}$" for mark in "<>"},
    **{mark: f"\\{mark}" for mark in "&%$#_{}"},
    **{mark: f"{{{mark}}}" for mark in "[*"},  # after a line's end they would be read as its options
}


class _Cell(NamedTuple):
    text: str
    is_best: bool = False


class Table:
    """Each number is a median over the repeats. Of the times or memories on one task, the least is bold."""

    def __init__(self, summary: Summary, columns: Sequence[str] = ()) -> None:
        rows = [row for contestants in summary.values() for repeats in contestants.values() for row in repeats.rows]
        is_sampling = rows[0]["mode"] == "sample"
        is_long = is_sampling or len(summary) == 1  # side by side, their many numbers would not fit a page
        usual = _OF_SAMPLERS if is_sampling else _OF_ONE_TASK if is_long else ["seconds"]
        self._columns = ([columns] if isinstance(columns, str) else list(columns)) or usual
        _check(self._columns, rows)
        self._headings = [_HEADINGS.get(column, column.replace("_", " ")) for column in self._columns]
        self._groups = [] if is_long else list(next(iter(summary.values())))
        self._leading = ["task", *["back end"] * is_long, "samples" if is_sampling else "patterns"]
        self._lines: list[list[_Cell]] = []
        for task, contestants in summary.items():
            cells = list(contestants.values())
            numbers = {name: self._numbers(repeats, cells) for name, repeats in contestants.items()}
            name, found = _Cell(printable(task)), _Cell(_found(cells))
            if is_long:
                self._lines += [[name, _Cell(printable(who)), found, *own] for who, own in numbers.items()]
            else:
                self._lines.append([name, found, *chain(*numbers.values())])
        self._notes = list(dict.fromkeys(printable(f"{row['machine']}; {row['versions']}") for row in rows))

    def _numbers(self, repeats: Repeats, cells: list[Repeats]) -> list[_Cell]:
        numbers: list[_Cell] = []
        for column in self._columns:
            rivals = [value for other in cells if other.complete and (value := other.value(column)) is not None]
            # Divergences differ by chance, and back ends count different things, so the least has won nothing.
            competes = len(cells) > 1 and column in _HEADINGS and repeats.complete and bool(rivals)
            text = _spell(repeats, column) if repeats.complete or not numbers else "-"  # say the cause once
            numbers.append(_Cell(text, competes and repeats.value(column) == min(rivals)))
        return numbers

    @property
    def _alignment(self) -> str:
        return ("l" * (len(self._leading) - 1)).ljust(len(self._lines[0]), "r")

    def markdown(self) -> str:
        """A pipe table."""
        headings = [f"{name} {heading}" for name in self._groups for heading in self._headings] or self._headings
        lines = [
            list(map(_in_markdown, self._leading + headings)),
            ["---" if side == "l" else "---:" for side in self._alignment],
            *([f"**{text}**" if is_best else _in_markdown(text) for text, is_best in line] for line in self._lines),
        ]
        return "\n".join(f"| {' | '.join(line)} |" for line in lines)

    def latex(self) -> str:
        """A `tabular` that needs the booktabs package, under comments on where it was measured."""
        opening = [*(f"% {note}" for note in self._notes), rf"\begin{{tabular}}{{{self._alignment}}}", r"\toprule"]
        body = [
            _latex_line([rf"\textbf{{{text}}}" if is_best else _in_latex(text) for text, is_best in line])
            for line in self._lines
        ]
        return "\n".join([*opening, *self._latex_head(), r"\midrule", *body, r"\bottomrule", r"\end{tabular}"])

    def _latex_head(self) -> list[str]:
        names, headings = list(map(_in_latex, self._groups)), list(map(_in_latex, self._headings))
        width = len(headings)
        if width == 1 or not names:
            return [_latex_line(self._leading + ([f"{name} ({headings[0]})" for name in names] or headings))]
        return [
            _latex_line(["", "", *(rf"\multicolumn{{{width}}}{{c}}{{{name}}}" for name in names)]),
            " ".join(
                rf"\cmidrule(lr){{{first}-{first + width - 1}}}" for first in range(3, 3 + width * len(names), width)
            ),
            _latex_line(self._leading + headings * len(names)),
        ]


def _found(cells: list[Repeats]) -> str:
    rows = [row for repeats in cells for row in repeats.rows if row["complete"]]
    return "disagree" if disagree(rows) else _number(rows[0]["patterns"] if rows else None)


def _check(columns: list[str], rows: list[Row]) -> None:
    numeric = dict.fromkeys(name for row in rows for name, value in row.items() if type(value) in (int, float))
    for column in columns:
        # With no finished run, nobody knows which counts the back ends keep.
        if column not in (*numeric, *_HEADINGS, *_OF_SAMPLERS) and any(row["complete"] for row in rows):
            raise TaskError(f"the runs have no numbers named {column!r}; they have {', '.join(numeric)}")


def _spell(repeats: Repeats, column: str) -> str:
    row = repeats.shown
    if repeats.complete:
        return _number(repeats.value(column))
    return f"> {row['timeout']:g}" if (row["status"], column) == ("timeout", "seconds") else UNFINISHED[row["status"]]


def _number(value: float | None) -> str:
    return "-" if value is None else whole_number(value) if isinstance(value, int) else significant(value)


def _in_markdown(text: str) -> str:
    return re.sub(r"[\\`*\[\]|$~&]|<(?=\S)|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", text)


def _in_latex(text: str) -> str:
    return "".join(_IN_LATEX.get(character, character) for character in text)


def _latex_line(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"
