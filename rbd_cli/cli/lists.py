"""A flag's list of numbers: `0.5,1,2`, or the log-spaced range `0.1:10:21`."""

import re
from collections.abc import Callable

from rbd_cli import limits
from rbd_cli.errors import InputError, LimitError


def numbers_from(flag: str, text: str, parse: Callable[[str], float]) -> list[float]:
    try:
        if re.search(r",0\d\d", text):
            raise ValueError("commas divide the list, so write a number such as 1000 without one.")
        return [number for entry in text.split(",") for number in _entry(entry.strip(), parse)]
    except ValueError as error:
        raise InputError(f"{flag} '{text}': {error}") from None


def _entry(text: str, parse: Callable[[str], float]) -> list[float]:
    if ":" not in text:
        return [parse(text)]
    *ends, count = text.split(":")
    if len(ends) != 2 or not count.strip().isdecimal() or int(count) < 2:
        raise ValueError("a range is FIRST:LAST:COUNT with a count of 2 or more, as in 0.1:10:21.")
    first, last = map(parse, ends)
    if not (first > 0 and last > 0):
        raise ValueError("a range is log-spaced, so both ends must be positive, as in 0.1:10:21.")
    if (steps := int(count) - 1) >= limits.SWEEP_POINTS:
        raise LimitError(f"a range may have at most {limits.SWEEP_POINTS:,} points.")
    # Rounded, so that the middle of 0.1:10:21 is exactly 1.
    inner = (first ** (1 - step / steps) * last ** (step / steps) for step in range(1, steps))
    return [first, *(float(f"{number:.14g}") for number in inner), last]
