"""Guesses the id, the time and the symbol of a log: by the names of the columns, and else by their cells."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cpminer.model.arrays import distinct
from cpminer.readers.origin import Remedy
from cpminer.readers.tables.guesses.survey import Survey
from cpminer.readers.tables.hints import names_a_person, rank_of, role_of, words_of
from cpminer.readers.tables.traits import FEWEST_TELLING_ROWS, NEARLY_ALL, Traits

_WIDEST_NAMELESS_LOG = 5
_CLOCK_DIGITS = 6  # as in 093000


@dataclass
class LogGuess:
    """Reads a survey as that of a log."""

    survey: Survey

    @property
    def is_named(self) -> bool:
        """Whether the names of the columns are those of a log."""
        roles = self.survey.roles
        has_times = roles.times or any(each.holds_dates for each in _ranked("time", self._unclaimed))
        return bool(self._named_symbols and (roles.ids or self._named_ids or has_times))

    @property
    def has_signs(self) -> bool:
        """Whether any column is like the id or the time of a log, or there is room for little else."""
        return bool(self._named_ids or self._times(self._unclaimed)) or len(self.survey.free) <= 2

    def remedies(self) -> Iterator[Remedy]:
        """Those for the best id; and for the next, if sequences are wanted and the best makes baskets."""
        survey = self.survey
        if survey.roles.are_symbols_named and len(survey.free) > 1:
            return
        if not (self.is_named or self._named_ids or len(survey.free) <= _WIDEST_NAMELESS_LOG):
            return
        for id_ in self._ids():
            yield from self._with_id(id_)
            wants_order = survey.kind in ("sequences", "events")
            if id_ in self._named_ids and not (wants_order and self._is_at_one_time(id_)):
                return

    def _ids(self) -> Sequence[Traits | None]:
        """None stands for the id that the user gave, or for none at all."""
        if self.survey.roles.ids or (not self._named_ids and (self.is_named or self._ends_in_times)):
            return [None]
        if self._named_ids:
            return self._named_ids[:2]
        plain = [each for each in self._repeating if not (each.holds_dates or each.holds_clocks or role_of(each.name))]
        plain = [each for each in plain if each not in self._named_symbols and (len(each.values) > 1 or self._is_small)]
        return [*plain[:1], *[None] * (len(self.survey.free) == 2)]

    def _with_id(self, id_: Traits | None) -> Iterator[Remedy]:
        survey, roles, kind = self.survey, self.survey.roles, self.survey.kind
        rest = [each for each in self._unclaimed if each is not id_]
        words = [
            each for each in rest if each.values and not (each.holds_numbers or each.holds_dates or each.holds_clocks)
        ]
        if not (symbols := self._named_symbols or sorted(words, key=_fewest_last) or rest[-1:]):
            return
        times = [] if roles.times else [each.name for each in self._times([c for c in rest if c is not symbols[0]])]
        symbol = {} if roles.are_symbols_named else {"symbol": symbols[0].name}
        time = {"time": times[0] if len(times) == 1 else times} if times else {}
        group = {} if id_ is None else {"id": id_.name}
        are_baskets = id_ is not None and self._is_at_one_time(id_)
        if id_ is None and not roles.ids:
            if times or roles.times:
                ordered = "sequences" if kind == "itemsets" else kind
                yield survey.remedy("for one long sequence", **time, **symbol, kind=ordered)
        elif kind == "itemsets" or (kind is None and (are_baskets or not (times or roles.times))):
            if id_ and kind and names_a_person(id_.name) and not are_baskets and (day := self._day(id_)):
                yield survey.remedy("for a basket per id and day", id=[id_.name, day.name], **symbol)
            yield survey.remedy("for a record per id", **group, **symbol)
        else:
            yield survey.remedy("for a sequence per id", **group, **time, **symbol)

    @property
    def _is_small(self) -> bool:
        return len(self.survey.table) < FEWEST_TELLING_ROWS

    @cached_property
    def _unclaimed(self) -> list[Traits]:
        """With --symbol given, the other columns may still be the id or the time."""
        table, roles = self.survey.table, self.survey.roles
        if not roles.are_symbols_named:
            return self.survey.free
        taken = {*roles.ids, *roles.times, *roles.labels, *roles.counts, *roles.utilities, *roles.symbols}
        return [Traits(table, position) for position in range(len(table.names)) if position not in taken]

    @cached_property
    def _repeating(self) -> list[Traits]:
        """The columns that could group the rows."""
        return [each for each in self._unclaimed if each.is_full and 0 < len(each.values) < len(each.table)]

    @cached_property
    def _named_ids(self) -> list[Traits]:
        columns = self._unclaimed if self._is_small and len(self._unclaimed) == 2 else self._repeating
        return sorted(_ranked("id", columns), key=lambda each: len(each.values) == 1)

    @cached_property
    def _named_symbols(self) -> list[Traits]:
        free = self.survey.free
        if self.survey.roles.are_symbols_named:
            return free if len(free) == 1 else []
        fitting = [each for each in free if each.values and (self._is_small or not each.is_distinct)]
        return _ranked("symbol", [each for each in fitting if len(self.survey.run) < 2 or each not in self._places])

    @property
    def _places(self) -> list[Traits]:
        """Item1, Item2 and so on are no symbols of a log."""
        run = self.survey.run
        return run if len({frozenset(words_of(each.name)) for each in run}) == 1 else []

    @property
    def _ends_in_times(self) -> bool:
        """Whether the table is a symbol and then a time that never goes back."""
        if len(self.survey.free) != 2:
            return False
        last = self.survey.free[-1]
        if last.holds_dates or len(last.amounts) <= 2:
            return last.holds_dates
        return bool((np.diff(np.array(last.amounts)[last.column.encoded[0]]) >= 0).all())

    def _times(self, columns: Sequence[Traits]) -> list[Traits]:
        """The columns that order the rows: one, or a day and a time of day."""
        full = [each for each in columns if each.is_full and each.values]
        named = [each for each in _ranked("time", full) if each.holds_dates or each.holds_numbers]
        days = [each for each in named + full if each.holds_dates or (each in named and "date" in words_of(each.name))]
        clocks = [each for each in full if each.holds_clocks or (each in named and _is_compact_clock(each))]
        if days and (clocks := [each for each in clocks if each not in days]):
            return days[:1] if _has_clock(days[0]) else [days[0], clocks[0]]
        numbers = [each for each in full if each.holds_numbers and len(each.values) > 2 and not role_of(each.name)]
        return (named or days or clocks or ([] if self.is_named else sorted(numbers, key=_fewest_last)))[:1]

    def _day(self, id_: Traits) -> Traits | None:
        """The column of dates, if they have no time of day."""
        days = self._times([each for each in self._unclaimed if each is not id_])
        return days[0] if days and days[0].holds_dates and not _has_clock(days[0]) else None

    def _is_at_one_time(self, id_: Traits) -> bool:
        """Whether nearly every id with several rows has them all at one time, as a basket has."""
        if not (times := self._times([each for each in self._unclaimed if each is not id_])) or not id_.is_full:
            return False
        ids, rows = id_.column.encoded[0].astype(np.int64), len(id_.table)
        moments = np.bincount(distinct(ids * rows + times[-1].column.encoded[0]) // rows)
        has_several = np.bincount(ids) > 1
        return (moments[has_several] == 1).sum() > NEARLY_ALL * has_several.sum()


def _ranked(role: str, columns: Sequence[Traits]) -> list[Traits]:
    """The columns whose names suit a part, the best first."""
    ranks = [(rank, place) for place, each in enumerate(columns) if (rank := rank_of(each.name, role)) is not None]
    return [columns[place] for _, place in sorted(ranks) if columns[place].values]


def _fewest_last(column: Traits) -> int:
    return -len(column.values)


def _has_clock(dates: Traits) -> bool:
    return ":" in str(dates.values[0]).removesuffix(" 00:00:00")


def _is_compact_clock(column: Traits) -> bool:
    return column.holds_numbers and all(len(str(value)) == _CLOCK_DIGITS for value in column.values)
