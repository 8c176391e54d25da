"""The time of each row of a series, from whichever columns give it."""

from itertools import repeat
from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.errors import InputError
from rbd_cli.reading.numbers import plain_number
from rbd_cli.reading.series import dates
from rbd_cli.reading.series.columns import (
    CLOCK,
    DAY_NAME,
    HOUR_NAME,
    MINUTE_NAME,
    MONTH_NAME,
    PERIOD_NAME,
    STAMP_NAME,
    YEAR_NAME,
    Finder,
    holds_dates,
    seconds_counted,
    seconds_in,
)
from rbd_cli.reading.series.dates import DATE, DAY, MONTH, BadDate
from rbd_cli.reading.series.sheet import Sheet


class Times(NamedTuple):
    """Seconds on the local clock, and how far that is ahead of a fixed zone if the file says.

    `position` is the column to point at. `dated` is false for time elapsed from some start.
    `numbered` is true where the hours or periods of a day are counted, not read from a clock.
    """

    local: Floats
    offsets: Floats | None
    position: int
    dated: bool = True
    numbered: bool = False


def times_of(sheet: Sheet, values_at: int, order: str | None, *, step_given: bool) -> Times | None:
    others = [i for i in range(len(sheet.columns)) if i != values_at]
    finder = Finder(sheet, others)
    dated = next((i for i in others if holds_dates(sheet, i)), None)
    if dated is not None:
        return _from_stamps(finder, dated, order)
    if times := _from_fields(finder) or _from_clock(finder) or _from_elapsed(finder):
        return times
    if step_given:
        return None
    _check_unread(finder)
    if times := _from_cycle(finder):
        return times
    _check_hourly(finder)
    return None


def _from_stamps(finder: Finder, position: int, order: str | None) -> Times:
    sheet = finder.sheet
    days, clocks = _halves(sheet.texts(position))
    try:
        day_of = dates.days_of(dict.fromkeys(days), order)
    except BadDate as error:
        raise InputError(str(error), sheet.place(days.index(error.text), position)) from None
    midnights = DAY * np.fromiter(map(day_of.__getitem__, days), float, len(days))
    seconds, offsets = _clock_times(sheet, clocks, position)
    numbered = False
    if not seconds.any() and len(day_of) < len(days):
        seconds, offsets = _time_of_day(finder)
        numbered = finder.holding(CLOCK) is None
    zones = finder.holding(r"[A-Z]{1,2}[SD]T|[CEW]ES?T|GMT|MES?Z")
    if offsets is None and zones is not None:
        texts = sheet.texts(zones)
        known = {zone: dates.zone_offset(zone) for zone in set(texts)}
        offsets = np.fromiter(map(known.__getitem__, texts), float, len(texts))
    return Times(midnights + seconds, offsets, position, numbered=numbered)


def _halves(stamps: list[str]) -> tuple[list[str], list[str]]:
    """The date and the rest of each stamp. Quick ways to cut are tried first, and checked."""

    def date_length(stamp: str) -> int:
        return found.end() if (found := DATE.match(stamp)) else len(stamp)

    fixed = date_length(stamps[0])
    for cuts in (repeat(fixed), map(str.find, stamps, repeat(" ")), map(date_length, stamps)):
        days = [stamp[:cut] for stamp, cut in zip(stamps, cuts, strict=False)]
        rests = list(map(str.removeprefix, stamps, days))
        if stamps[0][:fixed].isdigit() or not any(rest[:1].isdigit() for rest in set(rests)):
            one_a_day = dict(zip(days, stamps, strict=True))
            if all(date_length(stamp) == len(day) for day, stamp in one_a_day.items()):
                break
    return days, rests


def _clock_times(sheet: Sheet, texts: list[str], position: int) -> tuple[Floats, Floats | None]:
    distinct = {text: index for index, text in enumerate(dict.fromkeys(texts))}
    try:
        clocks = list(map(dates.clock_of, distinct))
    except BadDate as error:
        raise InputError(str(error), sheet.place(texts.index(error.text), position)) from None
    which = np.fromiter(map(distinct.__getitem__, texts), np.intp, len(texts))
    seconds = np.array([clock.seconds for clock in clocks])[which]
    # In 00:00-01:00 the second half is an offset only if it hardly changes; else it ends a period.
    offsets = {clock.offset for clock in clocks}
    if None in offsets or len(offsets) > 2:
        return seconds, None
    return seconds, np.array([clock.offset for clock in clocks], dtype=float)[which]


