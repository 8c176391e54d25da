"""Dates that are spread over several columns, known by their headings or by how they run on.

Whatever the language, and with no header at all, the year, the month and the day stand side by side
and make dates that mostly follow at one interval. Measurements hardly ever do.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.errors import InputError
from rbd_cli.reading.series.columns import DAY_NAME, MONTH_NAME, YEAR_NAME, Finder
from rbd_cli.reading.series.dates import DAY, day_number
from rbd_cli.reading.series.months import month_number
from rbd_cli.reading.series.sheet import Sheet

_MOST_COLUMNS = 12
_DAY_NAME = f"{DAY_NAME}|jour|d[ií]a|giorno|dag|dzień|день|日|روز"
_COMMON_YEAR, _LEAP_YEAR = 2001, 2000


class DateFields(NamedTuple):
    """The position of each field. Without a month, the day is that of the year."""

    year: int | None
    month: int | None
    day: int | None

    @property
    def positions(self) -> list[int]:
        return [position for position in self if position is not None]


def date_fields(finder: Finder, order: str | None) -> DateFields | None:
    named = DateFields(*map(finder.named, (YEAR_NAME, MONTH_NAME, _DAY_NAME)))
    heads = _Heads(finder.sheet)
    if None not in named and all(heads[i] for i in named.positions):
        return named
    found = [
        fields
        for fields in _candidates(finder, named, heads, order)
        if set(fields.positions) <= set(finder.positions) and _runs_on(fields, heads)
    ]
    if found and found[0]._replace(month=found[0].day, day=found[0].month) in found:
        raise InputError(
            "these dates may have the day or the month first, and none shows which. "
            "Give date_order: dmy or mdy (--date-order for `rbd levels`).",
            finder.sheet.place(0, min(found[0].positions)),
        )
    monthly = named._replace(day=None)
    if not found and len(monthly.positions) == 2 and all(heads[i] for i in monthly.positions):
        return monthly
    return found[0] if found else None


class _Heads(dict[int, list[int]]):
    """The first cells of each column, if nearly all are whole numbers or the names of months."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet

    def __missing__(self, position: int) -> list[int]:
        texts = self.sheet.head(position) if 0 <= position < len(self.sheet.columns) else []
        texts = texts if any(_whole(text) is not None for text in texts[:5]) else []
        known = {text: _whole(text) for text in set(texts)}
        numbers = [known[text] for text in texts]
        whole = 2 * numbers.count(None) < len(numbers)
        self[position] = [-1 if number is None else number for number in numbers] if whole else []
        return self[position]

    def within(self, position: int, least: int, most: int) -> bool:
        return bool(self[position]) and least <= float(np.median(self[position])) <= most


def _whole(text: str) -> int | None:
    # A spreadsheet may group the digits of a year.
    if re.fullmatch(r"[12][,.'\s](?!000)\d{3}", text):
        return int(text[0] + text[2:])
    if not re.fullmatch(r"\d{1,9}(?:[.,]\d*(?:[eE]\+?0?\d)?)?", text):
        return month_number(text)
    number = float(text.replace(",", "."))
    return int(number) if number.is_integer() else None


def _candidates(
    finder: Finder, named: DateFields, heads: _Heads, order: str | None
) -> Iterator[DateFields]:
    """The fullest first."""
    columns = finder.positions[:_MOST_COLUMNS]
    years = [
        i
        for i in columns
        if i == named.year or heads.within(i, 1800, 2200) or heads.within(i, 1300, 1499)
    ]
    for year in years:
        yield DateFields(year, year + 1, year + 2)
        month_first = order == "mdy" or named.month == year - 2 or named.day == year - 1
        day_first = order == "dmy" or named.month == year - 1 or named.day == year - 2
        if not month_first:
            yield DateFields(year, year - 1, year - 2)
        if not day_first:
            yield DateFields(year, year - 2, year - 1)
    for year in years:
        if named.month is None and named.day is not None:
            yield DateFields(year, None, named.day)
        if max(heads[year + 1], default=0) in (365, 366):
            yield DateFields(year, None, year + 1)
        if max(heads[year + 1], default=0) == 12 and len(set(heads[year])) > 1:
            yield DateFields(year, year + 1, None)
    if named.year is None and len(named.positions) == 2:
        yield named
    for month in () if years else columns:
        for day in (month + 1, month - 1):
            if len(set(heads[month])) > 1 and 28 <= max(heads[day], default=0) <= 31:
                yield DateFields(None, month, day)


