"""The time of each row of a series, from whichever columns give it."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.errors import InputError
from rbd_cli.reading import dates
from rbd_cli.reading.dates import DATE, DAY, BadDate
from rbd_cli.reading.series_sheet import Sheet
from rbd_cli.reading.tables_cells import is_number
from rbd_cli.reading.tables_header import folded

_STAMP = r"(?:local|utc)?(?:date|time|datetime|timestamp|datum|zeit|fecha|تاریخ)(?:utc|local)?|t"
_HOUR = r"h|hrs?|hours?|he|hour(?:ending|beginning|ofday|ofyear)|stunde|heure|hora|ساعت"
_PERIOD = r"(?:settlement)?period|interval"
_YEAR, _MONTH, _DAY = r"year|yr|yyyy|jahr", r"month|mo|mm|monat", r"days?|dy|dd|d|doy|tag"
_MINUTE = r"min|mins|minutes?"
_COUNTER = r"|#|n|no\.?|index|row|step|week|weekday|unnamed:0"
_LENGTHS = {_HOUR: 3600, _DAY: DAY, _MINUTE: 60, r"s|sec|seconds?": 1, r"weeks?": 7 * DAY}
_ANY_TIME = "|".join((_STAMP, _HOUR, _PERIOD, _YEAR, _MONTH, _DAY, _MINUTE, _COUNTER))


class Times(NamedTuple):
    """Seconds on the local clock, and how far that is ahead of a fixed zone if the file says.

    `position` is the column to point at. `dated` is false for time elapsed from some start.
    """

    local: Floats
    offsets: Floats | None
    position: int
    dated: bool = True


def tells_time(sheet: Sheet, position: int) -> bool:
    """Whether a column dates or numbers the rows, so that it is not the series itself."""
    column = sheet.columns[position]
    named = any(other.name for other in sheet.columns)
    return (named and bool(re.fullmatch(_ANY_TIME, folded(column.name)))) or holds_dates(
        sheet, position
    )


def times_of(sheet: Sheet, values_at: int, order: str | None, *, step_given: bool) -> Times | None:
    others = [i for i in range(len(sheet.columns)) if i != values_at]
    finder = _Finder(sheet, others)
    dated = next((i for i in others if holds_dates(sheet, i)), None)
    if dated is not None:
        return _from_stamps(finder, dated, order)
    if times := _from_fields(finder) or _from_clock(finder) or _from_elapsed(finder):
        return times
    unread = finder.named(_STAMP)
    if unread is not None and not step_given and not _mostly(is_number, sheet.some(unread)):
        raise InputError(
            f"'{sheet.texts(unread)[0]}' is not a date or a time, so the step of the series is not "
            "known. Write times as 2024-01-31 13:45, or give step (--step for `rbd levels`).",
            sheet.place(0, unread),
        )
    return None


class _Finder(NamedTuple):
    """Looks among the columns of a sheet that may give the time."""

    sheet: Sheet
    positions: list[int]

    def named(self, pattern: str) -> int | None:
        names = ((i, folded(self.sheet.columns[i].name)) for i in self.positions)
        return next((i for i, name in names if re.fullmatch(pattern, name)), None)

    def holding(self, pattern: str) -> int | None:
        fits = re.compile(pattern).fullmatch
        return next((i for i in self.positions if _mostly(fits, self.sheet.some(i))), None)

    def numbers(self, pattern: str) -> Floats | None:
        position = self.named(pattern)
        if position is None or not _mostly(is_number, self.sheet.some(position)):
            return None
        texts = self.sheet.texts(position)
        for text in dict.fromkeys(texts):
            if not re.fullmatch(r"-?\d{1,19}(?:[.,]\d+)?", text):
                raise InputError(
                    f"'{text}' is not a number, so this row has no time. Correct or delete it.",
                    self.sheet.place(texts.index(text), position),
                )
        return np.array([float(text.replace(",", ".")) for text in texts])


def _mostly(test: Callable[[str], object], texts: list[str]) -> bool:
    return 2 * sum(bool(test(text)) for text in texts) > len(texts)


def holds_dates(sheet: Sheet, position: int) -> bool:
    some = sheet.some(position)
    # Bare digits, such as 20240131, may also be the number of a station, but that never changes.
    if some and some[0].isdigit():
        compact = r"(?:1[89]|2[01])\d\d(?:0[1-9]|1[0-2])[0-3]\d(?:\d\d){0,3}"
        return len(set(some)) > 1 and all(re.fullmatch(compact, text) for text in some)
    return _mostly(DATE.match, some)


def _from_stamps(finder: _Finder, position: int, order: str | None) -> Times:
    sheet = finder.sheet
    days, clocks = _halves(sheet.texts(position))
    try:
        day_of = dates.days_of(dict.fromkeys(days), order)
    except BadDate as error:
        raise InputError(str(error), sheet.place(days.index(error.text), position)) from None
    midnights = DAY * np.fromiter(map(day_of.__getitem__, days), float, len(days))
    seconds, offsets = _clock_times(sheet, clocks, position)
    if not seconds.any():
        seconds, offsets = _time_of_day(finder)
    zones = finder.holding(r"[A-Z]{1,2}[SD]T|[CEW]ES?T|GMT|MES?Z")
    if offsets is None and zones is not None:
        texts = sheet.texts(zones)
        known = {zone: dates.zone_offset(zone) for zone in set(texts)}
        offsets = np.fromiter(map(known.__getitem__, texts), float, len(texts))
    return Times(midnights + seconds, offsets, position)


def _halves(stamps: list[str]) -> tuple[list[str], list[str]]:
    """The date and the rest of each stamp: by slicing, if the dates are all of one length."""

    def date_length(stamp: str) -> int:
        return found.end() if (found := DATE.match(stamp)) else len(stamp)

    cut = date_length(stamps[0])
    days, rests = [stamp[:cut] for stamp in stamps], [stamp[cut:] for stamp in stamps]
    one_a_day = dict(zip(days, stamps, strict=True))
    if all(date_length(stamp) == cut for stamp in one_a_day.values()) and (
        stamps[0][:cut].isdigit() or not any(rest[:1].isdigit() for rest in set(rests))
    ):
        return days, rests
    cuts = list(map(date_length, stamps))
    pairs = list(zip(stamps, cuts, strict=True))
    return [stamp[:cut] for stamp, cut in pairs], [stamp[cut:] for stamp, cut in pairs]


def _clock_times(sheet: Sheet, texts: list[str], position: int) -> tuple[Floats, Floats | None]:
    distinct = {text: index for index, text in enumerate(dict.fromkeys(texts))}
    try:
        clocks = list(map(dates.clock_of, distinct))
    except BadDate as error:
        raise InputError(str(error), sheet.place(texts.index(error.text), position)) from None
    which = np.fromiter(map(distinct.__getitem__, texts), np.intp, len(texts))
    seconds = np.array([clock.seconds for clock in clocks])[which]
    if any(clock.offset is None for clock in clocks):
        return seconds, None
    return seconds, np.array([clock.offset for clock in clocks], dtype=float)[which]


def _time_of_day(finder: _Finder) -> tuple[Floats, Floats | None]:
    """From a column of its own: clock times, hours and minutes, or the periods of a day."""
    if (clock := finder.holding(r"\d\d?:\d\d.{0,20}")) is not None:
        texts = finder.sheet.texts(clock)
        # 00:00-01:00 is a period, unless its second half hardly changes, as an offset does.
        if re.fullmatch(r"\d\d:\d\d-\d\d:\d\d", texts[0]) and len({t[5:] for t in texts}) > 2:
            texts = [text[:5] for text in texts]
        return _clock_times(finder.sheet, texts, clock)
    hours = finder.numbers(f"{_HOUR}|time")
    if hours is not None and hours.max() <= 25:
        minutes = finder.numbers(_MINUTE)
        return 3600 * hours + (0 if minutes is None else 60 * minutes), None
    periods = finder.numbers(_PERIOD)
    if periods is not None:
        for count in (24, 48, 96, 144, 288):
            if count <= periods.max() <= count + count // 24:
                return (periods - periods.min()) * (DAY / count), None
    return np.zeros(len(finder.sheet.lines)), None


def _from_fields(finder: _Finder) -> Times | None:
    """From columns of years, months and perhaps days."""
    position = finder.named(_MONTH)
    if position is None or finder.named(_YEAR) is None:
        return None
    years, months, days = (finder.numbers(name) for name in (_YEAR, _MONTH, _DAY))
    if years is None or months is None:
        return None
    days = np.ones(len(years)) if days is None else days
    fields = list(zip(years.tolist(), months.tolist(), days.tolist(), strict=True))
    day_of = {}
    for field in dict.fromkeys(fields):
        try:
            day_of[field] = dates.day_number(*map(int, field))
        except (ValueError, OverflowError):
            raise InputError(
                "year {:g}, month {:g}, day {:g} is not in the calendar. Correct it.".format(
                    *field
                ),
                finder.sheet.place(fields.index(field), position),
            ) from None
    seconds, offsets = _time_of_day(finder)
    midnights = DAY * np.fromiter(map(day_of.__getitem__, fields), float, len(fields))
    return Times(midnights + seconds, offsets, position)


def _from_clock(finder: _Finder) -> Times | None:
    """From times of day without dates: each comes within half a day of the one before."""
    position = finder.holding(r"\d\d?:\d\d(?::\d\d)?(?: ?[AaPp][Mm])?")
    if position is None:
        return None
    seconds, _ = _clock_times(finder.sheet, finder.sheet.texts(position), position)
    if np.ptp(seconds) == 0:
        return None
    return Times(np.unwrap(seconds, period=DAY), None, position, dated=False)


def _from_elapsed(finder: _Finder) -> Times | None:
    """From a count of hours or days, a spreadsheet's day numbers, or Unix time."""
    for position in finder.positions:
        column, alone = finder.sheet.columns[position], _Finder(finder.sheet, [position])
        stamp = alone.named(_STAMP) is not None
        unit = folded(column.unit if stamp else column.name)
        length = next((n for name, n in _LENGTHS.items() if re.fullmatch(name, unit)), None)
        counts = alone.numbers(".*") if stamp or length else None
        if counts is None or len(counts) < 2:
            continue
        if length:
            # Hours that start again each day, or days repeated for each hour, only label rows.
            if (np.diff(counts) > 0).all() or (np.diff(counts) < 0).all():
                return Times(length * counts, None, position, dated=False)
        elif 10_000 < counts.min() <= counts.max() < 80_000 and column.name.lower() != "t":
            seconds, _ = _time_of_day(finder) if (counts % 1 == 0).all() else (0.0, None)
            return Times(np.round((counts - 25_569) * DAY / 60) * 60 + seconds, None, position)
        elif 1e8 < counts.min() <= counts.max() < 1e13:
            seconds = counts / 1000 if counts.min() > 1e11 else counts
            return Times(seconds, np.zeros(len(counts)), position)
    return None
