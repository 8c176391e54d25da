"""What a cell of a table looks like: a number, a date, a missing value, or a unit."""

import re
from collections.abc import Iterable
from itertools import pairwise

_NUMBER = re.compile(r"[-+−–]?[.,٫]?\d[\d.,'’\s٫٬]*+(?:[eE][-+−]?\d+|\s*[×x]\s*10\S+)?\s*%?")
_WHEN = re.compile(
    r"(?:[^\W\d]{2,12}\.?,? )?(?:\d+[-./年년]\d+[-./月월]\d|\d\d?[A-Z]{3}\d{4}"
    r"|\d\d?(?:st|nd|rd|th|er|º)?[-./ ]+(?:de )?[^\W\d]{3,12}[-./ ,]+(?:del? )?\d"
    r"|[^\W\d]{3,12}\.? \d\d?(?:st|nd|rd|th)?,? \d{4}|\d{8}[T:]\d)|\d\d?:\d\d|\d{4}-\d\d$"
)
_MISSING = re.compile(r"(?i)|nan|n[./]?a\.?|null|none|missing|[-–—?.*]+|#[\w/]+[!?]?")
_TIME = (
    r"(?:s|secs?|seconds?|mins?|minutes?|h|hrs?|hours?|d|days?|wk|weeks?|months?|a|y|yrs?|years?)"
)
_UNIT = re.compile(
    rf"(?i)(?:(?:1|f|occ|failures|repairs)?\s*(?:/|per )\s*)?{_TIME}(?:\^?-1|⁻¹)?"
    r"|[kMG]Wh?_?(?:el?|th)|[kMG]Wh/h|(?:kilo|mega|giga)?watts?"
    r"|[kMG]?(?:Wh?|VA|var)|FIT|%|p\.?u\.?|cfs|cms|cumecs?|m|mm|ft|knots|mph|°\s?[CF]|UTC"
    r"|(?:k?m|ft|l|kg|t|W|ML|gal)\^?[23²³]?\s?/\s?(?:s|min|h|d|m\^?[2²])"
    r"|[ymd]{2,4}[-./][ymd]{2}[-./][ymd]{2,4}.{0,12}|hh:mm(?::ss)?"
)

# Only a number that cannot be read the other way is evidence: 1,5 and 0,125 are, 1,125 is not.
_SHOWS = r"""(?mx)^[-+−]?(?:
      (?:0?|\d{{4,}}) {mark} \d+
    | \d+ {mark} (?:\d\d? | \d{{4,}} | \d+[eE][-+]?\d+)
    | \d{{1,3}} (?:[{other} '’\xa0\u202f]\d{{3}})+ {mark} \d+
    | \d{{1,3}} (?:{other}\d{{3}}){{2,}}
    )(?![\d.,])(?![-/:]\d)"""
_SHOWS_COMMA = re.compile(_SHOWS.format(mark=",", other=r"\."))
_SHOWS_POINT = re.compile(_SHOWS.format(mark=r"\.", other=","))
POINT_OR_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}")


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text)) and not _WHEN.match(text)


def is_time(text: str) -> bool:
    """Whether it opens with a date or a time of day."""
    return bool(_WHEN.match(text))


def is_datum(text: str) -> bool:
    """A number, perhaps with its unit, or a date or a time: something that no heading would be."""
    number = _NUMBER.match(text)
    if number and (number.end() == len(text) or _UNIT.fullmatch(text, number.end())):
        return not text.startswith("1/")
    return is_time(text)


def is_missing(text: str) -> bool:
    return bool(_MISSING.fullmatch(text))


def is_unit(text: str) -> bool:
    return len(text) < 40 and bool(_UNIT.fullmatch(text))


def is_time_unit(text: str) -> bool:
    return bool(re.fullmatch(_TIME, text.lower()))


def count_evenly(rows: Iterable[str], least: int) -> bool:
    """Whether at least so many rows all open with whole numbers that rise in equal steps."""
    opening = [re.match(r"\d{1,15}(?=[, ])", row) for row in rows]
    counts = [int(found[0]) for found in opening if found]
    steps = {after - before for before, after in pairwise(counts)}
    return len(counts) == len(opening) >= least and len(steps) == 1 and min(steps) > 0


def decimal_comma_in(texts: Iterable[str]) -> bool | None:
    """Whether the comma is the decimal mark of these cells; None unless they show it one way."""
    joined = "\n".join(texts)
    comma = "," in joined or joined.count(".") > 1
    comma = comma and bool(_SHOWS_COMMA.search(joined))
    return None if comma == bool(_SHOWS_POINT.search(joined)) else comma


def point_in_doubt(text: str) -> str:
    """The message for a cell such as 1.200 in a table that may use decimal commas."""
    return (
        f"'{text}' may mean {text.replace('.', '')} or {float(text):g}, and no other number in the "
        f"table shows which. Save it without thousands separators, or write this one as {text}0."
    )
