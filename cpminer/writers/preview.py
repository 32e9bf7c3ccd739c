"""The first rows of a result, for a prompt or a notebook."""

from html import escape

from cpminer.model.matching import Matcher
from cpminer.writers.frames import values_of
from cpminer.writers.notations import for_people, utility_for_people
from cpminer.writers.sheet import Sheet
from cpminer.writers.text import levels_of, printable, shorten, spell_nested

_WIDEST_PATTERN = 100


def as_text(title: str, sheet: Sheet, matcher: Matcher, hidden: int) -> str:
    """A title over a table of the sheet, and a note of the `hidden` rows that follow it."""
    numbers, patterns = _cells(sheet, matcher)
    aligned = [[cell.rjust(max(map(len, column))) for cell in column] for column in numbers]
    rows = map("  ".join, zip(*aligned, map(" => ".join, zip(*patterns, strict=True)), strict=True))
    return "\n".join([title, *rows, *([_more(hidden)] if hidden else [])])


def as_html(title: str, sheet: Sheet, matcher: Matcher, hidden: int) -> str:
    """As `as_text`. The classes stop a notebook from typesetting what stands between two dollar signs."""
    numbers, patterns = _cells(sheet, matcher)
    sides = ["right"] * len(numbers) + ["left"] * len(patterns)

    def row(tag: str, cells: tuple[str, ...]) -> str:
        pairs = zip(sides, cells, strict=True)
        return "<tr>" + "".join(f'<{tag} style="text-align: {side}">{_inert(c)}</{tag}>' for side, c in pairs) + "</tr>"

    names, *rows = zip(*numbers, *patterns, strict=True)
    body = "\n".join(row("td", cells) for cells in rows)
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p>{_inert(title)}</p>\n'
        f"<table><thead>{row('th', names)}</thead>\n<tbody>{body}</tbody></table>"
        f"{f'<p>{_more(hidden)}</p>' if hidden else ''}</div>"
    )


def _cells(sheet: Sheet, matcher: Matcher) -> tuple[list[list[str]], list[list[str]]]:
    """The columns of numbers and of patterns, each headed by its name."""
    levels = levels_of(matcher)
    cells = {name: [for_people(name, value) for value in values.tolist()] for name, values in sheet.numbers.items()}
    if sheet.utilities:
        cells["utility"] = [
            utility_for_people(units, sheet.utilities.scale) for units in sheet.utilities.units.tolist()
        ]
    numbers = [[printable(name), *column] for name, column in cells.items()]
    patterns = []
    for name in sheet.patterns:
        depth, values = () if name in sheet.labels else levels, values_of(sheet, name, matcher)
        patterns.append([name, *(shorten(spell_nested(parts, depth), _WIDEST_PATTERN) for parts in values)])
    return numbers, patterns


def _inert(text: str) -> str:
    return escape(text).replace("$", "<span>$</span>")  # for notebooks that ignore the classes


def _more(hidden: int) -> str:
    return f"... and {hidden:,} more"
