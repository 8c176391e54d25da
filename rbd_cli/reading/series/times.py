"""The time of each row of a series, from whichever columns give it."""

import re
from datetime import tzinfo
from itertools import repeat
from typing import Literal, NamedTuple, Self

import numpy as np

from rbd_cli.arrays import Flags, Floats, Ints
from rbd_cli.errors import InputError
from rbd_cli.reading.series import dates
from rbd_cli.reading.series.columns import (
    CLOCK,
    HOUR_NAME,
    MINUTE_NAME,
    MONTH_NAME,
    PERIOD_NAME,
    STAMP_NAME,
    Finder,
    holds_dates,
    moves_of,
    seconds_counted,
    seconds_in,
)
from rbd_cli.reading.series.dates import DATE, DAY, HOUR, MONTH, BadDate
from rbd_cli.reading.series.fields import date_fields, midnights_of
from rbd_cli.reading.series.sheet import Sheet
from rbd_cli.reading.series.zones import winter_offset, zone_stated

_HOUR_TO_HOUR = r"\d\d? ?[-–] ?\d\d?"


class Times(NamedTuple):
    """Seconds on the local clock, and how far that is ahead of a fixed zone if the file says.

    The fixed zone is UTC if `zoned`. `zone` is one that a heading or a note names. `position` is
    the column to point at. `dated` is false for time elapsed from some start. `numbered` is true
    where the hours or periods of a day are counted, not read from a clock. `ends` and `repeats` are
    as in `Stamps`.
    """

    local: Floats
    offsets: Floats | None
    position: int
    dated: bool = True
    numbered: bool = False
    zoned: bool = False
    zone: tzinfo | None = None
    ends: bool = False
    repeats: Literal["day", "year", ""] = ""

    def only(self, rows: Ints | Flags) -> Self:
        offsets = None if self.offsets is None else self.offsets[rows]
        return self._replace(local=self.local[rows], offsets=offsets)


def times_of(finder: Finder, order: str | None) -> Times | None:
    """From dates, times of day, or a count in some unit of time."""
    sheet = finder.sheet
    dated = next((i for i in finder.positions if holds_dates(sheet, i)), None)
    if dated is not None:
        times: Times | None = _from_stamps(finder, dated, order)
    else:
        times = _from_fields(finder, order) or _from_clock(finder) or _from_elapsed(finder)
    return times and _as_headed(finder, times)


def times_of_cycle(finder: Finder) -> Times | None:
    """The last resort, without a given step. Refuses a table that only hints at its step."""
    _check_unread(finder)
    if times := _from_cycle(finder):
        return times
    _check_hourly(finder)
    return None


def _as_headed(finder: Finder, times: Times) -> Times:
    """With what the headings of the times, or the notes on them, say of their zone and periods."""
    sheet = finder.sheet
    clock = finder.holding(CLOCK) or finder.named(HOUR_NAME)
    columns = [sheet.columns[i] for i in (times.position, clock) if i is not None]
    headings = " ".join(f"{column.heading} {column.unit}" for column in columns)
    stamp = "".join(sheet.some(times.position)[:1])
    names = (*(column.name for column in columns), "timezone", "time zone", "times", "timestamps")
    # A note with a time of day in it says when the file was made.
    notes = (
        text
        for name in names
        for text, _ in sheet.notes_on(name)
        if not re.search(r"(?<![-+\d])\d\d?:\d\d", text)
    )
    zone = next(filter(None, map(zone_stated, (headings, stamp, *notes))), None)
    ending = re.search(
        r"(?i)(?<![a-z])(?:(?:hour|period|interval|time)?end(?:e|ing)?|he)\b", headings
    )
    ending = None if re.search(r"(?i)start|begin|from", headings) else ending
    return times._replace(zone=zone, ends=times.ends or bool(ending))


def _from_stamps(finder: Finder, position: int, order: str | None) -> Times:
    sheet = finder.sheet
    days, clocks = _halves(sheet.texts(position))
    column = sheet.columns[position]
    headed = re.search(r"(?i)\b(?:(dd[-./]mm)|mm[-./]dd)[-./]y", f"{column.heading} {column.unit}")
    try:
        day_of = dates.days_of(
            dict.fromkeys(days), order, headed and ("dmy" if headed[1] else "mdy")
        )
    except BadDate as error:
        raise InputError(str(error), sheet.place(days.index(error.text), position)) from None
    midnights = DAY * np.fromiter(map(day_of.__getitem__, days), float, len(days))
    times = _clock_times(sheet, clocks, position)
    if not times.local.any() and len(day_of) < len(days):
        times = _time_of_day(finder, position, midnights)
    zones = finder.holding(r"[A-Z]{1,2}[SD]T|[CEW]ES?T|GMT|UTC|MES?Z")
    if times.offsets is None and zones is not None:
        texts = sheet.texts(zones)
        known = {zone: dates.zone_offset(zone) for zone in set(texts)}
        offsets = np.fromiter(map(known.__getitem__, texts), float, len(texts))
        times = _with_offsets(times, offsets, set(known))
    return times._replace(local=midnights + times.local, position=position)


def _with_offsets(times: Times, offsets: Floats, zones: set[str]) -> Times:
    winter = winter_offset(zones)
    return times._replace(offsets=offsets + (winter or 0), zoned=winter is not None)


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


