"""The content of a page of patterns or rules."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from typing import Any

import numpy as np

from cpminer.model.arrays import Array, distinct
from cpminer.model.dataset import Dataset
from cpminer.model.matching import Matcher
from cpminer.writers.decimals import decimals_for_people
from cpminer.writers.notations import Table
from cpminer.writers.page.about import About, sizes_of
from cpminer.writers.page.examples import Examples
from cpminer.writers.page.headings import column_of, heading_of
from cpminer.writers.page.keeping import Kept, keep_best
from cpminer.writers.sheet import Sheet, nest
from cpminer.writers.text import STOP_CAUSES, counted, levels_of, printable, spell_symbol, unit_of

_SIDES = {"pattern": "Pattern", "antecedent": "If", "consequent": "Then"}
_CLASSES_NAMED = 6


def content_of(sheets: Iterable[Sheet], matcher: Matcher, about: About) -> dict[str, Any]:
    """What the scripts show. `total` is the number of rows that came, kept or not."""
    kept = keep_best(sheets, matcher, about.is_sample, about.is_by_utility)
    examples = Examples(kept, matcher, about.examples, about.is_over) if about.examples else None
    backend, stopped_by = about.ending() if about.ending and not about.is_saved else ("", None)
    sheet, data = kept.sheet, matcher.data
    kind = "rules" if len(sheet.patterns) > 1 else "patterns"
    noun = "rule" if kind == "rules" else "pattern set" if matcher.of_sets else "pattern"
    nested = {name: nest(block, matcher) for name, block in sheet.patterns.items()}
    names = list(data.vocabulary)
    for name, labels in sheet.labels.items():  # on the page, a label is one more symbol
        nested[name] = nested[name][0] + len(names), nested[name][1]
        names += labels
    in_records = np.fromiter(examples.symbols() if examples else (), np.int32)
    used = distinct(np.concatenate([in_records, *(symbols for symbols, _ in nested.values())])).tolist()
    source = f" from {printable(about.file)}" if about.file else ""
    return {
        "kind": kind,
        "noun": noun,
        "title": counted(kept.total, f"sampled {noun}" if about.is_sample else noun) + source,
        "status": _status(stopped_by, noun, about.is_sample) if backend else None,
        "terms": about.asked and about.asked["terms"],
        "facts": [fact for fact in _facts(matcher, about, backend) if fact[1]],
        "command": printable(about.command),
        "notes": list(_notes(kept, noun, about, examples)),
        "total": kept.total,
        "rows": len(sheet),
        "records": data.total_count,
        "unit": unit_of(data),
        "levels": levels_of(matcher),
        # Only the symbols that are shown: the others may be many, or private.
        "symbols": dict(zip(used, _spelled(used, names, data), strict=True)),
        "sides": [
            {
                "title": _SIDES.get(name, name),
                "symbols": symbols.tolist(),
                "offsets": [each.tolist() for each in levels],
            }
            for name, (symbols, levels) in nested.items()
        ],
        "numbers": list(_columns(sheet, matcher)),
        "measure": kept.measure,
        "is_ranked": kept.is_ranked,
        "examples": examples and examples.content(),
    }


def _spelled(used: list[int], names: list[Hashable], data: Dataset) -> list[str]:
    """Symbols are told apart from each other, and so are the labels after them."""
    first_label, table = bisect_left(used, len(data.vocabulary)), Table(data)
    return [
        text for some in (used[:first_label], used[first_label:]) for text in table.symbols([names[at] for at in some])
    ]


def _columns(sheet: Sheet, matcher: Matcher) -> Iterator[dict[str, Any]]:
    """The table has a share in the cell of its count, and not in a column of its own."""
    numbers = {name: values for name, values in sheet.numbers.items() if name != "share"}
    if "pattern" in sheet.patterns:
        numbers.setdefault("size", matcher.sizes(sheet.patterns["pattern"]))
    shares = {name: name.replace("count", "share", 1) for name in numbers if name.startswith("count[")}
    for name, values in numbers.items():
        place: dict[str, Any] = {"share": shares.get(name), "is_detail": name in shares.values()}
        if name == "utility" and (utilities := matcher.data._utilities):
            place["decimals"] = decimals_for_people(utilities.scale)
        yield column_of(name, heading_of(name, unit_of(matcher.data)), values.tolist()) | place


def _status(stopped_by: str | None, noun: str, is_sample: bool) -> dict[str, Any]:
    if stopped_by is not None:
        cause = STOP_CAUSES.get(stopped_by, stopped_by)
        return {"is_good": False, "word": "Incomplete", "text": f"{cause.capitalize()}: {noun}s may be missing."}
    text = "Every draw was made; they may repeat." if is_sample else "The search ran to its end."
    return {"is_good": True, "word": "Complete", "text": text}


def _facts(matcher: Matcher, about: About, backend: str) -> Iterator[tuple[str, str]]:
    data, asked = matcher.data, about.asked
    if matcher.has_records:
        sizes = sizes_of(data)
        name = f"{printable(about.file)}: " if about.file else ""
        different = np.count_nonzero(data.symbol_supports)  # a result may have added others to the vocabulary
        yield "Data", f"{name}{sizes}, {different:,} of them different"
        if asked and asked["sizes"] not in ("", sizes):
            yield "Found in", f"other data, of {asked['sizes']}"
    if data.labels is not None:
        yield "Classes", _classes(data.labels, data.counts)
    if about.label is not None:
        yield "Chosen class", spell_symbol(about.label)
    yield "Significant", str(about.correction() or "")
    yield "Back end", printable(backend)


def _classes(labels: Iterable[object], counts: Array | None) -> str:
    sizes = Counter(labels if counts is None else ())
    for label, count in () if counts is None else zip(labels, counts.tolist(), strict=True):
        sizes[label] += count
    named = [f"{spell_symbol(label)} ({size:,})" for label, size in sizes.most_common(_CLASSES_NAMED)]
    return ", ".join(named) if len(sizes) == len(named) else f"{len(sizes):,}"


def _notes(kept: Kept, noun: str, about: About, examples: Examples | None) -> Iterator[str]:
    rows, found = len(kept.sheet), about.asked and about.asked["found"]
    if about.is_saved:
        yield "A saved file does not say whether its search was complete."
    if found and found != kept.total:
        yield f"These are a selection from the {counted(found, noun)} that were found."
    heading = heading_of(kept.measure)
    best = f"with the {'lowest' if heading.smaller_is_better else 'highest'} {heading.title.lower()}"
    which = "that were drawn first" if about.is_sample else best
    if rows < kept.total:
        others = f"{kept.total - rows:,}" + ("" if about.is_sample else f", which have {_bound(kept)}")
        yield f"This page holds the {counted(rows, noun)} {which}. It leaves out the other {others}."
    if examples and len(examples.rows) < rows:
        yield f"Example records are included only for the {counted(len(examples.rows), noun)} {which}."


def _bound(kept: Kept) -> str:
    """The measure of the worst row that was kept, which no other beats."""
    heading, worst = heading_of(kept.measure), kept.sheet.numbers[kept.measure][kept.best_first[-1]].item()
    digits = 15 if worst % 1 == 0 or kept.measure == "utility" else 4
    spelled = f"{100 * worst:.4g}%" if heading.form == "share" else f"{worst:,.{digits}g}"
    return f"{spelled} or {'more' if heading.smaller_is_better else 'less'}"
