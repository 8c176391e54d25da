"""From the times of the rows to their order, their step and their gaps.

The step is the commonest interval. A longer one is a gap, unless the calendar explains it: months
of unequal length, a left-out 29 February, or a change of the clocks.
"""

from collections.abc import Callable
from datetime import tzinfo
from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Flags, Floats, Ints
from rbd_cli.errors import InputError
from rbd_cli.model.place import Place, Remark
from rbd_cli.model.series import Stamps
from rbd_cli.reading.series.clocks import clock_changes, in_zone, skipped_hour, usual_interval
from rbd_cli.reading.series.dates import DAY, HOUR, MONTH, calendar_date, in_year
from rbd_cli.reading.series.times import Times


class Timeline(NamedTuple):
    """`rows` lists the samples oldest first; `follows`, `days` and `stamps` are in that order.

    The step is `assumed` if neither the file nor the user gives it.
    """

    rows: Ints
    follows: Flags
    step: float
    days: Ints | None = None
    stamps: Stamps | None = None
    remarks: tuple[Remark, ...] = ()
    assumed: bool = False


def untimed(count: int, step: float | None) -> Timeline:
    return Timeline(np.arange(count), np.arange(count) > 0, step or 1.0, assumed=not step)


def timeline_of(
    times: Times,
    blank: Flags,
    place_of: Callable[[int], Place],
    step: float | None,
    zone: tzinfo | None,
    *,
    gaps_allowed: bool,
) -> Timeline:
    """`blank` flags the samples that have no value, and `place_of` locates a sample's time."""
    rows = np.arange(len(blank))
    if (
        np.sign(
            np.diff(times.local if times.offsets is None else times.local - times.offsets)
        ).sum()
        < 0
    ):
        rows = rows[::-1]
    times = times.only(rows)

    def place(index: int) -> Place:
        return place_of(int(rows[index]))

    if times.dated:
        if step and step < 24 and not (times.local % DAY).any():
            times = times._replace(
                local=times.local + _within_days(times.local, step), numbered=True
            )
        times = in_zone(_as_typical_year(times), zone, blank[rows], place)
        kept = ~skipped_hour(times, blank[rows])
        times, rows = times.only(kept), rows[kept]
    remarks = []
    intervals, usual, steady = _intervals(times)
    if (intervals < 0).any():
        late = place(int(np.argmax(intervals < 0)) + 1)
        remarks.append(Remark("this row is out of order; the rows were sorted by time.", late))
        order = np.argsort(_seconds(times), kind="stable")
        times, rows = times.only(order), rows[order]
        intervals, usual, steady = _intervals(times)
    if len(changes := np.flatnonzero(abs(np.diff(steady - _seconds(times))) > 1)):
        more = f", and at {len(changes) - 1} more like it," if len(changes) > 1 else ""
        message = f"the jump of an hour here{more} was read as a daylight-saving change."
        remarks.append(Remark(f"{message} Give time_zone to make sure.", place(changes[0] + 1)))
    faults = np.flatnonzero(
        (intervals < usual) | (intervals == 0) if gaps_allowed or not usual else intervals != usual
    )
    if len(faults):
        at = int(faults[0])
        fault = _fault(intervals[at], usual, place(at).line)
        if times.dated and times.offsets is None and abs(intervals[at] - usual) in (HOUR, HOUR / 2):
            fault += " If the clocks changed here, give time_zone (--time-zone for `rbd levels`)."
        raise InputError(fault, place(at + 1))
    _check_step(usual, step, place(1))
    follows = np.concatenate(([False], intervals == usual))
    days = _days(times.local, usual) if times.dated else None
    stamps = Stamps(times.local, steady, times.zoned, times.ends and usual < DAY, times.repeats)
    known = times.dated or times.repeats
    return Timeline(rows, follows, usual / HOUR, days, stamps if known else None, tuple(remarks))


def _seconds(times: Times) -> Floats:
    return times.local if times.offsets is None else times.local - times.offsets


