"""How the page names, explains and spells a column of numbers. One that is not listed gets its own name."""

import math
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from cpminer.writers.text import printable


class Heading(NamedTuple):
    """`form` is "number", "seconds", "share" (a percentage) or "tiny" (scientific, on a logarithmic axis)."""

    title: str
    meaning: str = ""
    form: str = "number"
    smaller_is_better: bool = False


_HEADINGS = {
    "support": Heading("Support", "The number of records that hold it."),
    "utility": Heading("Utility", "What its symbols are worth, summed over the records that hold it."),
    "size": Heading("Size", "The number of symbols in it."),
    "area": Heading("Area", "Support times size: how much of the data it describes."),
    "purity": Heading("Purity", "The share of its records that are in their commonest class.", "share"),
    "growth": Heading("Growth", "How many times as common it is in the chosen class as in the others."),
    "wracc": Heading("WRAcc", "How far it favours the chosen class, weighted by its support. 0 is not at all."),
    "chi2": Heading("Chi²", "How strongly it is tied to the class, for or against. 0 is not at all."),
    "information_gain": Heading("Information gain", "How many bits it tells about the class."),
    "p_value": Heading("p-value", "How often luck alone gives a link this strong. Smaller is better.", "tiny", True),
    "confidence": Heading("Confidence", "Of the records with the If side, the share that go on to the Then.", "share"),
    "lift": Heading("Lift", "How many times as likely the If side makes the Then side. 1 is no link."),
    "antecedent_support": Heading("Support of If", "The number of records that hold the If side."),
    "consequent_support": Heading("Support of Then", "The number of records that hold the Then side."),
    "leverage": Heading("Leverage", "The share of records with both sides, less what chance would give."),
    "conviction": Heading("Conviction", "How many times as often the rule would fail if its sides had no link."),
    "zhangs_metric": Heading("Zhang's metric", "From -1, the sides exclude each other, to 1, they go together."),
    "jaccard": Heading("Jaccard", "Of the records with either side, the share with both."),
    "certainty": Heading("Certainty", "How much of the doubt about the Then side the If side removes."),
    "kulczynski": Heading("Kulczynski", "The mean of the confidences in both directions."),
}
_OF_OCCURRENCES = {
    "support": "The number of its occurrences: the positions at which it starts.",
    "utility": "What its symbols are worth, summed over its occurrences.",
    "confidence": "Of the occurrences of the If side, the share that go on to the Then.",
    "antecedent_support": "The number of occurrences of the If side.",
}


def heading_of(name: str, unit: str = "record") -> Heading:
    """The heading of a sheet's column, where a support counts records or positions."""
    if of_class := re.fullmatch(r"(count|share)\[(.*)\]", printable(name)):
        kind, label = of_class.groups()
        if kind == "count":
            return Heading(
                f"Class {label}", f"The {unit}s of the class {label} that hold it, and their share of that class."
            )
        return Heading(f"Share of {label}", form="share")
    heading = _HEADINGS.get(name) or Heading(printable(name))
    if unit == "record":
        return heading
    return heading._replace(meaning=_OF_OCCURRENCES.get(name) or heading.meaning.replace("record", unit))


def column_of(name: str, heading: Heading, values: Iterable[float | None]) -> dict[str, Any]:
    """A column as the scripts take it. JSON has no infinity, so that is text, and what is not known is null."""
    plain = [value if value is None or math.isfinite(value) else _not_finite(value) for value in values]
    return {"name": name, **heading._asdict(), "values": plain}


def _not_finite(value: float) -> str | None:
    return None if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"