def _clock_times(sheet: Sheet, texts: list[str], position: int) -> Times:
    distinct = {text: index for index, text in enumerate(dict.fromkeys(texts))}
    try:
        clocks = list(map(dates.clock_of, distinct))
    except BadDate as error:
        raise InputError(str(error), sheet.place(texts.index(error.text), position)) from None
    which = np.fromiter(map(distinct.__getitem__, texts), np.intp, len(texts))
    seconds = np.array([clock.seconds for clock in clocks])[which]
    times = Times(seconds, None, position, ends=_are_ends(seconds))
    # In 00:00-01:00 the second half is an offset only if it hardly changes; else it ends a period.
    offsets = {clock.offset for clock in clocks}
    if None in offsets or len(offsets) > 2:
        return times
    ahead = np.array([clock.offset for clock in clocks], dtype=float)[which]
    return _with_offsets(times, ahead, {clock.zone for clock in clocks})


def _are_ends(seconds: Floats) -> bool:
    """Times of day that run to 24:00, and never stand at 00:00, close their periods."""
    return bool(seconds.min() > 0 and seconds.max() >= DAY)


def _time_of_day(finder: Finder, after: int, midnights: Floats | None = None) -> Times:
    """From a column of its own: clock times, hours and minutes, or the periods of a day.

    Where `midnights` repeat, a count in the column `after` the date's needs no known heading.
    """
    sheet = finder.sheet
    if (clock := finder.holding(CLOCK)) is not None:
        return _clock_times(sheet, sheet.texts(clock), clock)
    if (span := finder.holding(_HOUR_TO_HOUR)) is not None and span == finder.named(HOUR_NAME):
        return _clock_times(sheet, [re.split("[-–]", text)[0] for text in sheet.texts(span)], span)
    hours, periods = finder.numbers(f"{HOUR_NAME}|time"), finder.numbers(PERIOD_NAME)
    minutes = finder.numbers(MINUTE_NAME) if hours is not None else None
    if midnights is not None and hours is None and periods is None:
        counts = _rising(finder, after + 1, midnights)
        # A count that does not fill the day may number blocks of any length.
        if counts is not None and (np.ptp(counts) >= 18 or np.ptp(midnights) == 0):
            hours = periods = counts
    if midnights is not None and hours is not None and minutes is None:
        minutes = _rising(finder, after + 2, midnights + HOUR * hours)
    seconds = np.zeros(len(sheet.lines))
    if hours is not None and hours.max() <= 25:
        seconds = HOUR * hours + (0 if minutes is None else 60 * minutes)
    elif hours is not None and 100 <= hours.max() <= 2400 and (hours % 100 < 60).all():
        seconds = HOUR * (hours // 100) + 60 * (hours % 100)
    elif periods is not None:
        for count in (24, 48, 96, 144, 288):
            if abs(periods.max() - count) <= count // 24:
                seconds = (periods - periods.min()) * (DAY / count)
    return Times(seconds, None, after, numbered=True, ends=_are_ends(seconds))


def _rising(finder: Finder, position: int, seconds: Floats) -> Floats | None:
    """A column's numbers, if they count evenly through the rows that share their `seconds`."""
    shared = np.diff(seconds) == 0
    if position not in finder.positions or not shared.any():
        return None
    if not all(map(str.isdecimal, finder.sheet.head(position))):
        return None
    counts = Finder(finder.sheet, [position]).numbers(".*")
    moves = np.zeros(1) if counts is None else np.diff(counts)[shared]
    return counts if np.median(moves) and (moves == np.median(moves)).mean() >= 0.5 else None


def _from_fields(finder: Finder, order: str | None) -> Times | None:
    """From columns of years, months and days."""
    if not (fields := date_fields(finder, order)):
        return None
    midnights = midnights_of(finder.sheet, fields)
    rest = Finder(finder.sheet, [i for i in finder.positions if i not in fields])
    times = _time_of_day(rest, max(fields.positions), midnights)
    return times._replace(
        local=midnights + times.local,
        position=fields.positions[len(fields.positions) // 2],
        repeats="year" if fields.year is None else "",
    )


def _from_clock(finder: Finder) -> Times | None:
    """From times of day without dates: each comes within half a day of the one before."""
    position = finder.holding(r"\d\d?:\d\d(?::\d\d)?(?: ?[AaPp][Mm])?(?: ?[-–] ?\d\d?:\d\d)?")
    if position is None:
        return None
    starts = [re.split("[-–]", text)[0] for text in finder.sheet.texts(position)]
    times = _clock_times(finder.sheet, starts, position)
    if np.ptp(times.local) == 0:
        return None
    return times._replace(local=np.unwrap(times.local, period=DAY), dated=False, repeats="day")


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
            seconds = _time_of_day(finder, position).local if (counts % 1 == 0).all() else 0.0
            return Times(np.round((counts - 25_569) * DAY / 60) * 60 + seconds, None, position)
        elif 1e8 < counts.min() <= counts.max() < 1e13:
            seconds = counts / 1000 if counts.min() > 1e11 else counts
            return Times(seconds, np.zeros(len(counts)), position, zoned=True)
    return None


def _from_cycle(finder: Finder) -> Times | None:
    """From hours or periods that start again each day, or from a row for each month."""
    if (position := finder.named(f"{HOUR_NAME}|{PERIOD_NAME}")) is not None:
        times = _time_of_day(finder, position)
        moves = np.diff(times.local)
        steps = moves % DAY
        # Hours that skip about may only label rows, which are then taken to be hourly.
        if (
            (moves < 0).any()
            and np.median(moves)
            and (np.median(moves) != HOUR or (steps == HOUR).all())
        ):
            local = np.unwrap(times.local, period=DAY)
            return times._replace(local=local, dated=False, numbered=False, repeats="day")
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
        moves = moves_of(finder.sheet, position)
        move = np.median(moves) if len(moves) > 1 else 0
        steady = move > 0 and np.isclose(moves, move).mean() > 0.5
        if steady and not np.isclose(move * length, 3600):
            raise InputError(
                f"the column '{column.heading}' suggests a step of {move * length / 3600:g} h, but "
                "does not give each row a time. Give step (--step for `rbd levels`).",
                column.place,
            )
