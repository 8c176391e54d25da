"""The value of a flag, read as it would be in a plant file."""

import re
from collections.abc import Callable
from typing import Any, TypeVar

from rbd_cli import limits
from rbd_cli.errors import InputError, LimitError

Value = TypeVar("Value")


def parsed(flag: str, parse: Callable[..., Value], text: str, *context: Any) -> Value:
    try:
        return parse(text, *context)
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None


def numbers_from(flag: str, text: str, parse: Callable[[str], float]) -> list[float]:
    """A list such as `0.5,1,2`, in which an entry may be the log-spaced range `0.1:10:21`."""
    if re.search(r",0\d\d", text):
        raise InputError(f"{flag}: commas divide the list, so write 1000 and the like without one.")
    return [n for entry in text.split(",") for n in parsed(flag, _entry, entry.strip(), parse)]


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
