"""Tables with a column for each hour of the day, day of the month or month of the year.

Such a table is one series, read along each row in turn. Numbered columns may as well be regions, so
they are stacked only if the rows are as far apart as all the columns together last.
"""

import re
from itertools import groupby
from typing import Literal, NamedTuple

import numpy as np

from rbd_cli.arrays import Flags, Floats
from rbd_cli.reading.series.columns import HOUR_NAME, PERIOD_NAME, YEAR_NAME, Finder
from rbd_cli.reading.series.dates import DAY, HOUR
from rbd_cli.reading.series.months import month_number
from rbd_cli.reading.series.sheet import Sheet
from rbd_cli.reading.series.times import Times, times_of
from rbd_cli.reading.tables.header import folded

_NUMBERED = re.compile(r"(\D*?)[ _]?(\d\d?)(?::(\d\d)(?::00)?)?(?:h|00|\.0|\D*?[-–]\D*\d[\d:]*h?)?")
_PERIODS = (24, 48, 96)
_MAY_BE_TIME = ("", "p", "q", "qh", "sp", "t", "v", "value")


class Stack(NamedTuple):
    """The columns, and the time of each cell, row by row. `real` flags the times that exist."""

    positions: list[int]
    each: Literal["hour", "period", "day", "month"]
    times: Times
    real: Flags

    @property
    def row_hours(self) -> float:
        return {"day": 730, "month": 8760}.get(self.each, 24)


def stack_of(sheet: Sheet, order: str | None) -> Stack | None:
    names = [column.name for column in sheet.columns]
    months = [i for i, name in enumerate(names) if month_number(name)]
    if [month_number(names[i]) for i in months] == list(range(1, 13)):
        return _of_months(sheet, months)
    numbered = {i: found for i, name in enumerate(names) if (found := _NUMBERED.fullmatch(name))}
    by_prefix = sorted(numbered, key=lambda i: numbered[i][1])
    groups = [list(group) for _, group in groupby(by_prefix, lambda i: numbered[i][1])]
    positions = max(groups, key=lambda group: (len(group), -group[0]), default=[])
    if len(positions) < _PERIODS[0]:
        return None
    headings = [numbered[i] for i in positions]
    counts = np.array([int(found[2]) + int(found[3] or 0) / 60 for found in headings])
    # The last period of a day may be headed by the midnight that closes it.
    counts[-1] = counts[-1] or 24
    moves = np.diff(counts)
    if not (moves[0] > 0 and np.allclose(moves, moves[0]) and counts[0] <= moves[0]):
        return None
    rows = times_of(Finder(sheet, [i for i in range(len(names)) if i not in numbered]), order)
    apart = float(np.median(abs(np.diff(rows.local)))) if rows and len(rows.local) > 1 else None
    if len(positions) == 31 and rows and rows.dated and 28 * DAY <= (apart or 0) <= 31 * DAY:
        return _of_days(positions, rows)
    prefix = folded(headings[0][1])
    timed = bool(headings[0][3] or re.fullmatch(f"h|{HOUR_NAME}|{PERIOD_NAME}", prefix))
    daily = (timed or rows) if apart is None else apart == DAY or (timed and apart > DAY)
    count = next((n for n in _PERIODS if len(positions) in (n, n + n // 24)), None)
    # Bus 1 to Bus 24 are no hours.
    if not (count and daily and (timed or prefix in _MAY_BE_TIME)):
        return None
    rows = rows or Times(DAY * np.arange(len(sheet.lines), dtype=float), None, 0, dated=False)
    seconds = DAY / count * (np.arange(len(positions), dtype=np.float64) + (counts[0] > 0))
    times = _spread(rows, rows.local[:, None] + seconds)._replace(
        numbered=True, ends=bool(counts[0])
    )
    # The columns of a 25th hour are blank but on one day of the year.
    real = np.ones((len(sheet.lines), len(positions)), bool)
    for index in range(count, len(positions)):
        real[:, index] = [bool(re.search("[1-9]", text)) for text in sheet.texts(positions[index])]
    times = times if rows.dated else times._replace(repeats="day")
    return Stack(positions, "hour" if DAY / count == HOUR else "period", times, real.ravel())


def _spread(rows: Times, local: Floats) -> Times:
    return rows._replace(local=local.ravel(), offsets=None, zoned=False)


def _of_days(positions: list[int], rows: Times) -> Stack:
    months = (rows.local // DAY).astype(np.int64).astype("M8[D]").astype("M8[M]")[:, None]
    days = months.astype("M8[D]") + np.arange(31)
    times = _spread(rows, days.astype(np.float64) * DAY)
    return Stack(positions, "day", times, (days.astype("M8[M]") == months).ravel())


def _of_months(sheet: Sheet, positions: list[int]) -> Stack | None:
    finder = Finder(sheet, [i for i in range(len(sheet.columns)) if i not in positions])
    years = finder.numbers(YEAR_NAME)
    if (
        years is None
        or len(set(years)) < len(years)
        or not 1500 <= years.min() <= years.max() <= 9999
    ):
        return None
    months = (12 * (years[:, None].astype(np.int64) - 1970) + np.arange(12)).astype("M8[M]")
    local = months.astype("M8[D]").astype(np.float64).ravel() * DAY
    return Stack(
        positions, "month", Times(local, None, finder.positions[0]), np.ones(local.size, bool)
    )
