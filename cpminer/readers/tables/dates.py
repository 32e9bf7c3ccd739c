"""Dates as people spell them. The order of day and month is settled for a whole column, never cell by cell."""

import re
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from functools import cache

import numpy as np
from dateutil import parser

from cpminer.model.arrays import Array
from cpminer.readers.options import DATE_ORDERS
from cpminer.readers.rows import Numbering
from cpminer.readers.tables.table import Refusal

_NUMERIC_DATE = re.compile(r"(?<![0-9:.])([0-9]{1,4})([-/. ]) ?([0-9]{1,2})\2 ?([0-9]{4}|[0-9]{1,2})(?![0-9])[.,]?")
_CLOCK = re.compile(
    r"(?<![-+0-9])(?<!(?<![0-9])[0-9]:)(?<!(?<![0-9])[0-9]{2}:)"  # not within an offset or another time
    r"([01]?[0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9])(?:[.,]([0-9]+))?)?(?![0-9:]|\.[0-9])(?:\s*([ap])(?:\.?m)?\b\.?)?",
    re.IGNORECASE,
)
_MONTH = re.compile(r"[0-9]{4}-[0-9]{2}")
_ZONE_BEFORE_OFFSET = re.compile(r"(?:UTC|GMT)(?=[-+][0-9])")  # dateutil reads UTC+1 as POSIX does: west of UTC
_NO_DAY = datetime(4, 1, 1)  # what dateutil fills in for the parts that a text lacks
_EPOCHS = datetime(1970, 1, 1), datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)
_NO_DATE = (
    "the time {} is neither a number nor a whole date; "
    "write it like 2024-01-31 09:30 or 31 Jan 2024, with any month name in English"
)
_LONGEST = 80
_FIRST_SHORT_YEAR = 1969  # as in POSIX: 69 is 1969 and 68 is 2068


def read_dates(texts: Sequence[str], order: str | None, refuse: Refusal) -> Array:
    """The texts as datetime64, in UTC if they have offsets."""
    try:
        moments = list(map(datetime.fromisoformat, texts))
    except ValueError:
        pass
    else:
        return _stamps(moments, refuse)
    # A log has few days, so the slow parsing is done once for each, at midnight.
    midnights, clocks = zip(*map(_split_clock, texts), strict=True)
    days, hours = Numbering(), Numbering()
    day_of, hour_of = days.codes(midnights), hours.codes(clocks)

    def refuse_day(index: int, cause: str) -> Exception:
        return refuse(int((day_of == index).argmax()), cause)

    starts = _stamps(_read_spellings(days.names, order, refuse_day), refuse_day)
    return starts[day_of] + np.array(list(map(_since_midnight, hours.names)), "m8[us]")[hour_of]


def _split_clock(text: str) -> tuple[str, str]:
    """The text with 00:00 for its time of day, and that time."""
    if clock := _CLOCK.search(text):
        return f"{text[: clock.start()]}00:00 {text[clock.end() :]}".rstrip(), clock[0]
    return text, "00:00"


def _since_midnight(clock: str) -> int:
    """In microseconds."""
    hour, minute, second, fraction, half = _CLOCK.findall(clock)[0]
    hours = int(hour) % 12 + 12 * (half in "pP") if half and int(hour) <= 12 else int(hour)
    return ((hours * 60 + int(minute)) * 60 + int(second or 0)) * 10**6 + int(fraction[:6].ljust(6, "0"))


def _stamps(moments: Sequence[datetime], refuse: Refusal) -> Array:
    _require_alike([_zone(moment) for moment in moments], "{} is not in the time zone of the other times", refuse)
    ticks = [(moment - _EPOCHS[moment.tzinfo is not None]) // _MICROSECOND for moment in moments]
    return np.array(ticks, np.int64).view("M8[us]")


def _read_spellings(texts: Sequence[str], order: str | None, refuse: Refusal) -> list[datetime]:
    matches = [_NUMERIC_DATE.search(text) for text in texts]
    places: dict[str, int] = {}
    for index, match in enumerate(matches):
        if match:
            places.setdefault(match[0], index)
    days = _read_days(places, order, refuse)
    parse = cache(lambda text: _parse(text, order == "ymd"))
    moments = []
    for index, (text, match) in enumerate(zip(texts, matches, strict=True)):
        if match:  # the rest is a time of day, and there are few of those
            clock = parse((text[: match.start()] + text[match.end() :]).strip().removeprefix("T"))
            moment = datetime.combine(days[match[0]], clock.timetz()) if clock and clock.year == _NO_DAY.year else None
        elif (moment := parse(text)) and moment.year == _NO_DAY.year and not _CLOCK.fullmatch(text):
            moment = None
        if moment is None:
            raise refuse(index, _NO_DATE)
        moments.append(moment)
    _require_alike([moment.year == _NO_DAY.year for moment in moments], "only some times have a date: {}", refuse)
    return moments


def _read_days(places: dict[str, int], order: str | None, refuse: Refusal) -> dict[str, date]:
    """The day that each numeric date means, under the one order that suits them all."""
    readings: dict[str, dict[str, date]] = {name: {} for name in ([order] if order else DATE_ORDERS)}
    for text, index in places.items():
        days = {name: day for name in readings if (day := _day(text, name))}
        if not days:
            raise refuse(index, f"{{}} is no date in the order {' or '.join(readings)} (see --date-order)")
        readings = {name: readings[name] for name in days}
        for name, day in days.items():
            readings[name][text] = day
    for text, index in places.items():
        if len({reading[text] for reading in readings.values()}) > 1:
            choices = " or ".join(f"--date-order {name} for {days[text]}" for name, days in readings.items())
            raise refuse(index, f"the date {{}} is ambiguous; give {choices}")
    return next(iter(readings.values()))


def _day(text: str, order: str) -> date | None:
    fields = re.findall("[0-9]+", text)
    parts = dict(zip("ymd" if len(fields[0]) == 4 else order, fields, strict=True))
    year = int(parts["y"])
    if len(parts["y"]) == 2:
        year = _FIRST_SHORT_YEAR + (year - _FIRST_SHORT_YEAR) % 100
    try:
        return date(year, int(parts["m"]), int(parts["d"])) if len(parts["y"]) in (2, 4) else None
    except ValueError:
        return None


def _parse(text: str, year_first: bool) -> datetime | None:
    if not text:
        return _NO_DAY
    is_number = re.fullmatch(r"[-+0-9., ]+", text) and not _MONTH.fullmatch(text)  # dateutil makes a date of any
    if len(text) > _LONGEST or is_number:
        return None
    try:
        text = re.sub(r"(?<=/[0-9]{4}):", " ", _ZONE_BEFORE_OFFSET.sub("", text))  # web servers: 5/Mar/2024:10:00
        return parser.parse(text, default=_NO_DAY, yearfirst=year_first, tzinfos=_named_zone)
    except (ValueError, ArithmeticError):
        return None


def _named_zone(name: str | None, offset: int | None) -> tzinfo | None:
    """A name such as CST fixes no offset, so times that bear one can only be compared with each other."""
    if offset is not None:
        return timezone(timedelta(seconds=offset))
    return timezone(timedelta(0), f"only {name}") if name else None


def _zone(moment: datetime) -> str | None:
    name = moment.tzname()
    return name if name is None or name.startswith("only") else "offset"


def _require_alike(traits: Sequence[object], cause: str, refuse: Refusal) -> None:
    if len(set(traits)) > 1:
        raise refuse(next(index for index, trait in enumerate(traits) if trait != traits[0]), cause)
