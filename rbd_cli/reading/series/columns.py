"""Which columns of a series give the time, by their names and by what they hold."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.errors import InputError
from rbd_cli.reading.series.dates import DAY, is_date
from rbd_cli.reading.series.sheet import Sheet
from rbd_cli.reading.tables.cells import is_number
from rbd_cli.reading.tables.header import Column, folded

STAMP_NAME = (
    r"(?:local|utc)?(?:date|time|datetime|timestamp|elapsed(?:time)?|datum|zeit|fecha|تاریخ)"
    r"(?:utc|local)?|t"
)
HOUR_NAME = (
    r"hrs?|hours?|he|hh(?:mm)?|hour(?:ending|beginning|ofday|ofyear)|stunde|heure|hora|ora|uur|ساعت"
)
PERIOD_NAME = r"(?:settlement)?period|interval"
YEAR_NAME, MONTH_NAME, DAY_NAME = (
    r"year|yr|yy|yyyy|jahr|ann[ée]e|a[ñn]o|agno|anio|anno|jaar|år|rok|vuosi|yıl|год|年|سال",
    r"month|mo|mon|mnth|mm|monat|mois|m[eê]s|mese|maand|månad|måned|miesiąc|месяц|月|ماه",
    r"days?|dy|dd|doy|tag",
)
CLOCK = r"\d\d?[:h]\d\d.{0,20}"
MINUTE_NAME = r"min|mins|minutes?"
_COUNTER = r"|#|h|n|no\.?|index|row|step|week|weekday|unnamed:0"
_ANY_TIME = "|".join(
    (STAMP_NAME, HOUR_NAME, PERIOD_NAME, YEAR_NAME, MONTH_NAME, DAY_NAME, MINUTE_NAME, _COUNTER)
)
_TIME_WORD = r"(?:date|run|sim)?time(?:stamp)?|t|elapsed|offset|since|zeit|temps|tiempo"
_COUNT = re.compile(r"-?\d{1,19}(?:[.,]\d+)?(?:[eE][-+]?[01]?\d)?")
_SECONDS = {
    f"h|{HOUR_NAME}": 3600,
    f"d|{DAY_NAME}": DAY,
    MINUTE_NAME: 60,
    r"s|secs?|seconds?": 1,
    r"ms|milliseconds?": 0.001,
    r"weeks?": 7 * DAY,
}


def seconds_in(unit: str) -> float | None:
    return next((n for name, n in _SECONDS.items() if re.fullmatch(name, folded(unit))), None)


def seconds_counted(column: Column) -> float | None:
    """The unit of a column headed as a count of time: `hour`, `time_min` or `elapsed (s)`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", f"{column.unit} {column.name}")
    words = re.findall(r"[^\W_]+", spaced.lower())
    stamp = re.fullmatch(STAMP_NAME, folded(column.name))
    temperature = re.match(r"T[ _]?[Mm]in", column.name)
    if stamp or (not temperature and any(re.fullmatch(_TIME_WORD, word) for word in words)):
        return next(filter(None, map(seconds_in, words)), None)
    # Alone, h is as likely a head and d a depth.
    return seconds_in(column.name) if len(column.name) > 1 else None


class Finder(NamedTuple):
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
            if not _COUNT.fullmatch(text):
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
    return _mostly(is_date, some)


def tells_time(sheet: Sheet, position: int) -> bool:
    """Whether a column dates or numbers the rows, so that it is not the series itself."""
    column = sheet.columns[position]
    named = any(other.name for other in sheet.columns)
    by_name = re.fullmatch(_ANY_TIME, folded(column.name)) or seconds_counted(column)
    return bool(named and by_name) or holds_dates(sheet, position)


def counts_time(sheet: Sheet, position: int) -> bool:
    """Whether a column is time by what it holds. A name is not enough: `Min` may be a flow."""
    some, column = sheet.some(position), sheet.columns[position]
    if holds_dates(sheet, position) or (some and all(re.fullmatch(CLOCK, text) for text in some)):
        return True
    named = len(column.name) > 1 and re.fullmatch(_ANY_TIME, folded(column.name))
    if len(sheet.columns) == 1 or not (named or seconds_counted(column)):
        return False
    moves = moves_of(sheet, position)
    return bool(len(moves)) and (not moves.any() or mostly_alike(moves[moves != 0]))


def moves_of(sheet: Sheet, position: int) -> Floats:
    """The differences between the first numbers of a column."""
    texts = filter(_COUNT.fullmatch, sheet.head(position)[:200])
    return np.diff([float(text.replace(",", ".")) for text in texts])


def mostly_alike(moves: Floats) -> bool:
    return bool(np.isclose(moves, np.median(moves)).mean() > 0.7)
