"""Dates and times of day as text, turned into days and seconds from 1970.

Whether day or month comes first is settled for a whole column at once: by `date_order`, by a number
above 12, or by dots, which no country writes with the month first. Otherwise it is refused.
"""

import re
from collections.abc import Collection
from datetime import date
from typing import NamedTuple

DAY = 86_400
MONTH = 365 * DAY / 12

_NAME = r"[^\W\d_]{3,9}"
DATE = re.compile(
    r"(?:(?i:mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]? )?(?:"
    rf"(\d{{1,4}})(?:[-/]|\. ?)(\d\d?)(?:[-/]|\. ?)(\d{{1,4}})(?!\d)"
    rf"|(\d\d?)[-./ ]+({_NAME})[-./ ,]+(\d{{4}}|\d\d)(?!\d)"
    rf"|({_NAME})\.? (\d\d?),? (\d{{4}})"
    r"|((?:1[89]|2[01])\d\d)(\d\d)(\d\d)"
    r"|(\d{4})[-/](\d\d)()$)"
)
_CLOCK = re.compile(
    r"(?i)[T_,:\s]*(?:(?P<h>\d\d?)(?:[:.h]?(?P<m>\d\d)(?:[:.]?(?P<s>\d\d(?:[.,]\d+)?))?)?)?"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?"
    r"(?:\s*[-–]\s*(?:\d\S*[-./]\d+ )\d\d?:\d\d(?::\d\d)?|\s+[-–]\s+\d\d?:\d\d)?"  # a period's end
    r"\s*(?:\(?(?P<zone>[a-z]{1,4})\)?)?\s*(?:(?P<sign>[-+])(?P<zh>\d\d?):?(?P<zm>\d\d)?)?"
)
_NAMES = "jan|feb fév|mar mär mrz|apr avr|may mai|jun|jul|aug aoû|sep|oct okt|nov|dec dez déc"
_MONTHS = {name: i + 1 for i, names in enumerate(_NAMES.split("|")) for name in names.split()}
# Only the change of offset within one file matters, so a zone counts just as winter or summer time.
_SUMMER_TIME = re.compile(r"(?i)[a-z]{1,2}DT|[CEW]EST|BST|MESZ")
_EPOCH = date(1970, 1, 1).toordinal()


class BadDate(ValueError):
    """`text` is the date or time at fault."""

    def __init__(self, message: str, text: str) -> None:
        super().__init__(message)
        self.text = text


class Clock(NamedTuple):
    """Seconds after midnight, and seconds ahead of a fixed zone, or None if no zone is given."""

    seconds: float
    offset: int | None


def clock_of(text: str) -> Clock:
    found = _CLOCK.fullmatch(text) if len(text) < 60 else None
    if found:
        hour, minute = int(found["h"] or 0), int(found["m"] or 0)
        if found["half"]:
            hour = hour % 12 + (12 if found["half"] in "pP" else 0)
        seconds = 3600 * hour + 60 * minute + float((found["s"] or "0").replace(",", "."))
        if seconds <= DAY and minute < 60:
            return Clock(seconds, _offset(found))
    raise BadDate(f"'{text.strip()}' is not a time of day. Write it as 13:45.", text)


def _offset(found: re.Match[str]) -> int | None:
    if found["sign"]:
        size = 3600 * int(found["zh"]) + 60 * int(found["zm"] or 0)
        return size if found["sign"] == "+" else -size
    return zone_offset(found["zone"]) if found["zone"] else None


def zone_offset(zone: str) -> int:
    return 3600 if _SUMMER_TIME.fullmatch(zone) else 0


def days_of(texts: Collection[str], order: str | None) -> dict[str, int]:
    """The day that each of a column's distinct dates stands for."""
    fields = {text: _fields(text) for text in texts}
    open_ = {text: f for text, f in fields.items() if f[3]}
    month_first = (order or _order_shown(open_)) == "mdy"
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
        if month := _MONTHS.get(name[:3].lower()):
            return _year(c), month, int(day), False
    raise BadDate(f"'{text}' is not a date. Write it as 2024-01-31.", text)


def _year(text: str) -> int:
    year = int(text)
    return year if len(text) > 2 else year + (1900 if year >= 69 else 2000)


def _order_shown(dates: dict[str, tuple[int, int, int, bool]]) -> str:
    for _, second, first, _ in dates.values():
        if max(first, second) > 12:
            return "dmy" if first > 12 else "mdy"
    doubtful = [text for text, f in dates.items() if f[1] != f[2] and "." not in text]
    # Within a single day the order changes nothing.
    if doubtful and len(dates) > 1:
        raise BadDate(
            f"'{doubtful[0]}' may have the day or the month first, and no date in the file shows "
            "which. Give date_order: dmy or mdy (--date-order for `rbd levels`).",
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
