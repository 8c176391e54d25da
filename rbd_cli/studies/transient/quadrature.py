"""Integrals of smooth, non-negative curves that change on many time scales."""

import math
from collections.abc import Callable

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.errors import LimitError
from rbd_cli.markov.evolution import Curve

LONGEST = 1e290

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_TOLERANCE = 1e-10
_NEGLIGIBLE = 1e-200
_MOST_PANELS = 20_000
_NO_JUMPS = np.zeros(0)


def integrals(curve: Curve, times: Floats, shortest: float, jumps: Floats = _NO_JUMPS) -> Floats:
    """The integral of each row of the curve from 0 to each time.

    Panels grow in proportion to time, from `shortest`, the quickest that anything changes. Each is
    halved until Gauss's rule on its halves agrees with the rule on the whole. No panel spans one of
    the times at which the curve `jumps`, and after each they grow afresh.
    """
    end = float(times.max())
    steps = math.ceil(math.log(end / shortest, 3)) if end > shortest else 0
    edges = np.unique(
        [0.0, *times, *_after(jumps, shortest, end), *(end / 3.0 ** np.arange(steps + 1))]
    )
    starts, ends, owners = edges[:-1], edges[1:], np.arange(len(edges) - 1)
    whole = _gauss(curve, starts, ends)
    allowed = _TOLERANCE * np.cumsum(whole, axis=1) + _NEGLIGIBLE
    sums = np.zeros((len(whole), len(edges)))
    while len(starts):
        if len(starts) > _MOST_PANELS + 2 * len(edges):
            raise LimitError("an integral over time did not converge. Ask for earlier times.")
        middles = (starts + ends) / 2
        starts, ends = np.concatenate([starts, middles]), np.concatenate([middles, ends])
        halves = _gauss(curve, starts, ends)
        both = halves[:, : len(middles)] + halves[:, len(middles) :]
        done = (np.abs(both - whole) <= allowed[:, owners] + _TOLERANCE * both).all(axis=0)
        np.add.at(sums.T, owners[done] + 1, both.T[done])
        again = np.tile(~done, 2)
        starts, ends, owners, whole = (
            starts[again],
            ends[again],
            np.tile(owners, 2)[again],
            halves[:, again],
        )
    return np.cumsum(sums, axis=1)[:, np.searchsorted(edges, times)]


def _after(jumps: Floats, shortest: float, end: float) -> Floats:
    """The jumps, and times after each at which what it sets off may be dying away."""
    jumps = np.unique(jumps[jumps < end])
    gaps = np.diff(jumps, append=end)
    count = math.ceil(math.log(max(gaps.max(initial=0) / shortest, 1), 6))
    delays = np.append(0.0, shortest * 6.0 ** np.arange(1, count))
    if (inside := delays < gaps[:, None]).sum() > _MOST_PANELS:
        raise LimitError(
            f"there are too many tests and windows to follow in {end:.3g} h. Ask for earlier times."
        )
    return np.asarray(jumps[:, None] + delays)[inside]


def area_under(
    curve: Curve, usual: float, shortest: float, edges: Callable[[float], Floats]
) -> float:
    """The integral over all time of one row that falls to 0, and not long before `usual`."""
    horizon = usual
    while True:
        horizon *= 50
        end = np.array([horizon])
        area = float(integrals(curve, end, shortest, edges(horizon))[0, 0])
        if horizon > LONGEST or curve(end)[0, 0] * horizon <= 1e-14 * area:
            return area


def _gauss(curve: Curve, starts: Floats, ends: Floats) -> Floats:
    radii = (ends - starts) / 2
    values = curve((starts[:, None] + radii[:, None] * (1 + _NODES)).ravel())
    return values.reshape(len(values), len(starts), len(_NODES)) @ _WEIGHTS * radii
