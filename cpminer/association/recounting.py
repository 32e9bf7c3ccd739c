"""The figures of given rules in other data."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from cpminer.applying.covers import class_counts_in, supports_in
from cpminer.applying.transfer import translated
from cpminer.association.splits import Splits
from cpminer.errors import TaskError
from cpminer.model.block import Block
from cpminer.model.dataset import Dataset
from cpminer.model.matching import Matcher
from cpminer.model.trie import Trie


def recounted(
    splits: Splits, matcher: Matcher, data: Dataset, labels: Sequence[Hashable] | None
) -> tuple[Splits, Matcher]:
    """The rules in the ids and with the supports of the data, and its matcher. Class rules come with their labels."""
    sides, matcher = translated(splits.sides, matcher, data)
    if labels is not None:
        return _of_classes(splits._replace(sides=sides), matcher, labels), matcher
    sides = replace(sides, supports=supports_in(matcher.without_predicates(), sides))
    splits, trie = splits._replace(sides=sides), Trie(len(splits.supports))
    nodes, places = np.unique(trie.add(splits.wholes(data.kind)), return_inverse=True)  # many rules split one pattern
    return splits._replace(supports=supports_in(matcher, trie.block(nodes))[places]), matcher


def _of_classes(splits: Splits, matcher: Matcher, labels: Sequence[Hashable]) -> Splits:
    """A label that the data lacks gets a class of size 0."""
    data = matcher.data
    if data.labels is None:
        raise TaskError("class rules are judged on labelled records; to predict a label, use `recommend`")
    places = {name: place for place, name in enumerate(data.class_names)}
    if labels and places and not any(label in places for label in labels):
        raise TaskError(f"the rules' labels are like {labels[0]!r}, and those of the data like {data.class_names[0]!r}")
    classes = np.array([places.get(label, len(places)) for label in labels], np.int64)
    counts = np.pad(class_counts_in(matcher, splits.sides), ((0, 0), (0, 1)))
    return splits._replace(
        sides=Block(splits.sides.tokens, splits.sides.offsets, counts.sum(axis=1)),
        supports=counts[splits.antecedents, classes[splits.consequents]],
        class_sizes=np.append(data.class_sizes, 0)[classes],
    )
