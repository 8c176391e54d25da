"""An estimate as people read it: only the digits that its error supports."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from rbd_cli.output.numbers import UNDEFINED, number

if TYPE_CHECKING:
    from rbd_cli.simulation.estimates import Estimate

_MOST_DECIMALS = 15


def with_error(estimate: Estimate | None, scale: float = 1.0) -> str:
    """Such as 9.39 ± 0.16; or a bound, where every replication gave the same value."""
    if estimate is None:
        return UNDEFINED
    mean, stderr, low, high = _scaled(estimate, scale)
    if low == high:
        return f"{mean:g}"
    if not estimate.varied and mean == low:
        return f"< {_at(high, _place(high), math.ceil)}"
    if not estimate.varied and mean == high:
        return f"> {_at(low, _place(high - low), math.floor)}"
    return f"{to_error(mean, stderr)} ± {to_error(stderr, stderr)}"


def interval(estimate: Estimate | None) -> str:
    if estimate is None:
        return UNDEFINED
    mean, stderr, low, high = _scaled(estimate, 1.0)
    if low == high:
        return "certain"
    if not estimate.varied and mean in (low, high):
        return "none seen" if mean == low else "always seen"
    return f"{to_error(low, stderr)} to {to_error(high, stderr)}"


def estimate_in(row: Mapping[str, Any], key: str, scale: float = 1) -> str:
    """A figure with the half-width of its 95 % interval, or nothing if the row gives it none.

    `scale` 100 gives it in %.
    """
    ends, value = row.get("intervals", {}).get(key), row.get(key)
    if not ends or not isinstance(value, float) or ends["low"] == ends["high"]:
        return ""
    text = within(*(scale * x for x in (value, ends["low"], ends["high"])))
    return text if scale == 1 else f"{text} %"


def signed(row: Mapping[str, Any], key: str) -> str:
    """A difference, with its sign."""
    if (difference := row[key]) is None:
        return UNDEFINED
    if estimate := estimate_in(row, key):
        return f"+{estimate}" if difference > 0 and "±" in estimate else estimate
    return f"{'+' if difference > 0 else ''}{number(difference, 4)}" if difference else "="


def within(value: float, low: float, high: float) -> str:
    """Such as 0.327 ± 0.003; or the bounds, where they lie very unevenly about the figure."""
    if math.isinf(high) or math.isinf(low) or math.isinf(value):
        return f"> {_rough(low)}" if 0 < low < math.inf else "unknown"
    half = max(high - value, value - low)
    if low == 0 and high > 3 * value:
        return f"< {_rough(high * 1.05)}"
    if value == high == 1 and low > 0.9:
        return f"> {_at(low, _place(1 - low), math.floor)}"
    if half < 1e-9 * abs(value) and not 0.99 < value < 1:
        return number(value)
    if min(high - value, value - low) < half / 3 and half > abs(value) / 10:
        return f"{_rough(low)} to {_rough(high)}"
    size = max(abs(value), half)
    if 1e-4 <= size < 1e10:
        return f"{to_error(value, half)} ± {to_error(half, half)}"
    power = math.floor(math.log10(size))
    value, half = value / 10.0**power, half / 10.0**power
    return f"({to_error(value, half)} ± {to_error(half, half)})e{power}"


def _rough(bound: float) -> str:
    return number(float(f"{bound:.2g}"))


def to_error(value: float, stderr: float) -> str:
    return _at(value, _place(stderr)) if stderr else f"{value:g}"


def _scaled(estimate: Estimate, scale: float) -> list[float]:
    return [scale * x for x in (estimate.mean, estimate.stderr, estimate.low, estimate.high)]


def _place(error: float) -> int:
    """The power of ten of an error's last useful digit: two are kept up to 2.9, and one from 3."""
    if not error:
        return -_MOST_DECIMALS
    leading = math.floor(math.log10(error))
    return max(leading - (error < 2.95 * 10.0**leading), -_MOST_DECIMALS)


def _at(value: float, place: int, rounding: Callable[[float], int] = round) -> str:
    return f"{rounding(value / 10.0**place) * 10.0**place:z,.{max(0, -place)}f}"