def _time_of_day(finder: Finder) -> tuple[Floats, Floats | None]:
    """From a column of its own: clock times, hours and minutes, or the periods of a day."""
    if (clock := finder.holding(CLOCK)) is not None:
        return _clock_times(finder.sheet, finder.sheet.texts(clock), clock)
    hours = finder.numbers(f"{HOUR_NAME}|time")
    if hours is not None and hours.max() <= 25:
        minutes = finder.numbers(MINUTE_NAME)
        return 3600 * hours + (0 if minutes is None else 60 * minutes), None
    periods = finder.numbers(PERIOD_NAME)
    if periods is not None:
        for count in (24, 48, 96, 144, 288):
            if count <= periods.max() <= count + count // 24:
                return (periods - periods.min()) * (DAY / count), None
    return np.zeros(len(finder.sheet.lines)), None


def _from_fields(finder: Finder) -> Times | None:
    """From columns of years, months and perhaps days."""
    position = finder.named(MONTH_NAME)
    if position is None or finder.named(YEAR_NAME) is None:
        return None
    years, months, days = (finder.numbers(name) for name in (YEAR_NAME, MONTH_NAME, DAY_NAME))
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
    return Times(midnights + seconds, offsets, position, numbered=finder.holding(CLOCK) is None)


def _from_clock(finder: Finder) -> Times | None:
    """From times of day without dates: each comes within half a day of the one before."""
    position = finder.holding(r"\d\d?:\d\d(?::\d\d)?(?: ?[AaPp][Mm])?")
    if position is None:
        return None
    seconds, _ = _clock_times(finder.sheet, finder.sheet.texts(position), position)
    if np.ptp(seconds) == 0:
        return None
    return Times(np.unwrap(seconds, period=DAY), None, position, dated=False)


def _from_elapsed(finder: Finder) -> Times | None:
    """From a count of hours or days, a spreadsheet's day numbers, or Unix time."""
    for position in finder.positions:
        column, alone = finder.sheet.columns[position], Finder(finder.sheet, [position])
        stamp = alone.named(STAMP_NAME) is not None
        length = seconds_counted(column)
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


def _from_cycle(finder: Finder) -> Times | None:
    """From hours or periods that start again each day, or from a row for each month."""
    if (position := finder.named(f"{HOUR_NAME}|{PERIOD_NAME}")) is not None:
        seconds, _ = _time_of_day(finder)
        moves = np.diff(seconds)
        if (moves < 0).any() and np.median(moves) not in (0, 3600):
            return Times(np.unwrap(seconds, period=DAY), None, position, dated=False)
    elif (position := finder.named(MONTH_NAME)) is not None:
        months = finder.sheet.texts(position)
        if all(map(str.__ne__, months, months[1:])):
            return Times(MONTH * np.arange(len(months), dtype=float), None, position, dated=False)
    return None


def _check_unread(finder: Finder) -> None:
    """A column of times that cannot be read must not leave the series hourly by default."""
    position = finder.named(STAMP_NAME)
    if position is None or not finder.sheet.some(position):
        return
    counts = finder.numbers(STAMP_NAME)
    if counts is None:
        cause = f"'{finder.sheet.some(position)[0]}' is not a date or a time"
    elif len(counts) > 1 and (moves := np.diff(counts)).min() > 0 and np.median(moves) != 1:
        cause = "these times have no unit"
    else:
        return
    raise InputError(
        f"{cause}, so the step of the series is not known. Write times as 2024-01-31 13:45, "
        "or give step (--step for `rbd levels`).",
        finder.sheet.place(0, position),
    )


def _check_hourly(finder: Finder) -> None:
    """Nor must a column in a unit of time that mostly rises by something other than an hour."""
    for position in finder.positions:
        column = finder.sheet.columns[position]
        length = seconds_counted(column) or seconds_in(column.unit)
        if not length:
            continue
        texts = [text.replace(",", ".") for text in finder.sheet.texts(position)[:200]]
        moves = np.diff([n for text in texts if (n := plain_number(text)) is not None])
        move = np.median(moves) if len(moves) > 1 else 0
        steady = move > 0 and np.isclose(moves, move).mean() > 0.5
        if steady and not np.isclose(move * length, 3600):
            raise InputError(
                f"the column '{column.heading}' suggests a step of {move * length / 3600:g} h, but "
                "does not give each row a time. Give step (--step for `rbd levels`).",
                column.place,
            )
