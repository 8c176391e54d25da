"""An estimate as people read it: only the digits that its error supports."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

from rbd_cli.output.numbers import UNDEFINED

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
    return f"{rounding(value / 10.0**place) * 10.0**place:,.{max(0, -place)}f}"
