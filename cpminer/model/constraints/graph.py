"""Constraints on itemsets whose items are the nodes of a graph."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

from cpminer.errors import TaskError
from cpminer.model.block import Tokens
from cpminer.model.conditions import Connectivity, NeighbourClosure
from cpminer.model.constraints.base import Constraint, Draft
from cpminer.model.dataset import Dataset
from cpminer.model.lookup import find_symbols


@dataclass(frozen=True)
class Connected(Constraint):
    """The items induce a connected subgraph.

    `graph` is undirected: pairs of items, a mapping from an item to its neighbours, or a NetworkX graph.

    Examples:
        >>> task = cm.Task(cm.Transactions(["abc", "ab", "b"]), cm.MinSize(2), cm.Connected([("a", "b"), ("b", "c")]))
        >>> ["".join(p) for p in cm.mine(task).sorted()]
        ['ab', 'bc', 'abc']
    """

    kinds = ("itemsets",)
    graph: Any

    def __post_init__(self) -> None:
        graph = getattr(self.graph, "adj", self.graph)
        try:
            if isinstance(graph, Mapping):
                graph = [(item, other) for item, others in graph.items() for other in others]
            edges: tuple[tuple[Hashable, Hashable], ...] = tuple((first, second) for first, second in graph)
            hash(edges)
        except (TypeError, ValueError):
            raise TaskError(
                f"{type(self).__name__} takes pairs of items, or a mapping from an item to its neighbours"
            ) from None
        object.__setattr__(self, "graph", edges)

    def _neighbours(self, data: Dataset) -> tuple[Tokens, ...]:
        ids = find_symbols((item for edge in self.graph for item in edge), data, type(self).__name__)
        neighbours: list[set[int]] = [set() for _ in data.vocabulary]
        for first, second in self.graph:
            if first in ids and second in ids and first != second:
                neighbours[ids[first]].add(ids[second])
                neighbours[ids[second]].add(ids[first])
        return tuple(tuple(sorted(others)) for others in neighbours)

    def _add_to(self, draft: Draft) -> None:
        draft.conditions.append(Connectivity(self._neighbours(draft.data)))


class ConnectedClosed(Connected):
    """The itemset is a whole component of the subgraph induced by the items that all its records share.

    Examples:
        >>> task = cm.Task(cm.Transactions(["abc", "ab", "b"]), cm.ConnectedClosed([("a", "c")]))
        >>> ["".join(p) for p in cm.mine(task).sorted()]
        ['b', 'a', 'ac']
    """

    def _add_to(self, draft: Draft) -> None:
        neighbours = self._neighbours(draft.data)
        draft.conditions += [Connectivity(neighbours), NeighbourClosure(neighbours)]
