"""Datasets: flat arrays of symbol ids with offsets, plus a vocabulary."""

import warnings
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain, compress, repeat
from typing import Any, ClassVar, Literal, Self

import numpy as np

from cpminer.errors import DataError, MiningWarning
from cpminer.model.amounts import MOST_UNITS, Amounts
from cpminer.model.arrays import Array, distinct_pairs, offsets_of, rows_of
from cpminer.model.clock import Clock
from cpminer.model.columns import Columns
from cpminer.model.counts import checked_counts, weigh_by
from cpminer.model.places import Places
from cpminer.model.stored import State, Stored
from cpminer.model.vocabulary import MISSING, encode, renumber

Kind = Literal["itemsets", "sequences", "events", "sets"]
_FROM_THE_SOURCE = {"ids", "labels", "counts", "record_events", "offsets"}  # occurrences are stored without these
_BY_THE_COUNTS = {"counts", "total_count", "symbol_supports", "class_sizes"}


class Dataset(Stored):
    """Records of events of symbols. A transaction is one event; in a sequence each symbol is one.

    Ids follow the order of the symbols: `vocabulary` is sorted, and every symbol in it occurs.
    Within an event the ids ascend and do not repeat. Among `occurrences`, the offsets give a record only the event
    that it starts with.
    """

    kind: ClassVar[Kind]

    symbols: Array  # int32 ids, record after record
    offsets: Array  # int64: record r is symbols[offsets[r]:offsets[r + 1]]
    record_events: Array  # int64: record r has the events record_events[r] .. record_events[r + 1] - 1
    vocabulary: tuple[Hashable, ...]
    """The distinct symbols."""
    labels: tuple[Hashable, ...] | None
    """The class of each record, if any were given."""
    ids: Sequence[Hashable]
    """The name of each record; by default its position, from 0."""
    counts: Array | None = None
    """For each record, how many it stands for, if counts were given. One with a count of 0 was left out."""
    clock: Clock | None
    _utilities: Amounts | None = None  # one for each of `symbols`
    _source: "Dataset | None" = None  # the sequences whose occurrences these are
    _event_offsets: Array | None
    _positions: Array | None = None  # of each event, counted across records, if missing symbols lay between them

    @classmethod
    def _from_codes(
        cls,
        codes: Array,
        names: Sequence[Hashable],
        offsets: Array,
        *,
        event_offsets: Array | None = None,
        labels: Iterable[Hashable] | None = None,
        ids: Iterable[Hashable] | None = None,
        times: Sequence[Any] | Array | None = None,
        counts: Iterable[Any] | None = None,
        utilities: Amounts | None = None,
    ) -> Self:
        """Build a dataset from columns, for readers. Symbol i is `names[codes[i]]`.

        Names may repeat, be unused and come in any order. `offsets` point into `codes`, except in event
        sequences, where they point into the events and `event_offsets` into `codes`. Each event has a time,
        and each code a utility.
        A symbol whose name is None or NaN is left out, and in a sequence still counts as a position.
        """
        data = cls.__new__(cls)
        data._fill(codes, names, offsets, event_offsets, labels, ids, times, counts, utilities)
        return data

    def _fill(
        self,
        codes: Array,
        names: Sequence[Hashable],
        offsets: Array,
        event_offsets: Array | None,
        labels: Iterable[Hashable] | None,
        ids: Iterable[Hashable] | None,
        times: Sequence[Any] | Array | None,
        counts: Iterable[Any] | None,
        utilities: Amounts | None,
    ) -> None:
        offsets = np.asarray(offsets, np.int64)
        records = len(offsets) - 1
        if self.kind == "itemsets":
            offsets, event_offsets = np.arange(records + 1), offsets
        event_offsets = None if event_offsets is None else np.asarray(event_offsets, np.int64)
        columns = Columns(codes, offsets, event_offsets, None if times is None else Clock.of(times), utilities)
        self.labels = None if labels is None else _one_per_record(labels, "labels", records)
        self.ids = range(records) if ids is None else _one_per_record(ids, "ids", records)
        if counts is not None:
            columns = self._count(columns, counts)
        if columns.utilities:
            uses = None if self.counts is None else columns.per_symbol(self.counts)
            columns = columns._replace(utilities=columns.utilities.fitted(uses))
        symbols, self.vocabulary = renumber(columns.symbols, names)
        columns = columns._replace(symbols=symbols)
        if event_offsets is not None:
            columns = columns.as_sets()
        elif symbols.min(initial=0) == MISSING:
            self._positions, columns = np.flatnonzero(symbols != MISSING), columns.of_symbols(symbols != MISSING)
        self.symbols, self.record_events, self._event_offsets, self.clock, self._utilities = columns
        self.offsets = self.record_events if self._event_offsets is None else self._event_offsets[self.record_events]
        self._check_times_ascend()

    def _count(self, columns: Columns, given: Any) -> Columns:
        """Take the counts, and leave out the records that stand for none."""
        is_array = isinstance(given, np.ndarray) and given.shape == (len(self.ids),)
        listed = given if is_array and given.dtype.kind in "iu" else _one_per_record(given, "counts", len(self.ids))
        counts = checked_counts(listed, lambda record: f"record {self.ids[record]!r}")
        if columns.per_symbol(counts).sum(dtype=float) >= MOST_UNITS:  # no area is larger
            raise DataError("the counts times the records' lengths add up to more than 10**18; divide the counts")
        self.counts = counts[kept := counts > 0]
        if kept.all():
            return columns
        self.ids, self.labels = tuple(compress(self.ids, kept)), self.labels and tuple(compress(self.labels, kept))
        return columns.of_records(kept)

    def _state(self) -> State:
        return {
            "clock": self.clock and dict(vars(self.clock)),
            "_utilities": self._utilities and tuple(self._utilities),
        }

    def __getstate__(self) -> State:
        state = super().__getstate__()
        return state if self._source is None else {name: state[name] for name in state.keys() - _FROM_THE_SOURCE}

    def _load(self, state: State) -> None:
        utilities = state.get("_utilities") and Amounts(*state["_utilities"])
        super()._load(state | {"clock": state["clock"] and Clock(**state["clock"]), "_utilities": utilities})
        if self._source is not None:
            self._start_everywhere_in(self._source)

    def _check_times_ascend(self) -> None:
        if self.clock is not None:
            backwards = (np.diff(self.clock.ticks) < 0) & (np.diff(self.event_records) == 0)
            if backwards.any():
                record = self.ids[self.event_records[backwards.argmax()]]
                raise DataError(f"the times of record {record!r} go backwards; sort its events by time")

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, index: int) -> tuple[Any, ...]:
        return self._spell(*self._events_of(index))

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        return map(self.__getitem__, range(len(self)))

    def __repr__(self) -> str:
        records = f"{len(self):,} {'records' if self._source is None else 'positions'}"
        counted = "" if self.counts is None else f" that count as {self.total_count:,}"
        priced = "" if self._utilities is None else ", with utilities"
        return f"<{type(self).__name__}: {records}{counted}, {len(self.vocabulary):,} distinct symbols{priced}>"

    def _events_of(self, index: int) -> tuple[int, int]:
        """The first event of a record, and the one after its last."""
        record, source = range(len(self))[index], self._source
        if source is None:
            return self.record_events[record], self.record_events[record + 1]
        return record, source.record_events[source.event_records[record] + 1]

    def _spell(self, first: int, stop: int) -> tuple[Hashable, ...]:
        """The symbols of these events."""
        bounds = (first, stop) if self._event_offsets is None else self._event_offsets[[first, stop]]
        return tuple(map(self.vocabulary.__getitem__, self.symbols[slice(*bounds)].tolist()))

    @cached_property
    def total_count(self) -> int:
        """The number of records, each as often as its count says. Shares of the data refer to this."""
        return len(self) if self.counts is None else int(self.counts.sum())

    def occurrences(self) -> Self:
        """A record for each position of each sequence, named (id, position), with that sequence's label and count.

        A pattern is in such a record if an embedding starts there, so its support is the number of its occurrences.

        Examples:
            >>> log = cm.Sequences(["abab"]).occurrences()
            >>> (pattern,) = cm.mine(cm.Task(log, cm.MinSupport(2), cm.MaxGap(0), cm.MinSize(2)))
            >>> pattern.symbols, pattern.cover
            (('a', 'b'), ((0, 0), (0, 2)))
        """
        if self.kind == "itemsets":
            raise DataError("a transaction has no positions; occurrences are counted in sequences and events")
        if self._source is not None:
            return self
        data = object.__new__(type(self))
        for name in ("symbols", "vocabulary", "clock", "_event_offsets", "_positions"):
            setattr(data, name, getattr(self, name))
        data._start_everywhere_in(self)
        if self._utilities:  # every start up to its own event may match a symbol
            starts = np.arange(1, len(data) + 1) - self.record_events[self.event_records]
            uses = starts * (1.0 if data.counts is None else data.counts.astype(float))
            data._utilities = self._utilities.fitted(uses.repeat(np.diff(data.offsets)))
        return data

    def _start_everywhere_in(self, source: "Dataset") -> None:
        lengths = np.diff(source.record_events)
        self._source, self.ids = source, Places(source.ids, source.record_events)
        self.record_events = np.arange(len(self.ids) + 1)
        self.offsets = self.record_events if self._event_offsets is None else self._event_offsets
        self.labels = source.labels and tuple(chain.from_iterable(map(repeat, source.labels, lengths.tolist())))
        self.counts = None if source.counts is None else checked_counts(source.counts.repeat(lengths), str)

    @property
    def _is_anchored(self) -> bool:
        """Whether these are occurrences."""
        return self._source is not None

    @property
    def _sequences(self) -> "Dataset":
        """The dataset whose records bound the embeddings."""
        return self if self._source is None else self._source

    def _without_counts(self) -> "Dataset":
        """The same sequences or transactions, each once, and not as occurrences."""
        source = self._sequences
        data = object.__new__(type(source))
        Stored._load(data, {name: value for name, value in vars(source).items() if name not in _BY_THE_COUNTS})
        return data

    @property
    def event_offsets(self) -> Array:
        """Event e is symbols[event_offsets[e]:event_offsets[e + 1]]; events are numbered across records."""
        return np.arange(len(self.symbols) + 1) if self._event_offsets is None else self._event_offsets

    @property
    def _event_positions(self) -> Array:
        """Ascending numbers whose differences are the distances that gaps and spans measure."""
        return np.arange(self.record_events[-1]) if self._positions is None else self._positions

    @property
    def _extent(self) -> int:
        """A number above every position."""
        return int(self.record_events[-1] if self._positions is None else self._positions.max(initial=0) + 1)

    @cached_property
    def event_records(self) -> Array:
        """The record of each event."""
        return rows_of(self.record_events)

    @cached_property
    def symbol_ids(self) -> Mapping[Hashable, int]:
        """The id of each symbol."""
        return {symbol: index for index, symbol in enumerate(self.vocabulary)}

    @cached_property
    def symbol_supports(self) -> Array:
        """For each id, the number of records that hold it."""
        if self.counts is None and (self.kind == "itemsets" or self._is_anchored):
            return np.bincount(self.symbols, minlength=len(self.vocabulary))
        return self._sums_over_holders(self.counts)

    def _sums_over_holders(self, values: Array | None) -> Array:
        """For each id, the sum of a value, by default 1, of each record that holds it."""
        if self.kind == "itemsets":  # no symbol repeats
            return weigh_by(values, rows_of(self.offsets), self.symbols, len(self.vocabulary))
        sums = np.zeros(len(self.vocabulary), np.int64)
        for records, symbols in distinct_pairs(self.symbols, self.offsets, len(sums)):
            sums += weigh_by(values, records, symbols, len(sums))
        return sums

    @cached_property
    def _classes(self) -> tuple[Array, tuple[Hashable, ...]]:
        codes, labels = encode(self.labels or (), "label")
        if any(label is None for label in labels):
            record = self.ids[list(self.labels or ()).index(None)]
            warnings.warn(
                f"the label of record {record!r} is None, which counts as a class of its own; "
                "leave out the records whose label is missing, or name their class",
                MiningWarning,
                stacklevel=2,
            )
        classes, names = renumber(codes, labels, keeps_none=True)
        if classes.min(initial=0) == MISSING:
            raise DataError(f"the label of record {self.ids[int(classes.argmin())]!r} is missing")
        return classes, names

    @property
    def classes(self) -> Array:
        """For each record of a labelled dataset, the int32 index of its label in `class_names`."""
        return self._classes[0]

    @property
    def class_names(self) -> tuple[Hashable, ...]:
        """The distinct labels, sorted."""
        return self._classes[1]

    @cached_property
    def class_sizes(self) -> Array:
        """The number of records in each class."""
        return weigh_by(self.counts, np.arange(len(self)), self.classes, len(self.class_names))

    def against(self, other: Self, labels: tuple[Hashable, Hashable] = ("pos", "neg")) -> Self:
        """These records and then `other`'s, labelled by where they came from and numbered from 0."""
        forms = [(type(part), part._source is None, part._utilities is None) for part in (self, other)]
        if forms[0] != forms[1]:
            raise DataError(f"cannot set {self!r} against {other!r}")
        if self._source is not None:
            return self._source.against(other._sequences, labels).occurrences()  # type: ignore[return-value]
        codes = np.concatenate([self.symbols, other.symbols + len(self.vocabulary)])
        offsets = offsets_of(np.concatenate([np.diff(part.offsets) for part in (self, other)]))
        events = None
        if self.kind == "events":
            offsets = offsets_of(np.concatenate([np.diff(part.record_events) for part in (self, other)]))
            events = offsets_of(np.concatenate([np.diff(part.event_offsets) for part in (self, other)]))
        sides = [labels[0]] * len(self) + [labels[1]] * len(other)
        names = self.vocabulary + other.vocabulary
        counts = None
        if self.counts is not None or other.counts is not None:
            counts = np.concatenate(
                [np.ones(len(p), np.int64) if p.counts is None else p.counts for p in (self, other)]
            )
        utilities = self._utilities and other._utilities and self._utilities.followed_by(other._utilities)
        both = self._from_codes(
            codes, names, offsets, event_offsets=events, labels=sides, counts=counts, utilities=utilities
        )
        if self.clock and other.clock:
            both.clock = self.clock.followed_by(other.clock)
        if self._positions is not None or other._positions is not None:
            both._positions = np.concatenate([self._event_positions, other._event_positions + self._extent])
        return both


def _one_per_record(values: Iterable[Hashable], what: str, records: int) -> tuple[Hashable, ...]:
    if what == "counts" and (isinstance(values, Mapping | str) or not isinstance(values, Iterable)):
        raise DataError(f"counts must be a list with a number for each record, not {values!r:.60}")
    listed = tuple(values.tolist() if hasattr(values, "tolist") else values)
    if len(listed) != records:
        raise DataError(f"there are {len(listed):,} {what} for {records:,} records")
    return listed
