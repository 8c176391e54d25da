"""Dates and times of day as text, turned into days and seconds from 1970.

Whether day or month comes first is settled for a whole column at once: by `date_order`, by a number
above 12, by the heading, or by dots, which no country writes with the month first. Otherwise it is
refused.
"""

import re
from collections.abc import Collection
from datetime import date
from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.reading.series.months import month_number

HOUR, DAY = 3600, 86_400
MONTH = 365 * DAY / 12

_NAME = r"[^\W\d_]{3,12}"
# Each form has three groups, of which the day's may be empty.
DATE = re.compile(
    r"(?:(?i:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.? |[^\W\d_]{2,12}\.?, |[^\W\d_]{2,3}\.? )??(?:"
    r"(\d{1,4})(?:[-/年년]|\. ?) ?(\d\d?)(?:[-/月월]|\. ?) ?(\d{1,4})(?!\d)[日일]?"
    rf"|(\d\d?)(?:st|nd|rd|th|er|º)?(?:[-./ ]+(?:de )?|(?=[A-Z]{{3}}\d{{4}}))({_NAME})"
    r"(?:[-./ ,]+(?:del? )?|(?=\d{4}))(\d{4}|\d\d)(?!\d)"
    rf"|({_NAME})\.? (\d\d?)(?:st|nd|rd|th)?,? (\d{{4}})"
    r"|((?:1[89]|2[01])\d\d)(\d\d)(\d\d)"
    r"|(\d{4})[-/](\d\d)()$)"
)
_MONTH_OF_YEAR = re.compile(rf"({_NAME}\.?|0[1-9]|1[0-2])(?:[-/ ]| de )((?:19|20)\d\d)")
_ZONE = (
    r"\s*\(?(?P<zone>[a-z]{1,4}(?:/[a-z]{1,4})?)?\)?"
    r"\s*(?:(?P<sign>[-+])(?P<zh>\d\d?):?(?P<zm>\d\d)?)?\)?(?:\[[\w/-]+\])?"
)
_CLOCK = re.compile(
    r"(?i)[T_,:\s]*(?:(?P<h>\d\d?)(?:[:.h]?(?P<m>\d\d)(?:[:.]?(?P<s>\d\d(?:[.,]\d+)?))?)?)?"
    rf"\s*(?:(?P<half>[ap])\.?m\.?)?{_ZONE}"
)
# Without a date or spaces, the second half of 00:00-01:00 may as well be an offset.
_PERIOD_END = re.compile(
    r"(?:\s*[-–/]\s*\d+[-./]\w+[-./]\d+[ T]|\s+(?:[-–]|to|bis)\s+|–|-(?=\d\d:\d\d ?\(?[A-Z]))"
    r"\d\d?:\d\d(?::\d\d)?(?i:\s*[ap]\.?m\b\.?)?"
)
_SUMMER_TIME = re.compile(r"(?i)[a-z]{1,2}DT|[CEW]EST|BST|MESZ")
_EPOCH = date(1970, 1, 1).toordinal()


class BadDate(ValueError):
    """`text` is the date or time at fault."""

    def __init__(self, message: str, text: str) -> None:
        super().__init__(message)
        self.text = text


class Clock(NamedTuple):
    """Seconds after midnight, and seconds ahead of a fixed zone, or None if no zone is given.

    The fixed zone is the winter time of `zone`, or UTC if that is empty.
    """

    seconds: float
    offset: int | None
    zone: str = ""


def is_date(text: str) -> bool:
    """Whether a cell opens with a date, or names a month of some year."""
    return bool(DATE.match(text) or _month_of_year(text))


def clock_of(text: str) -> Clock:
    """A period is taken at its start. Its zone may follow the start, or the end."""
    start, *end = _PERIOD_END.split(text[:100], maxsplit=1)
    found, closing = _CLOCK.fullmatch(start), _CLOCK.fullmatch("".join(end))
    if found and closing:
        hour, minute = int(found["h"] or 0), int(found["m"] or 0)
        if found["half"]:
            hour = hour % 12 + (12 if found["half"] in "pP" else 0)
        seconds = HOUR * hour + 60 * minute + float((found["s"] or "0").replace(",", "."))
        if seconds <= DAY and minute < 60:
            return Clock(seconds, *_zone(found if found["zone"] or found["sign"] else closing))
    raise BadDate(f"'{text.strip()}' is not a time of day. Write it as 13:45.", text)