def _as_typical_year(times: Times) -> Times:
    """A typical year takes each month from another year; months, days and hours run on."""
    leaps = np.flatnonzero(abs(np.diff(times.local)) > 300 * DAY)
    if not 0 < len(leaps) < 12:
        return times
    # 24:00 belongs to the day that it closes.
    closing = 1.0 if times.ends else 0.0
    for year, length in ((2001, 365), (2000, 366)):
        local = np.unwrap(in_year(times.local - closing, year), period=length * DAY) + closing
        usual, intervals = usual_interval(local), np.diff(local)
        slack = 3 * DAY if usual >= 28 * DAY else 0
        days = [calendar_date(int((local[at + 1] - closing) // DAY)).day for at in leaps]
        joined = np.isin(intervals[leaps], (usual, usual + DAY * (length - 365))) | (
            abs(intervals[leaps] - usual) <= slack
        )
        one_year = (intervals >= -HOUR).all() and np.ptp(local) < length * DAY
        if usual and one_year and joined.all() and (slack or set(days) == {1}):
            return times._replace(local=local, repeats="year")
    return times


def _within_days(midnights: Floats, step: float) -> Floats:
    """Times of day for rows that give only their date: one step after another."""
    index = np.arange(len(midnights))
    new_day = np.concatenate(([True], np.diff(midnights) != 0))
    counts = index - np.maximum.accumulate(np.where(new_day, index, 0))
    return counts.astype(np.float64) * step * HOUR


def _intervals(times: Times) -> tuple[Floats, float, Floats]:
    """The intervals, the usual one, and the times without the changes of the clocks found here.

    What the calendar explains is usual.
    """
    seconds = _seconds(times)
    # Loggers and spreadsheets are often a second out: 00:59:59 is 01:00.
    grain = 60 if np.median(np.diff(seconds)) >= 295 else 1
    rounded = np.round((seconds - seconds[0]) / grain) * grain
    intervals, usual = np.diff(rounded), usual_interval(rounded)
    if not times.dated:
        return intervals, usual, seconds
    if 28 * DAY <= usual <= 31 * DAY:
        return np.where(abs(intervals - MONTH) < 2.5 * DAY, MONTH, intervals), MONTH, seconds
    if usual >= DAY:
        intervals[abs(intervals - usual) == HOUR] = usual
    for at in np.flatnonzero(intervals == usual + DAY):
        skipped = calendar_date(int((times.local[at] + usual + DAY / 2) // DAY))
        if (skipped.month, skipped.day) == (2, 29):
            intervals[at] = usual
    jumps = np.zeros(len(seconds))
    if times.offsets is None:
        changes = clock_changes(seconds, intervals, usual, times.numbered)
        jumps[1:][changes] = intervals[changes] - usual
        intervals[changes] = usual
    return intervals, usual, seconds - np.cumsum(jumps)


def _fault(interval: float, usual: float, line_before: int) -> str:
    if interval == 0:
        return (
            f"this row has the same time as line {line_before}. Keep one row for each time; if the "
            "rows are successive samples, add the time of day or give step."
        )
    found = (
        f"this row comes {_span(interval)} after line {line_before}, but the step is {_span(usual)}"
    )
    if interval < usual:
        return f"{found}. Resample the series to one step."
    return f"{found}. Fill the gap: a load or a profile needs every sample."


def _check_step(usual: float, step: float | None, place: Place) -> None:
    if usual > 31 * DAY:
        raise InputError(
            f"these dates are {_span(usual)} apart, and the longest step is a month. "
            "If they were misread, write them as 2024-01-31.",
            place,
        )
    if step and abs(step * HOUR - usual) > (2 * DAY if usual == MONTH else 1e-3 * usual):
        raise InputError(
            f"step is {_span(step * HOUR)}, but the times in the file are {_span(usual)} apart. "
            "Leave out step, or correct the times.",
            place,
        )


def _days(local: Floats, usual: float) -> Ints:
    """The day of each sample. A series that starts one step after midnight stamps periods' ends."""
    ends = usual < DAY and abs(local[0] % DAY - usual) < 30
    return ((local + 30 - (usual if ends else 0)) // DAY).astype(np.int64)


def _span(seconds: float) -> str:
    for length, unit in ((DAY, "d"), (HOUR, "h"), (60, "min")):
        if seconds >= length and seconds % length == 0:
            return f"{seconds / length:g} {unit}"
    return f"{seconds / HOUR:g} h" if seconds > HOUR else f"{seconds:g} s"