def _runs_on(fields: DateFields, heads: _Heads) -> bool:
    if not all(heads[position] for position in fields.positions):
        return False
    triples = _triples(*(None if i is None else np.array(heads[i], float) for i in fields))
    known = {triple: _day(triple, fields) for triple in set(triples)}
    days = [day for triple in triples if (day := known[triple]) is not None]
    moves = abs(np.diff(days))
    moves = moves[moves > 0]
    if len(days) < max(3, (0.9 if fields.year is not None else 1) * len(triples)):
        return False
    if not len(moves):
        hours = np.diff(heads[max(fields.positions) + 1])
        return (
            None not in fields
            and len(hours) > 2
            and bool(np.isin(hours, (0, 1)).all() and hours.any())
        )
    if fields.year is None:
        # Without a year, dates far apart stand for their seasons, as typical days.
        return bool(np.isin(moves, (1, 364, 365)).all())
    monthly = fields.month is not None and (fields.day is None or len(set(heads[fields.day])) == 1)
    steady = abs(moves - 30) <= 2 if monthly else (moves == np.median(moves)) & (moves <= 16)
    # A column of one value beside the months is their day only if that value is a usual one.
    usual = not monthly or fields.day is None or heads[fields.day][0] in (1, 15)
    return usual and bool(steady.mean() > 0.5)


def _triples(*fields: Floats | None) -> list[tuple[float, float, float]]:
    years, months, days = fields
    ones = np.ones(max(len(field) for field in fields if field is not None))
    months, days = (ones if field is None else field for field in (months, days))
    if years is None:
        leap = ((months == 2) & (days == 29)).any()
        years = ones * (_LEAP_YEAR if leap else _COMMON_YEAR)
    return list(zip(years.tolist(), months.tolist(), days.tolist(), strict=True))


def _day(triple: tuple[float, float, float], fields: DateFields) -> int | None:
    try:
        year, month, day = map(int, triple)
        year += (1900 if year >= 69 else 2000) * (0 <= year < 100)
        if fields.month is None and 1 <= day <= 366:
            return day_number(year, 1, 1) + day - 1
        return day_number(year, month, day)
    except (ValueError, OverflowError):
        return None


def midnights_of(sheet: Sheet, fields: DateFields) -> Floats:
    """The start of each row's day, in seconds from 1970."""
    triples = _triples(*(None if i is None else _numbers(sheet, i) for i in fields))
    known = {triple: _day(triple, fields) for triple in dict.fromkeys(triples)}
    for triple, day in known.items():
        if day is None:
            raise InputError(
                "year {:g}, month {:g}, day {:g} is not in the calendar. Correct it.".format(
                    *triple
                ),
                sheet.place(triples.index(triple), fields.positions[-1]),
            )
    days = np.array([known[triple] for triple in triples], float)
    if fields.year is None:
        days = np.unwrap(days, period=366 if triples[0][0] == _LEAP_YEAR else 365)
    return DAY * days


def _numbers(sheet: Sheet, position: int) -> Floats:
    texts = sheet.texts(position)
    known = {text: _whole(text) for text in dict.fromkeys(texts)}
    for text, number in known.items():
        if number is None:
            raise InputError(
                f"'{text}' is not a number, so this row has no time. Correct or delete it.",
                sheet.place(texts.index(text), position),
            )
    return np.array([known[text] for text in texts], float)
