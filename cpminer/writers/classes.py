"""Which measures and classes a table or a picture of a ranked result shows."""

from contextlib import suppress

from cpminer.errors import TaskError
from cpminer.model.dataset import Dataset
from cpminer.model.matching import Matcher
from cpminer.model.measures import Measure, RankedBy

Classes = dict[str, list[int]]
"""The name of each group of classes, and their indices."""

_MOST_CLASSES = 4


def ranking_measures(ranked_by: RankedBy, matcher: Matcher) -> list[Measure]:
    """Those that this data can give: a result may have been moved to records that lack the label."""
    measures = []
    for name, label in ranked_by if matcher.has_records and len(matcher.data) else ():
        with suppress(TaskError):
            measures.append(Measure.of(name, label, matcher.data))
    return measures


def each_class(data: Dataset) -> Classes:
    """By its label or, where two labels such as 1 and "1" read alike, by their reprs."""
    names = list(map(str, data.class_names))
    if len(set(names)) < len(names):
        names = list(map(repr, data.class_names))
    return {name: [index] for index, name in enumerate(names)}


def classes_to_show(ranking: list[Measure], data: Dataset) -> Classes:
    """Every class if there are few. Of many, the one that a measure sets against the rest, and that rest."""
    if not ranking or data.labels is None:
        return {}
    if len(data.class_names) <= _MOST_CLASSES:
        return each_class(data)
    label = next((measure.label for measure in ranking if measure.is_contrast), None)
    if label is None:
        return {}
    name = list(each_class(data))[label]
    return {name: [label], f"not {name}": [index for index in range(len(data.class_names)) if index != label]}
