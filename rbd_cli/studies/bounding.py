"""Proven bounds for a plant of too many levels, which is solved rounded down and rounded up."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from rbd_cli.errors import LimitError
from rbd_cli.studies.estimating import Interval, Row

FINENESS = (1, 8)
"""The second grid is tried only if the first leaves the bounds too far apart."""

TOO_WIDE = (
    "the finest grid leaves the bounds on the lost output further apart than the precision. Round "
    "the capacities to a common step, or use `rbd simulate`."
)


def same(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=1e-11)


def require_same(first: float, second: float) -> None:
    if not same(first, second):
        raise LimitError("rounding the output would change what is being measured.")


def bounds_of(down: Mapping[str, Any], up: Mapping[str, Any]) -> dict[str, Interval]:
    """Of figures that move one way with the output. Those that are exact have no width."""
    pairs = ((name, value, up[name]) for name, value in down.items() if value is not None)
    return {n: Interval(a, a) if same(a, b) else Interval(*sorted((a, b))) for n, a, b in pairs}


def middles(intervals: Mapping[str, Interval]) -> dict[str, Any]:
    return {name: (low + high) / 2 for name, (low, high) in intervals.items()}


def between(down: Row, up: Row, figures: Sequence[str]) -> Row:
    """The row with these figures halfway between their bounds."""
    return at_middles(
        down, bounds_of(*({name: getattr(row, name) for name in figures} for row in (down, up)))
    )


def at_middles(row: Row, intervals: Mapping[str, Interval]) -> Row:
    return row.replaced(**middles(intervals)).with_intervals(intervals)
