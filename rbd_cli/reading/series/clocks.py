"""Changes of the clocks: by the rules of a zone, or else by when they usually come."""

from collections.abc import Callable, Iterator
from datetime import timezone, tzinfo

import numpy as np

from rbd_cli.arrays import Flags, Floats
from rbd_cli.errors import InputError
from rbd_cli.model.place import Place
from rbd_cli.reading.series.dates import DAY, HOUR, calendar_date
from rbd_cli.reading.series.times import Times
from rbd_cli.reading.series.zones import offsets_at

_MONDAY, _SUNDAY = 0, 6
# The month and the days of the Sunday on which clocks go forward in North America, in Europe, in
# North America before 2007, in New Zealand and in Australia.
_SPRING = ((3, 8, 14), (3, 25, 31), (4, 1, 7), (9, 24, 30), (10, 1, 7))


def usual_interval(seconds: Floats) -> float:
    intervals = np.diff(seconds)
    lengths, counts = np.unique(intervals[intervals > 0], return_counts=True)
    return float(lengths[np.argmax(counts)]) if len(lengths) else 0.0


def in_zone(
    times: Times, given: tzinfo | None, blank: Flags, place: Callable[[int], Place]
) -> Times:
    """The times with their offsets from UTC, which are NaN at a time that the clocks skip.

    Times that state their own offset keep their instants, and move to the `given` zone's clock.
    A zone that the file names holds only if the times bear it out.
    """
    if times.offsets is None and isinstance(times.zone, timezone):
        fixed = times._replace(offsets=offsets_at(times.zone, times.local), zoned=True)
        # Times headed GMT are often those of British clocks.
        intervals = np.diff(times.local)
        if not clock_changes(times.local, intervals, usual_interval(times.local), times.numbered):
            times = fixed
    if given and times.zoned:
        assert times.offsets is not None
        utc = times.local - times.offsets
        offsets = offsets_at(given, utc, utc=True)
        return times._replace(local=utc + offsets, offsets=offsets)
    if not (zone := given or (times.zone if times.offsets is None else None)):
        return times
    offsets = min(_readings(times, zone), key=lambda each: _misfits(times.local - each, blank))
    impossible = np.isnan(offsets) & ~blank
    worse = _misfits(times.local - offsets, blank) > _misfits(times.local, blank)
    if not given and (worse or impossible.any()):
        return times
    if impossible.any():
        raise InputError(
            f"the clocks of {zone} skip this time. Delete the row; or, if the file's clock never "
            "changes, give its offset as the time_zone, such as UTC+1.",
            place(int(impossible.argmax())),
        )
    return times._replace(offsets=offsets, zoned=True)


def _readings(times: Times, zone: tzinfo) -> Iterator[Floats]:
    """The offsets if each time starts its period, ends it, or is counted from midnight."""
    local, usual = times.local, usual_interval(times.local)
    if usual > HOUR:
        # Such samples may keep to the clock, and then one of them is an hour short or long.
        offsets = offsets_at(zone, local)
        yield from (offsets, np.full_like(offsets, offsets[0]))
        return
    for starts in (local, local - usual)[:: -1 if times.ends else 1]:
        early, late = (offsets_at(zone, starts, fold=fold) for fold in (0, 1))
        twice = np.flatnonzero(early > late)
        again = np.delete(twice, np.unique(local[twice], return_index=True)[1])
        offsets = np.where(early < late, np.nan, early)
        offsets[again] = late[again]
        yield offsets
    if times.numbered:
        starts = local - usual * times.ends
        # The 25th hour of a day has the same times as the first of the next, which follow it.
        spills = starts % DAY < HOUR
        spills[len(starts) - 1 - np.unique(starts[::-1], return_index=True)[1]] = False
        midnights = (starts // DAY - spills) * DAY
        offsets, following = (offsets_at(zone, midnights + n * DAY) for n in (0, 1))
        yield np.where(starts - offsets < midnights + DAY - following, offsets, np.nan)


def _misfits(seconds: Floats, blank: Flags) -> int:
    """How many samples fall at no time, lack a value, or come at an unusual interval."""
    real = ~np.isnan(seconds)
    uneven = np.diff(np.sort(seconds[real])) != usual_interval(seconds[real])
    return int(uneven.sum() + (real == blank).sum())


def skipped_hour(times: Times, blank: Flags) -> Flags:
    """The blank rows that stand for the hour which the clocks skip."""
    if times.offsets is not None:
        return np.isnan(times.offsets)
    skipped, usual = np.zeros(len(blank), bool), usual_interval(times.local)
    edges = np.flatnonzero(np.diff(blank, prepend=False, append=False)).reshape(-1, 2)
    for first, stop in edges[np.diff(edges)[:, 0] * usual == HOUR].tolist():
        day, since = divmod(times.local[first] - usual * times.ends, DAY)
        date = calendar_date(int(day))
        spring = any(
            date.month == month and low <= date.day <= high for month, low, high in _SPRING
        )
        at_night = HOUR <= since <= 3 * HOUR or (times.numbered and since == DAY - HOUR)
        inside = first > 0 and stop < len(blank)
        skipped[first:stop] = spring and at_night and inside and date.weekday() == _SUNDAY
    return skipped


def clock_changes(seconds: Floats, intervals: Floats, usual: float, numbered: bool) -> list[int]:
    """Jumps of an hour when clocks change: at night, on a Sunday in spring or autumn."""
    changes: list[int] = []
    for at in np.flatnonzero(abs(intervals - usual) == HOUR) if 0 < usual <= HOUR else ():
        # Counted from 22:00, a night belongs to the day that follows it.
        day, since = divmod(seconds[at] + usual + 2 * HOUR, DAY)
        date = calendar_date(int(day))
        # Iran changed its clocks at the equinoxes, on any day of the week.
        equinox = date.month in (3, 9) and 21 <= date.day <= 22 and since <= 3 * HOUR
        # A day of 23 or 25 numbered hours shows its jump only at its end.
        nights = (_SUNDAY, _MONDAY) if numbered else (_SUNDAY,)
        in_season = date.month in (3, 4, 9, 10, 11) and date.weekday() in nights
        again = changes and seconds[at] - seconds[changes[-1]] < 100 * DAY
        if (equinox or in_season) and since <= 6 * HOUR and not again:
            changes.append(int(at))
    return changes
