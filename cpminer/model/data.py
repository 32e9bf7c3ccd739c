"""The three kinds of dataset, made from records as Python programs hold them."""

from collections.abc import Hashable, Iterable
from typing import Any

from cpminer.model.dataset import Dataset
from cpminer.model.nesting import flat_events, flat_records, flat_times, settled
from cpminer.model.pricing import flat_utilities
from cpminer.model.vocabulary import encode


class Transactions(Dataset):
    """Records that are sets of items. An item repeated within a record counts once.

    `counts` says for each record how many it stands for. `utilities` has the shape of the records, with a number
    for each item; or for each record a mapping from its items. Sequences and event sequences take both too.

    Examples:
        >>> baskets = cm.Transactions([["tea", "milk", "tea"], ["milk"]])
        >>> len(baskets), baskets.vocabulary
        (2, ('milk', 'tea'))
        >>> sales = cm.Transactions([["tea", "milk"], ["tea"]], counts=[1, 10], utilities=[[2.5, 1], [3]])
        >>> cm.mine(cm.Task(sales, cm.MinUtility(30))).measure("utility").tolist()
        [32.5]
    """

    kind = "itemsets"

    def __init__(
        self,
        records: Iterable[Iterable[Hashable]],
        labels: Iterable[Hashable] | None = None,
        ids: Iterable[Hashable] | None = None,
        *,
        counts: Iterable[int] | None = None,
        utilities: Iterable[Iterable[Any]] | None = None,
    ) -> None:
        records = records if utilities is None else settled(records)
        items, offsets = flat_records(records, are_sets=True)
        amounts = flat_utilities(utilities, records, items, offsets)
        self._fill(*encode(items), offsets, None, labels, ids, None, counts, amounts)


class Sequences(Dataset):
    """Records that are lists of symbols. `times`, if given, holds a number or a date for each symbol.

    Examples:
        >>> visits = cm.Sequences([["home", "cart", "home"], ["home"]], ids=["ann", "bob"])
        >>> visits[0], visits.ids
        (('home', 'cart', 'home'), ('ann', 'bob'))
    """

    kind = "sequences"

    def __init__(
        self,
        records: Iterable[Iterable[Hashable]],
        labels: Iterable[Hashable] | None = None,
        ids: Iterable[Hashable] | None = None,
        times: Iterable[Iterable[Any]] | None = None,
        *,
        counts: Iterable[int] | None = None,
        utilities: Iterable[Iterable[Any]] | None = None,
    ) -> None:
        records = records if utilities is None else settled(records)
        symbols, offsets = flat_records(records, are_sets=False)
        amounts = flat_utilities(utilities, records, symbols, offsets)
        self._fill(*encode(symbols), offsets, None, labels, ids, flat_times(times, offsets), counts, amounts)


class EventSequences(Dataset):
    """Records that are lists of events, each a set of items. `times`, if given, has one per event.

    Examples:
        >>> orders = cm.EventSequences([[["tea", "milk"], ["cake"]], [["tea"], ["cake"]]])
        >>> cm.mine(cm.Task(orders, cm.MinSupport(2), cm.MinSize(2)))[0]
        Pattern((('tea',), ('cake',)), support=2)
    """

    kind = "events"

    def __init__(
        self,
        records: Iterable[Iterable[Iterable[Hashable]]],
        labels: Iterable[Hashable] | None = None,
        ids: Iterable[Hashable] | None = None,
        times: Iterable[Iterable[Any]] | None = None,
        *,
        counts: Iterable[int] | None = None,
        utilities: Iterable[Iterable[Any]] | None = None,
    ) -> None:
        records = records if utilities is None else settled(records)
        items, offsets, event_offsets = flat_events(records)
        amounts = flat_utilities(utilities, records, items, offsets, event_offsets)
        self._fill(*encode(items), offsets, event_offsets, labels, ids, flat_times(times, offsets), counts, amounts)

    def __getitem__(self, index: int) -> tuple[Any, ...]:
        return tuple(self._spell(event, event + 1) for event in range(*self._events_of(index)))
