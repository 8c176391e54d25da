"""From the times of the rows to their order, their step and their gaps.

The step is the commonest interval. A longer one is a gap, unless the calendar explains it: months
of unequal length, a left-out 29 February, or a change of the clocks.
"""

from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Flags, Floats, Ints
from rbd_cli.errors import InputError
from rbd_cli.model.place import Place, Remark
from rbd_cli.reading.series.dates import DAY, MONTH, calendar_date
from rbd_cli.reading.series.sheet import Sheet
from rbd_cli.reading.series.times import Times

_HOUR = 3600
_MONDAY, _SUNDAY = 0, 6


class Timeline(NamedTuple):
    """`rows` lists the rows oldest first; `follows` and `days` are in that order."""

    rows: Ints
    follows: Flags
    step: float
    days: Ints | None = None
    remarks: tuple[Remark, ...] = ()


def untimed(count: int, step: float | None) -> Timeline:
    return Timeline(np.arange(count), np.arange(count) > 0, step or 1.0)


def timeline_of(sheet: Sheet, times: Times, step: float | None, *, gaps_allowed: bool) -> Timeline:
    count = len(times.local)
    if count < 2:
        return untimed(count, step)
    seconds = times.local if times.offsets is None else times.local - times.offsets
    rows = np.arange(count)
    if np.sign(np.diff(seconds)).sum() < 0:
        rows = rows[::-1]
    if step and step < 24 and times.dated and not (times.local % DAY).any():
        seconds = seconds + _within_days(seconds, rows, step)

    def place(index: int) -> Place:
        return sheet.place(int(rows[index]), times.position)

    remarks = []
    intervals, usual, changes = _intervals(seconds[rows], times)
    if (intervals < 0).any():
        late = place(int(np.argmax(intervals < 0)) + 1)
        remarks.append(Remark("this row is out of order; the rows were sorted by time.", late))
        rows = rows[np.argsort(seconds[rows], kind="stable")]
        intervals, usual, changes = _intervals(seconds[rows], times)
    if changes:
        more = f", and at {len(changes) - 1} more like it" if len(changes) > 1 else ""
        message = f"the jump of an hour here{more}, was read as a daylight-saving change."
        remarks.append(Remark(message.replace("here, was", "here was"), place(changes[0] + 1)))
    faults = np.flatnonzero(
        (intervals < usual) | (intervals == 0) if gaps_allowed or not usual else intervals != usual
    )
    if len(faults):
        at = int(faults[0])
        raise InputError(_fault(intervals[at], usual, sheet.lines[rows[at]]), place(at + 1))
    _check_step(usual, step, place(1))
    follows = np.concatenate(([False], intervals == usual))
    days = _days(times.local[rows], usual) if times.dated else None
    return Timeline(rows, follows, usual / _HOUR, days, tuple(remarks))


def _within_days(seconds: Floats, rows: Ints, step: float) -> Floats:
    """Times of day for rows that give only their date: one step after another."""
    index = np.arange(len(rows))
    new_day = np.concatenate(([True], np.diff(seconds[rows]) != 0))
    since = np.empty(len(rows))
    since[rows] = (index - np.maximum.accumulate(np.where(new_day, index, 0))) * step * _HOUR
    return since


def _intervals(seconds: Floats, times: Times) -> tuple[Floats, float, list[int]]:
    """The intervals, the usual one, and the clock changes. What the calendar explains is usual."""
    intervals = np.diff(seconds)
    # Loggers and spreadsheets are often a second out: 00:59:59 is 01:00.
    grain = 60 if np.median(intervals) >= 295 else 1
    intervals = np.diff(np.round((seconds - seconds[0]) / grain)) * grain
    lengths, counts = np.unique(intervals[intervals > 0], return_counts=True)
    usual = float(lengths[np.argmax(counts)]) if len(lengths) else 0.0
    if not times.dated:
        return intervals, usual, []
    if 28 * DAY <= usual <= 31 * DAY:
        return np.where(abs(intervals - MONTH) < 2.5 * DAY, MONTH, intervals), MONTH, []
    if usual >= DAY:
        intervals[abs(intervals - usual) == _HOUR] = usual
    for at in np.flatnonzero(intervals == usual + DAY):
        skipped = calendar_date(int((seconds[at] + usual + DAY / 2) // DAY))
        if (skipped.month, skipped.day) == (2, 29):
            intervals[at] = usual
    changes = (
        _clock_changes(seconds, intervals, usual, times.numbered) if times.offsets is None else []
    )
    intervals[changes] = usual
    return intervals, usual, changes


def _clock_changes(seconds: Floats, intervals: Floats, usual: float, numbered: bool) -> list[int]:
    """Jumps of an hour when clocks change: at night, on a Sunday in spring or autumn."""
    changes: list[int] = []
    for at in np.flatnonzero(abs(intervals - usual) == _HOUR) if 0 < usual <= _HOUR else ():
        # Counted from 22:00, a night belongs to the day that follows it.
        day, since = divmod(seconds[at] + usual + 2 * _HOUR, DAY)
        date = calendar_date(int(day))
        # Iran changed its clocks at the equinoxes, on any day of the week.
        equinox = date.month in (3, 9) and 21 <= date.day <= 22 and since <= 3 * _HOUR
        # A day of 23 or 25 numbered hours shows its jump only at its end.
        nights = (_SUNDAY, _MONDAY) if numbered else (_SUNDAY,)
        in_season = date.month in (3, 4, 9, 10, 11) and date.weekday() in nights
        again = changes and seconds[at] - seconds[changes[-1]] < 100 * DAY
        if (equinox or in_season) and since <= 6 * _HOUR and not again:
            changes.append(int(at))
    return changes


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
    if step and abs(step * _HOUR - usual) > (2 * DAY if usual == MONTH else 1e-3 * usual):
        raise InputError(
            f"step is {_span(step * _HOUR)}, but the times in the file are {_span(usual)} apart. "
            "Leave out step, or correct the times.",
            place,
        )


def _days(local: Floats, usual: float) -> Ints:
    """The day of each sample. A series that starts one step after midnight stamps periods' ends."""
    ends = usual < DAY and abs(local[0] % DAY - usual) < 30
    return ((local + 30 - (usual if ends else 0)) // DAY).astype(np.int64)


def _span(seconds: float) -> str:
    for length, unit in ((DAY, "d"), (_HOUR, "h"), (60, "min")):
        if seconds >= length and seconds % length == 0:
            return f"{seconds / length:g} {unit}"
    return f"{seconds / _HOUR:g} h" if seconds > _HOUR else f"{seconds:g} s"
