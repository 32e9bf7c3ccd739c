"""The names of occurrences, made only when one is asked for."""

from collections.abc import Hashable, Sequence
from typing import Any

from cpminer.model.arrays import Array


class Places(Sequence[Hashable]):
    """For each event, the id of its sequence and its position in that, from 0."""

    def __init__(self, ids: Sequence[Hashable], record_events: Array) -> None:
        self._ids, self._record_events = ids, record_events

    def __len__(self) -> int:
        return int(self._record_events[-1])

    def __getitem__(self, index: Any) -> Any:
        event = range(len(self))[index]
        if isinstance(event, range):
            return tuple(map(self.__getitem__, event))
        record = int(self._record_events.searchsorted(event, "right")) - 1
        return self._ids[record], event - int(self._record_events[record])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and tuple(self) == tuple(other)

    def __repr__(self) -> str:
        return f"({', '.join(map(repr, self[:3]))}{', ...' * (len(self) > 3)})"