def _zone(found: re.Match[str]) -> tuple[int | None, str]:
    if found["sign"]:
        size = HOUR * int(found["zh"]) + 60 * int(found["zm"] or 0)
        return size if found["sign"] == "+" else -size, ""
    zone = found["zone"] or ""
    # CET/CEST does not say which of the two holds.
    return zone_offset(zone) if zone.isalpha() else None, zone


def zone_offset(zone: str) -> int:
    return HOUR if _SUMMER_TIME.fullmatch(zone) else 0


def days_of(texts: Collection[str], order: str | None, headed: str | None) -> dict[str, int]:
    """The day of each of a column's distinct dates. `headed` is the order in its heading."""
    fields = {text: _fields(text) for text in texts}
    open_ = {text: f for text, f in fields.items() if f[3]}
    month_first = (order or _order_shown(open_, headed)) == "mdy"
    days = {}
    for text, (year, month, day, is_open) in fields.items():
        try:
            days[text] = day_number(
                year, *((day, month) if is_open and month_first else (month, day))
            )
        except ValueError:
            first = "month" if month_first else "day"
            read = f", read with the {first} first" if is_open else ""
            raise BadDate(
                f"'{text}' is not in the calendar{read}. Correct it, or write dates as 2024-01-31.",
                text,
            ) from None
    return days


def _fields(text: str) -> tuple[int, int, int, bool]:
    """Year, month and day, and whether the last two may be the other way round."""
    if found := DATE.fullmatch(text):
        last = found.lastindex or 0
        a, b, c = found.group(last - 2, last - 1, last)
        if a.isdigit() and b.isdigit():
            if len(a) > 2:
                return int(a), int(b), int(c or 1), False
            return _year(c), int(b), int(a), True
        day, name = (a, b) if a.isdigit() else (b, a)
        if month := month_number(name):
            return _year(c), month, int(day), False
    if whole_month := _month_of_year(text):
        return *whole_month, 1, False
    raise BadDate(f"'{text}' is not a date. Write it as 2024-01-31.", text)


def _month_of_year(text: str) -> tuple[int, int] | None:
    found = _MONTH_OF_YEAR.fullmatch(text)
    month = found and (int(found[1]) if found[1].isdigit() else month_number(found[1]))
    return (int(found[2]), month) if found and month else None


def _year(text: str) -> int:
    year = int(text)
    return year if len(text) > 2 else year + (1900 if year >= 69 else 2000)


def _order_shown(dates: dict[str, tuple[int, int, int, bool]], headed: str | None) -> str:
    for _, second, first, _ in dates.values():
        if max(first, second) > 12:
            return "dmy" if first > 12 else "mdy"
    if headed:
        return headed
    doubtful = [text for text, f in dates.items() if f[1] != f[2] and "." not in text]
    # Within a single day the order changes nothing.
    if doubtful and len(dates) > 1:
        raise BadDate(
            f"'{doubtful[0]}' may have the day or the month first, and no date in the file shows "
            "which. Give date_order: dmy or mdy (--date-order for `rbd levels` or `fit`).",
            doubtful[0],
        )
    return "dmy"


def day_number(year: int, month: int, day: int) -> int:
    """Days from 1970. The years 1300 to 1499 are those of the Solar Hijri calendar."""
    if not 1300 <= year < 1500:
        return date(year, month, day).toordinal() - _EPOCH

    def new_year(year: int) -> int:
        """Eight years in every 33 are leap years. 1 Farvardin 1349 was 21 March 1970."""
        return 365 * (year - 1349) + (8 * year + 21) // 33 - 327 + 79

    number = new_year(year) + 30 * (month - 1) + min(month - 1, 6) + day - 1
    if not (1 <= month <= 12 and 1 <= day <= 30 + (month <= 6) and number < new_year(year + 1)):
        raise ValueError("no such day")
    return number


def calendar_date(day: int) -> date:
    return date.fromordinal(min(max(day + _EPOCH, 1), date.max.toordinal()))


def year_of(seconds: float) -> int:
    return calendar_date(int(seconds // DAY)).year


def in_year(seconds: Floats, year: int) -> Floats:
    """The same dates and times in another year. If that has no 29 February, it is 1 March."""
    months = (seconds // DAY).astype(np.int64).astype("M8[D]").astype("M8[M]")
    moved = (months.astype(np.int64) % 12 + 12 * (year - 1970)).astype("M8[M]")
    shifted: Floats = seconds + DAY * (moved.astype("M8[D]") - months).astype(np.int64)
    return shifted
