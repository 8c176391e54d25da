"""The linear inequalities that say which demands a hub can meet.

By Farkas' lemma, demands can be met unless some set of prices shows that they cannot: prices at
which the demands are worth more than the supplies, plus the most that the converters can add. Only
the extreme rays of the cone of prices need to be tried, and those depend on the converters'
efficiencies alone, not on what is working. They generalise the cuts of a flow network to converters
with losses and several outputs, and are found once, by the double description method in exact
arithmetic.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.errors import LimitError
from rbd_cli.model.hub import Converter

MOST_CUTS = 1000


class Cuts(NamedTuple):
    """In every row, `prices` · demands ≤ `prices` · supplies + `margins` · converters' limits.

    `prices` has a column for each carrier. A converter's limit is on its first output.
    """

    prices: Floats
    margins: Floats


class _Ray(NamedTuple):
    """Prices, then margins; `tight` has a bit for each constraint that holds with equality."""

    point: tuple[Fraction, ...]
    tight: int


def cuts_of(carriers: Sequence[str], converters: Sequence[Converter]) -> Cuts:
    size = len(carriers) + len(converters)
    rays = [
        _Ray(tuple(Fraction(i == axis) for i in range(size)), (1 << size) - 1 - (1 << axis))
        for axis in range(size)
    ]
    for bit, constraint in enumerate(_constraints(carriers, converters), start=size):
        rays = _within(rays, constraint, 1 << bit)
    points = np.array([ray.point for ray in rays], float)
    highest = points[:, : len(carriers)].max(axis=1)
    points = points[highest > 0] / highest[highest > 0, None]
    return Cuts(points[:, : len(carriers)], points[:, len(carriers) :])


def _constraints(
    carriers: Sequence[str], converters: Sequence[Converter]
) -> Iterator[list[tuple[int, Fraction]]]:
    """On each fuel, a converter's margin is at least its outputs' worth less the fuel's cost."""
    for column, converter in enumerate(converters, start=len(carriers)):
        # As typed, so that a loop through 0.8 and 1.25 neither gains nor loses.
        outputs = [(carriers.index(c), -Fraction(str(share))) for c, share in converter.outputs]
        for fuel in converter.inputs:
            yield [(column, -outputs[0][1]), (carriers.index(fuel), Fraction(1)), *outputs]


def _within(rays: list[_Ray], constraint: list[tuple[int, Fraction]], bit: int) -> list[_Ray]:
    """The extreme rays of a cone's part in which the constraint's sum is not negative."""
    sides = [(ray, sum(weight * ray.point[i] for i, weight in constraint)) for ray in rays]
    kept = [_Ray(ray.point, ray.tight | (0 if side else bit)) for ray, side in sides if side >= 0]
    outside = [(ray, side) for ray, side in sides if side < 0]
    for inner, above in ((ray, side) for ray, side in sides if side > 0):
        for outer, below in outside:
            common = inner.tight & outer.tight
            if common.bit_count() < len(inner.point) - 2:
                continue
            if sum(common & ray.tight == common for ray in rays) == 2:
                point = [
                    above * o - below * i for i, o in zip(inner.point, outer.point, strict=True)
                ]
                largest = max(point)
                kept.append(_Ray(tuple(Fraction(x) / largest for x in point), common | bit))
        if len(kept) > MOST_CUTS:
            raise LimitError(
                f"the hub's converters link its carriers in more than {MOST_CUTS:,} ways, which is "
                "the limit. Join converters that work side by side into one, with a parallel block."
            )
    return kept
